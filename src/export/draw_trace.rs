//! The picture of the paths that light takes through a chip.

use std::collections::HashSet;

use super::legend::{LegendEntry, cut_short};
use super::memory::Export;
use super::picture::{PAGE_WIDTH, Picture, colour, line_swatch, shortened};
use crate::mesh::{ArcId, Graph};
use crate::optics::{Echo, EndKind, Trace, TraceEnd, onward, percent};
use crate::problem::{ChipState, CouplerState, Instance, Ratios};
use crate::support::error::Result;
use crate::support::hash::{IntMap, IntSet};

/// The opacity of the weakest light. Stronger light is drawn more opaque.
const PALEST: f64 = 0.2;
/// Limits the size of the picture. Together, the drawn traces may light as many arcs as the chip
/// has, plus this many more.
const SPARE_ARCS: usize = 100_000;
/// The maximum number of echo lengths in one legend entry.
const ECHOES_IN_LEGEND: usize = 3;

/// Draws `traces` as SVG, each in its own colour. The picture also shows where the light ends, and
/// the coupler states from `state`. If drawing all traces would make the picture too large, only
/// the first traces are drawn, and the legend says so.
pub fn draw_trace(chip: &Instance, state: &ChipState, traces: &[Trace]) -> Result<String> {
    let graph = chip.graph();
    let ratios = state.optics(chip)?.ratios;
    let state_of = |(&key, &ratio): (&ArcId, &f64)| {
        Some((graph.naming.coupler_ahead(key)?, CouplerState::of(ratio)))
    };
    let distinct = without_returns(traces);
    let drawn = fitting(&distinct, graph.arc_count() + SPARE_ARCS);
    Export::Picture(drawn.iter().map(|trace| trace.arcs.len()).sum()).ensure_room(graph)?;
    let focus: Vec<_> = drawn
        .iter()
        .flat_map(|trace| lit_arcs(graph, trace))
        .map(|(arc, _)| arc)
        .collect();
    let mut picture = Picture::new(graph, &ratios.iter().filter_map(state_of).collect(), &focus);
    let mut legend = Vec::new();
    let mut ports = Vec::new();
    for (number, trace) in drawn.iter().enumerate() {
        let colour = colour(number);
        let arcs = lit_arcs(graph, trace);
        draw_light(&mut picture, graph, &ratios, &arcs, colour);
        ports.extend(arcs.first().map(|&(source, _)| source));
        for end in &trace.ends {
            if end.kind == EndKind::Port {
                ports.extend(graph.arc(end.arc));
            }
            legend.push(LegendEntry::new(line_swatch(colour), describe(trace, end)));
        }
    }
    let mut labelled = IntSet::default();
    for port in ports {
        if labelled.insert(port.waveguide()) {
            picture.port_label(port, 7.5, "#222");
        }
    }
    label_ratios(&mut picture, &ratios);
    let mut legend = vec![cut_short(legend)];
    if let left_out @ 1.. = distinct.len() - drawn.len() {
        let text =
            format!("not drawn: the light from {left_out} more sources; trace fewer at a time");
        legend.push(vec![LegendEntry::note(text)]);
    }
    Ok(picture.finish(
        "Where the light goes; a weak branch is pale",
        legend,
        PAGE_WIDTH,
    ))
}

/// The arcs of `trace` with their powers. The source comes first.
fn lit_arcs(graph: &Graph, trace: &Trace) -> Vec<(ArcId, f64)> {
    let arcs = trace.arcs.iter();
    arcs.filter_map(|it| Some((graph.arc(it.arc)?, it.power)))
        .collect()
}

/// Draws the lit `arcs` of one trace. Each section between two splits is drawn separately, and
/// sections with less power are paler.
fn draw_light(
    picture: &mut Picture<'_>,
    graph: &Graph,
    ratios: &Ratios,
    arcs: &[(ArcId, f64)],
    colour: &str,
) {
    let mut undrawn: IntMap<_, _> = arcs.iter().copied().collect();
    // A run is a sequence of arcs from one split to the next. If a run starts at a split, it also
    // includes the arc before that split, so that the drawn lines connect.
    let mut runs = Vec::from_iter(arcs.first().map(|&(source, _)| vec![source]));
    while let Some(mut run) = runs.pop() {
        let first = run.len() - 1;
        let power = undrawn.get(&run[first]).copied().unwrap_or(0.0);
        while let Some(&last) = run.last()
            && undrawn.remove(&last).is_some()
        {
            match onward(graph, ratios, last).collect::<Vec<_>>()[..] {
                [only] => run.push(only),
                ref several => runs.extend(several.iter().map(|&exit| vec![last, exit])),
            }
        }
        let opacity = power.sqrt().clamp(PALEST, 1.0);
        picture.body += &format!("<g opacity=\"{opacity:.2}\">");
        picture.path(&run, first, colour, "");
        picture.body += "</g>\n";
    }
}

/// The legend text that describes the light from `trace` that arrives at `end`.
fn describe(trace: &Trace, end: &TraceEnd) -> String {
    let echoes = end.echoes.iter().take(ECHOES_IN_LEGEND);
    let mut lengths: Vec<_> = echoes.map(Echo::written_length).collect();
    if end.echoes.len() > ECHOES_IN_LEGEND {
        lengths.push("…".into());
    }
    let from = shortened(&trace.from);
    let to = shortened(&end.place());
    let power = percent(end.power);
    format!("{from} to {to}: {power}, length {}", lengths.join(", "))
}

/// Writes the ratio, as a percentage, beside each coupler that splits light.
fn label_ratios(picture: &mut Picture<'_>, ratios: &Ratios) {
    let mut splitting = Vec::from_iter(ratios);
    splitting.retain(|&(_, &ratio)| CouplerState::of(ratio) == CouplerState::Partial);
    splitting.sort_by_key(|&(key, _)| key);
    for (&key, ratio) in splitting {
        if let Some(frame) = picture.geometry.frame_ahead(key) {
            picture.coupler_label(frame, &format!("{:.0}%", 100.0 * ratio));
        }
    }
}

/// Removes each trace that only repeats an earlier trace in the opposite direction. A trace with
/// several ends is always kept.
fn without_returns(traces: &[Trace]) -> Vec<&Trace> {
    let mut paths = HashSet::new();
    let mut distinct = Vec::new();
    for trace in traces {
        if let [end] = &trace.ends[..] {
            if paths.contains(&(&end.at, &trace.from)) {
                continue;
            }
            paths.insert((&trace.from, &end.at));
        }
        distinct.push(trace);
    }
    distinct
}

/// The longest prefix of `traces` that has at most `most_arcs` lit arcs in total.
fn fitting<'a>(traces: &'a [&'a Trace], most_arcs: usize) -> &'a [&'a Trace] {
    let mut arcs = 0;
    for (index, trace) in traces.iter().enumerate() {
        arcs += trace.arcs.len();
        if arcs > most_arcs {
            return &traces[..index];
        }
    }
    traces
}
