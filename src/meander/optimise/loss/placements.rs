//! The least loss of a circuit that is to be placed: best first over the couplers that its
//! splitters could take.
//!
//! A formula in which the splitters are free knows next to nothing of the loss. One in which they
//! stand is quick.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::least_loss::least_loss;
use crate::meander::prove::sat::Corridors;
use crate::meander::prove::{least_passes, plain_refutation};
use crate::mesh::{ArcId, Graph};
use crate::problem::{Anchor, End, LossTable, Paths, Schematic};
use crate::search::{Budget, Dijkstra};
use crate::support::hash::IntMap;

/// On a larger chip, the tables and the choices are too many.
const MOST_ARCS: usize = 4_000;
/// Pushes that take as long as bounding one placement does, for each of its nets.
const PUSHES_PER_NET: u64 = 10;
const BYTES_PER_CHOICE: u64 = 128;

#[derive(Default, PartialEq, Eq, PartialOrd, Ord)]
struct Choice {
    /// No routing with these loses less.
    bound: u64,
    /// The couplers of the first few free splitters, by their places in a list of all.
    couplers: Vec<usize>,
}

struct Bounds<'a> {
    graph: &'a Graph,
    losses: &'a LossTable,
    /// From the arcs that a path may start on: the least that any way to each arc loses beyond the
    /// least loss a pass.
    excess: IntMap<Vec<ArcId>, Vec<Option<u64>>>,
}

/// As `least_loss`.
pub(super) fn least_placed_loss(
    graph: &Graph,
    schematic: &Schematic,
    losses: &LossTable,
    routing: &mut Vec<Paths>,
    corridors: &mut Corridors,
    budget: &mut Budget,
) -> u64 {
    let free: Vec<_> = (0..schematic.splitters.len())
        .filter(|&it| schematic.splitters[it].at.is_none())
        .collect();
    if free.is_empty() || graph.arc_count() > MOST_ARCS {
        return least_loss(graph, schematic, losses, routing, corridors, budget);
    }
    let couplers = healthy_couplers(graph);
    let mut bounds = Bounds {
        graph,
        losses,
        excess: IntMap::default(),
    };
    let mut placed = schematic.clone();
    let mut ceiling = losses.total(schematic, routing);
    let mut queue = BinaryHeap::from([Reverse(Choice::default())]);
    while let Some(Reverse(choice)) = queue.pop().filter(|Reverse(choice)| choice.bound < ceiling) {
        if !budget.push()
            || !budget.has_time()
            || BYTES_PER_CHOICE * queue.len() as u64 > budget.max_bytes() / 2
        {
            return choice.bound;
        }
        for (place, &splitter) in free.iter().enumerate() {
            placed.splitters[splitter].at =
                choice.couplers.get(place).map(|&coupler| couplers[coupler]);
        }
        let Some(&next) = free.get(choice.couplers.len()) else {
            let proved = least_loss(graph, &placed, losses, routing, corridors, budget);
            ceiling = losses.total(schematic, routing);
            if proved < ceiling {
                return choice.bound;
            }
            continue;
        };
        for coupler in (0..couplers.len()).filter(|coupler| !choice.couplers.contains(coupler)) {
            placed.splitters[next].at = Some(couplers[coupler]);
            let Some(bound) = bounds
                .of(&placed, budget)
                .map(|bound| bound.max(choice.bound))
            else {
                continue;
            };
            if bound < ceiling && plain_refutation(graph, &placed).is_none() {
                queue.push(Reverse(Choice {
                    bound,
                    couplers: [&choice.couplers[..], &[coupler]].concat(),
                }));
            }
        }
    }
    ceiling
}

/// The arcs that enter each.
fn healthy_couplers(graph: &Graph) -> Vec<[ArcId; 4]> {
    let entries = |key: ArcId| {
        let &[bar, cross] = graph.successors(key) else {
            return None;
        };
        Some([key, graph.twin(key)?, bar.opposite(), cross.opposite()])
    };
    graph
        .arcs()
        .filter(|&arc| graph.coupler_key(arc) == Some(arc))
        .filter_map(entries)
        .collect()
}

impl Bounds<'_> {
    /// Each pass costs the least loss, and each path what its cheapest way costs beyond that.
    /// `None` if one has no way.
    fn of(&mut self, schematic: &Schematic, budget: &mut Budget) -> Option<u64> {
        let Self { graph, losses, .. } = *self;
        let nets = &schematic.nets[..schematic.net_count()];
        // `None` at a splitter that does not stand yet.
        let arcs = |anchor: Anchor, end: End| -> Option<Vec<ArcId>> {
            let facing_in = match anchor {
                Anchor::Arc(arc) => return Some(vec![arc]),
                Anchor::Terminal(it) => &schematic.splitters[it.splitter].at?.map(ArcId::opposite),
                Anchor::AnyPort | Anchor::Outlet => graph.ports(),
            };
            Some(facing_in.iter().map(|&arc| end.facing_in(arc)).collect())
        };
        budget.charge(PUSHES_PER_NET * nets.len() as u64);
        let mut bound = least_passes(graph, schematic) * losses.least;
        for net in nets {
            let Some(starts) = arcs(net.source, End::Source) else {
                continue;
            };
            let splitter = net
                .source
                .terminal()
                .map_or(0, |_| losses.behind(starts[0]).saturating_sub(losses.least));
            let excess = self
                .excess
                .entry(starts)
                .or_insert_with_key(|starts| excess_from(graph, losses, starts, budget));
            for sink in &net.sinks {
                bound += splitter;
                if let Some(ends) = arcs(sink.arc, End::Sink) {
                    bound += ends.iter().filter_map(|end| excess[end.index()]).min()?;
                }
            }
        }
        Some(bound)
    }
}

fn excess_from(
    graph: &Graph,
    losses: &LossTable,
    starts: &[ArcId],
    budget: &mut Budget,
) -> Vec<Option<u64>> {
    budget.charge(graph.arc_count() as u64);
    Dijkstra::all_costs(
        graph.arc_count(),
        starts.iter().map(|start| start.index()),
        |arc| {
            graph
                .successors(ArcId(arc as u32))
                .iter()
                .map(|&next| (next.index(), losses.behind(next) - losses.least))
        },
    )
}
