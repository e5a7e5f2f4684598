//! The picture of an answer: a routing with its splitters and drains, or a conflict.

use std::collections::HashSet;

use super::picture::{Entry, PAGE_WIDTH, Picture, badge, colour, cut_short, shortened, stroke};
use crate::mesh::{ArcId, CouplerName, Graph};
use crate::problem::{
    Anchor, CouplerSetting, CouplerState, Instance, Length, Paths, PlacedSplitter, RoutedNet,
    Solution, settings,
};
use crate::support::hash::{IntMap, IntSet};
use crate::support::text::{plain, wrapped};

const REASON_WIDTH: usize = 64;
const DRAIN: &str = "#777";
const BOTTLENECK: &str = "#f4b63f";

/// A routing with its coupler states, faults and a legend. Of an `unknown` one it shows the partial
/// routing, and of an `infeasible` one the pins of the conflict and any bottleneck. A large mesh is cut down to the
/// part that is used.
pub fn draw_routing(instance: &Instance, solution: &Solution) -> String {
    let graph = instance.graph();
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
    let (nets, routes): (Vec<_>, Vec<_>) = nets.iter().filter_map(on_mesh).unzip();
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
    let used = routes
        .iter()
        .flatten()
        .chain(&drains)
        .flatten()
        .copied()
        .filter(|_| solution.partial.is_none());
    let mut picture = Picture::new(graph, &states, &used.collect::<Vec<_>>());
    let legend = vec![
        draw_drains(&mut picture, &drains),
        draw_nets(&mut picture, instance, &nets, &routes),
        draw_splitters(&mut picture, graph, solution, &settings),
        draw_bottleneck(&mut picture, graph, solution),
        draw_conflict(&mut picture, instance, solution),
    ];
    let mut legend: Vec<_> = legend.into_iter().map(cut_short).collect();
    legend[..3].rotate_left(1);
    let reason: Vec<_> = plain(solution.reason.as_deref().unwrap_or(""))
        .split_whitespace()
        .map(shortened)
        .collect();
    legend.extend(
        wrapped(&reason.join(" "), REASON_WIDTH)
            .into_iter()
            .map(|line| vec![(String::new(), line)]),
    );
    let verdict = solution
        .wire_length
        .map_or(solution.status.to_string(), |wire| {
            format!("wire length {}", instance.ruler.written(wire as i64, 0))
        });
    let title = format!(
        "{}: {verdict}{}",
        shortened(&solution.name),
        if picture.is_detail { " (detail)" } else { "" }
    );
    picture.finish(title.trim_start_matches(": "), legend, PAGE_WIDTH)
}

fn swatch(colour: &str, dashes: &str) -> String {
    format!(r#"<path d="M-11 0h22" {} {dashes}/>"#, stroke(colour, 2.6))
}

fn dashes(width: f64) -> String {
    format!(
        r#"stroke-dasharray="{:.1} {:.1}""#,
        0.6 * width,
        1.8 * width
    )
}

fn draw_drains(picture: &mut Picture<'_>, drains: &[Vec<ArcId>]) -> Vec<Entry> {
    for path in drains {
        picture.path(path, 0, DRAIN, &dashes(picture.line_width()));
        path.last()
            .into_iter()
            .for_each(|&outlet| picture.port_label(outlet, 7.5, DRAIN));
    }
    Vec::from_iter(
        drains
            .first()
            .map(|_| (swatch(DRAIN, &dashes(2.6)), "drain of spare light".into())),
    )
}

/// Each branch of a tree has a colour and a tag of its own, from where it parts with those before
/// it.
fn draw_nets(
    picture: &mut Picture<'_>,
    instance: &Instance,
    nets: &[RoutedNet],
    routes: &[Paths],
) -> Vec<Entry> {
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
            let (tag, name, tagged) = match paths.len() {
                1 if is_port_alone => (number.to_string(), format!("{name} at {}", pin()), 0),
                1 => (number.to_string(), name, (path.len() / 2) & !1),
                _ => (
                    format!("{number}.{sink}"),
                    format!("{name} to {}", pin()),
                    last.saturating_sub(2).max(shared.min(last)),
                ),
            };
            legend.push((
                swatch(colour, "") + &badge(colour, &tag),
                format!("{name}: length {}", instance.written_for_arcs(path)),
            ));
            badges.extend((!is_port_alone).then(|| (path[tagged], badge(colour, &tag))));
        }
    }
    badges
        .into_iter()
        .for_each(|(arc, badge)| picture.mark(picture.middle(arc), &badge));
    let pins = routes.iter().flat_map(|paths| {
        paths
            .iter()
            .map(|path| path[path.len() - 1])
            .chain([paths[0][0]])
    });
    pins.for_each(|pin| picture.port_label(pin, 7.5, "#222"));
    legend
}

