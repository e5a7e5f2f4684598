//! Checks that a solution's paths are a legal routing of the whole schematic.

use std::collections::HashMap;

use super::paths::{named_length, verify_nets};
use super::programme::check_programme;
use super::splitters::{TerminalEntries, splitter_sites};
use super::violation::{Violation, require};
use crate::mesh::{ArcName, Graph};
use crate::problem::ids::{PathId, Terminal};
use crate::problem::instance::Instance;
use crate::problem::instance::nets::{End, NetPins, SinkPin};
use crate::problem::instance::schematic::Anchor;
use crate::problem::solution::{RoutedNet, Solution};
use crate::support::hash::IntSet;
use crate::support::input::quoted;

/// Checks the paths, the relations and the splitters, including the splitters' settings and drains.
/// Returns the wire length.
pub(crate) fn verify_routing(instance: &Instance, solution: &Solution) -> Result<u64, Violation> {
    let graph = instance.graph();
    let schematic = &instance.schematic;
    if let Some(nets) = &instance.fixed {
        return verify_nets(graph, nets.iter(), &solution.nets);
    }
    let by_name: HashMap<_, _> = solution
        .nets
        .iter()
        .map(|net| (net.name.as_str(), net))
        .collect();
    let mut entries = vec![[None; 4]; schematic.splitters.len()];
    let mut nets = Vec::new();
    let mut routed = Vec::new();
    for net in &schematic.nets[..schematic.net_count()] {
        let name = quoted(&net.name);
        let Some(&own) = by_name.get(net.name.as_str()) else {
            return Err(Violation::new(format!("net {name} is missing")));
        };
        let pins = chosen_pins(graph, net, own, &mut entries);
        nets.push(pins.map_err(|violation| violation.of(format!("net {name}")))?);
        routed.push(own);
    }
    let wire_length = verify_nets(graph, nets.iter(), &solution.nets)?;
    let length = |(net, sink): PathId| named_length(graph, &routed[net].paths[sink]);
    for sum in &schematic.relations {
        require!(
            sum.holds(length),
            "the paths have the wrong length for {}: it comes to {}",
            instance.wording(sum),
            instance.written_for_sum(sum, sum.value(length))
        );
    }
    let sites = splitter_sites(instance, &entries)?;
    if !sites.is_empty() {
        check_programme(instance, solution, &sites)?;
    }
    Ok(wire_length)
}

/// Returns a copy of `net` in which every pin is an arc. If the problem does not fix a pin, the arc
/// is taken from the paths in `routed`. If a pin is a splitter's terminal, its arc is also recorded
/// in `entries`.
fn chosen_pins(
    graph: &Graph,
    net: &NetPins<Anchor>,
    routed: &RoutedNet,
    entries: &mut [TerminalEntries],
) -> Result<NetPins, Violation> {
    require!(
        routed.paths.len() == net.sinks.len(),
        "{} paths for {} sinks",
        routed.paths.len(),
        net.sinks.len()
    );
    let mut chosen = |anchor: Anchor, name: Option<&ArcName>, end: End| {
        let Some(arc) = anchor.arc().or_else(|| graph.arc(*name?)) else {
            return Err(Violation::new("a path is empty or leaves the mesh"));
        };
        // Of the two arcs of the pin's waveguide, this one points away from the path.
        let leaving = end.facing_in(arc).opposite();
        match anchor {
            Anchor::AnyPort => {
                let leaves_by_named_port = graph.port_number(arc).is_some()
                    && graph.naming.coupler_ahead(leaving).is_none();
                require!(
                    leaves_by_named_port,
                    "{} is no port that points the right way",
                    graph.name(arc)
                );
            }
            Anchor::Terminal(Terminal { splitter, number }) => {
                entries[splitter][number] = Some(leaving)
            }
            Anchor::Arc(_) | Anchor::Outlet => {}
        }
        Ok(arc)
    };
    let source = chosen(net.source, routed.paths[0].first(), End::Source)?;
    let mut sinks = Vec::with_capacity(net.sinks.len());
    for (sink, path) in net.sinks.iter().zip(&routed.paths) {
        let arc = chosen(sink.arc, path.last(), End::Sink)?;
        sinks.push(SinkPin {
            arc,
            length: sink.length,
        });
    }
    let distinct: IntSet<_> = sinks.iter().map(|sink| sink.arc).collect();
    require!(distinct.len() == sinks.len(), "two paths end on one arc");
    Ok(NetPins {
        name: net.name.clone(),
        source,
        sinks,
    })
}
