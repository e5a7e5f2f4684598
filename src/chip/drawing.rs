//! SVG pictures of a mesh and of a routing.

use super::geometry::cell_centre;
use super::picture::{PAGE_WIDTH, Picture, badge, shortened, stroke};
use crate::hash::IntMap;
use crate::mesh::{FaultState, Graph, Layout};
use crate::problem::{CouplerState, Instance, Paths, RoutedNet, Solution, settings};
use crate::text::xml;

const LEGEND_NETS: usize = 48;

/// A mesh with its faults, and its cells, couplers and ports labelled as problem files name them.
pub fn draw_mesh(graph: &Graph) -> String {
    let mut picture = Picture::new(graph, &IntMap::default());
    picture.zoom = 1.0;
    let mut key = vec![("coupler, with a dot at its terminal in0 or o1", "#222"), ("port", "#d55e00")];
    if let Layout::Lattice(tiles) = &graph.layout {
        key.splice(..1, [("cell q,r", "#0072b2"), ("coupler q,r,k", "#222")]);
        let size = if tiles.lattice.sides() == 3 { 7.5 } else { 9.0 };
        for &(q, r) in graph.cells() {
            picture.label(cell_centre(tiles.lattice, (q, r)), size, "#0072b2", &format!("{q},{r}"));
        }
    }
    for (coupler, frame) in graph.couplers().zip(&picture.geometry.frames) {
        let (name, upright) = (shortened(&coupler.to_string()), (frame.along.degrees() + 450.5) % 180.0 - 90.5);
        let colour = if graph.fault(coupler) == Some(FaultState::Dead) { "#fff" } else { "#222" };
        let size = (34.0 / name.chars().count() as f64).clamp(2.0, 5.4);
        picture.body += &format!(
            r#"<text transform="translate({})rotate({upright:.0})" y="{:.1}" font-size="{size:.1}" fill="{colour}">{}</text>"#,
            frame.middle,
            size * 0.35,
            xml(&name)
        );
        if coupler.on_lattice().is_none() {
            let [at, out, _] = frame.terminal(0);
            picture.body += &format!(r##"<circle r="1.3" fill="#222" transform="translate({})"/>"##, at + out * 2.8);
        }
    }
    graph.ports().iter().for_each(|&port| picture.port_label(port, 6.5, "#d55e00"));
    picture.shown[0] = false;
    let entry = |(text, colour): (&str, _)| (format!(r#"<circle r="4" fill="{colour}"/>"#), text.to_owned());
    picture.finish("", key.into_iter().map(entry).collect(), f64::INFINITY)
}

/// A routing with its coupler states, faults and a legend. Of an `unknown` one it shows the partial routing.
pub fn draw_routing(instance: &Instance, solution: &Solution) -> String {
    let graph = instance.graph();
    let on_mesh = |net: &RoutedNet| {
        let paths: Paths =
            net.paths.iter().map(|path| graph.path(path).filter(|it| !it.is_empty())).collect::<Option<_>>()?;
        (!paths.is_empty()).then(|| (net.clone(), paths))
    };
    let nets = solution.partial.as_ref().map_or(&solution.nets, |partial| &partial.nets);
    let (nets, routes): (Vec<_>, Vec<_>) = nets.iter().filter_map(on_mesh).unzip();
    let settings = settings(instance, &nets, &solution.drains);
    let mut picture = Picture::new(graph, &settings.iter().map(|setting| (setting.coupler, setting.state)).collect());
    let mut legend = Vec::new();
    for (index, (net, paths)) in nets.iter().zip(&routes).enumerate() {
        picture.net(paths, index);
        let lengths: Vec<_> = paths.iter().map(|path| graph.path_length(path).to_string()).collect();
        let lengths = if lengths.len() > 8 {
            format!("{} … {}", lengths[0], lengths[lengths.len() - 1])
        } else {
            lengths.join(", ")
        };
        let swatch = format!(r#"<path d="M-11 0h22" {}/>{}"#, stroke(index, 2.6), badge(index));
        legend.push((swatch, format!("{}: length {lengths}", shortened(&net.name))));
    }
    for (index, paths) in routes.iter().enumerate() {
        let longest = paths.iter().max_by_key(|path| path.len()).map_or(&[][..], Vec::as_slice);
        picture.number(longest[(longest.len() / 2) & !1], index);
        let pins = paths.iter().map(|path| path[path.len() - 1]).chain([longest[0]]);
        pins.for_each(|pin| picture.port_label(pin, 7.5, "#222"));
    }
    for setting in settings.iter().filter(|setting| setting.state == CouplerState::Partial) {
        if let Some(frame) =
            graph.layout.entries(setting.coupler).and_then(|arcs| picture.geometry.frame_ahead(arcs[0]))
        {
            picture.label(frame.middle + frame.aside * 12.5, 7.0, "#222", &format!("{:.0}%", 100.0 * setting.ratio));
        }
    }
    if legend.len() > LEGEND_NETS {
        legend.splice(LEGEND_NETS.., [(String::new(), format!("and {} more nets", nets.len() - LEGEND_NETS))]);
    }
    let title = match solution.wire_length {
        Some(wire_length) => format!("{}: wire length {wire_length}", shortened(&solution.name)),
        None => format!("{}: {}", shortened(&solution.name), solution.status),
    };
    picture.finish(title.trim_start_matches(": "), legend, PAGE_WIDTH)
}
