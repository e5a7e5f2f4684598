//! What the violin plot and the line plot share: an SVG picture, and a logarithmic axis of times.

use super::timing::duration;

/// The width of Criterion's pages, in pixels.
pub const WIDTH: f64 = 960.0;
/// The approximate width of a character, in pixels. It is generous, so that labels fit in any font.
const CHARACTER: f64 = 8.0;

/// A position in pixels, from the top left corner.
pub type Point = (f64, f64);

/// The room that the longest of the `labels` needs, in pixels.
pub fn room_for<'a>(labels: impl Iterator<Item = &'a str>) -> f64 {
    let longest = labels.map(|label| label.chars().count()).max();
    CHARACTER * longest.unwrap_or(0) as f64
}

/// An SVG picture that is being drawn.
pub struct Canvas(String);

impl Canvas {
    pub fn new(height: f64, title: &str) -> Self {
        let mut canvas = Self(format!(
            "<svg xmlns='http://www.w3.org/2000/svg' width='{WIDTH}' height='{height}' \
             font-family='sans-serif' font-size='13'>\n\
             <rect width='100%' height='100%' fill='white'/>\n"
        ));
        canvas.text((WIDTH / 2.0, 16.0), "middle", title);
        canvas
    }

    /// Writes `text`, centred vertically on the point. `anchor` is `start`, `middle` or `end`.
    pub fn text(&mut self, (x, y): Point, anchor: &str, text: &str) {
        let text = text.replace('&', "&amp;").replace('<', "&lt;");
        self.0 += &format!(
            "<text x='{x:.1}' y='{y:.1}' dy='0.35em' text-anchor='{anchor}'>{text}</text>\n"
        );
    }

    /// Draws a line through `points`. `style` holds SVG attributes.
    pub fn line(&mut self, points: &[Point], style: &str) {
        let points = Vec::from_iter(points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")));
        self.0 += &format!("<polyline points='{}' {style}/>\n", points.join(" "));
    }

    pub fn grid_line(&mut self, from: Point, to: Point) {
        self.line(&[from, to], "stroke='#ddd'");
    }

    pub fn mark(&mut self, (x, y): Point, stroke: &str, fill: &str) {
        self.0 += &format!(
            "<circle cx='{x:.1}' cy='{y:.1}' r='4' stroke='{stroke}' stroke-width='1.5' \
             fill='{fill}'/>\n"
        );
    }

    pub fn finish(self) -> String {
        self.0 + "</svg>\n"
    }
}

/// A logarithmic axis of times, which begins and ends at a tick.
pub struct TimeAxis {
    /// The seconds at each tick, in rising order.
    ticks: Vec<f64>,
    /// The pixel positions of the first tick and the last tick.
    ends: [f64; 2],
}

impl TimeAxis {
    /// An axis that covers all `seconds`, with a little room at both ends.
    pub fn covering(seconds: impl Iterator<Item = f64>, ends: [f64; 2]) -> Self {
        let range = seconds.map(|it| (it / 1.1, it * 1.1));
        let range = range.reduce(|one, other| (one.0.min(other.0), one.1.max(other.1)));
        let (least, most) = range.unwrap_or((1e-6, 1e-3));
        let steps: &[f64] = if most / least > 100.0 {
            &[1.0]
        } else {
            &[1.0, 2.0, 5.0]
        };
        let mut ticks = Vec::new();
        for exponent in -12..6 {
            ticks.extend(steps.iter().map(|step| step * 10f64.powi(exponent)));
        }
        let first = ticks.partition_point(|&tick| tick <= least) - 1;
        let last = ticks.partition_point(|&tick| tick < most);
        Self {
            ticks: ticks[first..=last].to_vec(),
            ends,
        }
    }

    /// The pixels between two times that differ by a factor of e.
    pub fn scale(&self) -> f64 {
        let span = self.ticks[self.ticks.len() - 1] / self.ticks[0];
        (self.ends[1] - self.ends[0]) / span.ln()
    }

    pub fn position(&self, seconds: f64) -> f64 {
        self.ends[0] + self.scale() * (seconds / self.ticks[0]).ln()
    }

    /// The position and the label of each tick.
    pub fn ticks(&self) -> impl Iterator<Item = (f64, String)> {
        let label = |tick| duration(tick, |number| format!("{number:.0}"));
        self.ticks
            .iter()
            .map(move |&tick| (self.position(tick), label(tick)))
    }
}
