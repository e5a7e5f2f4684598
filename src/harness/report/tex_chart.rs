//! A chart as a pgfplots figure. It has the same scales and styles as the chart's SVG.

use super::tex_table::SET_BOX;
use super::tex_text::latex;
use crate::export::chart::{AxisScale, Chart, ChartKind, ChartPoint, PALETTE, Series, Tick};

/// The size of a pixel of the SVG, in TeX's points.
const PIXEL: f64 = 0.5;

/// An axis that can format its values for pgfplots.
struct PgfAxis {
    scale: AxisScale,
    /// The amount that is subtracted from every value. TeX keeps only about five digits, so an axis
    /// with a narrow range measures its values from the first tick.
    offset: f64,
}

impl PgfAxis {
    fn new(scale: AxisScale) -> Self {
        let is_narrow = !scale.is_logarithmic && scale.most - scale.least < 0.01 * scale.most.abs();
        let offset = match scale.ticks.first() {
            Some(tick) if is_narrow => tick.value,
            _ => 0.0,
        };
        Self { scale, offset }
    }

    /// The coordinate of `value` on this axis. A value above the axis's maximum is lowered to that
    /// maximum.
    fn at(&self, value: f64) -> String {
        format!("{:.5e}", value.min(self.scale.most) - self.offset)
    }

    /// The pgfplots options that set this axis up. `axis` is `x` or `y`.
    fn options(&self, axis: char, label: &str) -> String {
        let scale = &self.scale;
        let mode = if scale.is_logarithmic {
            "log"
        } else {
            "normal"
        };
        let ticks = Vec::from_iter(scale.ticks.iter().map(|tick| self.at(tick.value)));
        let braced = |tick: &Tick| format!("{{{}}}", latex(&tick.label));
        let labels = Vec::from_iter(scale.ticks.iter().map(braced));
        // The list of labels needs a trailing comma. Without it, TeX would strip the braces from a
        // list with only one label, and then split that label at any commas.
        format!(
            "{axis}mode={mode}, {axis}min={}, {axis}max={}, {axis}tick={{{}}}, \
             {axis}ticklabels={{{},}}, {axis}label={{{}}},\n",
            self.at(scale.least),
            self.at(scale.most),
            ticks.join(","),
            labels.join(","),
            latex(label),
        )
    }
}

struct PgfAxes {
    x: PgfAxis,
    y: PgfAxis,
}

impl PgfAxes {
    fn of(chart: &Chart) -> Self {
        let (x, y) = AxisScale::of(chart);
        let y = match chart.kind {
            ChartKind::Bars => scale_of_names(&chart.series),
            _ => y,
        };
        Self {
            x: PgfAxis::new(x),
            y: PgfAxis::new(y),
        }
    }

    /// The command that plots `points` in `style`. Empty if there are no points.
    fn draw(&self, style: &str, points: impl IntoIterator<Item = (f64, f64)>) -> String {
        let points: String = points
            .into_iter()
            .map(|(x, y)| format!("({},{}) ", self.x.at(x), self.y.at(y)))
            .collect();
        if points.is_empty() {
            return String::new();
        }
        format!("\\addplot[{style}, forget plot] coordinates {{{points}}};\n")
    }
}

/// The y axis of a bar chart. The name of the `n`th series is placed at y = `-n`.
fn scale_of_names(series: &[Series]) -> AxisScale {
    let ticks = series.iter().enumerate().map(|(place, series)| Tick {
        value: -(place as f64),
        label: series.name.clone(),
    });
    AxisScale {
        least: 0.4 - series.len() as f64,
        most: 0.6,
        is_logarithmic: false,
        ticks: ticks.collect(),
    }
}

/// `chart` with its note, in a box that shrinks to fit the line and the page.
pub(super) fn chart(chart: &Chart) -> String {
    let axes = PgfAxes::of(chart);
    let mut picture = String::from(
        "\\begingroup\\sbox2{\\begin{tikzpicture}[baseline=(current bounding box.north)]\n",
    );
    for (index, hex) in PALETTE.iter().enumerate() {
        let hex = hex[1..].to_uppercase();
        picture += &format!("\\definecolor{{lmroute{index}}}{{HTML}}{{{hex}}}");
    }
    picture += &begin_axis(chart, &axes);
    if chart.kind == ChartKind::Bars {
        let foot = chart.foot();
        for (place, series) in chart.series.iter().enumerate() {
            picture += &bar(&axes, series, foot, -(place as f64));
        }
        let height = &axes.y.scale;
        picture += &axes.draw("black!70", [(foot, height.least), (foot, height.most)]);
    } else {
        picture.extend((0..chart.series.len()).map(|place| curve(&axes, chart, place)));
    }
    picture += "\\end{axis}\n";
    if !chart.note.is_empty() {
        picture += "\\node[anchor=north, text width=78mm, align=flush left, \
                    font=\\scriptsize, inner sep=2pt] at (current bounding box.south)\n";
        picture += &format!("{{{}}};\n", latex(&chart.note));
    }
    picture += "\\end{tikzpicture}}%\n";
    picture += "\\ifdim\\dimexpr\\ht2+\\dp2\\relax>.85\\textheight\
                \\sbox2{\\resizebox*{!}{.85\\textheight}{\\box2}}\\fi\n";
    picture + SET_BOX + "\\endgroup%\n"
}

