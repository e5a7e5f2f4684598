//! Drawing a chart as SVG. All sizes are in pixels, and y grows downwards.

use super::model::{Chart, ChartKind, ChartPoint, Series};
use super::scale::AxisScale;
use super::style::Style;
use crate::support::text::{wrapped, xml};

/// The width of a report's chart. Two charts fit side by side on a page.
const WIDTH: f64 = 460.0;
/// The height of the plot area of a report's chart.
const HEIGHT: f64 = 220.0;
/// The width of a chart with dense curves. Such a chart needs more room than other charts.
const DENSE_WIDTH: f64 = 708.0;
/// The height of the plot area of a chart of dense curves.
const DENSE_HEIGHT: f64 = 300.0;
/// The vertical distance from one bar to the next.
const BAR_PITCH: f64 = 20.0;
/// The room to the right of a bar, for its value and its number of samples.
const FIGURE_WIDTH: f64 = 104.0;
/// The mean width of a character in a label.
const CHARACTER: f64 = 6.3;
/// The mean width of a character in the note below the chart.
const NOTE_CHARACTER: f64 = 5.5;
const GRID_COLOUR: &str = "#e6e6e6";

/// `chart` as an SVG document.
pub(crate) fn chart(chart: &Chart) -> String {
    let mut canvas = ChartCanvas::new(chart);
    canvas.draw_title();
    canvas.draw_x_axis();
    if chart.kind == ChartKind::Bars {
        canvas.draw_bars();
    } else {
        canvas.draw_y_axis();
        canvas.draw_curves();
        canvas.draw_legend();
    }
    canvas.draw_note();
    canvas.finish()
}

/// The rectangle in which the data is drawn, with the scales that map values into it.
struct PlotArea {
    left: f64,
    right: f64,
    top: f64,
    bottom: f64,
    x: AxisScale,
    y: AxisScale,
}

impl PlotArea {
    /// The horizontal position of `value`. A value that exceeds the axis range is placed at the
    /// right edge.
    fn x(&self, value: f64) -> f64 {
        self.left + self.x.share(value).min(1.0) * (self.right - self.left)
    }

    /// The vertical position of `value`. A value that exceeds the axis range is placed at the top
    /// edge.
    fn y(&self, value: f64) -> f64 {
        self.bottom - self.y.share(value).min(1.0) * (self.bottom - self.top)
    }
}

/// A chart that is being drawn.
struct ChartCanvas<'a> {
    chart: &'a Chart,
    plot: PlotArea,
    /// The width of the longest name of a series.
    name_width: f64,
    width: f64,
    /// The height of what is drawn so far. It grows with the legend and the note.
    height: f64,
    body: String,
}

impl<'a> ChartCanvas<'a> {
    /// Computes the layout of `chart`, but does not draw anything yet.
    fn new(chart: &'a Chart) -> Self {
        let (x, y) = AxisScale::of(chart);
        let top = if chart.title.is_empty() { 10.0 } else { 30.0 };
        let name_width = chart.longest_name() as f64 * CHARACTER;
        let (left, right, bottom, width);
        if chart.kind == ChartKind::Bars {
            left = 16.0 + name_width;
            right = (WIDTH - FIGURE_WIDTH).max(left + 200.0);
            bottom = top + BAR_PITCH * chart.series.len() as f64 + 6.0;
            width = right + FIGURE_WIDTH;
        } else {
            let (least_width, plot_height) = match chart.kind {
                ChartKind::Dense => (DENSE_WIDTH, DENSE_HEIGHT),
                _ => (WIDTH, HEIGHT),
            };
            left = 68.0;
            right = least_width - 20.0;
            bottom = top + plot_height;
            width = least_width.max(name_width + 60.0);
        }
        Self {
            chart,
            plot: PlotArea {
                left,
                right,
                top,
                bottom,
                x,
                y,
            },
            name_width,
            width,
            height: bottom + 40.0,
            body: String::new(),
        }
    }

