//! The lines of a summary that give the lengths and delays of devices and of paths.

use std::collections::HashMap;

use crate::mesh::{ArcId, Graph};
use crate::problem::{Achieved, AchievedSize, Anchor, DeviceSize, Instance, Quantity, Solution};
use crate::support::text::{rounded, tidy};

/// Returns a line for each size of each device. A size is a round trip, a difference or a step. If
/// all sizes of a device are equal, they share one line.
pub(super) fn sizes(instance: &Instance, solution: &Solution) -> Vec<String> {
    let all: Vec<_> = instance.sizes.iter().zip(&solution.achieved).collect();
    all.chunk_by(|(one, _), (other, _)| one.device == other.device)
        .flat_map(|of_device| sizes_of_device(instance, solution, of_device))
        .collect()
}

fn sizes_of_device(
    instance: &Instance,
    solution: &Solution,
    listed: &[(&DeviceSize, &Achieved)],
) -> Vec<String> {
    let (asked, first) = listed[0];
    let device = &first.device;
    let kind = instance.problem().devices[asked.device].size_kind();
    let is_asked_in_ghz = asked
        .target
        .is_some_and(|it| it.quantity == Quantity::FsrGhz);
    let has_range = kind.sets_spectral_range() || is_asked_in_ghz;
    let figures: Vec<_> = listed
        .iter()
        .flat_map(|(_, achieved)| each_size(achieved))
        .map(|size| size_figures(size, has_range, solution))
        .collect();
    let count = asked.sums.len().max(listed.len());
    match &figures[..] {
        [only] if count == 1 => vec![format!("{device}, {kind}: {only}")],
        // Also check the count, because a solution from an older release lists only the first of a
        // device's sizes.
        [first, rest @ ..] if figures.len() == count && rest.iter().all(|it| it == first) => {
            vec![format!("{device}, each of {count} {kind}s: {first}")]
        }
        _ => (1..)
            .zip(&figures)
            .map(|(number, figures)| format!("{device}, {kind} {number}: {figures}"))
            .collect(),
    }
}

fn each_size(achieved: &Achieved) -> Vec<AchievedSize> {
    if achieved.sizes.is_empty() {
        vec![achieved.first()]
    } else {
        achieved.sizes.clone()
    }
}

/// Formats the length and the delay of `size`. If `has_range` is true, also includes the free
/// spectral range.
fn size_figures(size: AchievedSize, has_range: bool, solution: &Solution) -> String {
    let mut words = length(size.length, size.length_um, solution);
    words.extend(size.delay_ps.map(delay));
    let range = size.fsr_ghz.filter(|_| has_range);
    words.extend(range.map(|range| format!(", free spectral range {range:.3} GHz")));
    words
}

/// Returns a line for each path. The line gives the path's ends and length, and also its delay and
/// loss if they are known.
pub(super) fn paths(instance: &Instance, solution: &Solution) -> Vec<String> {
    let graph = instance.graph();
    let routing = solution.routing(instance);
    let nets = &instance.schematic.nets[..instance.schematic.net_count()];
    let mut lines = Vec::new();
    let arrivals: HashMap<_, _> = solution
        .arrivals
        .iter()
        .map(|it| ((&it.net, graph.arc(it.pin)), it))
        .collect();
    for (net, paths) in nets.iter().zip(&routing) {
        for (sink, path) in net.sinks.iter().zip(paths) {
            let Some(ends) = ends(graph, [net.source, sink.arc], path) else {
                continue;
            };
            let arrival = arrivals.get(&(&net.name, path.last().copied()));
            let length_um = arrival.and_then(|it| it.length_um);
            let length = length(graph.path_length(path).into(), length_um, solution);
            let mut line = format!("{}: {ends}, {length}", net.name);
            if let Some(arrival) = arrival {
                line.extend(arrival.delay_ps.map(delay));
                if let Some(loss) = arrival.loss_db {
                    line += &format!(", loss {} dB", tidy(loss));
                }
                if paths.len() > 1 {
                    line += &format!(", {}% of the power", rounded(100.0 * arrival.power));
                }
            }
            lines.push(line);
        }
    }
    lines
}

/// Describes where `path` starts and ends. Each end is either a pin or a splitter's coupler.
fn ends(graph: &Graph, [source, sink]: [Anchor; 2], path: &[ArcId]) -> Option<String> {
    let (&first, &last) = path.first().zip(path.last())?;
    let place = |anchor: Anchor, arc: ArcId, outwards: ArcId| {
        let splitter_coupler = anchor.terminal().and(graph.naming.coupler_ahead(outwards));
        match splitter_coupler {
            Some(coupler) => format!("coupler {coupler}"),
            None => graph.pin(arc).to_string(),
        }
    };
    let from = place(source, first, first.opposite());
    let to = place(sink, last, last);
    Some(if from != to {
        format!("{from} to {to}")
    } else if source.terminal().is_some() {
        format!("{from} back to itself")
    } else {
        format!("only the waveguide {from}")
    })
}

/// Formats a length, followed by its value in micrometres if that is known. If the solution
/// measures lengths in a physical unit, only the value in micrometres is shown.
fn length(length: i64, length_um: Option<f64>, solution: &Solution) -> String {
    match (length_um, solution.unit) {
        (Some(length_um), Some(_)) => format!("length {length_um} µm"),
        (Some(length_um), None) => format!("length {length} ({length_um} µm)"),
        (None, _) => format!("length {length}"),
    }
}

/// A delay in words, rounded to the nearest femtosecond.
fn delay(delay_ps: f64) -> String {
    format!(", delay {} ps", (delay_ps * 1000.0).round() / 1000.0)
}