/// Opens the `axis` environment, with the chart's size, title, axes and legend.
fn begin_axis(chart: &Chart, axes: &PgfAxes) -> String {
    let mut options = if chart.kind == ChartKind::Bars {
        let height = 2.0 + 4.0 * chart.series.len() as f64;
        format!("width=42mm, height={height}mm, xmajorgrids, clip=false")
    } else {
        "width=66mm, height=42mm, grid=major".into()
    };
    if !chart.title.is_empty() {
        options += &format!(
            ", title={{\\bfseries {}}}, \
             title style={{yshift=-4pt, text width=66mm, align=flush center}}",
            latex(&chart.title)
        );
    }
    let legend_columns = match chart.longest_name() {
        25.. => 1,
        15.. => 2,
        _ => 3,
    };
    format!(
        "\n\\begin{{axis}}[scale only axis, {options},\n\
         grid style={{black!10}}, font=\\footnotesize, scaled ticks=false, \
         tick label style={{font=\\scriptsize}}, tickwidth=0pt, subtickwidth=0pt,\n{}{}\
         legend style={{at={{(0.42,-0.27)}}, anchor=north, draw=none, font=\\scriptsize}}, \
         legend columns={legend_columns}, legend cell align=left]\n",
        axes.x.options('x', &chart.x.label),
        axes.y.options('y', &chart.y.label),
    )
}

fn colour(series: &Series) -> String {
    format!("lmroute{}", series.style.colour_number())
}

/// The bar of `series` at the height `y`, with its whisker and its value.
fn bar(axes: &PgfAxes, series: &Series, foot: f64, y: f64) -> String {
    let style = format!("{}!55, line width=2.6mm", colour(series));
    let mut plots = String::new();
    for point in &series.points {
        plots += &axes.draw(&style, [(foot, y), (point.x, y)]);
        if let Some((low, high)) = point.interval {
            plots += &axes.draw("black, mark=|", [(low, y), (high, y)]);
        }
    }
    let edge = axes.x.at(axes.x.scale.most);
    let figure = latex(&series.figure());
    plots
        + &format!("\\node[anchor=west, font=\\scriptsize] at (axis cs:{edge},{y}) {{{figure}}};\n")
}

/// The TeX that draws the series at index `place`, with its line, whiskers, marks and legend entry.
fn curve(axes: &PgfAxes, chart: &Chart, place: usize) -> String {
    let series = &chart.series[place];
    let colour = colour(series);
    let line = line_style(series);
    let shift = format!("xshift={:.2}pt", PIXEL * chart.dodge(place));
    let position = |point: &ChartPoint| (point.x, point.y);
    let mut plots = format!(
        "\\addlegendimage{{{line}, {}}}\\addlegendentry{{{}}}\n",
        mark_style(series, series.style.is_bound()),
        latex(&series.name)
    );
    if chart.kind == ChartKind::Lines {
        for stretch in series.stretches() {
            plots += &axes.draw(&format!("{line}, {shift}"), stretch.iter().map(position));
        }
    } else {
        plots += &axes.draw(
            &format!("{line}, const plot"),
            chart.corners(&series.points),
        );
    }
    for point in &series.points {
        if let Some((low, high)) = point.interval
            && low < high
        {
            let whisker = [(point.x, low), (point.x, high)];
            plots += &axes.draw(&format!("{colour}, {shift}"), whisker);
        }
    }
    for is_hollow in [false, true] {
        let mark = mark_style(series, is_hollow);
        let marked = chart.marked(series).into_iter();
        let points = marked.filter(|it| it.is_hollow == is_hollow).map(position);
        plots += &axes.draw(&format!("{colour}, only marks, {mark}, {shift}"), points);
    }
    plots
}

fn line_style(series: &Series) -> String {
    let mut style = format!("{}, semithick, dash pattern=", colour(series));
    for (size, word) in series
        .style
        .dashes()
        .iter()
        .zip(["on", "off"].iter().cycle())
    {
        style += &format!("{word} {}pt ", size * PIXEL);
    }
    style
}

fn mark_style(series: &Series, is_hollow: bool) -> String {
    let shape = series.style.mark();
    let fill = if is_hollow {
        "white".into()
    } else {
        colour(series)
    };
    format!(
        "mark={}, mark size=1.5pt, mark options={{solid, {}, fill={fill}}}",
        shape.pgf_name, shape.pgf_options
    )
}