    fn draw_title(&mut self) {
        if !self.chart.title.is_empty() {
            let title = text(10.0, 18.0, "start", &self.chart.title);
            self.body += &format!(r#"<g font-weight="bold" font-size="13">{title}</g>"#);
        }
    }

    fn draw_x_axis(&mut self) {
        let plot = &self.plot;
        for tick in &plot.x.ticks {
            let x = plot.x(tick.value);
            self.body += &line((x, plot.top), (x, plot.bottom), GRID_COLOUR);
            self.body += &text(x, plot.bottom + 15.0, "middle", &tick.label);
        }
        let middle = (plot.left + plot.right) / 2.0;
        self.body += &text(middle, plot.bottom + 32.0, "middle", &self.chart.x.label);
    }

    fn draw_y_axis(&mut self) {
        let plot = &self.plot;
        for tick in &plot.y.ticks {
            let y = plot.y(tick.value);
            self.body += &line((plot.left, y), (plot.right, y), GRID_COLOUR);
            self.body += &text(plot.left - 6.0, y + 4.0, "end", &tick.label);
        }
        let middle = (plot.top + plot.bottom) / 2.0;
        let label = text(-middle, 16.0, "middle", &self.chart.y.label);
        self.body += &format!(r#"<g transform="rotate(-90)">{label}</g>"#);
    }

    fn draw_bars(&mut self) {
        let plot = &self.plot;
        let foot = plot.x(self.chart.foot());
        for (place, series) in self.chart.series.iter().enumerate() {
            let y = plot.top + 3.0 + BAR_PITCH * (place as f64 + 0.5);
            self.body += &text(plot.left - 6.0, y + 4.0, "end", &series.name);
            self.body += &text(plot.right + 6.0, y + 4.0, "start", &series.figure());
            for point in &series.points {
                self.body += &format!(
                    r#"<path d="M{foot:.1} {y:.1}H{:.1}" stroke="{}" stroke-width="13" stroke-opacity="0.55"/>"#,
                    plot.x(point.x),
                    series.style.colour()
                );
                if let Some((low, high)) = point.interval {
                    self.body += &format!(
                        r##"<path d="M{:.1} {:.1}v8m0-4H{:.1}m0-4v8" fill="none" stroke="#000"/>"##,
                        plot.x(low),
                        y - 4.0,
                        plot.x(high)
                    );
                }
            }
        }
        self.body += &line((foot, plot.top), (foot, plot.bottom), "#444");
    }

    /// Draws the lines and whiskers of all series, and then their marks on top.
    fn draw_curves(&mut self) {
        let (chart, plot) = (self.chart, &self.plot);
        let mut marks = String::new();
        for (place, series) in chart.series.iter().enumerate() {
            let shift = chart.dodge(place);
            self.body += &match chart.kind {
                ChartKind::Lines => joining_lines(plot, series, shift),
                ChartKind::Dense => dense_curve(plot, series),
                _ => step_curve(plot, series.style, &chart.corners(&series.points)),
            };
            for point in chart.marked(series) {
                let x = plot.x(point.x) + shift;
                if let Some((low, high)) = point.interval {
                    self.body += &line((x, plot.y(low)), (x, plot.y(high)), series.style.colour());
                }
                marks += &mark(series.style, x, plot.y(point.y), point.is_hollow);
            }
            self.body += "\n";
        }
        self.body += &marks;
    }

    /// Lists the series below the plot area, in as many columns as fit.
    fn draw_legend(&mut self) {
        let column_width = self.name_width + 50.0;
        let columns = ((self.plot.right + 10.0) / column_width) as usize;
        for row in self.chart.series.chunks(columns.max(1)) {
            let y = self.height + 8.0;
            for (column, Series { name, style, .. }) in row.iter().enumerate() {
                let x = 10.0 + column_width * column as f64;
                self.body += &stroke(*style, &format!("M{x:.1} {y:.1}h38"));
                if self.chart.kind != ChartKind::Dense {
                    self.body += &mark(*style, x + 19.0, y, style.is_bound());
                }
                self.body += &text(x + 42.0, y + 4.0, "start", name);
            }
            self.height += 17.0;
        }
    }

    fn draw_note(&mut self) {
        let characters = ((self.width - 20.0) / NOTE_CHARACTER) as usize;
        self.body += r#"<g font-size="10.5">"#;
        for line in wrapped(&self.chart.note, characters) {
            self.height += 13.0;
            self.body += &text(10.0, self.height, "start", &line);
        }
        self.body += "</g>";
    }

    /// The whole SVG document. It has a white background, the elements drawn so far, and a frame
    /// around the plot area.
    fn finish(self) -> String {
        let Self {
            chart,
            plot,
            width,
            body,
            ..
        } = self;
        let height = self.height + 8.0;
        let title = format!("{} against {}", chart.y.label, chart.x.label);
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" \
             viewBox=\"0 0 {width:.0} {height:.0}\" role=\"img\" \
             font-family=\"Helvetica, Arial, sans-serif\" font-size=\"11.5\" fill=\"#222\">\
             <title>{}</title><rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{body}\
             <rect x=\"{:.1}\" y=\"{}\" width=\"{:.1}\" height=\"{:.1}\" fill=\"none\" \
             stroke=\"#888\"/></svg>\n",
            xml(title.trim_start_matches(" against ")),
            plot.left,
            plot.top,
            plot.right - plot.left,
            plot.bottom - plot.top,
        )
    }
}

/// The straight lines that connect the points of `series`. They are moved `shift` pixels to the
/// right.
fn joining_lines(plot: &PlotArea, series: &Series, shift: f64) -> String {
    let corner =
        |point: &ChartPoint| format!("{:.1} {:.1}", plot.x(point.x) + shift, plot.y(point.y));
    let path = |stretch: &[ChartPoint]| {
        let corners = Vec::from_iter(stretch.iter().map(corner));
        stroke(series.style, &format!("M{}", corners.join("L")))
    };
    series.stretches().map(path).collect()
}

fn dense_curve(plot: &PlotArea, series: &Series) -> String {
    let corner = |point: &ChartPoint| format!("{:.1},{:.1}", plot.x(point.x), plot.y(point.y));
    let points = Vec::from_iter(series.points.iter().map(corner)).join(" ");
    let pen = pen(series.style);
    format!(r#"<polyline points="{points}" {pen} stroke-linejoin="round"/>"#)
}

fn step_curve(plot: &PlotArea, style: Style, corners: &[(f64, f64)]) -> String {
    let Some((&(x, y), rest)) = corners.split_first() else {
        return String::new();
    };
    let mut outline = format!("M{:.1} {:.1}", plot.x(x), plot.y(y));
    for &(x, y) in rest {
        outline += &format!("H{:.1}V{:.1}", plot.x(x), plot.y(y));
    }
    stroke(style, &outline)
}

fn text(x: f64, y: f64, anchor: &str, content: &str) -> String {
    format!(
        r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{}</text>"#,
        xml(content)
    )
}

fn line((x0, y0): (f64, f64), (x1, y1): (f64, f64), colour: &str) -> String {
    format!(r#"<path d="M{x0:.1} {y0:.1}L{x1:.1} {y1:.1}" stroke="{colour}"/>"#)
}

/// The SVG attributes that draw a line in `style`.
fn pen(style: Style) -> String {
    let colour = style.colour();
    let mut pen = format!(r#"fill="none" stroke="{colour}" stroke-width="1.6""#);
    let dashes: Vec<_> = style.dashes().iter().map(f64::to_string).collect();
    if !dashes.is_empty() {
        pen += &format!(r#" stroke-dasharray="{}""#, dashes.join(" "));
    }
    pen
}

fn stroke(style: Style, outline: &str) -> String {
    format!(r#"<path d="{outline}" {}/>"#, pen(style))
}

fn mark(style: Style, x: f64, y: f64, is_hollow: bool) -> String {
    let shape = style.mark().outline;
    let colour = style.colour();
    let fill = if is_hollow { "#fff" } else { colour };
    format!(
        r#"<path d="{shape}" transform="translate({x:.1} {y:.1})" fill="{fill}" stroke="{colour}" stroke-width="1.2"/>"#
    )
}
