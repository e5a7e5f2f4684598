//! Which lengths a connection can have.

use serde::Serialize;

use crate::meander::Meander;
use crate::mesh::{ArcId, ArcName, Graph};
use crate::problem::{Anchor, Instance, Length, MAX_LENGTH, NetPins, RoutedNet, verify_nets};
use crate::search::{Budget, Ends, Proof};

/// Pushes for each length in the first round, for each unit of it and for `LENGTH_OVERHEAD` more.
const FIRST_WORK: u64 = 100;
const LENGTH_OVERHEAD: u64 = 200;
/// Pushes for each try at a length near an impossible one, and for each unit of it.
const NEAREST_PUSHES: [u64; 2] = [200_000, 100];
/// How many lengths below an impossible one are tried for one that routes.
const NEAREST_TRIES: usize = 24;

/// The lengths of one connection on a chip that holds nothing else.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Lengths {
    /// The name of its net.
    pub net: String,
    /// Its first arc.
    pub source: ArcName,
    /// Its last arc.
    pub sink: ArcName,
    /// The lengths for which a path was found and verified.
    pub routed: Vec<u32>,
    /// The lengths proved impossible, up to the greatest that is not.
    pub impossible: Vec<u32>,
    /// The lengths that a limit left undecided.
    pub open: Vec<u32>,
    /// Every length from this on is proved impossible too; `None` if the greatest asked for came first.
    pub impossible_from: Option<u32>,
}

pub(super) fn of_all(
    meander: &mut Meander,
    instance: &Instance,
    greatest: Option<u32>,
    budget: &mut Budget,
) -> Vec<Lengths> {
    let graph = instance.graph();
    let nets: Vec<_> = instance.schematic.nets.iter().filter_map(NetPins::fixed).collect();
    let lines =
        nets.iter().flat_map(|net| net.sinks.iter().map(|sink| NetPins::line(&net.name, net.source, sink.arc, None)));
    let lines: Vec<_> = lines.collect();
    let in_turn = |(done, line)| {
        budget.share((lines.len() - done) as u32, |budget| lengths_of(meander, graph, line, greatest, budget))
    };
    lines.iter().enumerate().map(in_turn).collect()
}

fn lengths_of(
    meander: &mut Meander,
    graph: &Graph,
    line: &NetPins,
    greatest: Option<u32>,
    budget: &mut Budget,
) -> Lengths {
    meander.reserve(graph, line.pins());
    let (source, sink) = (line.source, line.sinks[0].arc);
    let mut end = graph.capacity() as u32 + 1;
    let (mut routed, mut open): (Vec<_>, Vec<_>) =
        (Vec::new(), (0..end.min(greatest.unwrap_or(end).saturating_add(1))).collect());
    let has_parity = |&length: &u32| Ends { from: source, to: sink }.steps(graph, Some(Length::exact(length))).is_ok();
    open.retain(has_parity);
    let mut work = FIRST_WORK;
    while !open.is_empty() && budget.has_time() {
        open.retain(|&length| {
            if length >= end || !budget.has_time() {
                return length < end;
            }
            let pushes = work * (LENGTH_OVERHEAD + u64::from(length));
            match budget
                .within(pushes, |budget| try_length(meander, graph, source, sink, Length::exact(length), budget))
            {
                Ok(length) => routed.push(length),
                Err(Some(Proof::TooLong { at_most })) => end = at_most + 1,
                Err(Some(Proof::CutOff)) => end = 0,
                Err(Some(_)) => {}
                Err(None) => return true,
            }
            false
        });
        work = (4 * work).min(1 << 32);
    }
    routed.sort_unstable();
    open.retain(|&length| length < end);
    let beyond = routed.iter().chain(&open).max().map_or(0, |last| last + 1);
    let cut_short = greatest.filter(|&greatest| greatest.saturating_add(1) < end);
    let is_neither = |length: &u32| routed.binary_search(length).is_err() && open.binary_search(length).is_err();
    let impossible = (0..cut_short.map_or(beyond, |greatest| greatest + 1)).filter(is_neither).collect();
    let (net, impossible_from) = (line.name.clone(), cut_short.is_none().then_some(beyond));
    Lengths { net, source: graph.name(source), sink: graph.name(sink), routed, impossible, open, impossible_from }
}

/// The nearest lengths below and above its own at which a sink of a net routes among the other pins.
pub(super) fn nearest(
    meander: &mut Meander,
    instance: &Instance,
    (net, sink): (usize, usize),
    budget: &mut Budget,
) -> (Option<u32>, Option<u32>) {
    let culprit = instance
        .schematic
        .nets
        .get(net)
        .and_then(NetPins::fixed)
        .and_then(|net| Some((net.source, *net.sinks.get(sink)?)));
    let Some((source, sink, wanted)) = culprit.and_then(|(source, sink)| Some((source, sink.arc, sink.length?))) else {
        return (None, None);
    };
    let graph = instance.graph();
    meander.reserve(graph, instance.schematic.nets.iter().flat_map(NetPins::pins).filter_map(Anchor::arc));
    let pushes = NEAREST_PUSHES[0] + NEAREST_PUSHES[1] * u64::from(wanted.least).min(graph.capacity() as u64);
    let mut attempt = |length| budget.within(pushes, |budget| try_length(meander, graph, source, sink, length, budget));
    let above = attempt(Length { least: wanted.most + 1, most: MAX_LENGTH + 1 }).ok();
    // Near the greatest length that fits a large mesh, ever wider windows find one that is easier.
    let (mut most, mut width) = (wanted.least.checked_sub(1), graph.lookahead.period);
    for _ in 0..NEAREST_TRIES {
        let Some(window) = most.map(|most| Length { least: most.saturating_sub(width - 1), most }) else { break };
        most = match attempt(window) {
            Ok(below) => return (Some(below), above),
            Err(Some(Proof::TooLong { at_most })) => Some(at_most),
            Err(proof) => {
                width *= if proof.is_none() { 2 } else { 1 };
                window.least.checked_sub(1)
            }
        };
    }
    (None, above)
}

/// Routes and verifies one connection, and returns its length.
fn try_length(
    meander: &mut Meander,
    graph: &Graph,
    source: ArcId,
    sink: ArcId,
    length: Length,
    budget: &mut Budget,
) -> Result<u32, Option<Proof>> {
    let mut path = Vec::new();
    let line = NetPins::line("", source, sink, Some(length));
    meander.connect_alone(graph, source, line.sinks[0], &mut path, budget)?;
    verify_nets(graph, [&line].into_iter(), &[RoutedNet::named(graph, "", &[path])])
        .map(|length| length as u32)
        .map_err(|_| None)
}
