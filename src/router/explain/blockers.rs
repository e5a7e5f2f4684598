//! What can be shown of a problem that is not routed: the nets that are, and those in the way of
//! each missing one.

use std::collections::BTreeSet;

use crate::meander::Meander;
use crate::mesh::{ArcId, Graph};
use crate::problem::{
    Anchor, Instance, MissingNet, NetPins, Partial, Paths, RoutedNet, SinkPin, Violation,
    verify_nets,
};
use crate::search::{Budget, PathAllowance};
use crate::support::hash::IntMap;

/// Pushes for finding one connection's own route.
const PUSHES: PathAllowance = PathAllowance {
    base: 20_000,
    per_waveguide: 20,
};
/// Many missing nets share this many pushes, but each gets `LEAST_SHARE`.
const PUSHES_IN_ALL: u64 = 2_000_000;
const LEAST_SHARE: u64 = 2_000;

/// It fails if the verifier rejects the nets that `routing` has.
pub(crate) fn partial_routing(
    meander: &mut Meander,
    instance: &Instance,
    routing: &[Paths],
    budget: &mut Budget,
) -> Result<Partial, Violation> {
    let graph = instance.graph();
    let mut routed = Vec::new();
    let mut unrouted = Vec::new();
    let mut unplaced = Vec::new();
    for (net, paths) in instance.schematic.nets[..instance.schematic.net_count()]
        .iter()
        .zip(routing)
    {
        match net.fixed() {
            _ if !paths.is_empty() => routed.push((pins_of(net, paths), paths)),
            Some(pins) => unrouted.push(pins),
            None => unplaced.push(MissingNet {
                name: net.name.clone(),
                blocked_by: Vec::new(),
            }),
        }
    }
    let nets: Vec<_> = routed
        .iter()
        .map(|(net, paths)| RoutedNet::named(graph, &net.name, paths))
        .collect();
    let wire_length = verify_nets(graph, routed.iter().map(|(net, _)| net), &nets)?;

    let mut holders = IntMap::default();
    for (place, (_, paths)) in routed.iter().enumerate() {
        holders.extend(paths.iter().flatten().map(|arc| (arc.waveguide(), place)));
    }
    meander.reserve(
        graph,
        routed
            .iter()
            .map(|(net, _)| net)
            .chain(&unrouted)
            .flat_map(NetPins::pins),
    );
    let share = PUSHES_IN_ALL / unrouted.len().max(1) as u64;
    let allowance = PathAllowance {
        base: share.clamp(LEAST_SHARE, PUSHES.base),
        ..PUSHES
    };
    let with_blockers = |net: NetPins| {
        let route = if holders.is_empty() || budget.is_spent() {
            Vec::new()
        } else {
            route_alone(meander, graph, &net, allowance, budget)
        };
        let blockers: BTreeSet<_> = route
            .iter()
            .filter_map(|arc| holders.get(&arc.waveguide()))
            .collect();
        MissingNet {
            name: net.name,
            blocked_by: blockers
                .into_iter()
                .map(|&place| nets[place].name.clone())
                .collect(),
        }
    };
    let missing = unrouted
        .into_iter()
        .map(with_blockers)
        .chain(unplaced)
        .collect();
    Ok(Partial {
        wire_length,
        nets,
        missing,
    })
}

/// A pin that is not given is where its path ends.
fn pins_of(net: &NetPins<Anchor>, paths: &Paths) -> NetPins {
    let sink = |(sink, path): (&SinkPin<Anchor>, &Vec<ArcId>)| SinkPin {
        arc: sink.arc.arc().unwrap_or(path[path.len() - 1]),
        length: sink.length,
    };
    let source = net.source.arc().unwrap_or(paths[0][0]);
    NetPins {
        name: net.name.clone(),
        source,
        sinks: net.sinks.iter().zip(paths).map(sink).collect(),
    }
}

/// The arcs of the paths that `net` would take on a chip that holds only pins, as far as they are
/// found.
fn route_alone(
    meander: &mut Meander,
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