/// Gives every coupler that splits its ratio, and a tag if it has a name.
fn draw_splitters(
    picture: &mut Picture<'_>,
    graph: &Graph,
    solution: &Solution,
    all: &[CouplerSetting],
) -> Vec<Entry> {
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
        let entries = graph.layout.entries(setting.coupler);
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
        picture.label_beside(frame.middle + frame.aside * 6.0, frame.aside, &text);
    }
    let entry = |(number, splitter): (usize, &PlacedSplitter)| {
        let tag = format!(r#"<text y="3.2" font-size="9.5" font-weight="bold">S{number}</text>"#);
        (
            tag,
            format!(
                "{} at {}",
                shortened(&splitter.name),
                shortened(&splitter.coupler.to_string())
            ),
        )
    };
    (1..).zip(&solution.splitters).map(entry).collect()
}

fn draw_bottleneck(picture: &mut Picture<'_>, graph: &Graph, solution: &Solution) -> Vec<Entry> {
    if solution.bottleneck.is_empty() {
        return Vec::new();
    }
    let arcs = solution
        .bottleneck
        .iter()
        .filter_map(|&name| graph.arc(name));
    picture.waveguides(arcs, &stroke(BOTTLENECK, picture.line_width()));
    vec![(swatch(BOTTLENECK, ""), "bottleneck".into())]
}

/// The pins of each net of the conflict, joined by a straight line where both are known.
fn draw_conflict(
    picture: &mut Picture<'_>,
    instance: &Instance,
    solution: &Solution,
) -> Vec<Entry> {
    let schematic = &instance.schematic;
    let names = solution.conflict.as_ref().map_or(&[][..], |it| &it.nets);
    let names: HashSet<_> = names.iter().collect();
    let mut legend = Vec::new();
    let nets = schematic.nets.iter().enumerate();
    let in_conflict = nets.filter(|(_, net)| names.contains(&net.name));
    for (index, (number, net)) in in_conflict.enumerate() {
        let colour = colour(index);
        let width = picture.line_width();
        let place = |pin: Anchor| match pin.terminal() {
            Some(it) => Some(
                picture
                    .geometry
                    .frame_ahead(schematic.splitters[it.splitter].at?[0])?
                    .middle,
            ),
            None => pin.arc().map(|arc| picture.middle(arc)),
        };
        let places = Vec::from_iter(net.pins().map(place));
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
        let halfway = places[0]
            .zip(places[1])
            .map(|(from, to)| from + (to - from) * 0.3);
        halfway
            .or(places.iter().find_map(|&it| it))
            .into_iter()
            .for_each(|at| picture.mark(at, &badge));
        let asked = |sink: usize| {
            let Length { least, most } = net.sinks[sink].length?;
            let [from, to] =
                [least, most].map(|it| instance.written_for_path((number, sink), it.into()));
            Some(if least == most {
                from
            } else {
                format!("{from} to {to}")
            })
        };
        let lengths: Vec<_> = (0..net.sinks.len().min(8)).filter_map(asked).collect();
        let asked = if lengths.is_empty() {
            String::new()
        } else {
            format!(": length {}", lengths.join(", "))
        };
        legend.push((
            swatch(colour, &dashes(2.6)) + &badge,
            shortened(&net.name) + &asked,
        ));
    }
    legend
}
