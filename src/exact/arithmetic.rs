//! What follows from a schematic's lengths and relations alone, wherever its splitters stand.

use crate::hash::{IntMap, IntSet};
use crate::mesh::{ArcId, Graph};
use crate::problem::{Anchor, NetPins, PathId, Schematic, SinkPin, Sum, Terminal};
use crate::search::{Proof, Verdict, least_length, least_wire_length, plain_proof};

/// Short rings are looked for all over the chip, if it is no larger than this. Longer ones nearly always exist.
const LONGEST_RING_SEARCHED: i64 = 9;
const MOST_ARCS_SEARCHED: usize = 200_000;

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
            (Anchor::Arc(source), Anchor::Arc(arc), length) => plain_proof(graph, source, SinkPin { arc, length }),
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
pub(crate) fn sum_proof(graph: &Graph, schematic: &Schematic, sum: &Sum) -> Option<Proof> {
    let (shortest, period) =
        (sum.add.iter().map(|&path| least_of(graph, schematic, path)).sum::<i64>(), graph.lookahead.period);
    let wrong_parity = |&residue: &i64| sum.least + (residue - sum.least).rem_euclid(period.into()) > sum.most;
    if sum.least > sum.most {
        Some(Proof::NoWholeLength)
    } else if sum.subtract.is_empty() && shortest > sum.most {
        Some(Proof::Estimate { at_least: Some(shortest as u32) })
    } else if let Some(residue) = residue(graph, schematic, sum).filter(wrong_parity) {
        Some(Proof::Parity { residue: residue as u32, period })
    } else {
        let is_short_ring = sum.most <= LONGEST_RING_SEARCHED && is_ring(schematic, sum);
        (is_short_ring && !(sum.least.max(1)..=sum.most).any(|length| has_ring(graph, length as u32)))
            .then_some(Proof::NoRing)
    }
}

/// The value of `sum` modulo the period, if every placement gives the same.
///
/// A path's length is, modulo the period, the phase at its end less that at its start. At a splitter, that is the
/// phase of the light that enters one end of it. Round a loop, or between two arms, those cancel and leave the pins'.
fn residue(graph: &Graph, schematic: &Schematic, sum: &Sum) -> Option<i64> {
    let (mut at_splitters, mut pins, mut constant) = (IntMap::default(), [Vec::new(), Vec::new()], 0);
    for ((net, sink), sign) in sum.add.iter().map(|&path| (path, 1)).chain(sum.subtract.iter().map(|&path| (path, -1)))
    {
        let ends = [(schematic.nets[net].source, true), (schematic.nets[net].sinks[sink].arc, false)];
        // A path of one arc takes no step, and that arc must not count for both of its ends.
        if let [(Anchor::Arc(from), _), (Anchor::Arc(to), _)] = ends
            && from == to
        {
            constant += sign * i64::from(graph.length(from));
            continue;
        }
        for (anchor, is_source) in ends {
            let weight = if is_source { -sign } else { sign };
            match anchor {
                Anchor::Terminal(it) => {
                    *at_splitters.entry((it.splitter, (it.number < 2) != is_source)).or_insert(0) += weight
                }
                Anchor::Arc(arc) => {
                    pins[usize::from(weight > 0)].push(arc);
                    constant += sign * (i64::from(graph.length(arc)) - i64::from(!is_source));
                }
                Anchor::AnyPort | Anchor::Outlet => return None,
            }
        }
    }
    for (&(splitter, end), &count) in &at_splitters {
        (count + at_splitters.get(&(splitter, !end)).unwrap_or(&0) == 0).then_some(())?;
    }
    let turns: i64 = at_splitters.iter().filter(|(key, _)| key.1).map(|(_, count)| count).sum();
    if at_splitters.values().any(|&count| count != 0) {
        constant += turns * i64::from(turn(graph)?);
    }
    let between_pins =
        pins[0].iter().zip(&pins[1]).map(|(&from, &to)| graph.lookahead.residue(from, to).map(i64::from));
    Some((between_pins.sum::<Option<i64>>()? + constant).rem_euclid(graph.lookahead.period.into()))
}

/// How the phase of light that enters one end of a coupler differs from that at the other, if that is the same
/// everywhere. It counts in a loop that comes back to the end that it left, as a mirror's does.
fn turn(graph: &Graph) -> Option<u32> {
    let at = |arc| Some(graph.lookahead.residue(arc, graph.successors(arc).first()?.opposite()));
    let mut turns = graph.arcs().filter_map(at);
    turns.next()?.filter(|&first| turns.all(|turn| turn == Some(first)))
}

/// Whether `sum` is the length of one closed loop through splitters.
fn is_ring(schematic: &Schematic, sum: &Sum) -> bool {
    let ends = |&(net, sink): &PathId| {
        schematic.nets[net].source.terminal().zip(schematic.nets[net].sinks[sink].arc.terminal())
    };
    let Some(mut left) = sum.add.iter().map(ends).collect::<Option<Vec<_>>>().filter(|_| sum.subtract.is_empty())
    else {
        return false;
    };
    let leads_on = |from: Terminal, to: Terminal| from.splitter == to.splitter && from.number / 2 != to.number / 2;
    let is_distinct = sum.add.iter().map(|path| path.0).collect::<IntSet<_>>().len() == left.len();
    let Some((start, mut end)) = left.pop().filter(|_| is_distinct) else { return false };
    while let Some(next) = left.iter().position(|&(source, _)| leads_on(end, source)) {
        end = left.swap_remove(next).1;
    }
    left.is_empty() && leads_on(end, start)
}

/// Whether light may run round a loop of `length` different waveguides anywhere on the chip.
fn has_ring(graph: &Graph, length: u32) -> bool {
    fn closes(graph: &Graph, path: &mut Vec<ArcId>, left: u32) -> bool {
        graph.successors(path[path.len() - 1]).iter().any(|&next| {
            if left == 1
                || graph.lookahead.least_steps(next, path[0]) >= left
                || path.iter().any(|arc| arc.waveguide() == next.waveguide())
            {
                return left == 1 && next == path[0];
            }
            path.push(next);
            closes(graph, path, left - 1) || path.pop().is_none()
        })
    }
    // Each loop, run one way or the other, holds an arc of even index.
    graph.arc_count() > MOST_ARCS_SEARCHED
        || graph.arcs().step_by(2).any(|start| closes(graph, &mut vec![start], length))
}
