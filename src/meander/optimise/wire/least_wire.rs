//! Proves the least wire length: each step by which a net is longer than it could be has a cost.
//! Among unequal waveguides the lengths are too many for that, and its turns have the costs instead.

use std::borrow::Cow;

use crate::meander::prove::sat::{Corridors, Costs, Encoding, Relaxation, Turns, Wanted, minimise};
use crate::mesh::Graph;
use crate::problem::Schematic;
use crate::search::{Best, Budget};

/// Improves `best` and its bound until they meet or the budget is spent.
pub(super) fn least_wire(
    graph: &Graph,
    schematic: &Schematic,
    best: &mut Best,
    corridors: &mut Corridors,
    budget: &mut Budget,
) {
    let mut relaxation = Relaxation::new(graph, Cow::Borrowed(schematic));
    let is_even = graph.steps.are_even();
    for path in 0..relaxation.ids.len() {
        let (net, _) = relaxation.ids[path];
        if is_even && is_line(schematic, net) && relaxation.length(path).is_none() {
            relaxation.follow(path);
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
        let mut costs = match is_even {
            true => costs_of_lengths(schematic, &encoding),
            false => costs_of_turns(graph, schematic, &mut encoding),
        };
        let solver = minimise(&mut encoding.formula, &mut costs, wire as i64, budget);
        best.bound = best.bound.max(wire.min(costs.bound as u64));
        let Some(solver) = solver else { return };
        let routing = encoding.routing(graph, |literal| solver.holds(literal));
        let offenders = relaxation.offenders(&routing);
        // A line that runs beyond its horizon was charged for only a part of its length.
        let is_undercharged = |&path: &usize| {
            let (net, sink) = relaxation.ids[path];
            is_even
                && is_line(schematic, net)
                && encoding.paths[path].length.greatest()
                    < graph.path_length(&routing[net][sink]).into()
        };
        let undercharged: Vec<_> = (0..encoding.paths.len()).filter(is_undercharged).collect();
        relaxation.refine(&encoding, &routing, &offenders);
        undercharged
            .into_iter()
            .for_each(|path| relaxation.widen(path));
        if offenders.is_empty() && schematic.wire_length(graph, &routing) < wire {
            best.routing = routing;
        }
    }
}

/// Whether the wire of `net` is the length of its one path.
fn is_line(schematic: &Schematic, net: usize) -> bool {
    schematic.nets[net].sinks.len() == 1 && !schematic.nets[net].is_drain()
}

fn costs_of_lengths(schematic: &Schematic, encoding: &Encoding) -> Costs {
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
    costs.weights.extend(&encoding.tree_wire);
    costs
}

fn costs_of_turns(graph: &Graph, schematic: &Schematic, encoding: &mut Encoding) -> Costs {
    let mut turns = Turns::new(graph, |arc| graph.length(arc).into());
    for path in 0..encoding.paths.len() {
        if is_line(schematic, encoding.paths[path].net) {
            turns.add(encoding, path, true);
        }
    }
    turns.into_costs(&encoding.tree_wire)
}
