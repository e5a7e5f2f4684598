//! SVG pictures of a mesh and of a routing. Styles are plain attributes, which every SVG tool reads.

use super::layout::{HALF_GAP, HALF_LENGTH, Layout, Point};
use crate::hash::{IntMap, IntSet};
use crate::mesh::{CouplerName, FaultState, Graph, Turn};
use crate::text::{COLOURS, xml};
use crate::{CouplerState, Instance, RoutedNet, Solution};

const MARGIN: f64 = 26.0;
/// A larger picture is scaled down to this, and its marks and legend up again to stay readable.
const PAGE_WIDTH: f64 = 1000.0;
const LEGEND_NETS: usize = 48;

/// The symbols for couplers: id, legend text, fill, outline, and what is drawn inside.
const COUPLERS: [[&str; 5]; 7] = [
    ["idle", "unused", "#fff", "#c4c4c4", ""],
    ["bar", "bar", "#e4e4e4", "#555", "M-8-2.8h16M-8 2.8h16"],
    ["cross", "cross", "#cfe3f3", "#555", "M-8-2.8L8 2.8M-8 2.8L8-2.8"],
    ["partial", "partial, % crossing", "#f0e442", "#222", "M-8-2.8h16M-8 2.8h16M-8-2.8L8 2.8M-8 2.8L8-2.8"],
    ["stuck-bar", "stuck in bar", "#f6c9c0", "#b2182b", "M-8-2.8h16M-8 2.8h16"],
    ["stuck-cross", "stuck in cross", "#f6c9c0", "#b2182b", "M-8-2.8L8 2.8M-8 2.8L8-2.8"],
    ["dead", "dead", "#67001f", "#67001f", ""],
];

struct Picture<'a> {
    graph: &'a Graph,
    layout: Layout,
    body: String,
    low: Point,
    high: Point,
    /// How much larger than usual text and marks are drawn.
    zoom: f64,
    /// Which of `COUPLERS` appear.
    shown: [bool; 7],
}

