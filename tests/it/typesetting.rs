//! The layout of reports: no text of a chart overlaps or is cut off, and TeX fits each piece into a
//! column of a paper.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use roxmltree::Node;
use tempfile::TempDir;

use crate::made_up::{paper_results, results_of};
use crate::scale::is_full_run;
use crate::support::lmroute;

/// The widths of the printable ASCII characters in Helvetica, in thousandths of an em.
const HELVETICA: [u16; 95] = [
    278, 278, 355, 556, 556, 889, 667, 222, 333, 333, 389, 584, 278, 333, 278, 278, 556, 556, 556,
    556, 556, 556, 556, 556, 556, 556, 278, 278, 584, 584, 584, 556, 1015, 667, 667, 722, 722, 667,
    611, 778, 722, 278, 500, 667, 556, 833, 722, 778, 667, 778, 722, 667, 611, 722, 667, 944, 667,
    667, 611, 278, 278, 278, 469, 556, 222, 556, 556, 500, 556, 556, 278, 556, 556, 222, 222, 500,
    222, 833, 556, 556, 556, 556, 333, 500, 278, 556, 500, 722, 500, 500, 500, 334, 260, 334, 584,
];

fn reported(folder: TempDir) -> TempDir {
    let (status, _, errors) = lmroute(folder.path(), "report .", "");
    assert_eq!(status, 0, "{errors}");
    folder
}

/// A report with 14 strategies, long and odd names, long tick labels and extreme ratios.
fn awkward_report() -> TempDir {
    let folder = results_of(42, |number, run| {
        let strategy = 2 * (number % 7) + u32::from(run.strategy == "fast");
        run.strategy = match strategy {
            0 => "a baseline whose name goes on, and on, and on for more than one line".into(),
            1 => "W".repeat(70),
            2 => "宽度优先搜索 & 100% $_{x}".into(),
            _ => format!("meander sat-share={strategy} without=backjump+alone"),
        };
        run.problem = number / 7;
        run.benchmark = match run.problem {
            0..3 => "a_benchmark_from_a_file_with_a_very_long_name_".repeat(2),
            _ => "B".into(),
        };
        if run.problem < 3 {
            run.parameters = format!("length={}", 1_000_000_000 + 2 * run.problem);
        }
        run.pushes = 4u32.pow(14 - strategy) + run.problem;
        run.seconds = 1e-8 * f64::from(run.pushes);
        if strategy == 1 && run.problem == 4 {
            run.status = "unknown";
        }
    });
    let study = "benchmarks = [{ file = '*.json' }]\npieces = [
        { name = 'T', kind = 'table', show = ['solved', 'total time', 'total wire'] },
        { name = 'R', kind = 'columns', show = ['median time', 'PAR-2 pushes'] },
        { name = 'C', kind = 'curves', show = 'mean pushes' },
    ]";
    fs::write(folder.path().join("study.toml"), study).unwrap();
    reported(folder)
}

fn files(folder: &Path) -> Vec<PathBuf> {
    let mut paths = Vec::from_iter(fs::read_dir(folder).unwrap().map(|it| it.unwrap().path()));
    paths.sort();
    paths
}

/// The left, top, right and bottom edges of the SVG element `text`.
fn edges(text: Node<'_, '_>) -> [f64; 4] {
    let inherited = |name| text.ancestors().find_map(|it| it.attribute(name));
    let number = |name| inherited(name).unwrap().parse::<f64>().unwrap();
    let (x, y, size) = (number("x"), number("y"), number("font-size"));
    let thousandths = text.text().unwrap_or("").chars().map(|it| match it {
        ' '..='~' => f64::from(HELVETICA[it as usize - 32]),
        'µ' | '–' | '†' | '‡' => 576.0,
        _ => 1000.0,
    });
    let boldness = inherited("font-weight").map_or(1.0, |_| 1.1);
    let width = thousandths.sum::<f64>() / 1000.0 * size * boldness;
    let start = match inherited("text-anchor") {
        Some("middle") => x - width / 2.0,
        Some("end") => x - width,
        _ => x,
    };
    let (top, bottom) = (y - 0.75 * size, y + 0.22 * size);
    match inherited("transform") {
        Some("rotate(-90)") => [top, -start - width, bottom, -start],
        _ => [start, top, start + width, bottom],
    }
}

