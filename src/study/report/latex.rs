//! A report for `pdflatex`: booktabs tables and pgfplots figures.

use super::document::{Chart, Document, Kind, Point, Series, Table};
use super::scale::Scale;
use crate::text::{COLOURS, latex};

const MARKS: [&str; 4] = ["*", "square*", "triangle*", "diamond*"];
/// A table breaks into pieces of about this many rows, since a `tabular` cannot cross a page.
const ROWS_PER_PIECE: usize = 24;

pub(super) fn paper(Document { title, facts, sections }: &Document) -> String {
    let mut paper = String::from(
        "\\documentclass[10pt]{article}\n\\usepackage[a4paper,margin=18mm]{geometry}\n\\usepackage{booktabs,graphicx,pgfplots}\n\
         \\pgfplotsset{compat=1.16}\n\\setlength{\\parindent}{0pt}\n\\setlength{\\parskip}{6pt}\n\\raggedright\n\\raggedbottom\n\
         \\newcommand{\\fit}[2]{\\resizebox{\\ifdim\\width>#1#1\\else\\width\\fi}{!}{#2}}\n\\begin{document}\n",
    );
    paper += &format!("{{\\LARGE\\bfseries {}\\par}}\n", latex(title));
    paper += &facts
        .iter()
        .map(|(name, fact)| format!("\\textbf{{{name}:}} {}", latex(fact)))
        .collect::<Vec<_>>()
        .join("\\\\\n");
    for section in sections {
        // Each block is a box, so that a heading or a caption stays on the page of what it introduces.
        let mut lead = format!("\\section*{{{}}}\n{}\\par\\medskip\n", section.title, latex(section.text));
        let mut block = |content: String| {
            paper += &format!(
                "\n\n\\begin{{minipage}}{{\\linewidth}}\n{}{content}\\end{{minipage}}\\medskip\n",
                std::mem::take(&mut lead)
            );
        };
        for table in &section.tables {
            let mut caption = format!("\\textbf{{{}}}\\par\\smallskip\n", latex(table.caption));
            pieces(table).for_each(|piece| {
                block(format!("{}\\fit{{\\linewidth}}{{\\small\n{piece}}}\n", std::mem::take(&mut caption)))
            });
        }
        for pair in section.charts.chunks(2) {
            block(
                pair.iter()
                    .map(|it| format!("\\makebox[.5\\linewidth]{{\\fit{{.49\\linewidth}}{{%\n{}}}}}%\n", chart(it)))
                    .collect(),
            );
        }
    }
    paper + "\\end{document}\n"
}

pub(super) fn table(table: &Table) -> String {
    pieces(table).collect::<Vec<_>>().join("\n")
}

fn pieces(Table { header, groups, .. }: &Table) -> impl Iterator<Item = String> {
    let mut pieces: Vec<Vec<&[Vec<String>]>> = Vec::new();
    for rows in groups.iter().flat_map(|rows| rows.chunks(2 * ROWS_PER_PIECE)) {
        match pieces.last_mut().filter(|piece| piece.iter().map(|rows| rows.len()).sum::<usize>() < ROWS_PER_PIECE) {
            Some(piece) => piece.push(rows),
            None => pieces.push(vec![rows]),
        }
    }
    pieces.into_iter().map(move |piece| {
        let row =
            |cells: &Vec<String>| cells.iter().map(|cell| latex(cell)).collect::<Vec<_>>().join(" & ") + " \\\\\n";
        let body: String =
            piece.iter().map(|rows| "\\midrule\n".to_owned() + &rows.iter().map(row).collect::<String>()).collect();
        let (columns, header) = ("r".repeat(header.len() - 2), header.join(" & "));
        format!("\\begin{{tabular}}{{ll{columns}}}\n\\toprule\n{header} \\\\\n{body}\\bottomrule\n\\end{{tabular}}%\n")
    })
}

fn axis_options(axis: char, scale: &Scale, label: &str) -> String {
    let ticks: Vec<_> = scale.ticks.iter().map(|(value, _)| format!("{value:e}")).collect();
    let labels: Vec<_> = scale.ticks.iter().map(|(_, label)| format!("{{{}}}", latex(label))).collect();
    format!(
        "{axis}mode={}, {axis}min={:.5e}, {axis}max={:.5e}, {axis}tick={{{}}}, {axis}ticklabels={{{}}}, {axis}label={{{}}},\n",
        if scale.is_logarithmic { "log" } else { "normal" },
        scale.least,
        scale.most,
        ticks.join(","),
        labels.join(","),
        latex(label),
    )
}

