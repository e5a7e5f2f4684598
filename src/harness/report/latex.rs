//! A report for `pdflatex`: booktabs tables and pgfplots figures.

use super::document::{Document, Table};
use super::tex_table::{SET_BOX, pieces};
use super::tex_text::latex;
use crate::export::chart::Scale;
use crate::export::chart::{Chart, Kind, Point, Series};
use crate::support::text::COLOURS;

/// A pixel of the SVG, in points.
const PIXEL: f64 = 0.5;

pub(super) fn paper(
    Document {
        title,
        facts,
        sections,
    }: &Document,
) -> String {
    let mut paper = String::from(
        "\\documentclass[10pt]{article}\n\\usepackage[a4paper,margin=18mm]{geometry}\n\\usepackage{booktabs,graphicx,pgfplots}\n\
         \\pgfplotsset{compat=1.16}\n\\setlength{\\parindent}{0pt}\n\\setlength{\\parskip}{6pt}\n\\raggedright\n\\raggedbottom\n\
         \\begin{document}\n",
    );
    paper += &format!("{{\\LARGE\\bfseries {}\\par}}\n", latex(title));
    paper += &facts
        .iter()
        .map(|(name, fact)| format!("\\textbf{{{name}:}} {}", latex(fact)))
        .collect::<Vec<_>>()
        .join("\\\\\n");
    for section in sections {
        // Each block is a box, so that a heading or a caption stays on the page of what it
        // introduces.
        let mut lead = format!(
            "\\section*{{{}}}\n{}\\par\\medskip\n",
            section.title,
            latex(&section.text)
        );
        let mut block = |content: String| {
            paper += &format!(
                "\n\n\\begin{{minipage}}{{\\linewidth}}\n{}{content}\\end{{minipage}}\\medskip\n",
                std::mem::take(&mut lead)
            );
        };
        for table in &section.tables {
            let mut caption = format!("\\textbf{{{}}}\\par\\smallskip\n", latex(table.caption));
            for piece in pieces(table) {
                block(std::mem::take(&mut caption) + &piece);
            }
        }
        let half = |it| {
            format!(
                "\\begin{{minipage}}[t]{{.49\\linewidth}}\n{}\\end{{minipage}}\\hfill%\n",
                chart(it)
            )
        };
        for pair in section.charts.chunks(2) {
            block(pair.iter().map(half).collect());
        }
    }
    paper + "\\end{document}\n"
}

pub(super) fn table(table: &Table) -> String {
    pieces(table).join("\\par\\medskip\n")
}

/// An axis as pgfplots gets it. TeX keeps about five digits, so a narrow range is counted from its
/// start.
struct Ruler {
    scale: Scale,
    offset: f64,
}

impl Ruler {
    fn new(scale: Scale) -> Self {
        let is_narrow = !scale.is_logarithmic && scale.most - scale.least < 0.01 * scale.most.abs();
        Self {
            offset: scale
                .ticks
                .first()
                .filter(|_| is_narrow)
                .map_or(0.0, |tick| tick.0),
            scale,
        }
    }

    fn at(&self, value: f64) -> String {
        format!("{:.5e}", value.min(self.scale.most) - self.offset)
    }

    fn options(&self, axis: char, label: &str) -> String {
        let Scale {
            least,
            most,
            is_logarithmic,
            ticks,
        } = &self.scale;
        // The list ends in a comma, or a lone label would lose its braces and be cut at a comma of
        // its own.
        let labels: Vec<_> = ticks
            .iter()
            .map(|(_, label)| format!("{{{}}}", latex(label)))
            .collect();
        format!(
            "{axis}mode={}, {axis}min={}, {axis}max={}, {axis}tick={{{}}}, {axis}ticklabels={{{},}}, {axis}label={{{}}},\n",
            if *is_logarithmic { "log" } else { "normal" },
            self.at(*least),
            self.at(*most),
            Vec::from_iter(ticks.iter().map(|(value, _)| self.at(*value))).join(","),
            labels.join(","),
            latex(label),
        )
    }
}

struct Plot(Ruler, Ruler);

impl Plot {
    /// Nothing, if there are no `points`.
    fn draw(&self, style: &str, points: impl IntoIterator<Item = (f64, f64)>) -> String {
        let points: String = points
            .into_iter()
            .map(|(x, y)| format!("({},{}) ", self.0.at(x), self.1.at(y)))
            .collect();
        if points.is_empty() {
            points
        } else {
            format!("\\addplot[{style}, forget plot] coordinates {{{points}}};\n")
        }
    }
}

fn colour(series: &Series) -> String {
    format!("lmroute{}", series.style.colour_number())
}

