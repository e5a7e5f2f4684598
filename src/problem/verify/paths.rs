//! Checks the paths of nets whose pins are all known.

use std::collections::HashMap;

use bitvec::vec::BitVec;

use super::violation::{Violation, require};
use crate::mesh::{ArcId, ArcName, Graph, Pass};
use crate::problem::instance::nets::{NetPins, SinkPin};
use crate::problem::solution::RoutedNet;
use crate::support::hash::{IntMap, IntSet};
use crate::support::input::quoted;

/// Checks that `routed` is a legal routing of exactly these `nets`, and returns its wire length.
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
    let mut judge = PathChecker {
        graph,
        used: BitVec::repeat(false, graph.arc_count() / 2),
        wire_length: 0,
    };
    for net in nets {
        let name = || quoted(&net.name);
        let Some(routed) = unchecked.remove(&net.name) else {
            return Err(Violation::new(format!("net {} is missing", name())));
        };
        judge
            .net(net, &routed.paths)
            .map_err(|violation| violation.of(format!("net {}", name())))?;
    }
    match unchecked.keys().min() {
        Some(name) => Err(Violation::new(format!(
            "the problem has no net {}",
            quoted(name)
        ))),
        None => Ok(judge.wire_length),
    }
}

/// Checks one net after another, and keeps track of the waveguides that they use.
struct PathChecker<'a> {
    graph: &'a Graph,
    /// For each waveguide, whether a net checked so far uses it.
    used: BitVec,
    wire_length: u64,
}

/// What the paths of one net have in common.
struct NetShape {
    source: ArcId,
    sinks: IntSet<ArcId>,
    has_branches: bool,
    /// Maps each arc to the arc before it, for the paths that have been checked so far. Two paths
    /// may share an arc only if both reach it from the same previous arc.
    feeds: IntMap<ArcId, Option<ArcId>>,
}

impl PathChecker<'_> {
    fn net(&mut self, net: &NetPins, paths: &[Vec<ArcName>]) -> Result<(), Violation> {
        require!(
            paths.len() == net.sinks.len(),
            "{} paths for {} sinks",
            paths.len(),
            net.sinks.len()
        );
        let mut shape = NetShape {
            source: net.source,
            sinks: net.sinks.iter().map(|sink| sink.arc).collect(),
            has_branches: paths.len() > 1,
            feeds: IntMap::default(),
        };
        for (sink, path) in net.sinks.iter().zip(paths) {
            self.path(&mut shape, sink, path)?;
        }
        Ok(())
    }

    fn path(
        &mut self,
        net: &mut NetShape,
        sink: &SinkPin,
        path: &[ArcName],
    ) -> Result<(), Violation> {
        let graph = self.graph;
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
                let is_sink = before == sink.arc || net.has_branches && net.sinks.contains(&before);
                require!(!is_sink, "the path to {pin} runs on past the sink {last}");
                // An arc can have several spellings, so its standard name is tried too.
                let follows = |name| leads_to(graph, before, exits, name);
                require!(
                    follows(name) || arc.is_some_and(|arc| follows(graph.name(arc))),
                    "no coupler passes {last} on to {name}"
                );
            }
            exits = graph.naming.exits(name);
            // A port lacks a coupler either ahead or behind. Only the first arc of a path can lack
            // a coupler behind, so the other arcs are checked only for a coupler ahead.
            let is_port = exits.is_none() || (position == 0 && is_port(graph, name));
            let arc = arc.unwrap_or(net.source);
            let is_shared = net.has_branches && net.feeds.insert(arc, before) == Some(before);
            require!(
                is_shared || !self.used.replace(arc.waveguide(), true),
                "the waveguide of {name} is used twice"
            );
            let own = length_of(graph, arc, is_port);
            if !is_shared {
                self.wire_length += u64::from(own);
            }
            length += own;
            before = Some(arc);
        }
        if let Some(wanted) = sink.length {
            require!(
                wanted.contains(length),
                "the path to {pin} has length {length}, not {wanted}"
            );
        }
        Ok(())
    }
}

/// What `arc` adds to a path's length. A port adds nothing unless the chip gives it a length.
#[inline]
fn length_of(graph: &Graph, arc: ArcId, is_port: bool) -> u32 {
    graph.steps.of(arc) * u32::from(!is_port || graph.steps.counts(arc))
}

/// The length of a path, from the names of its arcs.
pub(super) fn named_length(graph: &Graph, path: &[ArcName]) -> u32 {
    let length = |&name: &ArcName| Some(length_of(graph, graph.arc(name)?, is_port(graph, name)));
    path.iter().filter_map(length).fold(0, u32::saturating_add)
}

/// Whether the waveguide of `arc` has a coupler at only one end.
fn is_port(graph: &Graph, arc: ArcName) -> bool {
    [arc, arc.opposite()]
        .into_iter()
        .any(|arc| graph.naming.exits(arc).is_none())
}

/// Whether `to` is one of the `exits` of `from`, and no fault blocks that pass.
#[inline(always)]
fn leads_to(graph: &Graph, from: ArcId, exits: Option<[ArcName; 2]>, to: ArcName) -> bool {
    let pass = match exits {
        Some([bar, _]) if bar == to => Pass::Bar,
        Some([_, cross]) if cross == to => Pass::Cross,
        _ => return false,
    };
    graph
        .fault_ahead(from)
        .is_none_or(|fault| fault.allows(pass))
}
