//! The picture of where light goes.

use std::collections::HashSet;

use super::memory::Export;
use super::picture::{PAGE_WIDTH, Picture, colour, cut_short, shortened, stroke};
use crate::mesh::ArcId;
use crate::optics::onward;
use crate::optics::{EndKind, Trace, percent};
use crate::problem::{ChipState, CouplerState, Instance};
use crate::support::error::Result;
use crate::support::hash::{IntMap, IntSet};

/// Light is drawn paler the weaker it is, down to this opacity.
const PALEST: f64 = 0.2;
/// All traces together are drawn on as many arcs as the chip has, and so many more.
const SPARE_ARCS: usize = 100_000;

/// The `traces` of a chip in `state`, each in its own colour, with the couplers' states and where
/// the light ends up. If they cover a large chip many times over, only the first are drawn, and the
/// legend says so.
pub fn draw_trace(chip: &Instance, state: &ChipState, traces: &[Trace]) -> Result<String> {
    let graph = chip.graph();
    let ratios = state.ratios(chip.graph())?;
    let state_of = |(&key, &ratio): (&ArcId, &f64)| {
        Some((graph.layout.coupler_ahead(key)?, CouplerState::of(ratio)))
    };
    let lit = |trace: &Trace| {
        Vec::from_iter(
            trace
                .arcs
                .iter()
                .filter_map(|it| Some((graph.arc(it.arc)?, it.power))),
        )
    };
    let distinct = without_returns(traces);
    let drawn = fitting(&distinct, graph.arc_count() + SPARE_ARCS);
    Export::Picture(drawn.iter().map(|trace| trace.arcs.len()).sum()).ensure_room(graph)?;
    let focus: Vec<_> = drawn
        .iter()
        .copied()
        .flat_map(lit)
        .map(|(arc, _)| arc)
        .collect();
    let mut picture = Picture::new(graph, &ratios.iter().filter_map(state_of).collect(), &focus);
    let mut legend = Vec::new();
    let mut ports = Vec::new();
    for (number, trace) in drawn.iter().enumerate() {
        let colour = colour(number);
        let arcs = lit(trace);
        let mut undrawn: IntMap<_, _> = arcs.iter().copied().collect();
        // Each run goes from one split to the next, and begins at the arc that feeds it.
        let mut runs = Vec::from_iter(arcs.first().map(|&(source, _)| vec![source]));
        while let Some(mut run) = runs.pop() {
            let first = run.len() - 1;
            let power = undrawn.get(&run[run.len() - 1]).copied();
            while let Some(&last) = run.last().filter(|&last| undrawn.remove(last).is_some()) {
                match onward(graph, &ratios, last).collect::<Vec<_>>()[..] {
                    [only] => run.push(only),
                    ref several => runs.extend(several.iter().map(|&exit| vec![last, exit])),
                }
            }
            let opacity = power.unwrap_or(0.0).sqrt().clamp(PALEST, 1.0);
            picture.body += &format!("<g opacity=\"{opacity:.2}\">");
            picture.path(&run, first, colour, "");
            picture.body += "</g>\n";
        }
        ports.extend(arcs.first().map(|&(source, _)| source));
        ports.extend(
            trace
                .ends
                .iter()
                .filter(|end| end.kind == EndKind::Port)
                .filter_map(|end| graph.arc(end.arc)),
        );
        legend.extend(trace.ends.iter().map(|end| {
            let lengths: Vec<_> = end
                .echoes
                .iter()
                .take(3)
                .map(|echo| echo.written_length())
                .collect();
            let from = shortened(&trace.from);
            let to = shortened(&end.place());
            let more = if end.echoes.len() > 3 { ", …" } else { "" };
            let text = format!(
                "{from} to {to}: {}, length {}{more}",
                percent(end.power),
                lengths.join(", ")
            );
            (
                format!(r#"<path d="M-11 0h22" {}/>"#, stroke(colour, 2.6)),
                text,
            )
        }));
    }
    let mut labelled = IntSet::default();
    ports.retain(|port| labelled.insert(port.waveguide()));
    ports
        .into_iter()
        .for_each(|port| picture.port_label(port, 7.5, "#222"));
    let mut partial = Vec::from_iter(
        ratios
            .iter()
            .filter(|it| CouplerState::of(*it.1) == CouplerState::Partial),
    );
    partial.sort_by_key(|(key, _)| *key);
    for (frame, ratio) in Vec::from_iter(
        partial
            .into_iter()
            .filter_map(|(&key, it)| Some((picture.geometry.frame_ahead(key)?, it))),
    ) {
        picture.label_beside(
            frame.middle + frame.aside * 6.0,
            frame.aside,
            &format!("{:.0}%", 100.0 * ratio),
        );
    }
    let mut legend = vec![cut_short(legend)];
    if let left_out @ 1.. = distinct.len() - drawn.len() {
        let text =
            format!("not drawn: the light from {left_out} more sources; trace fewer at a time");
        legend.push(vec![(String::new(), text)]);
    }
    Ok(picture.finish(
        "Where the light goes; a weak branch is pale",
        legend,
        PAGE_WIDTH,
    ))
}

/// Light from the far port of a plain path only runs back over it.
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

/// The first of `traces`, with no more than `most_arcs` in all.
fn fitting<'a>(traces: &'a [&'a Trace], most_arcs: usize) -> &'a [&'a Trace] {
    let mut arcs = 0;
    let count = traces.iter().take_while(|trace| {
        arcs += trace.arcs.len();
        arcs <= most_arcs
    });
    &traces[..count.count()]
}
