//! A picture being drawn. Styles are plain attributes, which every SVG tool reads.

use super::geometry::{Curve, Geometry, HALF_GAP, HALF_LENGTH};
use super::point::{Point, bounds};
use crate::mesh::{ArcId, CouplerName, Graph};
use crate::problem::CouplerState;
use crate::support::hash::IntMap;
use crate::support::text::{COLOURS, xml};

const LEGEND_ENTRIES: usize = 48;
const MARGIN: f64 = 26.0;
/// Room for two columns of the legend.
const LEAST_WIDTH: f64 = 400.0;
/// A mesh up to this wide is drawn at full size, and whole.
/// Of a wider one, only the part in use is shown.
const FULL_SIZE: f64 = 750.0;
/// A larger picture is scaled down to this, and its marks and legend up again to stay readable.
pub(super) const PAGE_WIDTH: f64 = 1000.0;

/// The symbols for couplers: id, legend text, fill, outline, and what is drawn inside.
const COUPLERS: [[&str; 5]; 7] = [
    ["idle", "unused", "#fff", "#c4c4c4", ""],
    ["bar", "bar", "#e4e4e4", "#555", "M-8-2.8h16M-8 2.8h16"],
    [
        "cross",
        "cross",
        "#cfe3f3",
        "#555",
        "M-8-2.8L8 2.8M-8 2.8L8-2.8",
    ],
    [
        "partial",
        "partial, % crossing",
        "#f0e442",
        "#222",
        "M-8-2.8h16M-8 2.8h16M-8-2.8L8 2.8M-8 2.8L8-2.8",
    ],
    [
        "stuck-bar",
        "stuck in bar",
        "#f6c9c0",
        "#b2182b",
        "M-8-2.8h16M-8 2.8h16",
    ],
    [
        "stuck-cross",
        "stuck in cross",
        "#f6c9c0",
        "#b2182b",
        "M-8-2.8L8 2.8M-8 2.8L8-2.8",
    ],
    ["dead", "dead", "#67001f", "#67001f", ""],
];

/// A swatch and its text in the legend.
pub(super) type Entry = (String, String);

pub(super) struct Picture<'a> {
    graph: &'a Graph,
    pub(super) geometry: Geometry<'a>,
    pub(super) body: String,
    low: Point,
    high: Point,
    /// How much larger than usual text and marks are drawn.
    pub(super) zoom: f64,
    /// Whether some of the mesh lies outside.
    pub(super) is_detail: bool,
    /// Which of `COUPLERS` appear.
    pub(super) shown: [bool; 7],
}

pub(super) fn shortened(name: &str) -> String {
    if name.chars().count() > 40 {
        name.chars().take(39).chain(['…']).collect()
    } else {
        name.into()
    }
}

pub(super) fn cut_short(mut entries: Vec<Entry>) -> Vec<Entry> {
    if entries.len() > LEGEND_ENTRIES {
        entries.splice(
            LEGEND_ENTRIES..,
            [(
                String::new(),
                format!("and {} more", entries.len() - LEGEND_ENTRIES),
            )],
        );
    }
    entries
}

pub(super) fn colour(number: usize) -> &'static str {
    COLOURS[number % COLOURS.len()]
}

