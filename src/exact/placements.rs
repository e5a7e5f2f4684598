//! The least loss of a circuit that is to be placed: best first over the couplers that its splitters could take.
//!
//! A formula in which the splitters are free knows next to nothing of the loss. One in which they stand is quick.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::arithmetic::{plain_bound, plain_refutation};
use super::corridor::Surveyor;
use super::least_loss::least_loss;
use crate::hash::IntMap;
use crate::mesh::{ArcId, Graph};
use crate::problem::{Anchor, NetPins, Paths, Schematic, Tolls};
use crate::search::Budget;

/// On a larger chip, the tables and the choices are too many.
const MOST_ARCS: usize = 4_000;
/// Pushes that take as long as bounding one placement does, for each of its nets.
const PUSHES_PER_NET: u64 = 10;
const BYTES_PER_CHOICE: u64 = 128;

struct Bounds<'a> {
    graph: &'a Graph,
    tolls: &'a Tolls,
    /// From the arcs that a path may start on: the least that any way to each arc loses beyond the least toll a pass.
    excess: IntMap<Vec<ArcId>, Vec<u64>>,
}

/// As `least_loss`.
pub(crate) fn least_placed_loss(
    graph: &Graph,
    schematic: &Schematic,
    tolls: &Tolls,
    routing: &mut Vec<Paths>,
    surveyor: &mut Surveyor,
    budget: &mut Budget,
) -> u64 {
    let free: Vec<_> = (0..schematic.splitters.len()).filter(|&it| schematic.splitters[it].at.is_none()).collect();
    if free.is_empty() || graph.arc_count() > MOST_ARCS {
        return least_loss(graph, schematic, tolls, routing, surveyor, budget);
    }
    let entries = |key: ArcId| {
        let (&[bar, cross], twin) = (graph.successors(key).try_into().ok()?, graph.twin(key)?);
        (graph.coupler_key(key) == Some(key)).then_some([key, twin, bar.opposite(), cross.opposite()])
    };
    let couplers: Vec<_> = graph.arcs().filter_map(entries).collect();
    let (mut bounds, mut placed) = (Bounds { graph, tolls, excess: IntMap::default() }, schematic.clone());
    // Each has a bound, and the couplers of the first few free splitters.
    let mut queue = BinaryHeap::from([Reverse((0, Vec::<usize>::new()))]);
    while let Some(Reverse((bound, choice))) = queue.pop().filter(|it| it.0.0 < tolls.total(schematic, routing)) {
        if !budget.push() || !budget.has_time() || BYTES_PER_CHOICE * queue.len() as u64 > budget.max_bytes() / 2 {
            return bound;
        }
        free.iter()
            .enumerate()
            .for_each(|(place, &it)| placed.splitters[it].at = choice.get(place).map(|&at| couplers[at]));
        let Some(&next) = free.get(choice.len()) else {
            if least_loss(graph, &placed, tolls, routing, surveyor, budget) < tolls.total(schematic, routing) {
                return bound;
            }
            continue;
        };
        let ceiling = tolls.total(schematic, routing);
        for coupler in (0..couplers.len()).filter(|coupler| !choice.contains(coupler)) {
            placed.splitters[next].at = Some(couplers[coupler]);
            let own = bounds.of(&placed, budget).max(bound);
            if own < ceiling && plain_refutation(graph, &placed).is_none() {
                queue.push(Reverse((own, [&choice[..], &[coupler]].concat())));
            }
        }
    }
    tolls.total(schematic, routing)
}

/// No routing of `schematic` has fewer passes in its paths together.
pub(crate) fn least_passes(graph: &Graph, schematic: &Schematic) -> u64 {
    let is_port = |pin: Anchor| pin.arc().map_or(pin == Anchor::AnyPort, |arc| graph.is_port(arc));
    // Every arc lies behind a pass, but the first of a net that starts at no splitter. Ports are no part of the wire.
    let beyond_wire = |net: &NetPins<Anchor>| {
        let ports = net.sinks.iter().filter(|sink| {
            is_port(sink.arc)
                && (net.source.terminal().is_some() || sink.arc == Anchor::AnyPort && net.source == Anchor::AnyPort)
        });
        ports.count() as i64 - i64::from(net.source.arc().is_some_and(|arc| !graph.is_port(arc)))
    };
    plain_bound(graph, schematic)
        .saturating_add_signed(schematic.nets[..schematic.net_count()].iter().map(beyond_wire).sum())
}

impl Bounds<'_> {
    /// Each pass costs the least toll, and each path what its cheapest way costs beyond that.
    fn of(&mut self, schematic: &Schematic, budget: &mut Budget) -> u64 {
        let (graph, tolls, nets) = (self.graph, self.tolls, &schematic.nets[..schematic.net_count()]);
        let arcs = |anchor: Anchor, is_source: bool| {
            let inward = match anchor {
                Anchor::Arc(arc) => return Some(vec![arc]),
                Anchor::Terminal(it) => schematic.splitters[it.splitter].at?.map(ArcId::opposite).to_vec(),
                Anchor::AnyPort | Anchor::Outlet => graph.ports().to_vec(),
            };
            Some(if is_source { inward } else { inward.into_iter().map(ArcId::opposite).collect() })
        };
        budget.charge(PUSHES_PER_NET * nets.len() as u64);
        let mut bound = least_passes(graph, schematic) * tolls.least;
        for (net, starts) in nets.iter().filter_map(|net| Some((net, arcs(net.source, true)?))) {
            let splitter = net.source.terminal().map_or(0, |_| tolls.behind(starts[0]).saturating_sub(tolls.least));
            let excess =
                self.excess.entry(starts).or_insert_with_key(|starts| excess_from(graph, tolls, starts, budget));
            for sink in &net.sinks {
                let way = arcs(sink.arc, false).and_then(|ends| ends.iter().map(|end| excess[end.index()]).min());
                bound = bound.saturating_add(splitter).saturating_add(way.unwrap_or(0));
            }
        }
        bound
    }
}

fn excess_from(graph: &Graph, tolls: &Tolls, starts: &[ArcId], budget: &mut Budget) -> Vec<u64> {
    let mut excess = vec![u64::MAX; graph.arc_count()];
    let mut queue: BinaryHeap<_> = starts.iter().map(|&start| Reverse((0, start))).collect();
    while let Some(Reverse((lost, arc))) = queue.pop() {
        if lost < excess[arc.index()] {
            excess[arc.index()] = lost;
            queue.extend(
                graph.successors(arc).iter().map(|&next| Reverse((lost + tolls.behind(next) - tolls.least, next))),
            );
        }
    }
    budget.charge(graph.arc_count() as u64);
    excess
}
