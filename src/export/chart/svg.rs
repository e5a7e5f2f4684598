//! Laying a chart out as SVG, with its title, axes, legend and note. All sizes are in pixels, and y
//! grows downwards.

use super::headings::Heading;
use super::lettering::{lines, widest};
use super::model::{Chart, ChartKind, NAME_WIDTH, Series};
use super::scale::AxisScale;
use super::style::Style;
use super::svg_plot::PlotArea;
use super::svg_shapes::{FONT, LEADING, band, dot, line, mark, paragraph, stroke, text, upwards};
use crate::support::text::xml;

/// The width of a report's chart. Two charts fit side by side on a page.
const WIDTH: f64 = 460.0;
/// The height of the plot area of a report's chart.
const HEIGHT: f64 = 220.0;
/// The width and the height of the plot area of a scatter plot.
const SQUARE: f64 = 300.0;
/// The width of a chart with dense curves. Such a chart needs more room than other charts.
const DENSE_WIDTH: f64 = 708.0;
/// The height of the plot area of a chart of dense curves.
const DENSE_HEIGHT: f64 = 300.0;
/// The distance from the left and the right edge to the title, the legend and the note.
const MARGIN: f64 = 10.0;
/// The width of the title's bold letters, as the size of a plain font with equally wide letters.
const TITLE_FONT: f64 = 14.5;
const NOTE_FONT: f64 = 10.5;
const GRID_COLOUR: &str = "#e6e6e6";
const FRAME_COLOUR: &str = "#888";

/// `chart` as an SVG document.
pub(crate) fn chart(chart: &Chart) -> String {
    let mut canvas = ChartCanvas::new(chart);
    canvas.draw_title();
    canvas.draw_x_axis();
    canvas.draw_y_axis();
    canvas.draw_headings();
    canvas.body += &canvas.plot.data(chart);
    if chart.kind != ChartKind::Bars {
        canvas.draw_legend();
    }
    canvas.draw_note();
    canvas.finish()
}

fn title_lines(chart: &Chart) -> Vec<String> {
    lines(&chart.title, (WIDTH - 2.0 * MARGIN) / TITLE_FONT)
}

fn y_label_lines(chart: &Chart) -> Vec<String> {
    lines(&chart.y.label, HEIGHT / FONT)
}

fn heading_lines(heading: &Heading) -> Vec<String> {
    let width = (heading.end - heading.start) * SQUARE;
    lines(&heading.text, width / FONT - 0.5)
}

/// The height of the tallest of `paragraphs`.
fn tallest(paragraphs: impl Iterator<Item = Vec<String>>) -> f64 {
    LEADING * paragraphs.map(|lines| lines.len()).max().unwrap_or(0) as f64
}

/// Places the plot area of `chart` so that its labels have room. Also returns the chart's width.
fn lay_out(chart: &Chart) -> (PlotArea, f64) {
    let (x, y) = AxisScale::of(chart);
    let title = match title_lines(chart).len() {
        0 => 0.0,
        count => 5.0 + 15.0 * count as f64,
    };
    let top = MARGIN + title + tallest(Heading::all(chart).iter().map(heading_lines));
    let y_ticks = || y.ticks.iter().map(|tick| lines(&tick.label, NAME_WIDTH));
    let y_label = LEADING * y_label_lines(chart).len() as f64;
    let overhang = match chart.kind {
        ChartKind::Columns => 0.0,
        _ => FONT * widest(x.ticks.iter().map(|tick| &tick.label)) / 2.0 + 2.0,
    };
    let left = (16.0 + y_label + FONT * widest(y_ticks().flatten())).max(overhang.max(68.0));
    let (full_width, height) = match chart.kind {
        ChartKind::Bars => (WIDTH, (tallest(y_ticks()) + 7.0) * (y.most - y.least)),
        ChartKind::Dense => (DENSE_WIDTH, DENSE_HEIGHT),
        ChartKind::Scatter(_) => (WIDTH, SQUARE),
        _ => (WIDTH, HEIGHT),
    };
    let beside = match chart.kind {
        ChartKind::Bars => 12.0 + FONT * widest(chart.series.iter().map(Series::figure)),
        _ => overhang.max(20.0),
    };
    let right = match chart.kind {
        ChartKind::Scatter(_) => left + SQUARE,
        _ => (full_width - beside).max(left + FONT * chart.x_room()),
    };
    let plot = PlotArea {
        left,
        right,
        top,
        bottom: top + height,
        x,
        y,
    };
    (plot, full_width.max(right + beside))
}

/// A chart that is being drawn.
struct ChartCanvas<'a> {
    chart: &'a Chart,
    plot: PlotArea,
    width: f64,
    /// The height of what is drawn so far. It grows with the labels, the legend and the note.
    height: f64,
    body: String,
}

impl<'a> ChartCanvas<'a> {
    /// Computes the layout of `chart`, but does not draw anything yet.
    fn new(chart: &'a Chart) -> Self {
        let (plot, width) = lay_out(chart);
        Self {
            chart,
            height: plot.bottom,
            plot,
            width,
            body: String::new(),
        }
    }

