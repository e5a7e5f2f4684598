//! Reports, tested on made-up results whose figures are known.

use std::fs;

use tempfile::TempDir;

use crate::made_up::{Run, results, results_of, sweep};
use crate::support::lmroute;

/// Writes the report into `folder`, and returns a function that reads a file of the report.
fn report(folder: TempDir, flags: &str) -> impl Fn(&str) -> String + use<> {
    let (status, _, errors) = lmroute(folder.path(), &format!("report . {flags}"), "");
    assert_eq!(status, 0, "{errors}");
    move |name| fs::read_to_string(folder.path().join(name)).unwrap()
}

/// The coordinates of each `\addplot` that has marks only.
fn marks(tex: &str) -> Vec<Vec<(f64, f64)>> {
    let pair = |text: &str| {
        text.split_once(',')
            .map(|(x, y)| (x.parse().unwrap(), y.parse().unwrap()))
    };
    let points = |line: &str| {
        line.split("coordinates")
            .nth(1)
            .unwrap()
            .split(['(', ')'])
            .filter_map(pair)
            .collect()
    };
    tex.lines()
        .filter(|line| line.contains("only marks"))
        .map(points)
        .collect()
}

#[test]
fn ratios_and_totals_are_over_the_same_problems_and_the_rest_are_counted() {
    let folder = results(|problem, run| {
        if run.strategy == "fast" && problem < 3 {
            run.status = "unknown";
            run.limit = ["pushes", "memory", ""][problem as usize];
            run.pushes = 1;
        }
    });
    let read = report(folder, "");
    let ratios = "<td>fast</td><td>39 of 42</td><td>39</td><td>0.250 (0.250–0.250)</td><td>0.250 (0.250–0.250)</td>";
    assert!(read("report.html").contains(ratios));
    let table = read("latex/results.tex");
    assert!(
        table.contains("fast & 39 of 42 & 33.5 ")
            && table.contains("1 at the push limit, 1 out of memory, 1 gave up"),
        "{table}"
    );
    assert!(
        table.contains("& 39 & 1.25 ms & 1,248 & 780")
            && table.contains("& 39 & 4.99 ms & 4,992 & 780"),
        "{table}"
    );
    assert!(
        !["src=", "href=\"http", "url(", "<script"]
            .iter()
            .any(|outside| read("report.html").contains(outside))
    );
}

#[test]
fn more_seeds_on_the_same_problems_are_no_more_problems() {
    let with_seeds = |seeds: u32| {
        let folder = results_of(3 * seeds, |number, run| {
            run.seed = number / 3;
            run.problem = number % 3;
            run.seconds = if run.strategy == "base" {
                1.0
            } else {
                [0.5, 1.0, 2.0][number as usize % 3]
            };
        });
        report(folder, "")("latex/ratios.tex")
    };
    // The interval is 1 divided and multiplied by exp(t × ln 2 / √3), where Student's t is 4.303.
    for table in [with_seeds(1), with_seeds(20)] {
        assert!(
            table.contains(r"& 3 & 1.00 (0.179{\textendash}5.59)"),
            "{table}"
        );
    }
}

#[test]
fn giving_up_early_never_looks_like_speed() {
    let folder = results(|problem, run| {
        sweep(problem, run);
        if run.strategy == "base" && (problem % 3 == 1 || problem == 2) {
            run.status = "unknown";
            run.seconds = 1e-9;
            run.pushes = 1;
        }
    });
    let read = report(folder, "");
    for figure in ["time", "pushes"] {
        let [whole, partly, fast] = &marks(&read(&format!("latex/{figure}-b.tex")))[..] else {
            panic!()
        };
        assert_eq!(
            (
                whole.len(),
                whole[0].0,
                partly.len(),
                partly[0].0,
                fast.len()
            ),
            (1, 10.0, 1, 30.0, 3)
        );
        assert!(partly[0].1 > 4.0 * fast[2].1);
    }
    assert!(!read("figures/time-b.svg").contains("1 ns"));
}