#[test]
fn no_text_of_a_chart_overlaps_or_is_cut_off() {
    for folder in [reported(paper_results()), awkward_report()] {
        let figures = files(&folder.path().join("figures"));
        assert!(figures.len() > 20);
        for path in figures {
            let svg = fs::read_to_string(&path).unwrap();
            let svg = roxmltree::Document::parse(&svg).unwrap();
            let size = |name| svg.root_element().attribute(name).unwrap().parse::<f64>();
            let (width, height) = (size("width").unwrap(), size("height").unwrap());
            let texts = svg.descendants().filter(|it| it.has_tag_name("text"));
            let boxes = Vec::from_iter(texts.map(|it| (it.text(), edges(it))));
            for (place, (text, [left, top, right, bottom])) in boxes.iter().enumerate() {
                let is_inside = left.min(*top) >= 0.0 && *right <= width && *bottom <= height;
                assert!(is_inside, "{path:?}: {text:?} is cut off");
                for (other, edges) in &boxes[..place] {
                    let is_beside = *right < edges[0] || edges[2] < *left;
                    let is_apart = is_beside || *bottom < edges[1] || edges[3] < *top;
                    assert!(is_apart, "{path:?}: {text:?} overlaps {other:?}");
                }
            }
        }
    }
}

/// A two-column paper with every table of the report in `folder`, and with the charts `ids`. Each
/// piece is in a plain float.
fn paper(folder: &Path, ids: &[&str]) -> String {
    let mut paper = String::from(
        r"\documentclass[twocolumn]{article}\usepackage{booktabs,pgfplots}
        \pgfplotsset{compat=1.16}\begin{document}",
    );
    let mut add = |float: &str, id: &str| {
        paper += &format!(
            "\\begin{{{float}}}\\centering\\input{{latex/{id}}}\\caption{{A caption.}}\
             \\end{{{float}}}\\clearpage\n"
        );
    };
    for path in files(&folder.join("latex")) {
        let id = path.file_stem().unwrap().to_str().unwrap();
        if !folder.join(format!("figures/{id}.svg")).exists() {
            add("table", id);
            add("table*", id);
        }
    }
    for id in ids {
        add("figure", id);
    }
    paper + r"\end{document}"
}

#[test]
fn tex_fits_each_piece_into_a_float_of_a_two_column_paper() {
    if Command::new("pdflatex").arg("-version").output().is_err() {
        assert!(!is_full_run(), "a full run needs pdflatex");
        return;
    }
    let of_paper = [
        "piece-pushes-against-length",
        "piece-relative-time-and-pushes",
        "ratio-time-b4-beamformer",
        "scatter-time-lemar",
    ];
    let awkward = ["piece-r", "piece-c", "ratio-time-b", "solved-by-pushes-b"];
    for (folder, ids) in [
        (reported(paper_results()), of_paper),
        (awkward_report(), awkward),
    ] {
        let folder = folder.path();
        fs::write(folder.join("paper.tex"), paper(folder, &ids)).unwrap();
        let mut pdflatex = Command::new("pdflatex");
        pdflatex.args(["-interaction=nonstopmode", "-draftmode", "paper.tex"]);
        let output = pdflatex.current_dir(folder).output().unwrap();
        let log = String::from_utf8_lossy(&output.stdout);
        let complaints = ["Overfull", "Float too large"];
        let fits = !complaints.iter().any(|it| log.contains(it));
        assert!(output.status.success() && fits, "{log}");
    }
}

#[test]
fn both_layouts_of_a_table_show_every_value() {
    let folder = reported(paper_results());
    let read = |file: &str| fs::read_to_string(folder.path().join(file)).unwrap();
    let data = read("data/by-strategy-solved.csv");
    let cells = data.lines().count() - 1;
    let table = read("latex/by-strategy-solved.tex");
    let page = read("report.html");
    let figure = page.split("id=\"by-strategy-solved\"").nth(1).unwrap();
    let figure = figure.split("</figure>").next().unwrap();
    for (wide, narrow) in
        [table.split_once(r"\else"), figure.split_once("\"narrow\"")].map(Option::unwrap)
    {
        let count = |layout: &str| layout.matches("/10").count() + layout.matches("/200").count();
        assert_eq!([count(wide), count(narrow)], [cells; 2]);
    }
}
