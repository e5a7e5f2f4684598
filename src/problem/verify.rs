//! The judge of every result. It follows the rules on arc names and uses neither the CSR arrays nor any search.

use std::collections::HashMap;
use std::fmt;

use super::{Instance, NetPins, RoutedNet, Solution, Status};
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
    let wire_length = verify_nets(instance.graph(), instance.nets.iter(), &solution.nets)?;
    let stated = solution.wire_length.map_or("missing".into(), |stated| stated.to_string());
    require!(solution.wire_length == Some(wire_length), "wire_length is {stated}, but the paths use {wire_length}");
    Ok(())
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
                    require!(self.passes(before, arc), "no coupler passes {before} on to {arc}");
                }
                let counts = !self.is_port(arc);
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

    fn exists(&self, coupler: CouplerName) -> bool {
        self.graph.has_cell(coupler.cell) || self.graph.has_cell(self.graph.lattice().across(coupler).cell)
    }

    fn is_port(&self, arc: ArcName) -> bool {
        let lattice = self.graph.lattice();
        !(self.exists(lattice.head(arc)) && self.exists(lattice.tail(arc)))
    }

    fn passes(&self, from: ArcName, to: ArcName) -> bool {
        let lattice = self.graph.lattice();
        let coupler = lattice.head(from);
        let pass = [Pass::Bar, Pass::Cross].into_iter().find(|&pass| lattice.step(from, pass) == to);
        self.exists(coupler) && pass.is_some_and(|pass| self.graph.fault(coupler).is_none_or(|fault| fault.allows(pass)))
    }
}