#[test]
fn a_program_of_format_1_that_gave_no_figures_has_none() {
    let folder = results(|_, run| {
        if run.strategy == "fast" {
            run.seconds = 0.0;
            run.pushes = 0;
        }
    });
    fs::write(
        folder.path().join("study.toml"),
        "strategies = ['h-lm', { label = 'fast', command = ['x'] }]",
    )
    .unwrap();
    assert!(
        report(folder, "")("report.html")
            .contains("<td>42 of 42</td><td>42</td><td>–‡</td><td>–</td><td>1.00 ")
    );
}

#[test]
fn every_figure_explains_itself_and_can_do_without_its_title() {
    for (flags, has_title) in [("", true), ("--no-titles", false)] {
        let change = |problem, run: &mut Run| {
            run.wire_length += run.pushes;
            if problem < 21 {
                sweep(problem, run)
            } else {
                run.benchmark = "C".into()
            }
        };
        let read = report(results(change), flags);
        for id in [
            "time-b",
            "pushes-b",
            "wire-b",
            "profile-b",
            "solved-c",
            "ratio-time-c",
            "ratio-wire-c",
        ] {
            let svg = read(&format!("figures/{id}.svg"));
            let tex = read(&format!("latex/{id}.tex"));
            roxmltree::Document::parse(&svg).unwrap();
            assert!(svg.contains("n = ") && tex.contains("n = "), "{id}");
            assert_eq!(
                [svg.contains("font-weight"), tex.contains("title=")],
                [has_title; 2],
                "{id}"
            );
        }
        let svg = read("figures/time-b.svg");
        assert!(
            svg.contains("length (waveguides)")
                && svg.contains("µs")
                && svg.contains("stroke-dasharray")
        );
    }
}

#[test]
fn names_stay_text_in_every_format() {
    let folder = results(|_, run| {
        run.benchmark = r"../<b>&\input{x}_%$#^~中".into();
        run.strategy = run
            .strategy
            .replace("fast", "ΔL ≤ 2, λ = 1.55 µm, Łódź, Dąb í");
    });
    let read = report(folder, "");
    assert!(!read("report.html").contains("<b>") && !read("report.tex").contains(r"\input"));
    let escaped = r"../{\textless}b{\textgreater}\&{\textbackslash}input\{x\}\_\%\$\#{\textasciicircum}{\textasciitilde}(U+4E2D)";
    let letters = r"${\Delta}$L ${\leq}$ 2, ${\lambda}$ = 1.55 ${\mu}$m, {\L}\'{o}d\'{z}, D{\fontencoding{T1}\selectfont\k{a}}b \'{\i}";
    assert!(
        read("report.tex").contains(escaped)
            && read("latex/solved-b-input-x.tex").contains(letters)
    );
    let svg = read("figures/solved-b-input-x.svg");
    let svg = roxmltree::Document::parse(&svg).unwrap();
    assert!(
        svg.descendants()
            .any(|node| node.text() == Some(r"../<b>&\input{x}_%$#^~中"))
    );
}

#[test]
fn close_values_stay_apart_within_the_digits_of_tex() {
    let folder = results(|problem, run| {
        run.parameters = format!("length={}", 9_000_000 + 2 * (problem % 3))
    });
    let figure = report(folder, "")("latex/time-b.tex");
    assert_eq!(
        Vec::from_iter(marks(&figure)[0].iter().map(|point| point.0)),
        [0.0, 2.0, 4.0]
    );
    assert!(figure.contains("{9000000},{9000002},{9000004}"));
}

#[test]
fn no_piece_of_a_table_is_longer_than_a_page() {
    let folder = results_of(23 + 48, |problem, run| {
        run.benchmark = if problem < 23 { "A" } else { "B" }.into();
        run.strategy = format!("s{problem}");
        run.seed = run.pushes;
    });
    let table = report(folder, "")("latex/results.tex");
    // Each row occurs once in each of the table's layouts.
    let layouts = table.split(r"\else").count();
    let pieces: Vec<_> = table
        .split(r"\bottomrule")
        .map(|piece| piece.matches(" of 2").count())
        .collect();
    assert!(
        pieces.iter().sum::<usize>() == layouts * 71 && pieces.iter().all(|&rows| rows < 45),
        "{pieces:?}"
    );
}
