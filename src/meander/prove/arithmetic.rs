//! Proofs and bounds that use only a schematic's lengths and relations. They hold for any placement
//! of the splitters.

use super::counts::relaxed_to_counts;
use super::parity::residue;
use super::rings::lacks_ring;
use crate::mesh::{ArcId, Graph};
use crate::problem::{Anchor, NetPins, PathId, Schematic, SinkPin, Sum};
use crate::search::{Proof, Refutation, least_length, least_wire_length, plain_proof};
use crate::support::hash::IntSet;

/// Refutes `schematic` without routing anything, if a single path, a single relation or the total
/// wire is impossible.
pub(crate) fn plain_refutation(graph: &Graph, schematic: &Schematic) -> Option<Refutation> {
    for (net, sink) in schematic.paths() {
        if let Some(proof) = path_proof(graph, schematic, (net, sink)) {
            return Some(Refutation::Connection { net, sink, proof });
        }
    }
    for (relation, sum) in schematic.relations.iter().enumerate() {
        if let Some(proof) = sum_proof(graph, schematic, sum) {
            return Some(Refutation::Relation { relation, proof });
        }
    }
    let needed = plain_bound(graph, schematic);
    (needed > graph.capacity() as u64).then_some(Refutation::Overfull { needed })
}

/// A proof, found without routing, that one path cannot have its length or reach its sink.
fn path_proof(graph: &Graph, schematic: &Schematic, (net, sink): PathId) -> Option<Proof> {
    let NetPins { source, sinks, .. } = &schematic.nets[net];
    let SinkPin { arc: end, length } = sinks[sink];
    if let (Anchor::Arc(source), Anchor::Arc(arc)) = (*source, end) {
        return plain_proof(graph, source, SinkPin { arc, length });
    }
    sum_proof(graph, schematic, &Sum::of_path((net, sink), length?))
}

/// A proof, found without routing, that the relation `sum` cannot hold.
pub(crate) fn sum_proof(graph: &Graph, schematic: &Schematic, sum: &Sum) -> Option<Proof> {
    if sum.least > sum.most {
        return Some(Proof::NoWholeLength);
    }
    let shortest = least_total(graph, schematic, &sum.add);
    if sum.subtract.is_empty() && shortest > sum.most {
        return Some(Proof::Estimate {
            at_least: Some(shortest as u32),
        });
    }
    if let Some(residue) = residue(graph, schematic, sum) {
        let period = graph.lookahead.period;
        let first_possible = sum.least + (residue - sum.least).rem_euclid(period.into());
        if first_possible > sum.most {
            return Some(Proof::Parity {
                residue: residue as u32,
                period,
            });
        }
    }
    lacks_ring(graph, schematic, sum).then_some(Proof::NoRing)
}

/// A lower bound on the wire length of every routing of `schematic`.
pub(crate) fn plain_bound(graph: &Graph, schematic: &Schematic) -> u64 {
    let least_wire: Vec<_> = (0..schematic.net_count())
        .map(|net| least_of_net(graph, schematic, net))
        .collect();
    let mut bound: i64 = least_wire.iter().sum();
    // A relation may force its nets to use more wire in total than the sum of their individual
    // bounds. Each net is included in at most one of these relations, so that no wire is counted
    // twice.
    let mut counted = IntSet::default();
    for sum in &schematic.relations {
        let sides = [
            (&sum.add, &sum.subtract, sum.least),
            (&sum.subtract, &sum.add, -sum.most),
        ];
        for (longer, shorter, margin) in sides {
            let needed = margin + least_total(graph, schematic, shorter);
            let known: i64 = longer.iter().map(|&(net, _)| least_wire[net]).sum();
            let nets: IntSet<_> = longer.iter().map(|&(net, _)| net).collect();
            // Two paths of one net may share their wire.
            let are_apart = !nets.is_empty() && nets.len() == longer.len();
            if needed > known && are_apart && counted.is_disjoint(&nets) {
                bound += needed - known;
                counted.extend(nets);
            }
        }
    }
    bound as u64
}

