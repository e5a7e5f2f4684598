//! Which lengths a connection can have.

use serde::Serialize;

use super::sweep::{Sweep, in_turn, is_one, rounding_to, sweep};
use crate::connect::least_saving;
use crate::engine::{Allowance, Answer, Budget, Ends, Proof};
use crate::meander::Meander;
use crate::mesh::{ArcId, ArcName, Graph};
use crate::problem::{
    Anchor, Instance, Length, MAX_LENGTH, NetPins, PathId, RoutedNet, verify_nets,
};

/// Pushes for each length in the first round, for each waveguide of it and for `LENGTH_OVERHEAD` more.
const FIRST_WORK: u64 = 100;
const LENGTH_OVERHEAD: u64 = 200;
/// Pushes for each try at a length near an impossible one, by that length.
const NEAREST_PUSHES: Allowance = Allowance {
    base: 200_000,
    per_unit: 100,
};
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
    /// Every length from this on is proved impossible too; `None` if the greatest asked for came
    /// first.
    pub impossible_from: Option<u32>,
    /// Each length that is listed stands for those that round to it as a multiple of this. It is 1
    /// unless a typical waveguide is 32 units long or more.
    #[serde(skip_serializing_if = "is_one")]
    pub resolution: u32,
}

pub(crate) fn of_all(
    meander: &mut Meander,
    instance: &Instance,
    greatest: Option<u32>,
    budget: &mut Budget,
) -> Vec<Lengths> {
    let nets: Vec<_> = instance
        .schematic
        .nets
        .iter()
        .filter_map(NetPins::fixed)
        .collect();
    let lines = nets.iter().flat_map(|net| {
        net.sinks
            .iter()
            .map(|sink| NetPins::line(&net.name, net.source, sink.arc, None))
    });
    in_turn(&Vec::from_iter(lines), budget, |line, budget| {
        lengths_of(meander, instance.graph(), line, greatest, budget)
    })
}

fn lengths_of(
    meander: &mut Meander,
    graph: &Graph,
    line: &NetPins,
    greatest: Option<u32>,
    budget: &mut Budget,
) -> Lengths {
    meander.reserve(graph, line.pins());
    let ends = Ends {
        from: line.source,
        to: line.sinks[0].arc,
    };
    // Every length from this on is proved impossible.
    let resolution = graph.steps.resolution();
    let beyond = |at_most: u32| (at_most + resolution / 2) / resolution * resolution + resolution;
    let mut end = beyond(graph.capacity() as u32);
    let has_parity = |&length: &u32| ends.steps(graph, Some(rounding_to(graph, length))).is_ok();
    let lengths = (0..end)
        .step_by(resolution as usize)
        .take_while(|&length| greatest.is_none_or(|greatest| length <= greatest))
        .filter(has_parity);
    let Sweep {
        routed, mut open, ..
    } = sweep(lengths, FIRST_WORK, budget, |length, work, budget| {
        if length >= end {
            return Answer::Refuted(());
        }
        if !budget.has_time() {
            return Answer::Open;
        }
        let pushes = work * (LENGTH_OVERHEAD + u64::from(graph.steps.in_waveguides(length)));
        let answer = budget.within(pushes, |budget| {
            try_length(meander, graph, ends, rounding_to(graph, length), budget)
        });
        answer.map(drop).map_why(|proof| match proof {
            Proof::TooLong { at_most } => end = beyond(at_most),
            Proof::CutOff => end = 0,
            _ => {}
        })
    });
    open.retain(|&length| length < end);
    let beyond = routed
        .iter()
        .chain(&open)
        .max()
        .map_or(0, |&last| beyond(last));
    let cut_short = greatest.filter(|&greatest| greatest.saturating_add(resolution) < end);
    let is_neither =
        |length: &u32| routed.binary_search(length).is_err() && open.binary_search(length).is_err();
    Lengths {
        net: line.name.clone(),
        source: graph.name(ends.from),
        sink: graph.name(ends.to),
        impossible: (0..cut_short.map_or(beyond, |greatest| greatest + 1))
            .step_by(resolution as usize)
            .filter(is_neither)
            .collect(),
        impossible_from: cut_short.is_none().then_some(beyond),
        routed,
        open,
        resolution,
    }
}