    fn draw_title(&mut self) {
        for (number, line) in title_lines(self.chart).iter().enumerate() {
            let title = text(MARGIN, 18.0 + 15.0 * number as f64, "start", line);
            self.body += &format!(r#"<g font-weight="bold" font-size="13">{title}</g>"#);
        }
    }

    fn draw_x_axis(&mut self) {
        let (chart, plot) = (self.chart, &self.plot);
        let labels = || {
            let ticks = plot.x.ticks.iter();
            ticks.map(|tick| lines(&tick.label, chart.tick_width()))
        };
        for (tick, label) in plot.x.ticks.iter().zip(labels()) {
            let x = plot.x(tick.value);
            if chart.kind != ChartKind::Columns {
                self.body += &line((x, plot.top), (x, plot.bottom), GRID_COLOUR);
            }
            self.body += &paragraph(x, plot.bottom + 15.0, "middle", &label);
        }
        self.height += tallest(labels());
        let label = lines(&chart.x.label, (plot.right - plot.left + 80.0) / FONT);
        self.body += &paragraph(plot.across(0.5), self.height + 19.0, "middle", &label);
        self.height += 14.0 + LEADING * label.len() as f64;
    }

    fn draw_y_axis(&mut self) {
        let plot = &self.plot;
        for tick in &plot.y.ticks {
            let y = plot.y(tick.value);
            if self.chart.kind != ChartKind::Bars {
                self.body += &line((plot.left, y), (plot.right, y), GRID_COLOUR);
            }
            let label = lines(&tick.label, NAME_WIDTH);
            let first = y + 4.0 - LEADING * (label.len() as f64 - 1.0) / 2.0;
            self.body += &paragraph(plot.left - 6.0, first, "end", &label);
        }
        let middle = plot.top.midpoint(plot.bottom);
        let label = paragraph(-middle, 16.0, "middle", &y_label_lines(self.chart));
        self.body += &upwards(&label);
    }

    /// Draws the headings above the plot area, and a line between any two panels.
    fn draw_headings(&mut self) {
        let plot = &self.plot;
        for heading in Heading::all(self.chart) {
            let label = heading_lines(&heading);
            let first = plot.top + 6.0 - LEADING * label.len() as f64;
            self.body += &paragraph(plot.across(heading.middle()), first, "middle", &label);
            let x = plot.across(heading.start);
            self.body += &line((x, plot.top), (x, plot.bottom), FRAME_COLOUR);
        }
    }

    /// Lists the series below the plot area, in as many columns as fit.
    fn draw_legend(&mut self) {
        let room = self.width - 2.0 * MARGIN;
        let name_lines = |series: &Series| lines(&series.name, (room - 50.0) / FONT);
        let series = &self.chart.series;
        let column_width = 50.0 + FONT * widest(series.iter().flat_map(name_lines));
        let columns = (room / column_width) as usize;
        for row in series.chunks(columns.max(1)) {
            let y = self.height + 8.0;
            for (column, series) in row.iter().enumerate() {
                let x = MARGIN + column_width * column as f64;
                self.body += &sample(self.chart.kind, series.style, x, y);
                self.body += &paragraph(x + 42.0, y + 4.0, "start", &name_lines(series));
            }
            self.height += 4.0 + tallest(row.iter().map(name_lines)).max(LEADING);
        }
    }

    fn draw_note(&mut self) {
        let note = lines(&self.chart.note, (self.width - 2.0 * MARGIN) / NOTE_FONT);
        let elements = paragraph(MARGIN, self.height + LEADING, "start", &note);
        self.body += &format!(r#"<g font-size="{NOTE_FONT}">{elements}</g>"#);
        self.height += LEADING * note.len() as f64;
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
        let mut labels = vec![chart.y.label.as_str(), chart.x.label.as_str()];
        labels.retain(|label| !label.is_empty());
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" \
             viewBox=\"0 0 {width:.0} {height:.0}\" role=\"img\" \
             font-family=\"Helvetica, Arial, sans-serif\" font-size=\"{FONT}\" fill=\"#222\">\
             <title>{}</title><rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{body}\
             <rect x=\"{:.1}\" y=\"{}\" width=\"{:.1}\" height=\"{:.1}\" fill=\"none\" \
             stroke=\"{FRAME_COLOUR}\"/></svg>\n",
            xml(&labels.join(" against ")),
            plot.left,
            plot.top,
            plot.right - plot.left,
            plot.bottom - plot.top,
        )
    }
}

/// What the legend shows for a series in `style`. The sample begins at `x`, and is 38 pixels wide.
fn sample(kind: ChartKind, style: Style, x: f64, y: f64) -> String {
    let line = stroke(style, &format!("M{x:.1} {y:.1}h38"));
    match kind {
        ChartKind::Dense => line,
        ChartKind::Columns => band(style, &format!("M{:.1} {y:.1}h20", x + 18.0), 10.0),
        ChartKind::Scatter(_) => dot(style, x + 32.0, y),
        _ => line + &mark(style, x + 19.0, y, style.is_bound()),
    }
}