/// A mesh with its faults, and its cells, couplers and ports labelled as problem files name them.
pub fn draw_mesh(graph: &Graph) -> String {
    let mut picture = Picture::new(graph, &IntMap::default());
    picture.zoom = 1.0;
    let layout = picture.layout;
    let cell_size = if graph.lattice().sides() == 3 { 7.5 } else { 9.0 };
    for &(q, r) in graph.cells() {
        picture.label(layout.centre((q, r)), cell_size, "#0072b2", &format!("{q},{r}"));
    }
    for coupler in graph.couplers() {
        let frame = layout.frame(coupler, Turn::Ccw);
        let upright = (frame.along.degrees() + 450.5) % 180.0 - 90.5;
        let (name, colour) =
            (coupler.to_string(), if graph.fault(coupler) == Some(FaultState::Dead) { "#fff" } else { "#222" });
        let size = (34.0 / name.len() as f64).min(5.4);
        picture.body += &format!(
            r#"<text transform="translate({})rotate({upright:.0})" y="{:.1}" font-size="{size:.1}" fill="{colour}">{name}</text>"#,
            frame.middle,
            size * 0.35
        );
    }
    for (number, &port) in graph.ports().iter().enumerate() {
        picture.label(layout.port_label(graph.name(port), 1.0), 6.5, "#d55e00", &format!("P{number}"));
    }
    picture.shown[0] = false;
    let key = ["cell q,r", "coupler q,r,k", "port"].into_iter().zip(["#0072b2", "#222", "#d55e00"]);
    let legend = key.map(|(text, colour)| (format!(r#"<circle r="4" fill="{colour}"/>"#), text.to_owned())).collect();
    picture.finish("", legend, f64::INFINITY)
}

/// A routing with its coupler states, faults and a legend. Of an `unknown` one it shows the partial routing.
pub fn draw_routing(instance: &Instance, solution: &Solution) -> String {
    let graph = instance.graph();
    let nets = solution.partial.as_ref().map_or(&solution.nets, |partial| &partial.nets);
    let is_on_mesh = |net: &&RoutedNet| {
        net.paths.iter().all(|path| !path.is_empty() && path.iter().all(|&arc| graph.arc(arc).is_some()))
    };
    let nets: Vec<_> = nets.iter().filter(|net| !net.paths.is_empty()).filter(is_on_mesh).cloned().collect();
    let settings = super::settings(instance, &nets);
    let mut picture = Picture::new(graph, &settings.iter().map(|setting| (setting.coupler, setting.state)).collect());
    let mut legend = Vec::new();
    for (index, net) in nets.iter().enumerate() {
        picture.net(net, index);
        let lengths = net
            .paths
            .iter()
            .map(|path| path.iter().filter_map(|&arc| graph.arc(arc)).map(|arc| graph.length(arc)).sum::<u32>());
        let lengths: Vec<_> = lengths.map(|length| length.to_string()).collect();
        let lengths = if lengths.len() > 8 {
            format!("{} … {}", lengths[0], lengths[lengths.len() - 1])
        } else {
            lengths.join(", ")
        };
        let swatch = format!(r#"<path d="M-11 0h22" {}/>{}"#, stroke(index, 2.6), badge(index));
        legend.push((swatch, format!("{}: length {lengths}", shortened(&net.name))));
    }
    for (index, net) in nets.iter().enumerate() {
        picture.pins(net, index);
    }
    for setting in settings.iter().filter(|setting| setting.state == CouplerState::Partial) {
        let frame = picture.layout.frame(setting.coupler, Turn::Ccw);
        picture.label(frame.middle + frame.inward * 12.5, 7.0, "#222", &format!("{:.0}%", 100.0 * setting.ratio));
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

fn shortened(name: &str) -> String {
    if name.chars().count() > 40 { name.chars().take(39).chain(['…']).collect() } else { name.into() }
}

fn stroke(net: usize, width: f64) -> String {
    format!(r#"fill="none" stroke="{}" stroke-width="{width:.1}" stroke-linecap="round""#, COLOURS[net % COLOURS.len()])
}

/// A net's number in its colour, which tells nets apart once the colours repeat.
fn badge(net: usize) -> String {
    let (colour, size) = (COLOURS[net % COLOURS.len()], if net < 99 { 6.4 } else { 4.5 });
    format!(
        r##"<circle r="5" fill="#fff" stroke="{colour}" stroke-width="1.6"/><text y="2.2" font-size="{size}">{}</text>"##,
        net + 1
    )
}

impl<'a> Picture<'a> {
    /// The bare mesh, with couplers in their `states`.
    fn new(graph: &'a Graph, states: &IntMap<CouplerName, CouplerState>) -> Self {
        let layout = Layout(graph.lattice());
        let (low, high) = layout.bounds(graph);
        let zoom = ((high.x - low.x).max(high.y - low.y) / 750.0).max(1.0);
        let margin = Point { x: MARGIN, y: MARGIN } * zoom;
        let mut body = String::from(r##"<g fill="none" stroke="#c4c4c4" stroke-width="0.9">"##);
        let curves: Vec<_> = graph.arcs().step_by(2).map(|arc| layout.curve(graph.name(arc))).collect();
        // Parsers limit the length of one attribute.
        for curves in curves.chunks(1000) {
            body += &format!(
                "<path d=\"{}\"/>\n",
                curves.iter().map(|[start, control, end]| format!("M{start}Q{control} {end}")).collect::<String>()
            );
        }
        body += "</g>";
        let mut shown = [false; 7];
        for coupler in graph.couplers() {
            let kind = match (graph.fault(coupler), states.get(&coupler)) {
                (Some(fault), _) => 4 + fault as usize,
                (None, state) => state.map_or(0, |&state| 1 + state as usize),
            };
            shown[kind] = true;
            let frame = layout.frame(coupler, Turn::Ccw);
            body += &format!(
                "<use xlink:href=\"#{}\" transform=\"translate({})rotate({:.0})\"/>\n",
                COUPLERS[kind][0],
                frame.middle,
                frame.along.degrees()
            );
        }
        Self { graph, layout, body, low: low - margin, high: high + margin, zoom, shown }
    }

    fn label(&mut self, at: Point, size: f64, colour: &str, text: &str) {
        let size = size * self.zoom.sqrt();
        let text = format!(r#"<text x="{:.1}" y="{:.1}" font-size="{size:.1}" "#, at.x, at.y + 0.35 * size)
            + &format!("@>{}</text>", xml(text));
        let halo = format!(r##"fill="#fff" stroke="#fff" stroke-width="{:.1}" stroke-linejoin="round""##, size / 4.0);
        self.body += &(text.replacen('@', &halo, 1) + &text.replacen('@', &format!(r#"fill="{colour}""#), 1) + "\n");
    }

    fn net(&mut self, net: &RoutedNet, index: usize) {
        let width = 2.2 * self.zoom.sqrt().min(1.8);
        let (mut drawn, mut arrows) = (IntSet::default(), String::new());
        for path in &net.paths {
            let shared = path.iter().take_while(|&arc| drawn.contains(arc)).count();
            let mut pen = shared.checked_sub(1).map(|last| self.layout.curve(path[last]));
            let mut outline = String::new();
            for (position, &arc) in path.iter().enumerate().skip(shared) {
                let curve @ [start, control, end] = self.layout.curve(arc);
                if position == shared || position % 500 == 0 {
                    outline +=
                        &format!("\"/><path {} d=\"M{}", stroke(index, width), pen.map_or(start, |[.., end]| end));
                }
                if let Some([.., from]) = pen {
                    let pull = self.layout.frame(self.graph.lattice().tail(arc), arc.turn).along * HALF_LENGTH;
                    outline += &format!("C{} {} {start}", from + pull, start - pull);
                }
                outline += &format!("Q{control} {end}");
                if position % (4 * self.zoom.ceil() as usize) == 1 || path.len() == 1 {
                    let (middle, angle) = ((start + end) * 0.25 + control * 0.5, (end - start).degrees());
                    arrows += &format!(
                        r#"<path d="M3.8 0L-3 3.2V-3.2z" transform="translate({middle})rotate({angle:.0})scale({:.1})"/>"#,
                        self.zoom.powf(0.75)
                    );
                }
                drawn.insert(arc);
                pen = Some(curve);
            }
            self.body += &outline.strip_prefix("\"/>").map_or(String::new(), |outline| format!("{outline}\"/>\n"));
        }
        self.body += &format!("<g fill=\"{}\">{arrows}</g>\n", COLOURS[index % COLOURS.len()]);
    }

    /// Numbers the net, and names the ports that it uses.
    fn pins(&mut self, net: &RoutedNet, index: usize) {
        let (graph, zoom) = (self.graph, self.zoom.powf(0.75));
        let longest = net.paths.iter().max_by_key(|path| path.len()).map_or(&[][..], Vec::as_slice);
        let [start, control, end] = self.layout.curve(longest[(longest.len() / 2) & !1]);
        let middle = (start + end) * 0.25 + control * 0.5;
        self.body += &format!("<g transform=\"translate({middle})scale({zoom:.1})\">{}</g>\n", badge(index));
        let sinks = net.paths.iter().map(|path| path[path.len() - 1]);
        for number in sinks.chain([longest[0]]).filter_map(|arc| graph.port_number(graph.arc(arc)?)) {
            let inward = graph.name(graph.ports()[number as usize]);
            self.label(self.layout.port_label(inward, self.zoom.sqrt()), 7.5, "#222", &format!("P{number}"));
        }
    }

    /// Adds the title and the legend below, a swatch and a text for each entry, and wraps it all up.
    fn finish(self, title: &str, mut legend: Vec<(String, String)>, page_width: f64) -> String {
        let nets = legend.len();
        let couplers = COUPLERS.iter().zip(self.shown).filter(|(_, shown)| *shown);
        legend
            .extend(couplers.map(|([id, text, ..], _)| (format!(r##"<use xlink:href="#{id}"/>"##), text.to_string())));
        let text_width = |text: &str| 44.0 + text.chars().map(|c| if c.is_ascii() { 5.3 } else { 9.5 }).sum::<f64>();
        let widest = legend.iter().map(|(_, text)| text_width(text)).fold(1.2 * text_width(title), f64::max);
        let width = ((self.high.x - self.low.x) / self.zoom).max(widest + 20.0);
        let mut key = format!(
            r#"<text x="14" y="6" font-size="11" font-weight="bold" text-anchor="start">{}</text>"#,
            xml(title)
        );
        let mut y = if title.is_empty() { -10.0 } else { 8.0 };
        for group in [&legend[..nets], &legend[nets..]] {
            let column = group.iter().map(|(_, text)| text_width(text)).fold(1.0, f64::max);
            for row in group.chunks((((width - 14.0) / column) as usize).max(1)) {
                y += 16.0;
                for (x, (swatch, text)) in (0..).map(|place| 26.0 + column * f64::from(place)).zip(row) {
                    let text =
                        format!(r#"<text x="17" y="3.2" font-size="9.5" text-anchor="start">{}</text>"#, xml(text));
                    key += &format!("<g transform=\"translate({x:.0} {y})\">{swatch}{text}</g>\n");
                }
            }
        }
        let (width, height) = (width * self.zoom, self.high.y - self.low.y + (y + 16.0) * self.zoom);
        let (left, top, scale) = ((self.low.x + self.high.x - width) / 2.0, self.low.y, (page_width / width).min(1.8));
        let (length, gap) = (HALF_LENGTH + 1.5, HALF_GAP + 2.2);
        let symbols = COUPLERS.map(|[id, _, fill, outline, inside]| {
            let frame =
                format!(r#"<rect x="-{length}" y="-{gap}" width="{}" height="{}" rx="2.5"/>"#, 2.0 * length, 2.0 * gap);
            let inside = if inside.is_empty() {
                String::new()
            } else {
                format!(r#"<path d="{inside}" fill="none" stroke-opacity="0.6"/>"#)
            };
            format!("<g id=\"{id}\" fill=\"{fill}\" stroke=\"{outline}\" stroke-width=\"0.8\">{frame}{inside}</g>\n")
        });
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" width=\"{:.0}\" height=\"{:.0}\" \
             viewBox=\"{left:.1} {top:.1} {width:.1} {height:.1}\" font-family=\"Helvetica, Arial, sans-serif\" text-anchor=\"middle\">\n\
             <defs>{}</defs><rect x=\"{left:.1}\" y=\"{top:.1}\" width=\"{width:.1}\" height=\"{height:.1}\" fill=\"#fff\"/>\n\
             {}<g transform=\"translate({left:.1} {:.1})scale({:.2})\">{key}</g>\n</svg>\n",
            width * scale,
            height * scale,
            symbols.concat(),
            self.body,
            self.high.y,
            self.zoom,
        )
    }
}
