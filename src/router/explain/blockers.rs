//! Builds the partial routing of an undecided problem. The partial routing lists the routed nets
//! and, for each missing net, the routed nets that block it.

use std::collections::BTreeSet;

use crate::meander::Context;
use crate::mesh::{ArcId, Graph};
use crate::problem::{
    Anchor, Instance, MissingNet, NetPins, Partial, Paths, RoutedNet, SinkPin, Violation,
    verify_nets,
};
use crate::search::{Budget, PathAllowance};
use crate::support::hash::IntMap;

/// The number of pushes allowed for routing one missing connection on an otherwise empty chip. It
/// grows with the number of waveguides in the path.
const PUSHES: PathAllowance = PathAllowance::new(20_000, 20);
/// The total pushes that all missing nets share. The cap keeps the search short when many nets are
/// missing.
const PUSHES_IN_ALL: u64 = 2_000_000;
/// The minimum number of pushes that a missing connection gets, no matter how many nets are
/// missing.
const LEAST_SHARE: u64 = 2_000;

/// Describes the incomplete `routing`. Each missing net with fixed pins is routed alone. Any routed
/// net that uses a waveguide of the resulting paths is listed as a blocker. Returns an error if the
/// verifier rejects a routed net.
pub(crate) fn partial_routing(
    meander: &mut Context,
    instance: &Instance,
    routing: &[Paths],
    budget: &mut Budget,
) -> Result<Partial, Violation> {
    let graph = instance.graph();
    let schematic = &instance.schematic;
    let mut routed = Vec::new();
    let mut routes = Vec::new();
    let mut unrouted = Vec::new();
    let mut unplaced = Vec::new();
    for (net, paths) in schematic.nets[..schematic.net_count()].iter().zip(routing) {
        if !paths.is_empty() {
            routed.push(pins_of(net, paths));
            routes.push(paths);
        } else if let Some(pins) = net.fixed() {
            unrouted.push(pins);
        } else {
            unplaced.push(MissingNet {
                name: net.name.clone(),
                blocked_by: Vec::new(),
            });
        }
    }
    let named = |(net, paths): (&NetPins, &&Paths)| RoutedNet::named(graph, &net.name, paths);
    let nets: Vec<_> = routed.iter().zip(&routes).map(named).collect();
    let wire_length = verify_nets(graph, routed.iter(), &nets)?;

    let mut holders = IntMap::default();
    for (index, paths) in routes.iter().enumerate() {
        holders.extend(paths.iter().flatten().map(|arc| (arc.waveguide(), index)));
    }
    meander.reserve(
        graph,
        routed.iter().chain(&unrouted).flat_map(NetPins::pins),
    );
    let allowance = allowance_for_each(unrouted.len());
    let mut missing = Vec::new();
    for net in unrouted {
        let mut blockers = BTreeSet::new();
        if !holders.is_empty() && !budget.is_spent() {
            for arc in route_alone(meander, graph, &net, allowance, budget) {
                blockers.extend(holders.get(&arc.waveguide()).copied());
            }
        }
        let name = |index: usize| nets[index].name.clone();
        missing.push(MissingNet {
            name: net.name,
            blocked_by: blockers.into_iter().map(name).collect(),
        });
    }
    missing.extend(unplaced);
    Ok(Partial {
        wire_length,
        nets,
        missing,
    })
}

/// The allowance of pushes for each connection. `missing_nets` is the number of nets that share the
/// total allowance.
fn allowance_for_each(missing_nets: usize) -> PathAllowance {
    let share = PUSHES_IN_ALL / missing_nets.max(1) as u64;
    PathAllowance {
        base: share.clamp(LEAST_SHARE, PUSHES.base),
        ..PUSHES
    }
}

/// A copy of `net` in which every pin is an arc. If the problem does not fix a pin, the arc is
/// taken from the matching end of a path in `paths`.
fn pins_of(net: &NetPins<Anchor>, paths: &Paths) -> NetPins {
    let source = net.source.arc().unwrap_or(paths[0][0]);
    let sinks = net.sinks.iter().zip(paths);
    let last_arcs = sinks.map(|(sink, path)| sink.arc.arc().unwrap_or(path[path.len() - 1]));
    net.moved_to(source, last_arcs)
}

/// Routes each connection of `net` on a chip that is empty except for the nets' pins. Returns all
/// the arcs used. If a connection cannot be routed at its required length, it is tried again with
/// any length allowed.
fn route_alone(
    meander: &mut Context,
    graph: &Graph,
    net: &NetPins,
    allowance: PathAllowance,
    budget: &mut Budget,
) -> Vec<ArcId> {
    let mut arcs = Vec::new();
    let mut path = Vec::new();
    for sink in &net.sinks {
        let length = sink.length.map_or(0, |length| length.least);
        let pushes = allowance.at(graph.steps.in_waveguides(length));
        let mut connects = |length| {
            let sink = SinkPin { length, ..*sink };
            budget
                .within(pushes, |budget| {
                    meander.connect_alone(graph, net.source, sink, &mut path, budget)
                })
                .is_found()
        };
        if connects(sink.length) || connects(None) {
            arcs.extend(&path);
        }
    }
    arcs
}
