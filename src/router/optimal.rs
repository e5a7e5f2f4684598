//! Closing the gap between a routing and its bound, from both sides in turn.

use crate::exact::{least_wire, tree_bound};
use crate::meander::Meander;
use crate::mesh::Graph;
use crate::problem::{NetPins, Schematic};
use crate::search::{Best, Budget, Effort, Verdict, least_wire_length};

/// Pushes for the first try at a proof, which settles most small problems. Each round has four times as many.
const FIRST_PUSHES: u64 = 8_000_000;

/// Goes on until `best` is proved least, or the budget is spent.
pub(super) fn optimise(
    meander: &mut Meander,
    graph: &Graph,
    schematic: &Schematic,
    best: &mut Best,
    effort: u32,
    budget: &mut Budget,
) {
    let wire = |best: &Best| schematic.wire_length(graph, &best.routing);
    // So far, such a tree has counted for the bound by its longest path.
    let is_unrelated =
        |&(net, _): &(usize, _)| schematic.relations.iter().flat_map(|sum| sum.paths()).all(|path| path.0 != net);
    let trees = schematic.nets.iter().enumerate().filter(is_unrelated).filter_map(|(_, net)| NetPins::fixed(net));
    for tree in trees.filter(|net| net.sinks.len() > 1) {
        best.bound += tree_bound(graph, &tree, &mut meander.provers.surveyor, budget)
            .saturating_sub(least_wire_length(graph, &tree));
    }
    let (mut pushes, mut effort) = (FIRST_PUSHES, effort.clamp(1, 1 << 20));
    while best.bound < wire(best) && budget.push() && budget.has_time() {
        budget.within(pushes, |budget| least_wire(graph, schematic, best, &mut meander.provers.surveyor, budget));
        if best.bound < wire(best)
            && let Verdict::Routed(other) =
                budget.within(pushes, |budget| meander.route(graph, schematic, Effort::Shorten(4 * effort), budget))
            && wire(&other) < wire(best)
        {
            best.routing = other.routing;
        }
        (pushes, effort) = (pushes.saturating_mul(4), (4 * effort).min(1 << 20));
    }
}
