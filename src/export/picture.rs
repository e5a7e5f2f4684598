//! Builds an SVG picture of a chip. Styles are written as plain attributes, because every SVG tool
//! supports those.

use std::collections::BTreeSet;

use super::frame::CouplerFrame;
use super::geometry::{Bezier, Geometry};
use super::legend::{Legend, LegendEntry};
use super::point::{Point, Rectangle};
use super::symbol::CouplerSymbol;
use crate::mesh::{ArcId, CouplerName, Graph};
use crate::problem::CouplerState;
use crate::support::hash::IntMap;
use crate::support::text::{COLOURS, xml};

/// The space round the mesh, in SVG units at full size.
const MARGIN: f64 = 26.0;
/// A mesh is drawn whole and at full size if its longer side is at most this many SVG units. A
/// larger mesh may be cropped to the part in use.
const FULL_SIZE: f64 = 750.0;
/// The width of a page, in pixels. A wider picture is scaled down to fit, and its marks and legend
/// are enlarged to stay readable.
pub(super) const PAGE_WIDTH: f64 = 1000.0;
/// The maximum number of arcs in one SVG `path` element. A long route needs several elements,
/// because parsers limit the length of an attribute.
const ARCS_PER_ELEMENT: usize = 500;

/// A picture of a chip. `new` draws the bare mesh, other methods draw on top of it, and `finish`
/// returns the SVG.
pub(super) struct Picture<'a> {
    graph: &'a Graph,
    pub(super) geometry: Geometry<'a>,
    /// The SVG elements drawn so far.
    pub(super) body: String,
    /// The part of the plane that is shown. It grows to include every label.
    view: Rectangle,
    /// The size of the view divided by `FULL_SIZE`, but never less than 1. A larger zoom enlarges
    /// text and marks, so that they stay readable when the picture is scaled down.
    pub(super) zoom: f64,
    /// Whether the picture is cropped, so that part of the mesh lies outside it.
    pub(super) is_detail: bool,
    /// The coupler symbols that the legend explains.
    pub(super) symbols: BTreeSet<CouplerSymbol>,
}

/// `name`, cut to at most 40 characters.
pub(super) fn shortened(name: &str) -> String {
    if name.chars().count() > 40 {
        name.chars().take(39).chain(['…']).collect()
    } else {
        name.into()
    }
}

/// The colour for the path with this `number`. The colours repeat.
pub(super) fn colour(number: usize) -> &'static str {
    COLOURS[number % COLOURS.len()]
}

