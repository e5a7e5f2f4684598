//! Refutes a short ring if the chip has no loop of its length. For example, a hexagonal mesh has no
//! loop of length 8.

use crate::mesh::{ArcId, Graph, Waveguides};
use crate::problem::{PathId, Schematic, Sum};
use crate::support::hash::IntSet;

/// The maximum length, in waveguides, of the rings that the search looks for. Longer rings nearly
/// always exist, so a search for them would rarely refute anything.
const LONGEST: Waveguides = Waveguides(9);
/// A chip is searched for rings only if it has at most this many arcs. The search starts from every
/// waveguide, so it would be slow on a larger chip.
const MOST_ARCS: usize = 200_000;

/// Whether `sum` asks for a short ring that the chip cannot form, because no loop has an allowed
/// length.
pub(super) fn lacks_ring(graph: &Graph, schematic: &Schematic, sum: &Sum) -> bool {
    // The limit on a ring's length is a multiple of the shortest waveguide's length. A ring within
    // the limit therefore has few waveguides, which keeps the search shallow.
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

/// Whether the chip has a loop of distinct waveguides with a length that `sum` allows.
fn has_loop(graph: &Graph, sum: &Sum) -> bool {
    // Light can travel around a loop in either direction, so the search needs to start from only
    // one of each waveguide's two arcs.
    graph
        .arcs()
        .step_by(2)
        .any(|start| closes(graph, &mut vec![start], 0, sum))
}

/// Whether `path` can be extended into a loop whose length satisfies `sum`. `steps` is the length
/// of `path`, not counting its first arc.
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
