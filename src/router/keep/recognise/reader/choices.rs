//! Lists the choices that the coupler settings allow at each step of a reading, and computes the
//! misfit of each choice.

use super::{Misfit, RouteReader, StepChoice};
use crate::mesh::{ArcId, Site};
use crate::problem::{Anchor, End, LEAK, PathId, demands};
use crate::router::keep::recognise::light::{Flood, Spread};
use crate::router::keep::recognise::steps::ReadingStep;
use crate::search::Budget;
use crate::support::hash::IntSet;

impl RouteReader<'_> {
    /// Returns the choices at `step`, sorted so that the best is last. Each choice is paired with a
    /// total misfit, which is `so_far` plus the choice's own misfit.
    pub(super) fn choices(
        &self,
        step: ReadingStep,
        so_far: Misfit,
        budget: &mut Budget,
    ) -> Vec<(Misfit, StepChoice)> {
        let mut choices = match step {
            ReadingStep::Stand { splitter } => self.sites_for(splitter, budget),
            ReadingStep::Start { net } => self.light_for(net, budget),
            ReadingStep::Reach { net, sink } => self.paths_for(net, sink, budget),
        };
        for (misfit, _) in &mut choices {
            *misfit = *misfit + so_far;
        }
        choices.sort_by_key(|(misfit, _)| *misfit);
        // Try leaving the splitter out only after all its sites. Leaving it out adds no misfit yet:
        // the penalty comes later, for the splitter's missing nets.
        if matches!(step, ReadingStep::Stand { .. }) {
            choices.push((so_far, StepChoice::Absent));
        }
        choices.reverse();
        choices
    }

    /// Follows the light from `start` over unused waveguides, until it reaches one of `sinks` or a
    /// splitter.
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

    /// Returns the keys of the couplers that could hold `splitter`. A splitter with a fixed site
    /// has only one candidate. If a single-sink net joins the splitter to a known pin, the
    /// candidates lie along the light path from that pin. Otherwise every coupler in the settings
    /// is a candidate.
    fn couplers_for(&self, splitter: usize, budget: &mut Budget) -> Vec<ArcId> {
        let graph = self.graph;
        let mut lines = self.nets_at[splitter]
            .iter()
            .map(|&net| &self.schematic.nets[net])
            .filter(|it| it.is_line());
        let known_start = lines.find_map(|line| {
            let from_sink = || {
                self.sites
                    .pin(line.sinks[0].arc, End::Sink)
                    .map(ArcId::opposite)
            };
            self.sites.pin(line.source, End::Source).or_else(from_sink)
        });
        let mut couplers: Vec<_> = match (self.schematic.splitters[splitter].at, known_start) {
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

    /// Whether `splitter` has nets at both its input end and its output end. Drains do not count.
    fn is_wired_at_both_ends(&self, splitter: usize) -> bool {
        let nets = self.nets_at[splitter]
            .iter()
            .map(|&net| &self.schematic.nets[net])
            .filter(|net| !net.is_drain());
        let wired_ends: IntSet<_> = nets
            .flat_map(|net| net.pins())
            .filter_map(Anchor::terminal)
            .filter(|terminal| terminal.splitter == splitter)
            .map(|terminal| terminal.end())
            .collect();
        wired_ends.len() == 2
    }

    /// The sites on which `splitter` may stand, each with its misfit.
    fn sites_for(&self, splitter: usize, budget: &mut Budget) -> Vec<(Misfit, StepChoice)> {
        let graph = self.graph;
        let shares = self.schematic.splitters[splitter].shares;
        // If nets connect to only one end of the splitter, the coupler needs the same ratio in both
        // orientations of the splitter.
        let has_both_ends = self.is_wired_at_both_ends(splitter);
        let mut sites = Vec::new();
        for key in self.couplers_for(splitter, budget) {
            let Some(ratio) = self.light.ratio_ahead(key) else {
                continue;
            };
            let may_split = (ratio > LEAK && ratio < 1.0 - LEAK)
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
                    sites.push((fault + Misfit::of_ratio(error), StepChoice::Site(site)));
                }
            }
        }
        sites
    }

    /// The possible ways for the light of `net` to travel, each with its misfit. The list includes
    /// the choice that the net is not on the chip at all.
    fn light_for(&self, net: usize, budget: &mut Budget) -> Vec<(Misfit, StepChoice)> {
        let pins = &self.schematic.nets[net];
        let missing = if pins.is_drain() {
            Misfit::of_missing_drain()
        } else {
            Misfit::of_missing_nets(1)
        };
        let mut choices = vec![(missing, StepChoice::Absent)];
        let mut terminals = pins.pins().filter_map(Anchor::terminal);
        if terminals.any(|terminal| !self.sites.stands(terminal.splitter)) {
            return choices;
        }
        let known_sinks: Vec<_> = pins
            .sinks
            .iter()
            .filter_map(|sink| self.sites.pin(sink.arc, End::Sink))
            .collect();
        for start in self.starts_for(net, &known_sinks, budget) {
            if pins.is_line() {
                let line = self.flood(start, Spread::Line, &known_sinks, budget);
                choices.push((Misfit::NONE, StepChoice::Light(line)));
                continue;
            }
            let tree = self.flood(start, Spread::Tree, &known_sinks, budget);
            let faint_tree = self.flood(start, Spread::FaintTree, &known_sinks, budget);
            let mut trees = vec![tree, faint_tree];
            trees.dedup();
            for tree in trees {
                let misfit = self.misfit_of_tree(&tree, pins.sinks.len());
                choices.push((misfit, StepChoice::Light(tree)));
            }
        }
        choices
    }

    /// The arcs on which the light of `net` may start. If the net's source is `any`, the arcs are
    /// ports.
    fn starts_for(&self, net: usize, known_sinks: &[ArcId], budget: &mut Budget) -> Vec<ArcId> {
        let graph = self.graph;
        let pins = &self.schematic.nets[net];
        match (self.sites.pin(pins.source, End::Source), known_sinks) {
            (Some(source), _) => vec![source],
            (None, [sink]) if pins.is_line() => {
                let upstream = self.flood(sink.opposite(), Spread::Line, &[], budget);
                let ports = upstream
                    .arcs()
                    .filter(|&arc| graph.leaves_by_named_port(arc));
                ports.map(ArcId::opposite).collect()
            }
            (None, _) => graph.ports().to_vec(),
        }
    }

    /// How badly the light in `tree` fits a net that sends equal power to `sink_count` sinks.
    fn misfit_of_tree(&self, tree: &Flood, sink_count: usize) -> Misfit {
        let branches = tree.branches();
        let demands = demands(self.instance, &branches);
        let error = self.light.ratio_error(&branches, &demands);
        // A branch without a sink would have to be removed. Each such branch adds 1 to the error,
        // as much as a completely wrong ratio would.
        let unwanted = branches.len().saturating_sub(sink_count);
        Misfit::of_ratio(error + unwanted as f64)
    }

    /// The possible light paths from the source of `net` to the sink with index `sink`. Each path
    /// comes with its misfit.
    fn paths_for(&self, net: usize, sink: usize, budget: &mut Budget) -> Vec<(Misfit, StepChoice)> {
        let Some(flood) = &self.floods[net] else {
            return vec![(Misfit::NONE, StepChoice::Absent)];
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
            Anchor::AnyPort => graph.leaves_by_named_port(arc) && !is_taken(arc),
            Anchor::Outlet => graph.successors(arc).is_empty(),
            Anchor::Arc(_) => Some(arc) == pin,
            Anchor::Terminal(_) => Some(arc) == pin && !is_taken(arc),
        });
        budget.charge(flood.arcs().len() as u64);
        // Suppose that the remaining sinks are interchangeable, and will use up all the reachable
        // ports. Then it does not matter which sink gets which port, so try only one path. A sink
        // that requires a phase must still try every path.
        let open = || sinks[sink..].iter().filter(|it| it.arc == Anchor::AnyPort);
        let are_alike =
            self.relations_of[net].is_empty() && open().all(|it| it.length == sinks[sink].length);
        let mut stated_phases = self.instance.phases.iter();
        if are_alike
            && (2..=open().count()).contains(&paths.len())
            && stated_phases.all(|&(path, _)| path != (net, sink))
        {
            paths.truncate(1);
        }
        let choice = |path: Vec<ArcId>| {
            let mut misfit = Misfit::of_rules(self.rules_broken_by(net, sink, &path));
            // Light can pass through a stuck coupler that the settings do not list. But a path
            // through an unlisted coupler is less likely to be the real net, so it gets a small
            // penalty.
            if !self.light.is_set_along(&path) {
                misfit = misfit + Misfit::SLIGHTEST;
            }
            (misfit, StepChoice::Path(path))
        };
        paths.into_iter().map(choice).collect()
    }

    /// The number of rules that would be broken if `net` used `path` to reach `sink`. A relation is
    /// checked only once all of its paths are known.
    fn rules_broken_by(&self, net: usize, sink: usize, path: &[ArcId]) -> usize {
        let graph = self.graph;
        let length_of = |(other_net, other_sink): PathId| {
            if (other_net, other_sink) == (net, sink) {
                return Some(graph.path_length(path));
            }
            let other = self.routing[other_net].get(other_sink)?;
            Some(graph.path_length(other))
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
