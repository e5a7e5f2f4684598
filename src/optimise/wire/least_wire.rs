//! Proves the least wire length: each step by which a net is longer than it could be has a cost.

use std::borrow::Cow;

use crate::engine::{Best, Budget};
use crate::mesh::Graph;
use crate::problem::Schematic;
use crate::prove::sat::{
    Corridors, Costs, Detail, Encoding, FIRST_SLACK, Relaxation, Wanted, minimise,
};

/// Improves `best` and its bound until they meet or the budget is spent.
pub(super) fn least_wire(
    graph: &Graph,
    schematic: &Schematic,
    best: &mut Best,
    corridors: &mut Corridors,
    budget: &mut Budget,
) {
    let mut relaxation = Relaxation::new(graph, Cow::Borrowed(schematic));
    for (detail, &(net, sink)) in relaxation.details.iter_mut().zip(&relaxation.ids) {
        if is_line(schematic, net) && schematic.nets[net].sinks[sink].length.is_none() {
            *detail = Detail::Slack(2 * FIRST_SLACK);
        }
    }
    loop {
        let wire = schematic.wire_length(graph, &best.routing);
        if best.bound >= wire {
            return;
        }
        let Some(mut encoding) = relaxation.encode(Wanted::All, corridors, budget) else {
            return;
        };
        let mut costs = costs(schematic, &encoding);
        let solver = minimise(&mut encoding.formula, &mut costs, wire as i64, budget);
        best.bound = best.bound.max(wire.min(costs.bound as u64));
        let Some(solver) = solver else { return };
        let routing = encoding.routing(graph, |literal| solver.holds(literal));
        let offenders = relaxation.offenders(&routing);
        // A line that runs beyond its horizon was charged for only a part of its length.
        let is_undercharged = |&path: &usize| {
            let (net, sink) = relaxation.ids[path];
            is_line(schematic, net)
                && encoding.paths[path].length.greatest()
                    < graph.path_length(&routing[net][sink]).into()
        };
        let undercharged: Vec<_> = (0..encoding.paths.len()).filter(is_undercharged).collect();
        if offenders.is_empty() && schematic.wire_length(graph, &routing) < wire {
            best.routing = routing;
        }
        offenders
            .into_iter()
            .chain(undercharged)
            .for_each(|path| relaxation.widen(path));
    }
}

/// Whether the wire of `net` is the length of its one path.
fn is_line(schematic: &Schematic, net: usize) -> bool {
    schematic.nets[net].sinks.len() == 1 && !schematic.nets[net].is_drain()
}

fn costs(schematic: &Schematic, encoding: &Encoding) -> Costs {
    let mut costs = Costs {
        bound: 0,
        weights: Vec::new(),
        heavy: 1,
    };
    for path in encoding
        .paths
        .iter()
        .filter(|path| is_line(schematic, path.net))
    {
        costs.bound += path.length.least();
        costs.weights.extend(path.length.increments());
    }
    costs
        .weights
        .extend(encoding.tree_wire.iter().map(|&is_used| (is_used, 1)));
    costs
}
