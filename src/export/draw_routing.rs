//! The picture of an answer: a routing with its splitters and drains, or a conflict.

use std::collections::HashSet;

use super::legend::{LegendEntry, cut_short};
use super::picture::{PAGE_WIDTH, Picture, badge, colour, shortened, stroke};
use super::point::Point;
use crate::mesh::{ArcId, CouplerName, Graph};
use crate::problem::{
    Anchor, CouplerSetting, CouplerState, Instance, Length, Paths, PlacedSplitter, RoutedNet,
    Solution, settings,
};
use crate::support::hash::{IntMap, IntSet};
use crate::support::text::{plain, wrapped};

/// The line width, in characters, of the legend text that explains a failure.
const REASON_WIDTH: usize = 64;
const DRAIN_COLOUR: &str = "#777";
const BOTTLENECK_COLOUR: &str = "#f4b63f";

/// Draws a routing as SVG, with its coupler states, the chip's faults and a legend.
///
/// If the status is `unknown`, the picture shows the partial routing. If the status is
/// `infeasible`, the picture shows the pins of the conflict, and any bottleneck. A large mesh may
/// be cropped to the part in use.
pub fn draw_routing(instance: &Instance, solution: &Solution) -> String {
    let graph = instance.graph();
    let (nets, routes) = drawable_nets(graph, solution);
    let drains: Paths = solution
        .drains
        .iter()
        .filter_map(|drain| graph.path(&drain.path))
        .collect();
    let settings = settings(instance, &nets, &solution.drains);
    let states = settings
        .iter()
        .map(|setting| (setting.coupler, setting.state))
        .collect();
    // A partial routing is shown on the whole chip, since the missing nets may lie anywhere.
    let focus: Vec<_> = if solution.partial.is_some() {
        Vec::new()
    } else {
        let paths = routes.iter().flatten().chain(&drains);
        paths.flatten().copied().collect()
    };
    let mut picture = Picture::new(graph, &states, &focus);
    // The drains are drawn first, so that they lie under the nets.
    let drain_entries = draw_drains(&mut picture, &drains);
    let groups = [
        draw_nets(&mut picture, instance, &nets, &routes),
        draw_splitters(&mut picture, graph, solution, &settings),
        drain_entries,
        draw_bottleneck(&mut picture, graph, solution),
        draw_conflict(&mut picture, instance, solution),
    ];
    let mut legend = Vec::from(groups.map(cut_short));
    for line in reason_lines(solution) {
        legend.push(vec![LegendEntry::note(line)]);
    }
    let title = title(instance, solution, picture.is_detail);
    picture.finish(title.trim_start_matches(": "), legend, PAGE_WIDTH)
}

/// Returns the nets to draw, and their paths as arcs. The nets come from `solution`, or from its
/// partial routing if it has one. A net is omitted if it has no paths, or if any of its paths is
/// not on `graph`.
fn drawable_nets(graph: &Graph, solution: &Solution) -> (Vec<RoutedNet>, Vec<Paths>) {
    let on_mesh = |net: &RoutedNet| {
        let paths: Paths = net
            .paths
            .iter()
            .map(|path| graph.path(path).filter(|it| !it.is_empty()))
            .collect::<Option<_>>()?;
        (!paths.is_empty()).then(|| (net.clone(), paths))
    };
    let nets = solution
        .partial
        .as_ref()
        .map_or(&solution.nets, |partial| &partial.nets);
    nets.iter().filter_map(on_mesh).unzip()
}

/// The reason why `solution` is not routed, split into lines that fit the legend.
fn reason_lines(solution: &Solution) -> Vec<String> {
    let reason = plain(solution.reason.as_deref().unwrap_or(""));
    let words: Vec<_> = reason.split_whitespace().map(shortened).collect();
    wrapped(&words.join(" "), REASON_WIDTH)
}

fn title(instance: &Instance, solution: &Solution, is_detail: bool) -> String {
    let verdict = match solution.wire_length {
        Some(wire) => format!("wire length {}", instance.ruler.written(wire as i64, 0)),
        None => solution.status.to_string(),
    };
    let detail = if is_detail { " (detail)" } else { "" };
    format!("{}: {verdict}{detail}", shortened(&solution.name))
}