/// The SVG attributes for a line of `colour` and `width`.
pub(super) fn stroke(colour: &str, width: f64) -> String {
    format!(r#"fill="none" stroke="{colour}" stroke-width="{width:.1}" stroke-linecap="round""#)
}

/// A short line in `colour`, which stands for a path in the legend.
pub(super) fn line_swatch(colour: &str) -> String {
    format!(r#"<path d="M-11 0h22" {}/>"#, stroke(colour, 2.6))
}

/// The SVG for a badge: a short `tag` in a circle. Badges distinguish paths that have the same
/// colour.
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

/// An SVG group that draws `curves` with the given `attributes`.
fn group(curves: &[Bezier], attributes: &str) -> String {
    let mut group = format!("<g {attributes}>");
    // Parsers limit the length of an attribute, so the curves are spread over several elements.
    for curves in curves.chunks(1000) {
        let outline: String = curves
            .iter()
            .map(|Bezier([a, b, c, d])| format!("M{a}C{b} {c} {d}"))
            .collect();
        group += &format!("<path d=\"{outline}\"/>\n");
    }
    group + "</g>"
}

impl<'a> Picture<'a> {
    /// Draws the bare mesh, with the couplers in their `states`. A large mesh may be cropped to the
    /// arcs in `focus`.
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
        let points = |curve: Bezier| [curve.start(), curve.middle(), curve.end()];
        let whole = Rectangle::around(curves.iter().copied().flat_map(points));
        let used = Rectangle::around(focus.iter().flat_map(|&arc| points(geometry.curve(arc))));
        let is_detail = !focus.is_empty()
            && whole.longer_side() > FULL_SIZE
            && used.longer_side() < 0.8 * whole.longer_side();
        let (view, margin) = if is_detail {
            (used, 2.0 * MARGIN)
        } else {
            (whole, MARGIN)
        };
        let zoom = (view.longer_side() / FULL_SIZE).max(1.0);
        let mut body = group(
            &curves,
            r##"fill="none" stroke="#c4c4c4" stroke-width="0.9""##,
        );
        let mut symbols = BTreeSet::new();
        for (coupler, frame) in graph.couplers().zip(&geometry.frames) {
            let symbol = CouplerSymbol::of(graph.fault(coupler), states.get(&coupler).copied());
            symbols.insert(symbol);
            let id = symbol.id();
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
            view: view.grown(margin * zoom),
            zoom,
            is_detail,
            symbols,
        }
    }

    /// Writes `text`, centred on the point `at`, with a white halo.
    pub(super) fn label(&mut self, at: Point, size: f64, colour: &str, text: &str) {
        let half = self.half_extent(size, text);
        let Rectangle { low, high } = self.view;
        self.view = Rectangle::around([low, high, at - half * 1.2, at + half * 1.2]);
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

    /// Writes a small label beside the coupler at `frame`.
    pub(super) fn coupler_label(&mut self, frame: CouplerFrame, text: &str) {
        let direction = frame.aside;
        let edge = frame.middle + direction * 6.0;
        let half = self.half_extent(6.0, text);
        let reach = (half.x * direction.x).abs() + (half.y * direction.y).abs();
        self.label(edge + direction * (reach + 0.5), 6.0, "#222", text);
    }

    /// Estimates the half-width and half-height of `text` at the given font `size`.
    fn half_extent(&self, size: f64, text: &str) -> Point {
        Point {
            x: 0.29 * text.chars().count() as f64,
            y: 0.5,
        } * (size * self.zoom.sqrt())
    }

    /// Labels the port that `arc` lies on. Does nothing if `arc` is not on a port.
    pub(super) fn port_label(&mut self, arc: ArcId, size: f64, colour: &str) {
        if let Some(number) = self.graph.port_number(arc) {
            let inward = self.graph.ports()[number as usize];
            let name = shortened(&self.graph.pin(arc).to_string());
            let half = self.half_extent(size, &name);
            let middle = self.geometry.port_label_middle(inward, half);
            self.label(middle, size, colour, &name);
        }
    }

    pub(super) fn line_width(&self) -> f64 {
        2.2 * self.zoom.powf(0.6).min(2.4)
    }

    /// Draws `path` with arrows, starting from the arc at the index `first`. `dashes` holds extra
    /// SVG attributes for the line.
    pub(super) fn path(&mut self, path: &[ArcId], first: usize, colour: &str, dashes: &str) {
        let stroke = stroke(colour, self.line_width());
        let mut start = first;
        while start < path.len() {
            let end = (start + 1)
                .next_multiple_of(ARCS_PER_ELEMENT)
                .min(path.len());
            let outline = self.outline(path[..start].last().copied(), &path[start..end]);
            self.body += &format!("<path {stroke} {dashes} d=\"{outline}\"/>");
            start = end;
        }
        if first < path.len() {
            self.body.push('\n');
        }
        let arcs_per_arrow = 4 * self.zoom.ceil() as usize;
        let arrows: String = (first..path.len())
            .filter(|position| position % arcs_per_arrow == 1 || path.len() == 1)
            .map(|position| self.arrow(path[position]))
            .collect();
        self.body += &format!("<g fill=\"{colour}\">{arrows}</g>\n");
    }

    /// The SVG path data for a line that follows `arcs` and passes through the couplers between
    /// them. If `before` is given, the line starts at the end of that arc.
    fn outline(&self, before: Option<ArcId>, arcs: &[ArcId]) -> String {
        let mut pen = before.map(|arc| self.geometry.curve(arc).end());
        let origin = pen.unwrap_or_else(|| self.geometry.curve(arcs[0]).start());
        let mut outline = format!("M{origin}");
        for &arc in arcs {
            let Bezier([start, one, other, end]) = self.geometry.curve(arc);
            if let Some((from, coupler)) = pen.zip(self.geometry.frame_ahead(arc.opposite())) {
                let pull = coupler.along * (coupler.along.dot(start - from) / 2.0);
                outline += &format!("C{} {} {start}", from + pull, start - pull);
            }
            outline += &format!("C{one} {other} {end}");
            pen = Some(end);
        }
        outline
    }

    /// The SVG for an arrowhead in the middle of `arc`.
    fn arrow(&self, arc: ArcId) -> String {
        let curve = self.geometry.curve(arc);
        format!(
            r#"<path d="M3.8 0L-3 3.2V-3.2z" transform="translate({})rotate({:.0})scale({:.1})"/>"#,
            curve.middle(),
            curve.middle_direction().degrees(),
            self.zoom.powf(0.75)
        )
    }

    /// Draws the waveguides of `arcs` as separate curves, with the given SVG `attributes`.
    pub(super) fn waveguides(&mut self, arcs: impl Iterator<Item = ArcId>, attributes: &str) {
        self.body += &group(
            &Vec::from_iter(arcs.map(|arc| self.geometry.curve(arc))),
            attributes,
        );
    }

    /// Draws the SVG `shape` at a point, enlarged so that it stays readable.
    pub(super) fn mark(&mut self, at: Point, shape: &str) {
        self.body += &format!(
            "<g transform=\"translate({at})scale({:.1})\">{shape}</g>\n",
            self.zoom.powf(0.6)
        );
    }

    /// The point halfway along `arc`.
    pub(super) fn middle(&self, arc: ArcId) -> Point {
        self.geometry.curve(arc).middle()
    }

    /// Returns the finished SVG. `title` and the legend's `groups` appear below the chip. The
    /// picture is scaled so that its width is at most `page_width`.
    pub(super) fn finish(
        self,
        title: &str,
        mut groups: Vec<Vec<LegendEntry>>,
        page_width: f64,
    ) -> String {
        groups.push(self.symbols.iter().map(|it| it.legend_entry()).collect());
        let legend = Legend::new(title, &groups, self.view.width() / self.zoom);
        let width = legend.width * self.zoom;
        let height = self.view.height() + legend.height * self.zoom;
        let left = (self.view.low.x + self.view.high.x - width) / 2.0;
        let top = self.view.low.y;
        let scale = (page_width / width).min(1.8);
        let head = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" \
             xmlns:xlink=\"http://www.w3.org/1999/xlink\" width=\"{:.0}\" height=\"{:.0}\" \
             viewBox=\"{left:.1} {top:.1} {width:.1} {height:.1}\" \
             font-family=\"Helvetica, Arial, sans-serif\" text-anchor=\"middle\">\n\
             <defs>{}</defs>\
             <rect x=\"{:.1}\" y=\"{:.1}\" width=\"102%\" height=\"102%\" fill=\"#fff\"/>\n",
            width * scale,
            height * scale,
            CouplerSymbol::ALL.map(CouplerSymbol::definition).concat(),
            left - width / 100.0,
            top - height / 100.0,
        );
        let foot = format!(
            "<g transform=\"translate({left:.1} {:.1})scale({:.2})\">{}</g>\n</svg>\n",
            self.view.high.y, self.zoom, legend.svg,
        );
        // For a large chip, copying the SVG body would take too much memory. So insert the header
        // into the existing string instead.
        let mut svg = self.body;
        svg.insert_str(0, &head);
        svg + &foot
    }
}