pub(super) fn stroke(colour: &str, width: f64) -> String {
    format!(r#"fill="none" stroke="{colour}" stroke-width="{width:.1}" stroke-linecap="round""#)
}

/// A short `tag` in a ring, which tells paths apart once the colours repeat.
pub(super) fn badge(colour: &str, tag: &str) -> String {
    let (radius, size) = if tag.len() < 3 {
        (5.0, 6.4)
    } else {
        (6.5, 17.0 / tag.len() as f64)
    };
    let ring =
        format!(r##"<circle r="{radius}" fill="#fff" stroke="{colour}" stroke-width="1.6"/>"##);
    format!(
        r#"{ring}<text y="{:.1}" font-size="{size:.1}">{tag}</text>"#,
        0.35 * size
    )
}

fn group(curves: &[Curve], attributes: &str) -> String {
    let mut group = format!("<g {attributes}>");
    // Parsers limit the length of one attribute.
    for curves in curves.chunks(1000) {
        let outline: String = curves
            .iter()
            .map(|Curve([a, b, c, d])| format!("M{a}C{b} {c} {d}"))
            .collect();
        group += &format!("<path d=\"{outline}\"/>\n");
    }
    group + "</g>"
}

impl<'a> Picture<'a> {
    /// The bare mesh, with couplers in their `states`. It shows at least the arcs in `focus`.
    pub(super) fn new(
        graph: &'a Graph,
        states: &IntMap<CouplerName, CouplerState>,
        focus: &[ArcId],
    ) -> Self {
        let geometry = Geometry::new(graph);
        let curves: Vec<_> = graph
            .arcs()
            .step_by(2)
            .map(|arc| geometry.curve(arc))
            .collect();
        let points = |curve: Curve| [curve.0[0], curve.middle().0, curve.0[3]];
        let side = |(low, high): (Point, Point)| (high.x - low.x).max(high.y - low.y);
        let whole = bounds(curves.iter().copied().flat_map(points));
        let used = bounds(focus.iter().flat_map(|&arc| points(geometry.curve(arc))));
        let is_detail =
            !focus.is_empty() && side(whole) > FULL_SIZE && side(used) < 0.8 * side(whole);
        let (low, high) = if is_detail { used } else { whole };
        let zoom = (side((low, high)) / FULL_SIZE).max(1.0);
        let margin = Point {
            x: MARGIN,
            y: MARGIN,
        } * zoom
            * if is_detail { 2.0 } else { 1.0 };
        let mut body = group(
            &curves,
            r##"fill="none" stroke="#c4c4c4" stroke-width="0.9""##,
        );
        let mut shown = [false; 7];
        for (coupler, frame) in graph.couplers().zip(&geometry.frames) {
            let kind = match (graph.fault(coupler), states.get(&coupler)) {
                (Some(fault), _) => 4 + fault as usize,
                (None, state) => state.map_or(0, |&state| 1 + state as usize),
            };
            shown[kind] = true;
            let id = COUPLERS[kind][0];
            let middle = frame.middle;
            let angle = frame.along.degrees();
            body += &format!(
                "<use xlink:href=\"#{id}\" transform=\"translate({middle})rotate({angle:.0})\"/>\n"
            );
        }
        Self {
            graph,
            geometry,
            body,
            low: low - margin,
            high: high + margin,
            zoom,
            is_detail,
            shown,
        }
    }

    pub(super) fn label(&mut self, at: Point, size: f64, colour: &str, text: &str) {
        let half = self.half_extent(size, text);
        (self.low, self.high) = bounds([self.low, self.high, at - half * 1.2, at + half * 1.2]);
        let size = size * self.zoom.sqrt();
        let text = xml(text);
        let start = format!(
            r#"<text x="{:.1}" y="{:.1}" font-size="{size:.1}""#,
            at.x,
            at.y + 0.35 * size
        );
        let halo = format!(
            r##"fill="#fff" stroke="#fff" stroke-width="{:.1}" stroke-linejoin="round""##,
            size / 4.0
        );
        self.body +=
            &format!("{start} {halo}>{text}</text>{start} fill=\"{colour}\">{text}</text>\n");
    }

    /// A small label that begins at `edge` and lies in `direction` from it.
    pub(super) fn label_beside(&mut self, edge: Point, direction: Point, text: &str) {
        let half = self.half_extent(6.0, text);
        let reach = (half.x * direction.x).abs() + (half.y * direction.y).abs();
        self.label(edge + direction * (reach + 0.5), 6.0, "#222", text);
    }

    fn half_extent(&self, size: f64, text: &str) -> Point {
        Point {
            x: 0.29 * text.chars().count() as f64,
            y: 0.5,
        } * (size * self.zoom.sqrt())
    }

    /// Names the port that `arc` lies on, if it does.
    pub(super) fn port_label(&mut self, arc: ArcId, size: f64, colour: &str) {
        if let Some(number) = self.graph.port_number(arc) {
            let inward = self.graph.ports()[number as usize];
            let name = shortened(&self.graph.pin(arc).to_string());
            self.label(
                self.geometry
                    .port_label(inward, self.half_extent(size, &name)),
                size,
                colour,
                &name,
            );
        }
    }

    pub(super) fn line_width(&self) -> f64 {
        2.2 * self.zoom.powf(0.6).min(2.4)
    }

    /// Draws `path` from its arc number `first` on, with arrows, and with `dashes` as further
    /// attributes.
    pub(super) fn path(&mut self, path: &[ArcId], first: usize, colour: &str, dashes: &str) {
        let mut pen = first
            .checked_sub(1)
            .map(|last| self.geometry.curve(path[last]));
        let mut outline = String::new();
        let mut arrows = String::new();
        let stroke = stroke(colour, self.line_width());
        for (position, &arc) in path.iter().enumerate().skip(first) {
            let curve @ Curve([start, one, other, end]) = self.geometry.curve(arc);
            if position == first || position % 500 == 0 {
                outline += &format!(
                    "\"/><path {stroke} {dashes} d=\"M{}",
                    pen.map_or(start, |pen| pen.0[3])
                );
            }
            if let Some((Curve([.., from]), frame)) =
                pen.zip(self.geometry.frame_ahead(arc.opposite()))
            {
                let pull = frame.along * (frame.along.dot(start - from) / 2.0);
                outline += &format!("C{} {} {start}", from + pull, start - pull);
            }
            outline += &format!("C{one} {other} {end}");
            if position % (4 * self.zoom.ceil() as usize) == 1 || path.len() == 1 {
                let (middle, direction) = curve.middle();
                arrows += &format!(
                    r#"<path d="M3.8 0L-3 3.2V-3.2z" transform="translate({middle})rotate({:.0})scale({:.1})"/>"#,
                    direction.degrees(),
                    self.zoom.powf(0.75)
                );
            }
            pen = Some(curve);
        }
        self.body += &outline
            .strip_prefix("\"/>")
            .map_or(String::new(), |outline| format!("{outline}\"/>\n"));
        self.body += &format!("<g fill=\"{colour}\">{arrows}</g>\n");
    }

    /// Draws the waveguides of `arcs`, each on its own.
    pub(super) fn waveguides(&mut self, arcs: impl Iterator<Item = ArcId>, attributes: &str) {
        self.body += &group(
            &Vec::from_iter(arcs.map(|arc| self.geometry.curve(arc))),
            attributes,
        );
    }

    /// Puts `shape` at a point, in a size that stays readable.
    pub(super) fn mark(&mut self, at: Point, shape: &str) {
        self.body += &format!(
            "<g transform=\"translate({at})scale({:.1})\">{shape}</g>\n",
            self.zoom.powf(0.6)
        );
    }

    pub(super) fn middle(&self, arc: ArcId) -> Point {
        self.geometry.curve(arc).middle().0
    }

    /// Adds the title and the groups of the legend below, and wraps it all up.
    pub(super) fn finish(
        self,
        title: &str,
        mut legend: Vec<Vec<Entry>>,
        page_width: f64,
    ) -> String {
        let couplers = COUPLERS.iter().zip(self.shown).filter(|(_, shown)| *shown);
        legend.push(
            couplers
                .map(|([id, text, ..], _)| {
                    (format!(r##"<use xlink:href="#{id}"/>"##), text.to_string())
                })
                .collect(),
        );
        let text_width = |text: &str| {
            44.0 + text
                .chars()
                .map(|c| if c.is_ascii() { 5.3 } else { 9.5 })
                .sum::<f64>()
        };
        let widest = legend
            .iter()
            .flatten()
            .map(|(_, text)| text_width(text))
            .fold(1.2 * text_width(title), f64::max);
        let width = ((self.high.x - self.low.x) / self.zoom)
            .max(widest + 20.0)
            .max(LEAST_WIDTH);
        let mut key = format!(
            r#"<text x="14" y="6" font-size="11" font-weight="bold" text-anchor="start">{}</text>"#,
            xml(title)
        );
        let mut y = if title.is_empty() { -10.0 } else { 8.0 };
        for group in &legend {
            let column = group
                .iter()
                .map(|(_, text)| text_width(text))
                .fold(1.0, f64::max);
            for row in group.chunks((((width - 14.0) / column) as usize).max(1)) {
                y += 16.0;
                for (x, (swatch, text)) in
                    (0..).map(|place| 26.0 + column * f64::from(place)).zip(row)
                {
                    let text = format!(
                        r#"<text x="17" y="3.2" font-size="9.5" text-anchor="start">{}</text>"#,
                        xml(text)
                    );
                    key += &format!("<g transform=\"translate({x:.0} {y})\">{swatch}{text}</g>\n");
                }
            }
        }
        let backdrop = format!(
            r##"<rect y="-6" width="{width:.0}" height="{:.0}" fill="#fff"/>"##,
            y + 24.0
        );
        let width = width * self.zoom;
        let height = self.high.y - self.low.y + (y + 16.0) * self.zoom;
        let left = (self.low.x + self.high.x - width) / 2.0;
        let top = self.low.y;
        let scale = (page_width / width).min(1.8);
        let length = HALF_LENGTH + 1.5;
        let gap = HALF_GAP + 2.2;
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
        let head = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" width=\"{:.0}\" height=\"{:.0}\" \
             viewBox=\"{left:.1} {top:.1} {width:.1} {height:.1}\" font-family=\"Helvetica, Arial, sans-serif\" text-anchor=\"middle\">\n\
             <defs>{}</defs><rect x=\"{:.1}\" y=\"{:.1}\" width=\"102%\" height=\"102%\" fill=\"#fff\"/>\n",
            width * scale,
            height * scale,
            symbols.concat(),
            left - width / 100.0,
            top - height / 100.0,
        );
        let foot = format!(
            "<g transform=\"translate({left:.1} {:.1})scale({:.2})\">{backdrop}{key}</g>\n</svg>\n",
            self.high.y, self.zoom,
        );
        // The body of a large chip is too large to copy.
        let mut svg = self.body;
        svg.insert_str(0, &head);
        svg + &foot
    }
}
