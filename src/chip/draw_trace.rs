//! The picture of where light goes.

use super::picture::{PAGE_WIDTH, Picture, colour, cut_short, shortened, stroke};
use super::trace::{EndKind, Trace, percent, ratio_ahead};
use crate::error::Result;
use crate::hash::IntMap;
use crate::mesh::ArcId;
use crate::problem::{ChipState, CouplerState, Instance};

/// Light is drawn paler the weaker it is, down to this opacity.
const PALEST: f64 = 0.2;

/// The `traces` of a chip in `state`, each in its own colour, with the couplers' states and where the light ends up.
pub fn draw_trace(chip: &Instance, state: &ChipState, traces: &[Trace]) -> Result<String> {
    let (graph, ratios) = (chip.graph(), state.ratios(chip.graph())?);
    let state_of = |(&key, &ratio): (&ArcId, &f64)| Some((graph.layout.coupler_ahead(key)?, CouplerState::of(ratio)));
    let lit = |trace: &Trace| Vec::from_iter(trace.arcs.iter().filter_map(|it| Some((graph.arc(it.arc)?, it.power))));
    let focus: Vec<_> = traces.iter().flat_map(lit).map(|(arc, _)| arc).collect();
    let mut picture = Picture::new(graph, &ratios.iter().filter_map(state_of).collect(), &focus);
    // Light from the far port of a plain path only runs back over it.
    let is_echo_of = |one: &Trace, other: &Trace| matches!((&one.ends[..], &other.ends[..]), ([a], [b]) if a.at == other.from && b.at == one.from);
    let traces =
        traces.iter().enumerate().filter(|&(place, one)| !traces[..place].iter().any(|it| is_echo_of(one, it)));
    let (mut legend, mut ports) = (Vec::new(), Vec::new());
    for (number, (_, trace)) in traces.enumerate() {
        let (colour, arcs) = (colour(number), lit(trace));
        let mut undrawn: IntMap<_, _> = arcs.iter().copied().collect();
        let onward = |arc: ArcId| {
            let ways = graph.exits(arc).zip(ratio_ahead(graph, &ratios, arc).ok());
            ways.into_iter()
                .flat_map(|(exits, ratio)| exits.into_iter().zip([1.0 - ratio, ratio]).filter(|it| it.1 > 0.0))
        };
        // Each run goes from one split to the next, and begins at the arc that feeds it.
        let mut runs = Vec::from_iter(arcs.first().map(|&(source, _)| vec![source]));
        while let Some(mut run) = runs.pop() {
            let (first, power) = (run.len() - 1, undrawn.get(&run[run.len() - 1]).copied());
            while let Some(&last) = run.last().filter(|&last| undrawn.remove(last).is_some()) {
                match onward(last).collect::<Vec<_>>()[..] {
                    [(only, _)] => run.push(only),
                    ref several => runs.extend(several.iter().map(|&(exit, _)| vec![last, exit])),
                }
            }
            let opacity = power.unwrap_or(0.0).sqrt().clamp(PALEST, 1.0);
            picture.body += &format!("<g opacity=\"{opacity:.2}\">");
            picture.path(&run, first, colour, "");
            picture.body += "</g>\n";
        }
        ports.extend(arcs.first().map(|&(source, _)| source));
        ports.extend(trace.ends.iter().filter(|end| end.kind == EndKind::Port).filter_map(|end| graph.arc(end.arc)));
        legend.extend(trace.ends.iter().map(|end| {
            let lengths: Vec<_> = end.echoes.iter().take(3).map(|echo| echo.length.to_string()).collect();
            let (from, to, more) =
                (shortened(&trace.from), shortened(&end.place()), if end.echoes.len() > 3 { ", …" } else { "" });
            let text = format!("{from} to {to}: {}, length {}{more}", percent(end.power), lengths.join(", "));
            (format!(r#"<path d="M-11 0h22" {}/>"#, stroke(colour, 2.6)), text)
        }));
    }
    ports.into_iter().for_each(|port| picture.port_label(port, 7.5, "#222"));
    let mut partial = Vec::from_iter(ratios.iter().filter(|it| CouplerState::of(*it.1) == CouplerState::Partial));
    partial.sort_by_key(|(key, _)| *key);
    for (frame, ratio) in
        Vec::from_iter(partial.into_iter().filter_map(|(&key, it)| Some((picture.geometry.frame_ahead(key)?, it))))
    {
        picture.label_beside(frame.middle + frame.aside * 6.0, frame.aside, &format!("{:.0}%", 100.0 * ratio));
    }
    Ok(picture.finish("Where the light goes; a weak branch is pale", vec![cut_short(legend)], PAGE_WIDTH))
}
