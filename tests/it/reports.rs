//! Reports and comparisons, on results that are made up so that the right figures are known.

use std::fs;

use lmroute::study::{Comparison, Results};
use tempfile::TempDir;

use crate::support::{in_repository, lmroute};

const PROBLEMS: u32 = 40;

#[derive(Clone)]
struct Run {
    strategy: &'static str,
    status: &'static str,
    limit: &'static str,
    pushes: u32,
    wire_length: u32,
    seconds: f64,
    yardstick: f64,
}

/// Two strategies on each problem: `fast` takes a quarter of `base`'s pushes and time.
fn results(benchmark: &str, change: impl Fn(u32, &mut Run)) -> TempDir {
    let (folder, stored) = (tempfile::tempdir().unwrap(), in_repository("tests/data/v1/study"));
    let mut origin: serde_json::Value = serde_json::from_slice(&fs::read(stored.join("origin.json")).unwrap()).unwrap();
    (origin["runs"], origin["baseline"]) = ((2 * PROBLEMS).into(), "base".into());
    let mut rows = fs::read_to_string(stored.join("runs.csv")).unwrap().lines().next().unwrap().to_owned() + "\n";
    for number in 0..2 * PROBLEMS {
        let (problem, (strategy, factor)) = (number / 2, [("base", 4), ("fast", 1)][number as usize % 2]);
        let pushes = factor * (10 + problem);
        let mut run = Run {
            strategy,
            status: "routed",
            limit: "",
            pushes,
            wire_length: 20,
            seconds: 1e-6 * f64::from(pushes),
            yardstick: 1e-5,
        };
        change(problem, &mut run);
        let Run { strategy, status, limit, pushes, wire_length, seconds, yardstick } = run;
        let times = format!("{seconds},{seconds},{seconds},{seconds},{yardstick}");
        rows += &format!(
            "{number},{benchmark},ottd,,1,{problem},p{problem},h0,{strategy},{status},{limit},{pushes},0,0,{wire_length},,5,{times}\n"
        );
    }
    fs::write(folder.path().join("origin.json"), origin.to_string()).unwrap();
    fs::write(folder.path().join("runs.csv"), rows).unwrap();
    folder
}

#[test]
fn ratios_are_over_the_problems_that_both_solved_and_the_rest_are_counted() {
    let folder = results("B", |problem, run| {
        if run.strategy == "fast" && problem < 3 {
            (run.status, run.limit, run.pushes) = ("unknown", "pushes", 1_000_000);
        }
    });
    assert_eq!(lmroute(folder.path(), "report .", "").0, 0);
    let read = |name: &str| fs::read_to_string(folder.path().join(name)).unwrap();
    assert!(
        read("report.html")
            .contains("<td>fast</td><td>37 of 40</td><td>0.250 (0.250–0.250)</td><td>0.250 (0.250–0.250)</td>")
    );
    assert!(
        read("latex/results.tex").contains("fast & 37 & 3 & 1.18 ms+ & 3,001,147+"),
        "{}",
        read("latex/results.tex")
    );
    assert!(!["src=", "href=\"http", "url(", "<script"].iter().any(|outside| read("report.html").contains(outside)));
}

#[test]
fn names_stay_text_in_every_format() {
    let folder = results(r"../<b>&\input{x}_%$#^~中", |_, _| {});
    Results::read(folder.path()).unwrap().write_report(folder.path()).unwrap();
    let read = |name: &str| fs::read_to_string(folder.path().join(name)).unwrap();
    assert!(!read("report.html").contains("<b>") && !read("report.tex").contains(r"\input"));
    let escaped =
        r"../\textless{}b\textgreater{}\&\textbackslash{}input\{x\}\_\%\$\#\textasciicircum{}\textasciitilde{}(U+4E2D)";
    assert!(read("report.tex").contains(escaped));
    let svg = read("figures/solved-b-input-x.svg");
    assert!(
        roxmltree::Document::parse(&svg)
            .unwrap()
            .descendants()
            .any(|node| node.text() == Some(r"../<b>&\input{x}_%$#^~中"))
    );
}

#[test]
fn counts_are_compared_exactly_and_times_against_their_noise() {
    type Change = fn(u32, &mut Run);
    let changes: [(Change, bool, &str); 10] = [
        (|problem, run| run.pushes += u32::from(problem == 7), true, "B, p7, fast: pushes 17 -> 18"),
        (|problem, run| run.pushes -= u32::from(problem == 7), false, "better      B, p7, fast: pushes 17 -> 16"),
        (|problem, run| run.wire_length += 2 * u32::from(problem == 0), true, "wire length 20 -> 22"),
        (|problem, run| run.status = if problem == 1 { "unknown" } else { "routed" }, true, "status routed -> unknown"),
        (
            |problem, run| run.status = if problem == 1 { "infeasible" } else { "routed" },
            true,
            "status routed -> infeasible",
        ),
        (|_, run| (run.limit, run.pushes) = ("time", 999), false, "0 regressions"),
        (|_, run| run.seconds *= 1.3, true, "fast: time x1.30"),
        (|_, run| run.seconds *= 0.7, false, "better      fast: time x0.70"),
        (|problem, run| run.seconds *= [0.8, 1.0, 1.1, 1.3, 9.0][problem as usize % 5], false, "0 regressions"),
        (|_, run| (run.seconds, run.yardstick) = (run.seconds * 1.5, run.yardstick * 1.5), false, "time x1.00"),
    ];
    let old = results("B", |_, _| {});
    for (change, is_regression, words) in changes {
        let new = results("B", change);
        let comparison = Comparison::new(&Results::read(&old).unwrap(), &Results::read(&new).unwrap()).unwrap();
        assert!(
            comparison.has_regression() == is_regression && comparison.to_string().contains(words),
            "{words}: {comparison}"
        );
    }
    let compare = |new: &TempDir| {
        lmroute(old.path(), &format!("compare . ../{}", new.path().file_name().unwrap().display()), "").0
    };
    let shortened = results("B", |_, _| {});
    let rows = fs::read_to_string(shortened.path().join("runs.csv")).unwrap();
    fs::write(shortened.path().join("runs.csv"), &rows[..rows.len() - 20]).unwrap();
    assert_eq!([compare(&shortened), compare(&results("other", |_, _| {}))], [1, 2]);
}