/// A lower bound on the number of coupler passes in all paths of `schematic` together.
pub(crate) fn least_passes(graph: &Graph, schematic: &Schematic) -> u64 {
    let nets = &schematic.nets[..schematic.net_count()];
    if !graph.steps.are_even() {
        let arcs = plain_bound(graph, schematic).div_ceil(graph.steps.longest_of_all.into());
        let from_outside = nets.iter().filter(|net| net.source.terminal().is_none());
        let counted = relaxed_to_counts(graph, schematic);
        let by_counts = counted.map_or(0, |counted| least_passes(graph.even_twin(), &counted));
        return by_counts.max(arcs.saturating_sub(from_outside.count() as u64));
    }
    let beyond_wire = nets.iter().map(|net| passes_beyond_wire(graph, net)).sum();
    plain_bound(graph, schematic).saturating_add_signed(beyond_wire)
}

/// A lower bound on `passes - wire`, where `passes` is the number of coupler passes in `net` and
/// `wire` is the net's wire length. The chip must have equal waveguides.
///
/// Most arcs add one pass and one unit of wire, which cancel out. There are two exceptions. A sink
/// on a port can add a pass but no wire. A source on an arc inside the chip adds wire but no pass.
fn passes_beyond_wire(graph: &Graph, net: &NetPins<Anchor>) -> i64 {
    let starts_at_splitter = net.source.terminal().is_some();
    let adds_a_pass = |sink: Anchor| match sink {
        Anchor::Arc(arc) => starts_at_splitter && graph.is_port(arc),
        Anchor::AnyPort => starts_at_splitter || net.source == Anchor::AnyPort,
        Anchor::Terminal(_) | Anchor::Outlet => false,
    };
    let ports = net.sinks.iter().filter(|sink| adds_a_pass(sink.arc));
    let starts_inside = net.source.arc().is_some_and(|arc| !graph.is_port(arc));
    ports.count() as i64 - i64::from(starts_inside)
}

/// A lower bound on the wire length of `net`, for any placement of its splitters.
fn least_of_net(graph: &Graph, schematic: &Schematic, net: usize) -> i64 {
    if let Some(fixed) = schematic.nets[net].fixed() {
        return least_wire_length(graph, &fixed) as i64;
    }
    let sinks = 0..schematic.nets[net].sinks.len();
    sinks
        .map(|sink| least_of_path(graph, schematic, (net, sink)))
        .max()
        .unwrap_or(0)
}

fn least_total(graph: &Graph, schematic: &Schematic, paths: &[PathId]) -> i64 {
    paths
        .iter()
        .map(|&path| least_of_path(graph, schematic, path))
        .sum()
}

/// A lower bound on the length of a path, for any placement of its splitters.
fn least_of_path(graph: &Graph, schematic: &Schematic, (net, sink): PathId) -> i64 {
    let source = schematic.nets[net].source;
    let sink = schematic.nets[net].sinks[sink];
    let entries = |anchor: Anchor| {
        Some(
            schematic.splitters[anchor.terminal()?.splitter]
                .at?
                .entries(),
        )
    };
    let starts = source
        .arc()
        .map(|arc| vec![arc])
        .or_else(|| Some(entries(source)?.map(ArcId::opposite).into()));
    let ends = sink
        .arc
        .arc()
        .map(|arc| vec![arc])
        .or_else(|| Some(entries(sink.arc)?.into()));
    let by_distance = match starts.zip(ends) {
        Some((starts, ends)) => {
            let from_start =
                |&from: &ArcId| ends.iter().map(move |&to| least_length(graph, from, to));
            starts.iter().flat_map(from_start).min().unwrap_or(0)
        }
        // A path between two splitters has at least one waveguide that is not a port.
        None if source.terminal().is_some() && sink.arc.terminal().is_some() => {
            graph.steps.shortest
        }
        None => 0,
    };
    by_distance
        .max(sink.length.map_or(0, |length| length.least))
        .into()
}
