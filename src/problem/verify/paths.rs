//! The verifier's first part: nets whose pins are known, and their paths.

use std::collections::HashMap;
use std::fmt;

use bitvec::vec::BitVec;

use crate::mesh::{ArcId, ArcName, Graph, Pass};
use crate::problem::instance::nets::NetPins;
use crate::problem::solution::RoutedNet;
use crate::support::hash::{IntMap, IntSet};
use crate::support::input::quoted;
use crate::support::text::plain;

/// The first rule that a routing breaks.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Violation(String);

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&plain(&self.0))
    }
}

impl std::error::Error for Violation {}

impl Violation {
    pub(crate) fn new(rule: impl Into<String>) -> Self {
        Self(rule.into())
    }

    /// Says what broke the rule.
    pub(crate) fn of(self, what: String) -> Self {
        Self(format!("{what}: {}", self.0))
    }
}

macro_rules! require {
    ($condition:expr, $($message:tt)*) => {
        if !$condition {
            return Err(Violation::new(format!($($message)*)));
        }
    };
}
pub(crate) use require;

/// Checks that `routed` is a legal routing of just `nets`, and returns its wire length.
pub(crate) fn verify_nets<'a>(
    graph: &Graph,
    nets: impl Iterator<Item = &'a NetPins>,
    routed: &[RoutedNet],
) -> Result<u64, Violation> {
    let mut unchecked = HashMap::new();
    for net in routed {
        require!(
            unchecked.insert(&net.name, net).is_none(),
            "net {} is listed twice",
            quoted(&net.name)
        );
    }
    let mut judge = Judge {
        graph,
        used: BitVec::repeat(false, graph.arc_count() / 2),
        wire_length: 0,
    };
    for net in nets {
        let name = || quoted(&net.name);
        let Some(routed) = unchecked.remove(&net.name) else {
            return Err(Violation(format!("net {} is missing", name())));
        };
        judge
            .net(net, &routed.paths)
            .map_err(|violation| violation.of(format!("net {}", name())))?;
    }
    match unchecked.keys().min() {
        Some(name) => Err(Violation(format!(
            "the problem has no net {}",
            quoted(name)
        ))),
        None => Ok(judge.wire_length),
    }
}

struct Judge<'a> {
    graph: &'a Graph,
    used: BitVec,
    wire_length: u64,
}

impl Judge<'_> {
    fn net(&mut self, net: &NetPins, paths: &[Vec<ArcName>]) -> Result<(), Violation> {
        require!(
            paths.len() == net.sinks.len(),
            "{} paths for {} sinks",
            paths.len(),
            net.sinks.len()
        );
        let graph = self.graph;
        let sinks: IntSet<_> = net.sinks.iter().map(|sink| sink.arc).collect();
        // The arc that feeds each arc of a tree: its paths may share only what they reach in the
        // same way.
        let mut feeds = IntMap::default();
        for (sink, path) in net.sinks.iter().zip(paths) {
            let source = graph.name(net.source);
            let pin = graph.name(sink.arc);
            let end = |name: Option<&ArcName>| graph.arc(*name?);
            require!(
                end(path.first()) == Some(net.source),
                "the path to {pin} does not start at the source {source}"
            );
            require!(
                end(path.last()) == Some(sink.arc),
                "the path to {pin} does not end there"
            );
            let mut before = None;
            let mut exits = None;
            let mut length = 0;
            for (position, &name) in path.iter().enumerate() {
                let arc = graph.arc(name);
                if let Some(before) = before {
                    let last = path[position - 1];
                    let is_sink = before == sink.arc || sinks.len() > 1 && sinks.contains(&before);
                    require!(!is_sink, "the path to {pin} runs on past the sink {last}");
                    // A file may spell a name in more ways than one.
                    let follows = |name| leads_to(graph, before, exits, name);
                    require!(
                        follows(name) || arc.is_some_and(|arc| follows(graph.name(arc))),
                        "no coupler passes {last} on to {name}"
                    );
                }
                exits = graph.layout.exits(name);
                // An arc that follows another has a coupler behind it.
                let counts = exits.is_some() && (position > 0 || !is_port(graph, name));
                let arc = arc.unwrap_or(net.source);
                let is_trunk = paths.len() > 1 && feeds.insert(arc, before) == Some(before);
                require!(
                    is_trunk || !self.used.replace(arc.waveguide(), true),
                    "the waveguide of {name} is used twice"
                );
                let own = length_of(graph, arc, !counts);
                self.wire_length += u64::from(own) * u64::from(!is_trunk);
                length += own;
                before = Some(arc);
            }
            if let Some(wanted) = sink.length {
                require!(
                    wanted.contains(length),
                    "the path to {pin} has length {length}, not {wanted}"
                );
            }
        }
        Ok(())
    }
}

/// What `arc` adds to a length.
#[inline]
fn length_of(graph: &Graph, arc: ArcId, is_port: bool) -> u32 {
    graph.steps.of(arc) * u32::from(!is_port || graph.steps.counts(arc))
}

/// The length of a path, from the names of its arcs.
pub(super) fn named_length(graph: &Graph, path: &[ArcName]) -> u32 {
    let length = |&name: &ArcName| Some(length_of(graph, graph.arc(name)?, is_port(graph, name)));
    path.iter().filter_map(length).fold(0, u32::saturating_add)
}

pub(crate) fn is_port(graph: &Graph, arc: ArcName) -> bool {
    [arc, arc.opposite()]
        .into_iter()
        .any(|arc| graph.layout.exits(arc).is_none())
}

/// Whether `to` is one of the `exits` of `from`, and no fault bars the way.
#[inline(always)]
fn leads_to(graph: &Graph, from: ArcId, exits: Option<[ArcName; 2]>, to: ArcName) -> bool {
    let pass = exits.and_then(|[bar, cross]| {
        (bar == to)
            .then_some(Pass::Bar)
            .or((cross == to).then_some(Pass::Cross))
    });
    pass.is_some_and(|pass| {
        graph
            .fault_ahead(from)
            .is_none_or(|fault| fault.allows(pass))
    })
}
