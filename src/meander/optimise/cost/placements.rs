//! Finds the least loss of a circuit whose splitters may move. A best-first search tries the
//! possible couplers for each splitter.
//!
//! If the splitters can move, the SAT solver proves only a weak bound on the loss. If they are
//! fixed, the solver finishes quickly. So this search chooses the splitters' positions, and then
//! calls `least_cost` for each complete placement.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::least_cost::least_cost;
use super::objective::Cost;
use crate::meander::prove::sat::Corridors;
use crate::meander::prove::{least_passes, plain_refutation};
use crate::mesh::{ArcId, Graph, Site};
use crate::problem::{Anchor, End, LossTable, Paths, Schematic};
use crate::search::{Budget, Dijkstra};
use crate::support::hash::IntMap;

/// Placements are searched only on a chip with at most this many arcs. A larger chip has too many
/// placements, so the SAT solver places the free splitters instead.
const MOST_ARCS: usize = 4_000;
/// The number of pushes charged per net for computing a bound on a placement's loss.
const PUSHES_PER_NET: u64 = 10;
/// The estimated memory of one placement in the queue.
const BYTES_PER_PLACEMENT: u64 = 128;

/// A choice of couplers for the first few free splitters.
#[derive(Default, PartialEq, Eq, PartialOrd, Ord)]
struct PartialPlacement {
    /// A lower bound on the loss of every routing that uses these couplers.
    bound: u64,
    /// For each splitter placed so far, an index into `PlacementSearch::sites`.
    couplers: Vec<usize>,
}

/// The state of the search over placements, apart from its queue.
struct PlacementSearch<'a> {
    graph: &'a Graph,
    losses: &'a LossTable,
    /// The splitters for which the problem names no coupler, in the order in which they are placed.
    free: Vec<usize>,
    /// One site on each coupler that has no fault.
    sites: Vec<Site>,
    /// The schematic, with the splitters of the current placement fixed.
    placed: Schematic,
    /// A cache of `excess_from`, keyed by the arcs that a path may start on.
    excess: IntMap<Vec<ArcId>, Vec<Option<u64>>>,
}

/// Improves `routing` until it is proved to have the least loss, or until the budget is spent. A
/// splitter may be moved unless the problem names its coupler. Returns a lower bound on the loss.
pub(super) fn least_placed_loss(
    graph: &Graph,
    schematic: &Schematic,
    losses: &LossTable,
    routing: &mut Vec<Paths>,
    corridors: &mut Corridors,
    budget: &mut Budget,
) -> u64 {
    let cost = &Cost::Loss(losses);
    let free: Vec<_> = (0..schematic.splitters.len())
        .filter(|&splitter| schematic.splitters[splitter].at.is_none())
        .collect();
    if free.is_empty() || graph.arc_count() > MOST_ARCS {
        return least_cost(graph, schematic, cost, routing, corridors, budget);
    }
    let mut search = PlacementSearch {
        graph,
        losses,
        free,
        sites: healthy_sites(graph),
        placed: schematic.clone(),
        excess: IntMap::default(),
    };
    let mut ceiling = losses.total(schematic, routing);
    let mut queue = BinaryHeap::from([Reverse(PartialPlacement::default())]);
    while let Some(Reverse(placement)) = queue.pop()
        && placement.bound < ceiling
    {
        let bytes = BYTES_PER_PLACEMENT * queue.len() as u64;
        if !budget.push() || !budget.has_time() || bytes > budget.max_bytes() / 2 {
            return placement.bound;
        }
        search.apply(&placement);
        if placement.couplers.len() < search.free.len() {
            for child in search.children(&placement, ceiling, budget) {
                queue.push(Reverse(child));
            }
        } else {
            let proved = least_cost(graph, &search.placed, cost, routing, corridors, budget);
            ceiling = losses.total(schematic, routing);
            if proved < ceiling {
                return placement.bound;
            }
        }
    }
    ceiling
}

/// One site on each coupler that has no fault.
fn healthy_sites(graph: &Graph) -> Vec<Site> {
    graph
        .coupler_keys()
        .filter(|&arc| graph.fault_ahead(arc).is_none())
        .filter_map(|key| Site::ahead_of(graph, key))
        .collect()
}

