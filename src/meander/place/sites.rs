//! Lists and ranks the sites on which the next splitter could be placed.

use std::cmp::Reverse;

use super::group::PathEnd;
use super::outline::Outline;
use super::placer::{Placer, Use, WIRE_COST};
use crate::mesh::{ArcId, PerWaveguide, Site, Spot};
use crate::problem::Anchor;
use crate::search::Budget;
use crate::support::hash::IntSet;
use crate::support::random::Random;

/// The cost per waveguide of a site's distance from the nearest pin that is not yet connected. A
/// higher cost gives shorter paths to the pins, but crowds the splitters towards the chip's edge.
const PULL: PerWaveguide = PerWaveguide(2);
/// Copying this many paths of an outline takes as long as one push.
const PATHS_PER_PUSH: u64 = 4;

impl Placer<'_> {
    /// The possible sites for `splitter`, sorted so that the cheapest is at the end.
    pub(super) fn sites(&mut self, splitter: usize, budget: &mut Budget) -> Vec<Site> {
        let graph = self.graph;
        let (terminal, entries) = self.entries_to_try(splitter);
        budget.charge(entries.len() as u64);
        let outline = &self.placed.outline;
        // A path may be a single arc, and then its two ends share a waveguide.
        let far_ends = self
            .group
            .ends_at(splitter)
            .filter_map(|(_, at)| outline.arc(at.far()));
        let shared: IntSet<_> = far_ends.map(ArcId::waveguide).collect();
        let pins = self.pins_ahead(splitter);
        let mut trial = outline.clone();
        let mut found = Vec::new();
        for entry in entries {
            for site in Site::entered_by(graph, entry, terminal)
                .filter(|_| graph.can_split(entry))
                .into_iter()
                .flatten()
            {
                let is_available = |&arc: &ArcId| {
                    self.context.board.is_free(arc)
                        || shared.contains(&arc.waveguide())
                        || self.is_occupied_as(arc, Use::Spare)
                };
                if !site.entries().iter().all(is_available) || !budget.push() {
                    continue;
                }
                budget.charge(self.group.paths.len() as u64 / PATHS_PER_PUSH);
                let Some(wire) = self.least_wire_with(splitter, site, &mut trial, budget) else {
                    continue;
                };
                let distance = pins
                    .iter()
                    .map(|pin| pin.spacing(graph.lookahead.spot(entry)))
                    .min()
                    .unwrap_or_default();
                let noise = self.context.rng.below(self.attempt.noise + 1) as i64;
                let wire = graph.steps.cost(wire, WIRE_COST);
                found.push((wire + PULL.times(distance) + noise, site));
            }
        }
        found.sort_unstable_by(|one, other| other.cmp(one));
        found.into_iter().map(|(_, site)| site).collect()
    }

    /// Picks a terminal of `splitter`, and lists arcs that could enter that terminal. If the
    /// problem names the splitter's coupler, that coupler's arcs are listed. Otherwise the arcs lie
    /// near a placed neighbour or, failing that, near a pin of the splitter's nets. The last resort
    /// is a random place.
    fn entries_to_try(&mut self, splitter: usize) -> (usize, Vec<ArcId>) {
        let graph = self.graph;
        if let Some(site) = self.group.schematic.splitters[splitter].at {
            return (0, site.entries().to_vec());
        }
        let outline = &self.placed.outline;
        let tied = self
            .group
            .ends_at(splitter)
            .filter_map(|(terminal, at)| Some((terminal, at, outline.arc(at.far())?)));
        let closest = tied.min_by_key(|(_, at, _)| Reverse(self.group.paths[at.path].is_inner()));
        if let Some((terminal, at, far_arc)) = closest {
            return (
                terminal,
                self.arcs_beyond(at.end.other().facing_in(far_arc)),
            );
        }
        let port = self
            .context
            .rng
            .pick(graph.ports())
            .filter(|&port| self.context.board.is_free(port));
        let start = port.unwrap_or_else(|| ArcId(self.context.rng.below(graph.arc_count()) as u32));
        (0, self.arcs_beyond(start))
    }

    /// The arc `start`, and the nearest arcs that light can reach from `start` through free
    /// waveguides.
    fn arcs_beyond(&self, start: ArcId) -> Vec<ArcId> {
        let mut arcs = vec![start];
        let mut seen = IntSet::default();
        let mut next = 0;
        while let Some(&arc) = arcs.get(next).filter(|_| arcs.len() < self.attempt.arcs) {
            let successors = self.graph.successors(arc).iter();
            arcs.extend(
                successors.filter(|&&arc| self.context.board.is_free(arc) && seen.insert(arc)),
            );
            next += 1;
        }
        arcs
    }

    /// The spots of the pins that later splitters must reach. Sites near those pins are preferred.
    fn pins_ahead(&self, splitter: usize) -> Vec<Spot> {
        let pending_pin = |at: PathEnd| {
            let pin = self.group.anchor(at).arc()?;
            let terminal = self.group.anchor(at.far()).terminal()?;
            let is_pending =
                terminal.splitter != splitter && self.placed.outline.arc(at.far()).is_none();
            is_pending.then(|| self.graph.lookahead.spot(pin))
        };
        self.group.ends().filter_map(pending_pin).collect()
    }

    /// A lower bound on the group's wire with `splitter` on `site`, or `None` if the lengths cannot
    /// be met there.
    fn least_wire_with(
        &self,
        splitter: usize,
        site: Site,
        trial: &mut Outline,
        budget: &mut Budget,
    ) -> Option<i64> {
        trial.copy(&self.placed.outline);
        for (terminal, at) in self.group.ends_at(splitter) {
            if self.group.anchor(at.far()) == Anchor::AnyPort {
                let steps = self.context.outlets.steps_from(site[terminal].opposite())?;
                trial.ranges[at.path].narrow(steps.into(), i64::MAX);
            }
        }
        let fits = trial.ranges.iter().all(|range| !range.is_empty())
            && trial.stand(self.graph, self.group, splitter, site, budget);
        fits.then(|| trial.ranges.iter().map(|range| range.least).sum())
    }
}
