//! The job of `schedule::least_wire`: closing the gap between a routing's wire and its bound.
//!
//! This folder may import from the folders that `optimise` imports from.

mod least_wire;
mod tree_bound;

use self::least_wire::least_wire;
use self::tree_bound::tree_bound;
use crate::meander::context::Context;
use crate::meander::prove::{plain_bound, relaxed_to_counts};
use crate::meander::schedule;
use crate::meander::turns::{ImprovingJob, Job};
use crate::mesh::Graph;
use crate::problem::{NetPins, Schematic};
use crate::search::{Best, Budget, Standing, least_wire_length};

pub(in crate::meander) struct LeastWireJob<'a> {
    context: &'a mut Context,
    graph: &'a Graph,
    schematic: &'a Schematic,
    best: &'a mut Best,
    /// The trees whose bound has not been raised yet. Each of these trees has fixed pins, and is
    /// not part of any relation.
    trees: Vec<NetPins>,
    /// The schematic in numbers of waveguides, if the chip's waveguides are nearly equal. It is
    /// dropped once the fewest waveguides are known.
    counted: Option<Schematic>,
}

/// Shortens the routing in `best` and raises its bound. Stops when the routing is proved to have
/// the least wire, or when the budget is spent.
pub(crate) fn prove_least_wire(
    context: &mut Context,
    graph: &Graph,
    schematic: &Schematic,
    best: &mut Best,
    budget: &mut Budget,
) {
    let related = schematic.related_nets();
    let nets = schematic.nets.iter().enumerate();
    let trees = nets.filter(|(net, pins)| !pins.is_line() && !related.contains(net));
    let mut job = LeastWireJob {
        context,
        graph,
        schematic,
        best,
        trees: trees.filter_map(|(_, pins)| pins.fixed()).collect(),
        counted: relaxed_to_counts(graph, schematic),
    };
    schedule::least_wire(&mut job, budget);
}

impl Job for LeastWireJob<'_> {
    fn standing(&self) -> Option<Standing> {
        Some(Standing::wire(self.wire(), self.best.bound))
    }
}

impl ImprovingJob for LeastWireJob<'_> {
    fn gap(&self) -> u64 {
        let wire = self.wire();
        debug_assert!(self.best.bound <= wire, "no bound is above a routing");
        wire.saturating_sub(self.best.bound)
    }
}

impl LeastWireJob<'_> {
    pub(in crate::meander) fn has_trees(&self) -> bool {
        !self.trees.is_empty()
    }

    /// Raises the bound by computing a better bound for each tree. Before this call, a tree's bound
    /// is based only on the tree's longest path.
    pub(in crate::meander) fn bound_trees(&mut self, budget: &mut Budget) {
        for tree in self.trees.drain(..) {
            let bound = tree_bound(self.graph, &tree, &mut self.context.corridors, budget);
            self.best.bound += bound.saturating_sub(least_wire_length(self.graph, &tree));
        }
    }

    pub(in crate::meander) fn can_count(&self) -> bool {
        self.counted.is_some()
    }

    /// Looks for the fewest waveguides, on the chip's even twin. Their number bounds the wire, and
    /// their routing is adopted if it meets the real lengths and is shorter.
    pub(in crate::meander) fn count_waveguides(&mut self, budget: &mut Budget) {
        let Self {
            graph, schematic, ..
        } = *self;
        let Some((counted, spread)) = self.counted.as_ref().zip(graph.spread) else {
            return;
        };
        let twin = graph.even_twin();
        let mut fewest = Best {
            routing: self.best.routing.clone(),
            bound: plain_bound(twin, counted),
        };
        prove_least_wire(self.context, twin, counted, &mut fewest, budget);
        if fewest.bound == counted.wire_length(twin, &fewest.routing) {
            self.counted = None;
        }
        let usual =
            (fewest.bound * u64::from(spread.usual)).saturating_sub(spread.shortfall.into());
        let bound = usual.max(fewest.bound * u64::from(graph.steps.shortest));
        self.best.bound = self.best.bound.max(bound);
        // The new bound includes the trees' wire, so `bound_trees` must not add to it afterwards.
        self.trees.clear();
        if schematic.wire_length(graph, &fewest.routing) < self.wire()
            && !schematic.clear_misses(graph, &mut fewest.routing)
        {
            self.best.routing = fewest.routing;
        }
    }

    /// Raises the bound with the SAT solver, which may also find a routing with less wire.
    pub(in crate::meander) fn minimise(&mut self, budget: &mut Budget) {
        // The solver's bound includes the trees' wire, so `bound_trees` must not add to it
        // afterwards.
        self.trees.clear();
        let corridors = &mut self.context.corridors;
        least_wire(self.graph, self.schematic, self.best, corridors, budget);
    }

    fn wire(&self) -> u64 {
        self.schematic.wire_length(self.graph, &self.best.routing)
    }
}
