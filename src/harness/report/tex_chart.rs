//! A chart as a pgfplots figure. It has the same scales and styles as the chart's SVG.

use super::tex_text::{LARGE, SET_BOX, SMALL, latex, latex_lines, printable};
use crate::export::chart::lettering::{lines, widest};
use crate::export::chart::{
    AxisScale, Chart, ChartKind, ChartPoint, Heading, NAME_WIDTH, PALETTE, Series, Tick, scatter,
};
use crate::support::text::rounded;

/// The size of a pixel of the SVG, in TeX's points.
const PIXEL: f64 = 0.5;
/// The width of the plot area of most charts, in millimetres.
const WIDTH: f64 = 66.0;
/// The width at which the label of an axis wraps, in ems.
const LABEL_WIDTH: f64 = 16.0;
/// The width of the legend, in ems.
const LEGEND_WIDTH: f64 = 29.0;
/// The width of the sample that stands before each name in the legend, in ems.
const SAMPLE_WIDTH: f64 = 3.6;

/// `text` as the content of a node, in lines that are at most `width` ems wide.
fn stacked(text: &str, width: f64) -> String {
    latex_lines(text, width).join("\\\\")
}

/// The greatest number of lines that any of `texts` takes at a `width` in ems.
fn most_lines<'a>(texts: impl IntoIterator<Item = &'a String>, width: f64) -> f64 {
    let counts = texts.into_iter().map(|it| latex_lines(it, width).len());
    counts.max().unwrap_or(0) as f64
}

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

    /// The pgfplots options that set this axis up. `axis` is `x` or `y`. `label` is TeX, and the
    /// labels of the ticks wrap at `tick_width` ems.
    fn options(&self, axis: char, label: &str, tick_width: f64) -> String {
        let scale = &self.scale;
        let mode = if scale.is_logarithmic {
            "log"
        } else {
            "normal"
        };
        let ticks = Vec::from_iter(scale.ticks.iter().map(|tick| self.at(tick.value)));
        let braced = |tick: &Tick| format!("{{{}}}", stacked(&tick.label, tick_width));
        let labels = Vec::from_iter(scale.ticks.iter().map(braced));
        // The list of labels needs a trailing comma. Without it, TeX would strip the braces from a
        // list with only one label, and then split that label at any commas.
        format!(
            "{axis}mode={mode}, {axis}min={}, {axis}max={}, {axis}tick={{{}}}, \
             {axis}ticklabels={{{},}}, {axis}label={{{label}}},\n",
            self.at(scale.least),
            self.at(scale.most),
            ticks.join(","),
            labels.join(","),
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
    picture += &plots(chart, &axes);
    picture.extend(Heading::all(chart).iter().map(|it| heading(chart, it)));
    picture += "\\end{axis}\n";
    if !chart.note.is_empty() {
        picture += &format!(
            "\\node[anchor=north, text width=78mm, align=flush left, font={SMALL}, inner sep=2pt] \
             at (current bounding box.south)\n{{{}}};\n",
            latex(&chart.note)
        );
    }
    picture += "\\end{tikzpicture}}%\n";
    picture += "\\ifdim\\dimexpr\\ht2+\\dp2\\relax>.85\\textheight\
                \\sbox2{\\resizebox*{!}{.85\\textheight}{\\box2}}\\fi\n";
    picture + SET_BOX + "\\endgroup%\n"
}

/// Opens the `axis` environment, with the chart's size, title, axes and legend.
fn begin_axis(chart: &Chart, axes: &PgfAxes) -> String {
    let mut options = match chart.kind {
        ChartKind::Bars => {
            let names = chart.series.iter().map(|series| &series.name);
            let pitch = 1.2 + 2.8 * most_lines(names, NAME_WIDTH).max(1.0);
            let height = pitch * (chart.series.len() as f64 + 0.2);
            format!("width=42mm, height={height:.1}mm, xmajorgrids, clip=false")
        }
        ChartKind::Columns => format!("width={WIDTH}mm, height=42mm, ymajorgrids, clip=false"),
        ChartKind::Scatter(_) => "width=60mm, height=60mm, grid=major, clip=false".into(),
        _ => format!("width={WIDTH}mm, height=42mm, grid=major"),
    };
    if !chart.title.is_empty() {
        let headings = Heading::all(chart);
        let lines = headings.iter().map(|it| heading_lines(chart, it).len());
        options += &format!(
            ", title={{\\bfseries {}}}, \
             title style={{yshift={}pt, text width={WIDTH}mm, align=flush center}}",
            latex(&chart.title),
            10.0 * lines.max().unwrap_or(0) as f64 - 4.0
        );
    }
    let x_label = stacked(&chart.x.label, 1.5 * LABEL_WIDTH);
    let y_label = stacked(&chart.y.label, LABEL_WIDTH);
    format!(
        "\n\\begin{{axis}}[scale only axis, {options},\n\
         grid style={{black!10}}, font={LARGE}, scaled ticks=false, tickwidth=0pt, subtickwidth=0pt,\n\
         tick label style={{font={SMALL}}}, xticklabel style={{align=center}}, \
         yticklabel style={{align=right}}, label style={{align=center}},\n{}{}{}]\n",
        axes.x.options('x', &x_label, chart.tick_width()),
        axes.y.options('y', &y_label, NAME_WIDTH),
        legend_options(chart, axes),
    )
}

/// The options that put the legend below the labels of the x axis, in as many columns as fit.
fn legend_options(chart: &Chart, axes: &PgfAxes) -> String {
    let ticks = axes.x.scale.ticks.iter().map(|tick| &tick.label);
    let below = 10.0
        + 8.0 * most_lines(ticks, chart.tick_width())
        + 10.0 * most_lines([&chart.x.label], 1.5 * LABEL_WIDTH);
    let name_lines = |series: &Series| lines(&printable(&series.name), LEGEND_WIDTH - SAMPLE_WIDTH);
    let column_width = SAMPLE_WIDTH + widest(chart.series.iter().flat_map(name_lines));
    let columns = (LEGEND_WIDTH / column_width).floor().max(1.0);
    format!(
        "legend style={{at={{(0.44,0)}}, yshift=-{below}pt, anchor=north, draw=none, fill=none, \
         font={SMALL}, cells={{align=left}}, /tikz/every even column/.append style={{column sep=3pt}}}}, \
         legend columns={columns}, legend cell align=left"
    )
}

/// The legend's entry for `series`, whose sample is drawn with the pgfplots `options`.
fn legend_entry(series: &Series, options: &str) -> String {
    let name = stacked(&series.name, LEGEND_WIDTH - SAMPLE_WIDTH);
    format!("\\addlegendimage{{{options}}}\\addlegendentry{{{name}}}\n")
}

fn heading_lines(chart: &Chart, heading: &Heading) -> Vec<String> {
    let width = (heading.end - heading.start) * chart.x_room();
    latex_lines(&heading.text, width - 0.5)
}

/// The TeX that draws `heading`, and the line at the start of its panel.
fn heading(chart: &Chart, heading: &Heading) -> String {
    let (start, middle) = (heading.start, heading.middle());
    format!(
        "\\draw (rel axis cs:{start:.4},0) -- (rel axis cs:{start:.4},1);\n\
         \\node[anchor=south, align=center, font={SMALL}, text depth=1.5pt, inner sep=2pt] \
         at (rel axis cs:{middle:.4},1) {{{}}};\n",
        heading_lines(chart, heading).join("\\\\")
    )
}

/// The TeX that draws the data of `chart`.
fn plots(chart: &Chart, axes: &PgfAxes) -> String {
    let places = 0..chart.series.len();
    match chart.kind {
        ChartKind::Bars => {
            let (foot, height) = (chart.foot(), &axes.y.scale);
            let bars = places.map(|it| bar(axes, &chart.series[it], foot, -(it as f64)));
            let line = axes.draw("black!70", [(foot, height.least), (foot, height.most)]);
            bars.chain([line]).collect()
        }
        ChartKind::Columns => places.map(|place| columns(axes, chart, place)).collect(),
        ChartKind::Scatter(_) => scattered(axes, chart),
        _ => places.map(|place| curve(axes, chart, place)).collect(),
    }
}

/// The columns of the series at index `place`, with their values and the series' legend entry.
fn columns(axes: &PgfAxes, chart: &Chart, place: usize) -> String {
    let series = &chart.series[place];
    let colour = format!("{}!55", colour(series));
    let width = 0.9 * chart.column_width() * WIDTH / chart.x.slots.len() as f64;
    let style = format!("{colour}, line width={width:.2}mm");
    let mut plots = legend_entry(series, &format!("{colour}, line width=1.8mm, no markers"));
    for point in &series.points {
        let x = chart.column_at(place, point);
        plots += &axes.draw(&style, [(x, 0.0), (x, point.y)]);
        if chart.has_room_for_values() {
            plots += &format!(
                "\\node[rotate=90, anchor=west, inner sep=1.5pt, font={SMALL}] \
                 at (axis cs:{},{}) {{{}}};\n",
                axes.x.at(x),
                axes.y.at(point.y),
                rounded(point.y)
            );
        }
    }
    plots
}

/// The diagonal, the marks and the legend entries of a scatter plot.
fn scattered(axes: &PgfAxes, chart: &Chart) -> String {
    let scale = &axes.x.scale;
    let mut plots = axes.draw("black!70", [scale.least, scale.most].map(|it| (it, it)));
    for (series, marks) in chart.series.iter().zip(scatter::marks(chart, scale)) {
        let style = format!(
            "{}, only marks, {}, mark size=1.2pt, draw opacity=0, fill opacity=0.6",
            colour(series),
            mark_style(series, false)
        );
        plots += &legend_entry(series, &style);
        plots += &axes.draw(&style, marks);
    }
    plots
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
    plots + &format!("\\node[anchor=west, font={SMALL}] at (axis cs:{edge},{y}) {{{figure}}};\n")
}

/// The TeX that draws the series at index `place`, with its line, whiskers, marks and legend entry.
fn curve(axes: &PgfAxes, chart: &Chart, place: usize) -> String {
    let series = &chart.series[place];
    let colour = colour(series);
    let line = line_style(series);
    let shift = format!("xshift={:.2}pt", PIXEL * chart.dodge(place));
    let position = |point: &ChartPoint| (point.x, point.y);
    let mark = mark_style(series, series.style.is_bound());
    let mut plots = legend_entry(series, &format!("{line}, {mark}"));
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