fn colour(series: &Series) -> String {
    format!("lmroute{}", series.style % COLOURS.len())
}

pub(super) fn chart(chart: &Chart) -> String {
    let (x, mut y) = Scale::of(chart);
    let (count, is_bars) = (chart.series.len() as f64, chart.kind == Kind::Bars);
    if is_bars {
        let ticks =
            chart.series.iter().zip(0..).map(|(series, place)| (-f64::from(place), series.name.clone())).collect();
        y = Scale { least: 0.4 - count, most: 0.6, is_logarithmic: false, ticks };
    }
    let mut picture = String::from("\\begin{tikzpicture}[baseline=(current bounding box.north)]\n");
    picture.extend(
        COLOURS
            .iter()
            .zip(0..)
            .map(|(hex, index)| format!("\\definecolor{{lmroute{index}}}{{HTML}}{{{}}}", hex[1..].to_uppercase())),
    );
    let size = if is_bars {
        format!("width=55mm, height={}mm, xmajorgrids", 2.0 + 4.0 * count)
    } else {
        "width=66mm, height=42mm, grid=major".into()
    };
    picture += &format!(
        "\n\\begin{{axis}}[scale only axis, {size}, grid style={{black!10}}, font=\\footnotesize, scaled ticks=false,\n\
         title={{\\bfseries {}}}, title style={{yshift=-4pt}}, tick label style={{font=\\scriptsize}}, tickwidth=0pt, subtickwidth=0pt,\n{}{}\
         legend style={{at={{(0.45,-0.27)}}, anchor=north, draw=none, font=\\scriptsize}}, legend columns=3, legend cell align=left]\n",
        latex(&chart.title),
        axis_options('x', &x, &chart.x.label),
        axis_options('y', &y, &chart.y.label),
    );
    for (series, place) in chart.series.iter().zip(0..) {
        picture += &if is_bars { bar(series, -place) } else { curve(series, chart.kind == Kind::Steps) };
    }
    if is_bars {
        picture += &format!("\\addplot[black!70] coordinates {{(1,{}) (1,{})}};\n", y.least, y.most);
    }
    picture + "\\end{axis}\n\\end{tikzpicture}%\n"
}

fn bar(series: &Series, y: i32) -> String {
    let plot = |style: &str, from: f64, to: f64| {
        format!("\\addplot[{style}] coordinates {{({from:.4e},{y}) ({to:.4e},{y})}};\n")
    };
    let drawn = |point: &Point| {
        let interval = point.interval.map_or(String::new(), |(low, high)| plot("black, mark=|", low, high));
        plot(&format!("{}!70, line width=2.6mm", colour(series)), 1.0, point.x) + &interval
    };
    series.points.iter().map(drawn).collect()
}

fn curve(series: &Series, is_steps: bool) -> String {
    let coordinates = |points: &mut dyn Iterator<Item = &Point>| {
        points.map(|point| format!("({:.4e},{:.4e}) ", point.x, point.y)).collect::<String>()
    };
    let (colour, mark) = (colour(series), MARKS[series.style % MARKS.len()]);
    let dashes = if series.is_dashed() { "dashed" } else { "solid" };
    let style = format!("{colour}, {dashes}, semithick, mark={mark}, mark size=1.5pt, mark options={{solid}}");
    let mut plots = format!("\\addlegendimage{{{style}}}\\addlegendentry{{{}}}\n", latex(&series.name));
    let steps =
        if is_steps { format!(", const plot, mark indices={{{}}}", series.points.len()) } else { String::new() };
    let hollow = coordinates(&mut series.points.iter().filter(|point| point.is_hollow));
    for (extra, points) in [
        (steps.as_str(), coordinates(&mut series.points.iter())),
        (", only marks, mark options={solid, fill=white}", hollow),
    ] {
        if !points.is_empty() {
            plots += &format!("\\addplot[{style}{extra}, forget plot] coordinates {{{points}}};\n");
        }
    }
    plots
}
