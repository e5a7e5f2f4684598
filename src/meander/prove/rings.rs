//! Short rings that a chip does not have, such as one of length 8 on a hexagonal mesh.

use crate::mesh::{ArcId, Graph, Waveguides};
use crate::problem::{PathId, Schematic, Sum};
use crate::support::hash::IntSet;

/// Rings of up to this many waveguides are looked for. Longer ones nearly always exist.
const LONGEST: Waveguides = Waveguides(9);
/// A larger chip is not searched.
const MOST_ARCS: usize = 200_000;

/// Whether `sum` is the round trip of a ring, and no loop anywhere on the chip has a length that
/// suits it.
pub(super) fn lacks_ring(graph: &Graph, schematic: &Schematic, sum: &Sum) -> bool {
    // Counting in the shortest waveguides bounds the depth of the search.
    sum.most <= (LONGEST.count() * u64::from(graph.steps.shortest)) as i64
        && graph.arc_count() <= MOST_ARCS
        && is_ring(schematic, sum)
        && !has_loop(graph, sum)
}

/// Whether `sum` is the length of one closed loop through splitters.
pub(crate) fn is_ring(schematic: &Schematic, sum: &Sum) -> bool {
    let nets: IntSet<_> = sum.add.iter().map(|&(net, _)| net).collect();
    if !sum.subtract.is_empty() || nets.len() < sum.add.len() {
        return false;
    }
    let terminals = |&(net, sink): &PathId| {
        let net = &schematic.nets[net];
        net.source.terminal().zip(net.sinks[sink].arc.terminal())
    };
    let Some(mut left) = sum.add.iter().map(terminals).collect::<Option<Vec<_>>>() else {
        return false;
    };
    let Some((start, mut end)) = left.pop() else {
        return false;
    };
    while let Some(next) = left.iter().position(|&(source, _)| end.faces(source)) {
        (_, end) = left.swap_remove(next);
    }
    left.is_empty() && end.faces(start)
}

/// Whether light may run round a loop of different waveguides whose length suits `sum`.
fn has_loop(graph: &Graph, sum: &Sum) -> bool {
    // Each loop, run one way or the other, holds an arc of even index.
    graph
        .arcs()
        .step_by(2)
        .any(|start| closes(graph, &mut vec![start], 0, sum))
}

/// Whether `path`, which has `steps`, can get back to its first arc at such a length.
fn closes(graph: &Graph, path: &mut Vec<ArcId>, steps: i64, sum: &Sum) -> bool {
    for &next in graph.successors(path[path.len() - 1]) {
        let steps = steps + i64::from(graph.steps.of(next));
        if next == path[0] && (sum.least..=sum.most).contains(&steps) {
            return true;
        }
        let rest = graph.lookahead.least_steps(next, path[0]).max(1);
        let is_too_far = steps + i64::from(rest) > sum.most;
        if is_too_far || path.iter().any(|arc| arc.waveguide() == next.waveguide()) {
            continue;
        }
        path.push(next);
        if closes(graph, path, steps, sum) {
            return true;
        }
        path.pop();
    }
    false
}
