//! Proves the least wire length: each step by which a net is longer than it could be has a cost.

use super::core_guided::{Costs, minimise};
use super::corridor::Surveyor;
use super::count::Count;
use super::encoding::Detail;
use super::relaxation::{FIRST_SLACK, Relaxation};
use crate::mesh::Graph;
use crate::problem::Schematic;
use crate::search::{Best, Budget};

/// Improves `best` and its bound until they meet or the budget is spent.
pub(crate) fn least_wire(
    graph: &Graph,
    schematic: &Schematic,
    best: &mut Best,
    surveyor: &mut Surveyor,
    budget: &mut Budget,
) {
    let mut relaxation = Relaxation::new(graph, schematic);
    let is_line = |net: usize| schematic.nets[net].sinks.len() == 1 && !schematic.nets[net].is_drain();
    for (detail, &(net, sink)) in relaxation.details.iter_mut().zip(&relaxation.ids) {
        if is_line(net) && schematic.nets[net].sinks[sink].length.is_none() {
            *detail = Detail::Slack(2 * FIRST_SLACK);
        }
    }
    while best.bound < schematic.wire_length(graph, &best.routing) {
        let Some(mut encoding) = relaxation.encode(false, surveyor, budget) else { return };
        let lengths = encoding.paths.iter().filter(|path| is_line(path.net)).map(|path| &path.length);
        let bound: i64 = lengths.clone().map(Count::least).sum();
        let steps = lengths.flat_map(|length| length.values.windows(2).map(|pair| (pair[1].1, pair[1].0 - pair[0].0)));
        let weights = steps.chain(encoding.tree_wire.iter().map(|&(_, is_used)| (is_used, 1))).collect();
        let (mut costs, wire) =
            (Costs { bound, weights, heavy: 1 }, schematic.wire_length(graph, &best.routing) as i64);
        let solver = minimise(&mut encoding, &mut costs, wire, budget);
        best.bound = best.bound.max(costs.bound.min(wire) as u64);
        let Some(solver) = solver else { return };
        let routing = encoding.routing(graph, |literal| solver.holds(literal));
        let mut too_narrow = relaxation.offenders(&routing);
        let is_beyond = |&path: &usize| {
            let (length, (net, sink)) = (&encoding.paths[path].length, relaxation.ids[path]);
            is_line(net)
                && length.values.last().is_some_and(|top| top.0 < graph.path_length(&routing[net][sink]).into())
        };
        let beyond: Vec<_> = (0..encoding.paths.len()).filter(is_beyond).collect();
        if too_narrow.is_empty() && schematic.wire_length(graph, &routing) < wire as u64 {
            best.routing = routing;
        }
        too_narrow.extend(beyond);
        too_narrow.into_iter().for_each(|path| relaxation.widen(path));
    }
}
