//! Drawing the data of a chart as SVG: its curves, bars, columns or scattered marks.

use super::model::{Chart, ChartKind, ChartPoint, Series};
use super::scale::AxisScale;
use super::scatter;
use super::style::Style;
use super::svg_shapes::{band, dot, line, mark, pen, stroke, text, upwards};
use crate::support::text::rounded;

/// The colour of a line that the data is compared with, such as the diagonal.
const REFERENCE_COLOUR: &str = "#444";

/// The rectangle in which the data is drawn, with the scales that map values into it.
pub(super) struct PlotArea {
    pub(super) left: f64,
    pub(super) right: f64,
    pub(super) top: f64,
    pub(super) bottom: f64,
    pub(super) x: AxisScale,
    pub(super) y: AxisScale,
}

impl PlotArea {
    /// The horizontal position of `value`. A value that exceeds the axis range is placed at the
    /// right edge.
    pub(super) fn x(&self, value: f64) -> f64 {
        self.across(self.x.share(value).min(1.0))
    }

    /// The horizontal position at `share` of the way from the left edge to the right edge.
    pub(super) fn across(&self, share: f64) -> f64 {
        self.left + share * (self.right - self.left)
    }

    /// The vertical position of `value`. A value that exceeds the axis range is placed at the top
    /// edge.
    pub(super) fn y(&self, value: f64) -> f64 {
        self.bottom - self.y.share(value).min(1.0) * (self.bottom - self.top)
    }

    /// The SVG elements that show the data of `chart`.
    pub(super) fn data(&self, chart: &Chart) -> String {
        match chart.kind {
            ChartKind::Bars => self.bars(chart),
            ChartKind::Columns => self.columns(chart),
            ChartKind::Scatter(_) => self.scattered(chart),
            _ => self.curves(chart),
        }
    }

    fn bars(&self, chart: &Chart) -> String {
        let foot = self.x(chart.foot());
        let mut elements = String::new();
        for (series, tick) in chart.series.iter().zip(&self.y.ticks) {
            let y = self.y(tick.value);
            elements += &text(self.right + 6.0, y + 4.0, "start", &series.figure());
            for point in &series.points {
                let outline = format!("M{foot:.1} {y:.1}H{:.1}", self.x(point.x));
                elements += &band(series.style, &outline, 13.0);
                if let Some((low, high)) = point.interval {
                    elements += &format!(
                        r##"<path d="M{:.1} {:.1}v8m0-4H{:.1}m0-4v8" fill="none" stroke="#000"/>"##,
                        self.x(low),
                        y - 4.0,
                        self.x(high)
                    );
                }
            }
        }
        elements + &line((foot, self.top), (foot, self.bottom), REFERENCE_COLOUR)
    }

    fn columns(&self, chart: &Chart) -> String {
        let width = self.x(chart.column_width()) - self.x(0.0);
        let mut elements = String::new();
        for (place, series) in chart.series.iter().enumerate() {
            for point in &series.points {
                let (x, y) = (self.x(chart.column_at(place, point)), self.y(point.y));
                let outline = format!("M{x:.1} {:.1}V{y:.1}", self.y(0.0));
                elements += &band(series.style, &outline, 0.9 * width);
                if chart.has_room_for_values() {
                    elements += &upwards(&text(3.0 - y, x + 4.0, "start", &rounded(point.y)));
                }
            }
        }
        elements
    }

    fn scattered(&self, chart: &Chart) -> String {
        let corners = [(self.left, self.bottom), (self.right, self.top)];
        let mut elements = line(corners[0], corners[1], REFERENCE_COLOUR);
        for (series, marks) in chart.series.iter().zip(scatter::marks(chart, &self.x)) {
            for (x, y) in marks {
                elements += &dot(series.style, self.x(x), self.y(y));
            }
            elements += "\n";
        }
        elements
    }

    /// The lines and whiskers of all series, and then their marks on top.
    fn curves(&self, chart: &Chart) -> String {
        let mut lines = String::new();
        let mut marks = String::new();
        for (place, series) in chart.series.iter().enumerate() {
            let shift = chart.dodge(place);
            lines += &match chart.kind {
                ChartKind::Lines => self.joining_lines(series, shift),
                ChartKind::Dense => self.dense_curve(series),
                _ => self.step_curve(series.style, &chart.corners(&series.points)),
            };
            for point in chart.marked(series) {
                let x = self.x(point.x) + shift;
                if let Some((low, high)) = point.interval {
                    lines += &line((x, self.y(low)), (x, self.y(high)), series.style.colour());
                }
                marks += &mark(series.style, x, self.y(point.y), point.is_hollow);
            }
            lines += "\n";
        }
        lines + &marks
    }

    /// The straight lines that connect the points of `series`. They are moved `shift` pixels to the
    /// right.
    fn joining_lines(&self, series: &Series, shift: f64) -> String {
        let corner =
            |point: &ChartPoint| format!("{:.1} {:.1}", self.x(point.x) + shift, self.y(point.y));
        let path = |stretch: &[ChartPoint]| {
            let corners = Vec::from_iter(stretch.iter().map(corner));
            stroke(series.style, &format!("M{}", corners.join("L")))
        };
        series.stretches().map(path).collect()
    }

    fn dense_curve(&self, series: &Series) -> String {
        let corner = |point: &ChartPoint| format!("{:.1},{:.1}", self.x(point.x), self.y(point.y));
        let points = Vec::from_iter(series.points.iter().map(corner)).join(" ");
        let pen = pen(series.style);
        format!(r#"<polyline points="{points}" {pen} stroke-linejoin="round"/>"#)
    }

    fn step_curve(&self, style: Style, corners: &[(f64, f64)]) -> String {
        let Some((&(x, y), rest)) = corners.split_first() else {
            return String::new();
        };
        let mut outline = format!("M{:.1} {:.1}", self.x(x), self.y(y));
        for &(x, y) in rest {
            outline += &format!("H{:.1}V{:.1}", self.x(x), self.y(y));
        }
        stroke(style, &outline)
    }
}
