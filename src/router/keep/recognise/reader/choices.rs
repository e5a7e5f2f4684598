//! What the settings allow at each step of a reading, and how badly each choice fits.

use super::{Choice, Misfit, Reader};
use crate::mesh::{ArcId, Site};
use crate::problem::{Anchor, End, LEAK, demands};
use crate::router::keep::recognise::light::{Flood, Spread};
use crate::router::keep::recognise::steps::Step;
use crate::search::Budget;
use crate::support::hash::IntSet;

impl Reader<'_> {
    /// Each with the misfit that the reading then has, the best last.
    pub(super) fn choices(
        &self,
        step: Step,
        so_far: Misfit,
        budget: &mut Budget,
    ) -> Vec<(Misfit, Choice)> {
        let mut choices = match step {
            Step::Stand { splitter } => self.sites_for(splitter, budget),
            Step::Start { net } => self.light_for(net, budget),
            Step::Reach { net, sink } => self.paths_for(net, sink, budget),
        };
        choices
            .iter_mut()
            .for_each(|(misfit, _)| *misfit = *misfit + so_far);
        choices.sort_by_key(|(misfit, _)| *misfit);
        // Leaving a splitter out costs nothing until its nets are missed, and yet is the last
        // resort.
        choices.extend(matches!(step, Step::Stand { .. }).then_some((so_far, Choice::Absent)));
        choices.reverse();
        choices
    }

    fn flood(&self, start: ArcId, spread: Spread, sinks: &[ArcId], budget: &mut Budget) -> Flood {
        let is_at_splitter = |arc| {
            self.graph
                .coupler_key(arc)
                .is_some_and(|key| self.splitting.contains(&key))
        };
        let is_free = |arc: ArcId| !self.used.contains(&arc.waveguide());
        let flood = self.light.flood(start, spread, is_free, |arc| {
            sinks.contains(&arc) || is_at_splitter(arc)
        });
        budget.charge(1 + flood.arcs().len() as u64);
        flood
    }

    /// The couplers, by their keys, that a line leads to from a known pin; if there is no such
    /// line, all that are set.
    fn couplers_for(&self, splitter: usize, budget: &mut Budget) -> Vec<ArcId> {
        let graph = self.graph;
        let lines = self.nets_at[splitter]
            .iter()
            .map(|&net| &self.schematic.nets[net])
            .filter(|it| it.sinks.len() == 1);
        let towards_it = { lines }.find_map(|line| {
            let from_sink = || {
                self.sites
                    .pin(line.sinks[0].arc, End::Sink)
                    .map(ArcId::opposite)
            };
            self.sites.pin(line.source, End::Source).or_else(from_sink)
        });
        let mut couplers: Vec<_> = match (self.schematic.splitters[splitter].at, towards_it) {
            (Some(site), _) => Vec::from_iter(graph.coupler_key(site[0])),
            (None, Some(start)) => self
                .flood(start, Spread::Line, &[], budget)
                .arcs()
                .filter_map(|arc| graph.coupler_key(arc))
                .collect(),
            (None, None) => self.light.ratios.keys().copied().collect(),
        };
        budget.charge(couplers.len() as u64 / 8);
        couplers.sort_unstable();
        couplers.dedup();
        couplers
    }

    fn sites_for(&self, splitter: usize, budget: &mut Budget) -> Vec<(Misfit, Choice)> {
        let graph = self.graph;
        let shares = self.schematic.splitters[splitter].shares;
        let nets = self.nets_at[splitter]
            .iter()
            .map(|&net| &self.schematic.nets[net])
            .filter(|net| !net.is_drain());
        let wired = nets
            .flat_map(|net| net.pins())
            .filter_map(Anchor::terminal)
            .filter(|it| it.splitter == splitter);
        // With nets at one end only, the coupler is set to the splitter's own ratio, whichever way
        // up it stands.
        let has_both_ends = wired
            .map(|terminal| terminal.number / 2)
            .collect::<IntSet<_>>()
            .len()
            == 2;
        let mut sites = Vec::new();
        for key in self.couplers_for(splitter, budget) {
            let Some(ratio) = self.light.ratio_ahead(key) else {
                continue;
            };
            let may_split = ratio > LEAK && ratio < 1.0 - LEAK
                || shares.iter().any(|it| (it - ratio).abs() <= LEAK);
            let entries = || {
                Site::ahead_of(graph, key)
                    .into_iter()
                    .flat_map(Site::entries)
            };
            if !may_split
                || self.splitting.contains(&key)
                || entries().any(|entry| self.passing.contains(&entry))
            {
                continue;
            }
            let fault = Misfit::of_rules(graph.fault_ahead(key).is_some().into());
            for input in entries() {
                let both_ways = Site::entered_by(graph, input, 0).into_iter().flatten();
                for (site, is_twisted) in both_ways.zip([false, has_both_ends]) {
                    let error = (ratio - shares[usize::from(!is_twisted)]).abs();
                    sites.push((fault + Misfit::of_ratio(error), Choice::Site(site)));
                }
            }
        }
        sites
    }

    fn light_for(&self, net: usize, budget: &mut Budget) -> Vec<(Misfit, Choice)> {
        let graph = self.graph;
        let spec = &self.schematic.nets[net];
        let missing = match spec.is_drain() {
            true => Misfit {
                missing_drains: 1,
                ..Misfit::NONE
            },
            false => Misfit {
                missing_nets: 1,
                ..Misfit::NONE
            },
        };
        let mut choices = vec![(missing, Choice::Absent)];
        if spec
            .pins()
            .filter_map(Anchor::terminal)
            .any(|terminal| !self.sites.stands(terminal.splitter))
        {
            return choices;
        }
        let is_line = spec.sinks.len() == 1;
        let sinks: Vec<_> = spec
            .sinks
            .iter()
            .filter_map(|sink| self.sites.pin(sink.arc, End::Sink))
            .collect();
        let starts = match (self.sites.pin(spec.source, End::Source), &sinks[..]) {
            (Some(source), _) => vec![source],
            (None, [sink]) if is_line => {
                let upstream = self.flood(sink.opposite(), Spread::Line, &[], budget);
                upstream
                    .arcs()
                    .filter(|&arc| graph.is_way_out(arc))
                    .map(ArcId::opposite)
                    .collect()
            }
            (None, _) => graph.ports().to_vec(),
        };
        for start in starts {
            if is_line {
                choices.push((
                    Misfit::NONE,
                    Choice::Light(self.flood(start, Spread::Line, &sinks, budget)),
                ));
                continue;
            }
            let mut floods = Vec::from(
                [Spread::Tree, Spread::FaintTree].map(|it| self.flood(start, it, &sinks, budget)),
            );
            floods.dedup();
            for flood in floods {
                let branches = flood.branches();
                let error = self
                    .light
                    .ratio_error(&branches, &demands(self.instance, &branches));
                // Light that ends in no sink would be cut off.
                let unwanted = branches.len().saturating_sub(spec.sinks.len());
                choices.push((
                    Misfit::of_ratio(error + unwanted as f64),
                    Choice::Light(flood),
                ));
            }
        }
        choices
    }

    fn paths_for(&self, net: usize, sink: usize, budget: &mut Budget) -> Vec<(Misfit, Choice)> {
        let Some(flood) = &self.floods[net] else {
            return vec![(Misfit::NONE, Choice::Absent)];
        };
        let graph = self.graph;
        let sinks = &self.schematic.nets[net].sinks;
        let is_taken = |arc: ArcId| {
            self.routing[net]
                .iter()
                .any(|path| path.last() == Some(&arc))
                || sinks.iter().any(|other| other.arc == Anchor::Arc(arc))
        };
        let pin = self.sites.pin(sinks[sink].arc, End::Sink);
        let mut paths = flood.paths_to(|arc| match sinks[sink].arc {
            Anchor::AnyPort => graph.is_way_out(arc) && !is_taken(arc),
            Anchor::Outlet => graph.successors(arc).is_empty(),
            Anchor::Arc(_) => Some(arc) == pin,
            Anchor::Terminal(_) => Some(arc) == pin && !is_taken(arc),
        });
        budget.charge(flood.arcs().len() as u64);
        // If the sinks that are left are alike and need every port, their order makes no
        // difference, unless this one is to have a phase.
        let open = || sinks[sink..].iter().filter(|it| it.arc == Anchor::AnyPort);
        let are_alike =
            self.relations_of[net].is_empty() && open().all(|it| it.length == sinks[sink].length);
        let mut stated_phases = self.instance.phases.iter();
        if are_alike
            && (2..=open().count()).contains(&paths.len())
            && stated_phases.all(|it| it.0 != (net, sink))
        {
            paths.truncate(1);
        }
        let choice = |path: Vec<ArcId>| {
            let mut misfit = Misfit::of_rules(self.rules_broken_by(net, sink, &path));
            // Light passes a stuck coupler whatever the settings were meant for, so a path that they
            // spell out in full is likelier to be the net.
            if !self.light.is_set_along(&path) {
                misfit = misfit + Misfit::SLIGHTEST;
            }
            (misfit, Choice::Path(path))
        };
        paths.into_iter().map(choice).collect()
    }

    /// A relation counts when the last of its paths is read.
    fn rules_broken_by(&self, net: usize, sink: usize, path: &[ArcId]) -> usize {
        let graph = self.graph;
        let length_of = |other: (usize, usize)| match other == (net, sink) {
            true => Some(graph.path_length(path)),
            false => self.routing[other.0]
                .get(other.1)
                .map(|path| graph.path_length(path)),
        };
        let relations = self.relations_of[net]
            .iter()
            .map(|&relation| &self.schematic.relations[relation]);
        let completed = relations.filter(|sum| {
            sum.paths().any(|other| other == (net, sink))
                && sum.paths().all(|other| length_of(other).is_some())
        });
        let broken = completed
            .filter(|sum| !sum.holds(|other| length_of(other).unwrap_or(0)))
            .count();
        let length = self.schematic.nets[net].sinks[sink].length;
        let has_wrong_length =
            length.is_some_and(|length| !length.contains(graph.path_length(path)));
        let meets_fault = path
            .windows(2)
            .any(|step| !graph.successors(step[0]).contains(&step[1]));
        broken + usize::from(has_wrong_length) + usize::from(meets_fault)
    }
}