/// The nearest lengths below and above its own at which a path routes among the other pins.
pub(crate) fn nearest(
    meander: &mut Meander,
    instance: &Instance,
    path: PathId,
    budget: &mut Budget,
) -> (Option<u32>, Option<u32>) {
    let Some((ends, wanted)) = with_length(instance, path) else {
        return (None, None);
    };
    let graph = instance.graph();
    meander.reserve(
        graph,
        instance
            .schematic
            .nets
            .iter()
            .flat_map(NetPins::pins)
            .filter_map(Anchor::arc),
    );
    let pushes = NEAREST_PUSHES.at(graph
        .steps
        .in_waveguides(wanted.least.min(graph.capacity() as u32)));
    let mut attempt = |length| {
        budget.within(pushes, |budget| {
            try_length(meander, graph, ends, length, budget)
        })
    };
    let above = attempt(Length {
        least: wanted.most + 1,
        most: MAX_LENGTH + 1,
    });
    let above = above
        .found()
        .map(|found| nearer(graph, found, wanted.most, &mut attempt));
    let mut most = wanted.least.checked_sub(1);
    let mut width = least_saving(graph);
    for _ in 0..NEAREST_TRIES {
        let Some(window) = most.map(|most| Length {
            least: most.saturating_sub(width - 1),
            most,
        }) else {
            break;
        };
        most = window.least.checked_sub(1);
        match attempt(window) {
            Answer::Found(below) => {
                return (
                    Some(nearer(graph, below, wanted.least, &mut attempt)),
                    above,
                );
            }
            Answer::Refuted(Proof::TooLong { at_most }) => most = Some(at_most),
            Answer::Refuted(_) => {}
            // Near the greatest length that fits a large mesh, ever wider windows find one that is
            // easier.
            Answer::Open => width *= 2,
        }
    }
    (None, above)
}

/// Among unequal waveguides, a search takes any length that is near enough. This looks for one
/// between that which was `found` and that which was `wanted`, by halving.
fn nearer(
    graph: &Graph,
    mut found: u32,
    mut wanted: u32,
    mut attempt: impl FnMut(Length) -> Answer<u32>,
) -> u32 {
    while !graph.steps.are_even() && found.abs_diff(wanted) > 1 {
        let middle = found.midpoint(wanted);
        let near_half = Length {
            least: middle.min(wanted + 1),
            most: middle.max(wanted.saturating_sub(1)),
        };
        match attempt(near_half) {
            Answer::Found(length) => found = length,
            Answer::Refuted(_) | Answer::Open => wanted = middle,
        }
    }
    found
}

/// The pins and the length of a path, if all three are given.
fn with_length(instance: &Instance, (net, sink): PathId) -> Option<(Ends, Length)> {
    let net = instance.schematic.nets.get(net)?.fixed()?;
    let sink = net.sinks.get(sink)?;
    Some((
        Ends {
            from: net.source,
            to: sink.arc,
        },
        sink.length?,
    ))
}

/// Routes and verifies one connection, and returns its length.
fn try_length(
    meander: &mut Meander,
    graph: &Graph,
    ends: Ends,
    length: Length,
    budget: &mut Budget,
) -> Answer<u32> {
    let mut path: Vec<ArcId> = Vec::new();
    let line = NetPins::line("", ends.from, ends.to, Some(length));
    let answer = meander.connect_alone(graph, ends.from, line.sinks[0], &mut path, budget);
    if !answer.is_found() {
        return answer;
    }
    let verified = verify_nets(
        graph,
        [&line].into_iter(),
        &[RoutedNet::named(graph, "", &[path])],
    );
    verified.ok().map(|length| length as u32).into()
}
