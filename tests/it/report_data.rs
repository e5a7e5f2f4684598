//! The CSV files behind a report's tables and figures, and the record of each run's progress.

use std::collections::HashMap;
use std::fs;
use std::path::Path;

use crate::made_up::{results, sweep};
use crate::support::lmroute;

type Record = HashMap<String, String>;

fn records(path: &Path) -> Vec<Record> {
    let mut reader = csv::Reader::from_path(path).unwrap();
    reader.deserialize().map(Result::unwrap).collect()
}

fn number(record: &Record, column: &str) -> f64 {
    record[column].parse().unwrap()
}

#[test]
fn each_table_and_figure_has_its_numbers() {
    let folder = results(|problem, run| {
        sweep(problem, run);
        run.benchmark = "=B".into();
    });
    assert_eq!(lmroute(folder.path(), "report .", "").0, 0);
    let data = |id: &str| records(&folder.path().join(format!("data/{id}.csv")));
    for piece in fs::read_dir(folder.path().join("latex")).unwrap() {
        let path = piece.unwrap().path();
        let data = data(path.file_stem().unwrap().to_str().unwrap());
        assert!(
            !data.is_empty() && data.iter().all(|it| it["benchmark"] == "'=B"),
            "{path:?}"
        );
    }
    let find = |id, quantity: &str, at: &str| {
        let is_it = |it: &Record| {
            it["series"] == "fast" && it["quantity"].starts_with(quantity) && it["at"] == at
        };
        let record = data(id).into_iter().find(is_it).unwrap();
        ["value", "low", "high", "n"].map(|it| {
            record[it]
                .parse()
                .map_or(-1.0, |it: f64| (it * 1e6).round() / 1e6)
        })
    };
    // `fast` takes 10 to 51 pushes, and every third problem has length 10.
    assert_eq!(
        find("results", "total pushes", ""),
        [1281.0, -1.0, -1.0, 42.0]
    );
    assert_eq!(find("ratios", "time", ""), [0.25, 0.25, 0.25, 42.0]);
    assert_eq!(find("pushes-b", "pushes", "10"), [29.5, 19.75, 39.25, 14.0]);
}

#[test]
fn progress_only_improves_and_ends_at_the_answer() {
    let folder = tempfile::tempdir().unwrap();
    let study = "repetitions = 1\nlimits.pushes = 300000\n\
        strategies = ['meander', { name = 'meander', label = 'optimal', optimal = true }]\n\
        benchmarks = [
            { family = 'multicast', count = 2, limits.seconds = 500 },
            { family = 'mixed', count = 2 },
            { family = 'filters', count = 4 },
            { family = 'permutation', nets = 4, count = 3, random_losses = [0.3, 0.7] },
        ]";
    assert_eq!(lmroute(folder.path(), "study - --out .", study).0, 0);
    assert_eq!(lmroute(folder.path(), "report .", "").0, 0);
    let read = |file: &str| records(&folder.path().join(file));
    let [runs, progress] = ["runs.csv", "progress.csv"].map(read);
    for run in runs.iter().filter(|it| it["status"] == "routed") {
        let lines = Vec::from_iter(progress.iter().filter(|it| it["run"] == run["run"]));
        let figures = |line: &Record| ["pushes", "best", "bound"].map(|it| number(line, it));
        for pair in lines.windows(2) {
            let [before, after] = [pair[0], pair[1]].map(figures);
            assert!(
                before[0] <= after[0] && before[1] >= after[1] && before[2] <= after[2],
                "{pair:?}"
            );
        }
        let last = lines.last().unwrap();
        let bound = if last["objective"] == "loss_db" {
            "loss_bound_db"
        } else {
            "wire_bound"
        };
        assert_eq!(
            figures(last),
            ["pushes", &last["objective"], bound].map(|it| number(run, it))
        );
        assert!(
            lines
                .iter()
                .all(|it| number(it, "best") < 2.0 * number(last, "best")),
            "{lines:?}"
        );
    }

    let curve = read("data/best-wire-pushes-multicast.csv");
    let curve = Vec::from_iter(curve.iter().filter(|it| it["series"] == "meander"));
    let mean = (number(&runs[0], "wire_length") + number(&runs[2], "wire_length")) / 2.0;
    assert!(
        curve.len() > 3 && number(curve[curve.len() - 1], "value") == mean,
        "{curve:?}"
    );
    let svg =
        fs::read_to_string(folder.path().join("figures/best-loss-time-permutation.svg")).unwrap();
    assert!(roxmltree::Document::parse(&svg).is_ok() && svg.contains("optimal, bound"));

    for file in ["report.html", "report.tex"] {
        let report = fs::read_to_string(folder.path().join(file)).unwrap();
        assert!(
            report.contains("300,000 pushes, 1,024 MiB and no time limit"),
            "{file}"
        );
        assert!(
            report.contains("on multicast: 300,000 pushes, 1,024 MiB and 500 s"),
            "{file}"
        );
    }
}
