//! `meander` for a whole problem: negotiate short routes, grow them, and shorten what has no fixed length.

mod forest;
mod line;
mod negotiate;
mod polish;
mod tree;

use self::negotiate::Circuit;
use super::verdict::{Paths, Verdict};
use crate::mesh::Graph;
use crate::problem::NetPins;
use crate::search::Budget;
use crate::search::meander::{Meander, aligned_steps, inner};

pub(super) fn route(graph: &Graph, nets: &[NetPins], effort: u32, meander: &mut Meander, budget: &mut Budget) -> Verdict {
    let mut partial = vec![Paths::new(); nets.len()];
    if let [net] = nets
        && let [sink] = net.sinks[..]
    {
        let mut path = Vec::new();
        meander.board.clear(1, net.pins());
        return match meander.connect(graph, (0, net.source, sink.arc), sink.length, &mut path, budget) {
            Ok(()) => {
                partial[0] = vec![path];
                Verdict::Routed(partial)
            }
            Err(Some(proof)) => Verdict::Impossible { net: 0, sink: 0, proof },
            Err(None) => Verdict::Unknown { partial, stuck: None },
        };
    }
    // The connections not yet known to be possible on their own.
    let mut doubtful: Vec<_> = nets.iter().enumerate().flat_map(|(net, pins)| (0..pins.sinks.len()).map(move |sink| (net, sink))).collect();
    let needed: u64 = nets.iter().map(|net| least_wire_length(graph, net)).sum();
    let mut work = 100_000 + 1000 * (needed + 20 * doubtful.len() as u64);
    let is_hopeless = needed > graph.capacity() as u64 || doubtful.iter().any(|&(net, sink)| is_plainly_impossible(graph, &nets[net], sink));
    while budget.has_time() {
        if !is_hopeless {
            let mut circuit = Circuit::new(graph, nets, meander);
            if budget.within(work, |budget| circuit.negotiate(&mut partial, budget)) {
                circuit.polish(effort, budget);
                return Verdict::Routed(circuit.all_paths());
            }
            budget.within(work / 4, |budget| circuit.fill_in(&mut partial, budget));
            if partial.iter().all(|paths| !paths.is_empty()) {
                return Verdict::Routed(partial);
            }
        }
        if let Some(verdict) = refute_one_alone(graph, nets, &mut doubtful, work / 4, meander, budget) {
            return verdict;
        } else if needed > graph.capacity() as u64 {
            return Verdict::Overfull { needed };
        }
        work = (work + work / 2).min(u64::MAX / 4);
    }
    Verdict::Unknown { partial, stuck: None }
}

/// A net uses at least the waveguides of its longest path.
fn least_wire_length(graph: &Graph, net: &NetPins) -> u64 {
    let distance = |sink| (graph.goal(sink).steps_from(net.source) + graph.length(net.source) + graph.length(sink)).saturating_sub(1);
    let least = net.sinks.iter().map(|sink| sink.length.map_or_else(|| distance(sink.arc), |length| length.least));
    least.max().unwrap_or(0).into()
}

fn is_plainly_impossible(graph: &Graph, net: &NetPins, sink: usize) -> bool {
    let sink = net.sinks[sink];
    if sink.arc == net.source {
        return sink.length.is_some_and(|length| !length.contains(graph.length(sink.arc)));
    }
    !aligned_steps(graph, net.source, sink.arc, sink.length).is_ok_and(|steps| graph.goal(sink.arc).steps_from(net.source) <= steps.most)
}

/// Tries each doubtful connection on a mesh that holds nothing but pins.
fn refute_one_alone(
    graph: &Graph,
    nets: &[NetPins],
    doubtful: &mut Vec<(usize, usize)>,
    work: u64,
    meander: &mut Meander,
    budget: &mut Budget,
) -> Option<Verdict> {
    meander.board.clear(1, nets.iter().flat_map(NetPins::pins));
    let (share, mut path) = (work / doubtful.len().max(1) as u64, Vec::new());
    for (net, sink) in std::mem::take(doubtful) {
        let (source, pin) = (nets[net].source, nets[net].sinks[sink]);
        match budget.within(share, |budget| meander.connect(graph, (0, source, pin.arc), pin.length, &mut path, budget)) {
            Ok(()) => meander.board.release(inner(&path), 0),
            Err(Some(proof)) => return Some(Verdict::Impossible { net, sink, proof }),
            Err(None) => doubtful.push((net, sink)),
        }
    }
    None
}
