//! The judge of every result. It follows the rules on arc names and uses neither the CSR arrays nor any search.

use std::collections::HashMap;
use std::fmt;

use super::{Instance, NetPins, RoutedNet, Solution, Status, Wiring};
use crate::hash::{IntMap, IntSet};
use crate::input::quoted;
use crate::mesh::{ArcName, CouplerName, Graph, Pass};

/// The first rule that a routing breaks.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Violation(String);

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Violation {}

macro_rules! require {
    ($condition:expr, $($message:tt)*) => {
        if !$condition {
            return Err(Violation(format!($($message)*)));
        }
    };
}

/// Checks that `solution` is a complete, legal routing of `instance` and states its wire length rightly.
pub fn verify(instance: &Instance, solution: &Solution) -> Result<(), Violation> {
    require!(solution.status == Status::Routed, "the status is {}, so there is no routing", solution.status);
    let wire_length = verify_all(instance, &solution.nets)?;
    let stated = solution.wire_length.map_or("missing".into(), |stated| stated.to_string());
    require!(solution.wire_length == Some(wire_length), "wire_length is {stated}, but the paths use {wire_length}");
    Ok(())
}

/// Checks that `routed` is a legal routing of all nets and devices, and returns its wire length.
pub(crate) fn verify_all(instance: &Instance, routed: &[RoutedNet]) -> Result<u64, Violation> {
    let by_name: HashMap<_, _> = routed.iter().map(|net| (net.name.as_str(), net)).collect();
    let mut legs = Vec::new();
    for device in &instance.devices {
        let in_device = |Violation(rule)| Violation(format!("device {}: {rule}", quoted(&device.name)));
        legs.extend(device_nets(instance.graph(), device, &by_name).map_err(in_device)?);
    }
    verify_nets(instance.graph(), instance.nets.iter().chain(&legs), routed)
}

/// Checks that the paths of a device's legs meet as they should, and returns the nets that they must then route.
fn device_nets(graph: &Graph, device: &Wiring, routed: &HashMap<&str, &RoutedNet>) -> Result<Vec<NetPins>, Violation> {
    let (mut nets, mut lengths) = (Vec::new(), Vec::new());
    for leg in &device.legs {
        let path = routed.get(leg.name.as_str()).and_then(|net| net.paths.first()).map_or(&[][..], Vec::as_slice);
        let end = |arc: Option<&ArcName>| graph.arc(*arc?);
        let Some((first, last)) = end(path.first()).zip(end(path.last())) else {
            return Err(Violation(format!("net {} is missing or leaves the mesh", quoted(&leg.name))));
        };
        nets.push(NetPins::line(&leg.name, leg.source.unwrap_or(first), leg.sink.unwrap_or(last), None));
        lengths.push(path.iter().filter(|&&arc| !is_port(graph, arc)).count() as u32);
    }
    require!(device.lengths.allow(lengths[1], lengths[2]), "its arms or its ring have the wrong length");
    for junction in &device.junctions {
        for input in junction.inputs.iter().map(|&leg| graph.name(nets[leg].sinks[0].arc)) {
            let coupler = graph.coupler_name(graph.lattice().head(input));
            require!(junction.coupler.is_none_or(|wanted| wanted == coupler), "{input} enters the wrong coupler");
            require!(graph.fault(coupler).is_none(), "coupler {coupler} is faulty and cannot split light");
            for output in junction.outputs.iter().map(|&leg| graph.name(nets[leg].source)) {
                require!(passes(graph, input, output), "no coupler passes {input} on to {output}");
            }
        }
    }
    Ok(nets)
}

/// Checks that `routed` is a legal routing of just `nets`, and returns its wire length.
pub(crate) fn verify_nets<'a>(
    graph: &Graph,
    nets: impl Iterator<Item = &'a NetPins>,
    routed: &[RoutedNet],
) -> Result<u64, Violation> {
    let mut unchecked = HashMap::new();
    for net in routed {
        require!(unchecked.insert(&net.name, net).is_none(), "net {} is listed twice", quoted(&net.name));
    }
    let mut judge = Judge { graph, feeds: IntMap::default(), wire_length: 0 };
    for (index, net) in nets.enumerate() {
        let name = quoted(&net.name);
        let Some(routed) = unchecked.remove(&net.name) else { return Err(Violation(format!("net {name} is missing"))) };
        judge.net(index, net, &routed.paths).map_err(|Violation(rule)| Violation(format!("net {name}: {rule}")))?;
    }
    match unchecked.keys().min() {
        Some(name) => Err(Violation(format!("the problem has no net {}", quoted(name)))),
        None => Ok(judge.wire_length),
    }
}

struct Judge<'a> {
    graph: &'a Graph,
    /// For each used waveguide: its net, its direction and the arc that feeds it.
    feeds: IntMap<ArcName, (usize, ArcName, Option<ArcName>)>,
    wire_length: u64,
}

impl Judge<'_> {
    fn net(&mut self, index: usize, net: &NetPins, paths: &[Vec<ArcName>]) -> Result<(), Violation> {
        require!(paths.len() == net.sinks.len(), "{} paths for {} sinks", paths.len(), net.sinks.len());
        let source = self.graph.name(net.source);
        let sinks: IntSet<_> = net.sinks.iter().map(|sink| self.graph.name(sink.arc)).collect();
        for (sink, path) in net.sinks.iter().zip(paths) {
            let pin = self.graph.name(sink.arc);
            require!(path.first() == Some(&source), "the path to {pin} does not start at the source {source}");
            require!(path.last() == Some(&pin), "the path to {pin} does not end there");
            let (mut before, mut length) = (None, 0);
            for &arc in path {
                if let Some(before) = before {
                    require!(!sinks.contains(&before), "the path to {pin} runs on past the sink {before}");
                    require!(passes(self.graph, before, arc), "no coupler passes {before} on to {arc}");
                }
                let counts = !is_port(self.graph, arc);
                let feed = (index, arc, before);
                match self.feeds.insert(arc.min(arc.opposite()), feed) {
                    Some(other) => require!(other == feed, "the waveguide of {arc} is used twice"),
                    None => self.wire_length += u64::from(counts),
                }
                length += u32::from(counts);
                before = Some(arc);
            }
            if let Some(wanted) = sink.length {
                require!(wanted.contains(length), "the path to {pin} has length {length}, not {wanted}");
            }
        }
        Ok(())
    }
}

fn exists(graph: &Graph, coupler: CouplerName) -> bool {
    graph.has_cell(coupler.cell) || graph.has_cell(graph.lattice().across(coupler).cell)
}

fn is_port(graph: &Graph, arc: ArcName) -> bool {
    arc.corner >= graph.lattice().sides()
        || !(exists(graph, graph.lattice().head(arc)) && exists(graph, graph.lattice().tail(arc)))
}

fn passes(graph: &Graph, from: ArcName, to: ArcName) -> bool {
    let lattice = graph.lattice();
    let coupler = lattice.head(from);
    let pass = [Pass::Bar, Pass::Cross].into_iter().find(|&pass| lattice.step(from, pass) == to);
    exists(graph, coupler) && pass.is_some_and(|pass| graph.fault(coupler).is_none_or(|fault| fault.allows(pass)))
}
