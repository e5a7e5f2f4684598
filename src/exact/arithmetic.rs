//! What follows from a schematic's lengths and relations alone, wherever its splitters stand.

use crate::hash::{IntMap, IntSet};
use crate::mesh::Graph;
use crate::problem::{Anchor, NetPins, PathId, Schematic, Sum};
use crate::search::{Proof, Verdict, least_length, least_wire_length, plain_proof};

/// No path of any placement is shorter.
fn least_of(graph: &Graph, schematic: &Schematic, (net, sink): PathId) -> i64 {
    let NetPins { source, sinks, .. } = &schematic.nets[net];
    let arcs = |anchor: Anchor, is_source: bool| match anchor {
        Anchor::Arc(arc) => Some(vec![arc]),
        Anchor::Terminal(it) => schematic.splitters[it.splitter]
            .at
            .map(|arcs| arcs.map(|arc| if is_source { arc.opposite() } else { arc }).into()),
        Anchor::AnyPort | Anchor::Outlet => None,
    };
    let by_distance = match arcs(*source, true).zip(arcs(sinks[sink].arc, false)) {
        Some((starts, ends)) => {
            starts.iter().flat_map(|&from| ends.iter().map(move |&to| least_length(graph, from, to))).min().unwrap_or(0)
        }
        None => u32::from(source.terminal().is_some() && sinks[sink].arc.terminal().is_some()),
    };
    by_distance.max(sinks[sink].length.map_or(0, |length| length.least)).into()
}

/// No routing of `schematic` has less wire.
pub(crate) fn plain_bound(graph: &Graph, schematic: &Schematic) -> u64 {
    let of_net = |(index, net): (usize, &NetPins<Anchor>)| match net.fixed() {
        Some(fixed) => least_wire_length(graph, &fixed) as i64,
        None => (0..net.sinks.len()).map(|sink| least_of(graph, schematic, (index, sink))).max().unwrap_or(0),
    };
    let least: Vec<_> = schematic.nets[..schematic.net_count()].iter().enumerate().map(of_net).collect();
    // A relation may show that its nets need more between them. Each net counts for one such at most.
    let (mut bound, mut counted) = (least.iter().sum::<i64>(), IntSet::default());
    for sum in &schematic.relations {
        for (longer, shorter, margin) in [(&sum.add, &sum.subtract, sum.least), (&sum.subtract, &sum.add, -sum.most)] {
            let needed = margin + shorter.iter().map(|&path| least_of(graph, schematic, path)).sum::<i64>();
            let more = needed - longer.iter().map(|&(net, _)| least[net]).sum::<i64>();
            let nets: IntSet<_> = longer.iter().map(|&(net, _)| net).collect();
            if more > 0 && !nets.is_empty() && nets.len() == longer.len() && counted.is_disjoint(&nets) {
                bound += more;
                counted.extend(nets);
            }
        }
    }
    bound as u64
}

/// A proof that takes no search.
pub(crate) fn plain_refutation(graph: &Graph, schematic: &Schematic) -> Option<Verdict> {
    for (net, sink) in schematic.paths() {
        let own = schematic.nets[net].sinks[sink];
        let proof = match (schematic.nets[net].source, own.arc, own.length) {
            (Anchor::Arc(source), Anchor::Arc(arc), length) => {
                plain_proof(graph, source, crate::problem::SinkPin { arc, length })
            }
            (.., Some(length)) => sum_proof(
                graph,
                schematic,
                &Sum {
                    add: vec![(net, sink)],
                    subtract: Vec::new(),
                    least: length.least.into(),
                    most: length.most.into(),
                },
            ),
            _ => None,
        };
        if let Some(proof) = proof {
            return Some(Verdict::Impossible { net, sink, proof });
        }
    }
    let unmet = schematic
        .relations
        .iter()
        .enumerate()
        .find_map(|(relation, sum)| Some((relation, sum_proof(graph, schematic, sum)?)));
    let needed = plain_bound(graph, schematic);
    unmet
        .map(|(relation, proof)| Verdict::Unmet { relation, proof })
        .or((needed > graph.capacity() as u64).then_some(Verdict::Overfull { needed }))
}

/// Why `sum` cannot hold, if that is plain.
///
/// The length of a path between two splitters is, modulo the period, the phase of the light that arrives at the second
/// less that of the light that passes the first. Round a loop, or between two arms, those phases cancel.
pub(crate) fn sum_proof(graph: &Graph, schematic: &Schematic, sum: &Sum) -> Option<Proof> {
    let shortest = sum.add.iter().map(|&path| least_of(graph, schematic, path)).sum::<i64>();
    if sum.least > sum.most {
        return Some(Proof::NoWholeLength);
    } else if sum.subtract.is_empty() && shortest > sum.most {
        return Some(Proof::Estimate { at_least: Some(shortest as u32) });
    }
    let mut phases = IntMap::default();
    for ((net, sink), sign) in sum.add.iter().map(|&path| (path, 1)).chain(sum.subtract.iter().map(|&path| (path, -1)))
    {
        let (from, to) = (schematic.nets[net].source.terminal()?, schematic.nets[net].sinks[sink].arc.terminal()?);
        *phases.entry((to.splitter, to.number / 2)).or_insert(0) += sign;
        *phases.entry((from.splitter, 1 - from.number / 2)).or_insert(0) -= sign;
    }
    let period = graph.lookahead.period;
    let has_multiple = sum.most.div_euclid(period.into()) * i64::from(period) >= sum.least;
    (phases.values().all(|&count| count == 0) && !has_multiple).then_some(Proof::Parity { residue: 0, period })
}
