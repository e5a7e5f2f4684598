//! The job for `schedule::shorten`. The goal is to reduce the wire length of a finished routing.
//!
//! The effort determines how much work is done. The routing is legal after every step, so the job
//! can safely stop early when it reaches a limit.

use super::negotiate::Negotiation;
use super::tighten::tighten;
use super::wire::Wire;
use crate::meander::context::Context;
use crate::meander::schedule;
use crate::meander::turns::{ImprovingJob, Job};
use crate::mesh::Graph;
use crate::problem::Paths;
use crate::search::{Budget, Standing};

pub(in crate::meander) struct Shortening<'a> {
    context: &'a mut Context,
    graph: &'a Graph,
    routing: Negotiation,
    effort: u32,
    standing: &'a dyn Fn(&[Paths]) -> Standing,
}

/// Shortens the nets of a finished negotiation, and returns their routes. The callback `standing`
/// summarises a routing for anyone who observes the search.
pub(in crate::meander) fn shorten(
    context: &mut Context,
    graph: &Graph,
    routing: Negotiation,
    effort: u32,
    standing: &dyn Fn(&[Paths]) -> Standing,
    budget: &mut Budget,
) -> Vec<Paths> {
    let mut job = Shortening {
        context,
        graph,
        routing,
        effort,
        standing,
    };
    schedule::shorten(&mut job, budget);
    job.routing.all_paths()
}

impl Job for Shortening<'_> {
    fn standing(&self) -> Option<Standing> {
        Some((self.standing)(&self.routing.all_paths()))
    }
}

impl ImprovingJob for Shortening<'_> {
    /// The routing's total number of steps. Shortening proves no lower bound, so the gap is
    /// measured from 0.
    fn gap(&self) -> u64 {
        let wires = self.routing.wires.iter();
        wires.map(|wire| wire.steps(self.graph)).sum()
    }
}

impl Shortening<'_> {
    /// Whether some line is longer than both its required length and the distance between its pins.
    pub(in crate::meander) fn has_excess(&self) -> bool {
        let mut wires = self.routing.wires.iter();
        wires.any(|wire| wire.excess(self.graph) > 0)
    }

    pub(in crate::meander) fn has_trees(&self) -> bool {
        let mut wires = self.routing.wires.iter();
        wires.any(|wire| matches!(wire, Wire::Tree(_)))
    }

    /// Shortens the lines.
    pub(in crate::meander) fn tighten(&mut self, budget: &mut Budget) {
        let Self { graph, effort, .. } = *self;
        tighten(&mut self.routing, self.context, graph, effort, budget);
    }

    /// Anneals each tree in turn.
    pub(in crate::meander) fn anneal(&mut self, budget: &mut Budget) {
        for wire in &mut self.routing.wires {
            if let Wire::Tree(tree) = wire {
                tree.anneal(self.context, self.graph, self.effort, budget);
            }
        }
    }
}