/// A short line for the legend. `dashes` holds extra SVG attributes for the line.
fn swatch(colour: &str, dashes: &str) -> String {
    format!(r#"<path d="M-11 0h22" {} {dashes}/>"#, stroke(colour, 2.6))
}

/// The SVG attribute for a dashed line of the given `width`.
fn dashes(width: f64) -> String {
    format!(
        r#"stroke-dasharray="{:.1} {:.1}""#,
        0.6 * width,
        1.8 * width
    )
}

fn draw_drains(picture: &mut Picture<'_>, drains: &[Vec<ArcId>]) -> Vec<LegendEntry> {
    for path in drains {
        picture.path(path, 0, DRAIN_COLOUR, &dashes(picture.line_width()));
        if let Some(&outlet) = path.last() {
            picture.port_label(outlet, 7.5, DRAIN_COLOUR);
        }
    }
    if drains.is_empty() {
        return Vec::new();
    }
    let swatch = swatch(DRAIN_COLOUR, &dashes(2.6));
    vec![LegendEntry::new(swatch, "drain of spare light")]
}

/// Draws the nets, and returns their legend entries. Each path has its own colour and badge. If a
/// path shares its first part with an earlier path of the same net, that part is not drawn again.
fn draw_nets(
    picture: &mut Picture<'_>,
    instance: &Instance,
    nets: &[RoutedNet],
    routes: &[Paths],
) -> Vec<LegendEntry> {
    let graph = instance.graph();
    let mut legend = Vec::new();
    let mut badges = Vec::new();
    let mut drawn = IntSet::default();
    for (number, (net, paths)) in (1..).zip(nets.iter().zip(routes)) {
        for (sink, path) in (1..).zip(paths) {
            let colour = colour(legend.len());
            let shared = path.iter().take_while(|&&arc| drawn.contains(&arc)).count();
            drawn.extend(path.iter().copied());
            picture.path(path, shared, colour, "");
            let last = path.len() - 1;
            let name = shortened(&net.name);
            let pin = || shortened(&graph.pin(path[last]).to_string());
            let is_port_alone = last == 0 && graph.is_port(path[0]);
            // `tagged` is the index of the arc that gets the badge. If the net has one path, the
            // badge goes in the middle. If the net is a tree, each path's badge goes near its sink.
            let (tag, name, tagged) = match paths.len() {
                1 if is_port_alone => (number.to_string(), format!("{name} at {}", pin()), 0),
                1 => (number.to_string(), name, (path.len() / 2) & !1),
                _ => (
                    format!("{number}.{sink}"),
                    format!("{name} to {}", pin()),
                    last.saturating_sub(2).max(shared.min(last)),
                ),
            };
            let badge = badge(colour, &tag);
            let text = format!("{name}: length {}", instance.written_for_arcs(path));
            legend.push(LegendEntry::new(swatch(colour, "") + &badge, text));
            if !is_port_alone {
                badges.push((path[tagged], badge));
            }
        }
    }
    // Badges and labels are drawn last, so that no path covers them.
    for (arc, badge) in badges {
        picture.mark(picture.middle(arc), &badge);
    }
    for paths in routes {
        let sinks = paths.iter().map(|path| path[path.len() - 1]);
        for pin in sinks.chain([paths[0][0]]) {
            picture.port_label(pin, 7.5, "#222");
        }
    }
    legend
}

/// Writes the ratio beside each coupler that splits light. A named splitter also gets a tag, such
/// as `S1`, and a legend entry. Returns the legend entries.
fn draw_splitters(
    picture: &mut Picture<'_>,
    graph: &Graph,
    solution: &Solution,
    all: &[CouplerSetting],
) -> Vec<LegendEntry> {
    let tags: IntMap<CouplerName, usize> = solution
        .splitters
        .iter()
        .map(|it| it.coupler)
        .zip(1..)
        .collect();
    for setting in all
        .iter()
        .filter(|setting| setting.state == CouplerState::Partial)
    {
        let entries = graph.naming.entries(setting.coupler);
        let Some(frame) = entries.and_then(|arcs| picture.geometry.frame_ahead(arcs[0])) else {
            continue;
        };
        let tag = tags
            .get(&setting.coupler)
            .map_or(String::new(), |number| format!("S{number} "));
        if picture.zoom > 1.5 {
            picture.mark(
                frame.middle,
                r##"<circle r="3" fill="#f0e442" stroke="#222" stroke-width="0.7"/>"##,
            );
        }
        let text = format!("{tag}{:.0}%", 100.0 * setting.ratio);
        picture.coupler_label(frame, &text);
    }
    let entry = |(number, splitter): (usize, &PlacedSplitter)| {
        let tag = format!(r#"<text y="3.2" font-size="9.5" font-weight="bold">S{number}</text>"#);
        let name = shortened(&splitter.name);
        let coupler = shortened(&splitter.coupler.to_string());
        LegendEntry::new(tag, format!("{name} at {coupler}"))
    };
    (1..).zip(&solution.splitters).map(entry).collect()
}

fn draw_bottleneck(
    picture: &mut Picture<'_>,
    graph: &Graph,
    solution: &Solution,
) -> Vec<LegendEntry> {
    if solution.bottleneck.is_empty() {
        return Vec::new();
    }
    let arcs = solution
        .bottleneck
        .iter()
        .filter_map(|&name| graph.arc(name));
    picture.waveguides(arcs, &stroke(BOTTLENECK_COLOUR, picture.line_width()));
    vec![LegendEntry::new(
        swatch(BOTTLENECK_COLOUR, ""),
        "bottleneck",
    )]
}

/// Draws the pins of each net in the conflict. If a source and its sink both have fixed positions,
/// a straight dashed line joins them.
fn draw_conflict(
    picture: &mut Picture<'_>,
    instance: &Instance,
    solution: &Solution,
) -> Vec<LegendEntry> {
    let schematic = &instance.schematic;
    let names = solution.conflict.as_ref().map_or(&[][..], |it| &it.nets);
    let names: HashSet<_> = names.iter().collect();
    let mut legend = Vec::new();
    let nets = schematic.nets.iter().enumerate();
    let in_conflict = nets.filter(|(_, net)| names.contains(&net.name));
    for (index, (number, net)) in in_conflict.enumerate() {
        let colour = colour(index);
        let width = picture.line_width();
        let places = Vec::from_iter(net.pins().map(|pin| pin_position(picture, instance, pin)));
        let badge = badge(colour, &(index + 1).to_string());
        for (from, to) in places[1..].iter().filter_map(|&sink| places[0].zip(sink)) {
            picture.body += &format!(
                "<path d=\"M{from}L{to}\" {} {}/>\n",
                stroke(colour, width),
                dashes(width)
            );
        }
        for arc in net.pins().filter_map(Anchor::arc) {
            picture.path(&[arc], 0, colour, "");
            picture.port_label(arc, 7.5, "#222");
        }
        let badge_position = match (places[0], places[1]) {
            (Some(from), Some(to)) => Some(from + (to - from) * 0.3),
            _ => places.iter().find_map(|&place| place),
        };
        if let Some(at) = badge_position {
            picture.mark(at, &badge);
        }
        legend.push(LegendEntry::new(
            swatch(colour, &dashes(2.6)) + &badge,
            shortened(&net.name) + &asked_lengths(instance, number),
        ));
    }
    legend
}

/// The position of `pin` in the picture, or `None` if the problem lets the router choose the
/// position.
fn pin_position(picture: &Picture<'_>, instance: &Instance, pin: Anchor) -> Option<Point> {
    let Some(terminal) = pin.terminal() else {
        return pin.arc().map(|arc| picture.middle(arc));
    };
    let site = instance.schematic.splitters[terminal.splitter].at?;
    Some(picture.geometry.frame_ahead(site[0])?.middle)
}

/// The required lengths of a net's first few sinks, formatted to follow the net's name. `net` is
/// the index of the net. The text is empty if those sinks have no required lengths.
fn asked_lengths(instance: &Instance, net: usize) -> String {
    let sinks = &instance.schematic.nets[net].sinks;
    let asked = |sink: usize| {
        let Length { least, most } = sinks[sink].length?;
        let [from, to] = [least, most].map(|it| instance.written_for_path((net, sink), it.into()));
        Some(if least == most {
            from
        } else {
            format!("{from} to {to}")
        })
    };
    let lengths: Vec<_> = (0..sinks.len().min(8)).filter_map(asked).collect();
    if lengths.is_empty() {
        String::new()
    } else {
        format!(": length {}", lengths.join(", "))
    }
}
