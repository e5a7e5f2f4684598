//! Chooses a port for an `any` pin whose path cannot simply use the nearest port.

use super::group::PathEnd;
use super::outline::Outline;
use super::placer::{Placer, Use, WIRE_COST};
use crate::mesh::ArcId;
use crate::problem::{Anchor, End};
use crate::search::Budget;
use crate::support::random::Random;

impl Placer<'_> {
    /// Gives each `any` pin a free port near the other end of the pin's path. Returns `false` if no
    /// port works for some pin. Skips a path if `is_escape` holds for it, or if its splitter is not
    /// yet placed.
    pub(super) fn choose_ports(&mut self, budget: &mut Budget) -> bool {
        let group = self.group;
        for at in group
            .ends()
            .filter(|&at| group.anchor(at) == Anchor::AnyPort && !group.paths[at.path].is_escape())
        {
            let outline = &self.placed.outline;
            let must_wait =
                group.anchor(at.far()).terminal().is_some() && outline.arc(at.far()).is_none();
            if outline.arc(at).is_none() && !must_wait && !self.choose_port(at, budget) {
                return false;
            }
        }
        true
    }

    fn choose_port(&mut self, at: PathEnd, budget: &mut Budget) -> bool {
        for port in self.free_ports(at) {
            if let Some(outline) = self.with_port(at, port, budget) {
                self.placed.outline = outline;
                self.occupy(port, Use::Pin);
                return true;
            }
            // Check the time limit here. Rejecting a port costs no pushes, and a large chip has
            // thousands of ports.
            if !budget.has_time() {
                break;
            }
        }
        false
    }

    /// The free ports that the path end `at` could use, sorted roughly by their distance from the
    /// path's other end.
    fn free_ports(&mut self, at: PathEnd) -> Vec<ArcId> {
        let graph = self.graph;
        let far_end = self
            .placed
            .outline
            .arc(at.far())
            .map(|arc| graph.lookahead.spot(arc));
        let mut ports = Vec::new();
        for port in graph.ports().iter().map(|&port| at.end.facing_in(port)) {
            if self.context.board.is_free(port) {
                let distance = far_end.map(|far_end| far_end.spacing(graph.lookahead.spot(port)));
                let noise = self.context.rng.below(self.attempt.noise + 2) as i64;
                ports.push((WIRE_COST.times(distance.unwrap_or_default()) + noise, port));
            }
        }
        ports.sort_unstable();
        ports.into_iter().map(|(_, port)| port).collect()
    }

    /// A copy of the outline with the path end `at` placed on `port`. Returns `None` if this port
    /// makes the required lengths impossible.
    fn with_port(&self, at: PathEnd, port: ArcId, budget: &mut Budget) -> Option<Outline> {
        let paths = &self.group.paths;
        let mut outline = self.placed.outline.clone();
        // All paths of a net share its source.
        let shares_it = |&path: &usize| {
            path == at.path || at.end == End::Source && paths[path].net == paths[at.path].net
        };
        let mut sharers = (0..paths.len()).filter(shares_it);
        let fits = sharers.all(|path| outline.fix(self.graph, PathEnd { path, ..at }, port))
            && paths[at.path].family.is_none_or(|family| {
                self.group.families[family].settle(&mut outline.ranges, budget)
            });
        fits.then_some(outline)
    }
}
