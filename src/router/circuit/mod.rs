//! `meander` for a whole problem: negotiate short routes, grow them, and shorten what has no fixed length.

mod forest;
mod line;
mod negotiate;
mod polish;
mod tree;

use self::negotiate::Circuit;
use super::Effort;
use super::verdict::{Paths, Verdict};
use crate::mesh::{ArcId, Graph};
use crate::problem::{NetPins, SinkPin};
use crate::search::Budget;
use crate::search::meander::{Meander, Proof, Span, aligned_steps, inner};

pub(super) fn route(
    graph: &Graph,
    nets: &[NetPins],
    effort: Effort,
    meander: &mut Meander,
    budget: &mut Budget,
) -> Verdict {
    let mut partial = vec![Paths::new(); nets.len()];
    if let [net] = nets
        && let [sink] = net.sinks[..]
    {
        let mut path = Vec::new();
        meander.board.clear(1, net.pins());
        return match budget.within(effort.to_find, |budget| {
            meander.connect(graph, (0, net.source, sink.arc), sink.length, &mut path, budget)
        }) {
            Ok(()) => {
                partial[0] = vec![path];
                Verdict::Routed(partial)
            }
            Err(Some(proof)) => Verdict::Impossible { net: 0, sink: 0, proof },
            Err(None) => Verdict::Unknown { partial, stuck: None },
        };
    }
    // The connections not yet known to be possible on their own.
    let sinks_of = |(net, pins): (usize, &NetPins)| (0..pins.sinks.len()).map(move |sink| (net, sink));
    let mut doubtful: Vec<_> = nets.iter().enumerate().flat_map(sinks_of).collect();
    let needed: u64 = nets.iter().map(|net| least_wire_length(graph, net)).sum();
    let is_overfull = needed > graph.capacity() as u64;
    // Most circuits need a fraction of this. The others start over on twice as much, after a look for a proof.
    let mut work = 20_000 + 150 * (needed.min(graph.capacity() as u64) + 20 * doubtful.len() as u64);
    let give_up_at = budget.pushes().saturating_add(effort.to_find);
    for &(net, sink) in &doubtful {
        if let Some(proof) = plain_proof(graph, nets[net].source, nets[net].sinks[sink]) {
            // A search can often say more, such as how long the shortest path is.
            let searched = refute_one_alone(graph, nets, &mut vec![(net, sink)], work, meander, budget);
            return searched.unwrap_or(Verdict::Impossible { net, sink, proof });
        }
    }
    while budget.has_time() && budget.pushes() < give_up_at {
        work = work.min(give_up_at - budget.pushes());
        if !is_overfull {
            let mut circuit = Circuit::new(graph, nets, meander);
            if budget.within(work, |budget| circuit.negotiate(&mut partial, budget))
                || budget.within(work / 4, |budget| circuit.fill_in(&mut partial, budget))
            {
                circuit.polish(effort.to_shorten, budget);
                return Verdict::Routed(circuit.all_paths());
            }
        }
        if let Some(verdict) = refute_one_alone(graph, nets, &mut doubtful, work / 4 + 1, meander, budget) {
            return verdict;
        } else if is_overfull {
            return Verdict::Overfull { needed };
        }
        work = (2 * work).min(u64::MAX / 4);
    }
    Verdict::Unknown { partial, stuck: None }
}

/// A net uses at least the waveguides of its longest path.
pub(super) fn least_wire_length(graph: &Graph, net: &NetPins) -> u64 {
    let least = net
        .sinks
        .iter()
        .map(|sink| sink.length.map_or_else(|| lattice_length(graph, net.source, sink.arc), |length| length.least));
    least.max().unwrap_or(0).into()
}

/// No path is shorter than this, and it has the parity of all.
pub(super) fn lattice_length(graph: &Graph, source: ArcId, sink: ArcId) -> u32 {
    let steps = Span { least: graph.goal(sink).steps_from(source), ..Span::ANY };
    let aligned = graph.residue(source, sink).and_then(|residue| steps.aligned(residue, graph.lattice().period()));
    (aligned.unwrap_or(steps).least + graph.length(source) + graph.length(sink)).saturating_sub(1)
}

/// A proof that takes no search: from the parity, or from the lattice's distance.
pub(super) fn plain_proof(graph: &Graph, source: ArcId, sink: SinkPin) -> Option<Proof> {
    if sink.arc == source {
        return sink.length.is_some_and(|length| !length.contains(graph.length(source))).then_some(Proof::Exhausted);
    }
    match aligned_steps(graph, source, sink.arc, sink.length) {
        Ok(steps) => (graph.goal(sink.arc).steps_from(source) > steps.most)
            .then(|| Proof::Estimate { at_least: Some(lattice_length(graph, source, sink.arc)) }),
        Err(proof) => Some(proof),
    }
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
        match budget.within(share, |budget| meander.connect(graph, (0, source, pin.arc), pin.length, &mut path, budget))
        {
            Ok(()) => meander.board.release(inner(&path), 0),
            Err(Some(proof)) => return Some(Verdict::Impossible { net, sink, proof }),
            Err(None) => doubtful.push((net, sink)),
        }
    }
    None
}