pub(super) fn chart(chart: &Chart) -> String {
    let (x, mut y) = Scale::of(chart);
    let count = chart.series.len() as f64;
    let is_bars = chart.kind == Kind::Bars;
    let mut options = String::from("width=66mm, height=42mm, grid=major");
    if is_bars {
        let ticks = chart
            .series
            .iter()
            .zip(0..)
            .map(|(series, place)| (-f64::from(place), series.name.clone()))
            .collect();
        y = Scale {
            least: 0.4 - count,
            most: 0.6,
            is_logarithmic: false,
            ticks,
        };
        options = format!(
            "width=42mm, height={}mm, xmajorgrids, clip=false",
            2.0 + 4.0 * count
        );
    }
    if !chart.title.is_empty() {
        options += &format!(
            ", title={{\\bfseries {}}}, title style={{yshift=-4pt, text width=66mm, align=flush center}}",
            latex(&chart.title)
        );
    }
    let plot = Plot(Ruler::new(x), Ruler::new(y));
    let mut picture = String::from(
        "\\begingroup\\sbox2{\\begin{tikzpicture}[baseline=(current bounding box.north)]\n",
    );
    picture.extend(COLOURS.iter().zip(0..).map(|(hex, index)| {
        format!(
            "\\definecolor{{lmroute{index}}}{{HTML}}{{{}}}",
            hex[1..].to_uppercase()
        )
    }));
    picture += &format!(
        "\n\\begin{{axis}}[scale only axis, {options},\ngrid style={{black!10}}, font=\\footnotesize, scaled ticks=false, \
         tick label style={{font=\\scriptsize}}, tickwidth=0pt, subtickwidth=0pt,\n{}{}\
         legend style={{at={{(0.42,-0.27)}}, anchor=north, draw=none, font=\\scriptsize}}, legend columns={}, legend cell align=left]\n",
        plot.0.options('x', &chart.x.label),
        plot.1.options('y', &chart.y.label),
        match chart.series.iter().map(|it| it.name.chars().count()).max() {
            Some(25..) => 1,
            Some(15..) => 2,
            _ => 3,
        },
    );
    for (place, series) in chart.series.iter().enumerate() {
        picture += &if is_bars {
            bar(&plot, series, chart.foot(), -(place as f64))
        } else {
            curve(&plot, chart, place)
        };
    }
    if is_bars {
        picture += &plot.draw(
            "black!70",
            [
                (chart.foot(), plot.1.scale.least),
                (chart.foot(), plot.1.scale.most),
            ],
        );
    }
    picture
        + "\\end{axis}\n\\node[anchor=north, text width=78mm, align=flush left, font=\\scriptsize, inner sep=2pt] at (current bounding box.south)\n"
        + &format!("{{{}}};\n\\end{{tikzpicture}}}}%\n", latex(&chart.note))
        + "\\ifdim\\dimexpr\\ht2+\\dp2\\relax>.85\\textheight\\sbox2{\\resizebox*{!}{.85\\textheight}{\\box2}}\\fi\n"
        + SET_BOX
        + "\\endgroup%\n"
}

fn bar(plot: &Plot, series: &Series, foot: f64, y: f64) -> String {
    let drawn = |point: &Point| {
        plot.draw(
            &format!("{}!55, line width=2.6mm", colour(series)),
            [(foot, y), (point.x, y)],
        ) + &plot.draw(
            "black, mark=|",
            point
                .interval
                .into_iter()
                .flat_map(|(low, high)| [(low, y), (high, y)]),
        )
    };
    let edge = plot.0.at(plot.0.scale.most);
    series.points.iter().map(drawn).collect::<String>()
        + &format!(
            "\\node[anchor=west, font=\\scriptsize] at (axis cs:{edge},{y}) {{{}}};\n",
            latex(&series.figure())
        )
}

fn curve(plot: &Plot, chart: &Chart, place: usize) -> String {
    let series @ Series {
        name,
        style,
        points,
    } = &chart.series[place];
    let dashes = style
        .dashes()
        .iter()
        .zip(["on", "off"].iter().cycle())
        .map(|(size, word)| format!("{word} {}pt ", size * PIXEL));
    let line = format!(
        "{}, semithick, dash pattern={}",
        colour(series),
        dashes.collect::<String>()
    );
    let shift = format!("xshift={:.2}pt", PIXEL * chart.dodge(place));
    let (shape, options) = style.pgf_mark();
    let mark = |fill: &str| {
        format!("mark={shape}, mark size=1.5pt, mark options={{solid, {options}, fill={fill}}}")
    };
    let mut plots = format!(
        "\\addlegendimage{{{line}, {}}}\\addlegendentry{{{}}}\n",
        mark(&if style.is_bound {
            "white".into()
        } else {
            colour(series)
        }),
        latex(name)
    );
    let place = |point: &Point| (point.x, point.y);
    let marked: Vec<_> = if chart.kind != Kind::Lines {
        plots += &plot.draw(&format!("{line}, const plot"), chart.corners(points));
        series.marked_steps().map(|index| &points[index]).collect()
    } else {
        plots.extend(
            series
                .stretches()
                .map(|points| plot.draw(&format!("{line}, {shift}"), points.iter().map(place))),
        );
        points.iter().collect()
    };
    for (x, (low, high)) in points
        .iter()
        .filter_map(|point| Some((point.x, point.interval.filter(|it| it.0 < it.1)?)))
    {
        plots += &plot.draw(
            &format!("{}, {shift}", colour(series)),
            [(x, low), (x, high)],
        );
    }
    for (is_hollow, fill) in [(false, colour(series)), (true, "white".into())] {
        let points = marked
            .iter()
            .filter(|point| point.is_hollow == is_hollow)
            .map(|point| place(point));
        plots += &plot.draw(
            &format!("{}, only marks, {}, {shift}", colour(series), mark(&fill)),
            points,
        );
    }
    plots
}