impl PlacementSearch<'_> {
    /// Updates `self.placed` to match `placement`. The splitters in `placement` are fixed on their
    /// couplers, and the later splitters become unplaced.
    fn apply(&mut self, placement: &PartialPlacement) {
        for (index, &splitter) in self.free.iter().enumerate() {
            let coupler = placement.couplers.get(index);
            self.placed.splitters[splitter].at = coupler.map(|&coupler| self.sites[coupler]);
        }
    }

    /// The placements that extend `parent` by one splitter, and that could have a loss below
    /// `ceiling`. The caller must first call `apply` on `parent`.
    fn children(
        &mut self,
        parent: &PartialPlacement,
        ceiling: u64,
        budget: &mut Budget,
    ) -> Vec<PartialPlacement> {
        let splitter = self.free[parent.couplers.len()];
        let mut children = Vec::new();
        for coupler in (0..self.sites.len()).filter(|it| !parent.couplers.contains(it)) {
            self.placed.splitters[splitter].at = Some(self.sites[coupler]);
            let Some(bound) = self.bound(budget) else {
                continue;
            };
            let bound = bound.max(parent.bound);
            if bound < ceiling && plain_refutation(self.graph, &self.placed).is_none() {
                children.push(PartialPlacement {
                    bound,
                    couplers: [&parent.couplers[..], &[coupler]].concat(),
                });
            }
        }
        children
    }

    /// A lower bound on the loss of `self.placed`, or `None` if some path cannot reach its end.
    ///
    /// The bound first assumes that every coupler pass has the lowest loss on the chip. A real pass
    /// may lose more, and the difference is called its excess. For each path, the bound then adds
    /// the least possible total excess between the path's ends.
    fn bound(&mut self, budget: &mut Budget) -> Option<u64> {
        let Self { graph, losses, .. } = *self;
        let schematic = &self.placed;
        let nets = &schematic.nets[..schematic.net_count()];
        budget.charge(PUSHES_PER_NET * nets.len() as u64);
        let mut bound = least_passes(graph, schematic) * losses.least;
        for net in nets {
            let Some(starts) = possible_arcs(graph, schematic, net.source, End::Source) else {
                continue;
            };
            let excess_of_splitter = match net.source {
                Anchor::Terminal(_) => losses.behind(starts[0]).saturating_sub(losses.least),
                _ => 0,
            };
            let excess = self
                .excess
                .entry(starts)
                .or_insert_with_key(|starts| excess_from(graph, losses, starts, budget));
            for sink in &net.sinks {
                bound += excess_of_splitter;
                if let Some(ends) = possible_arcs(graph, schematic, sink.arc, End::Sink) {
                    bound += ends.iter().filter_map(|end| excess[end.index()]).min()?;
                }
            }
        }
        Some(bound)
    }
}

/// The arcs on which a path may start or end at `anchor`. Returns `None` for the terminal of a
/// splitter that is not yet placed.
fn possible_arcs(
    graph: &Graph,
    schematic: &Schematic,
    anchor: Anchor,
    end: End,
) -> Option<Vec<ArcId>> {
    let starts = match anchor {
        Anchor::Arc(arc) => return Some(vec![arc]),
        Anchor::Terminal(terminal) => {
            let site = schematic.splitters[terminal.splitter].at?;
            &site.entries().map(ArcId::opposite)
        }
        Anchor::AnyPort | Anchor::Outlet => graph.ports(),
    };
    Some(starts.iter().map(|&arc| end.facing_in(arc)).collect())
}

/// For each arc, the least excess loss on any walk from `starts` to that arc. The excess loss of
/// one pass through a coupler is its loss minus the lowest loss of any pass on the chip.
fn excess_from(
    graph: &Graph,
    losses: &LossTable,
    starts: &[ArcId],
    budget: &mut Budget,
) -> Vec<Option<u64>> {
    budget.charge(graph.arc_count() as u64);
    let starts = starts.iter().map(|start| start.index());
    Dijkstra::all_costs(graph.arc_count(), starts, |arc| {
        let successors = graph.successors(ArcId(arc as u32)).iter();
        successors.map(|&next| (next.index(), losses.behind(next) - losses.least))
    })
}
