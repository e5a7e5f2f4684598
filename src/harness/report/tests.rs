//! Reports on rows with own figures, CPU times and several units of length.

use std::collections::HashMap;
use std::fs;

use tempfile::TempDir;

use crate::harness::plan::report_options::{Average, ReportOptions};
use crate::harness::row::Row;
use crate::harness::store::results::Results;
use crate::problem::Status;

/// Results of `base` and `new` on 12 problems, with four problems at each of three lengths.
/// `change` may edit each row.
fn results(change: impl Fn(&mut Row)) -> Results {
    let stored = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/v1/study");
    let mut results = Results::read(stored).unwrap();
    let row = |run: u64| {
        let instance = run / 2;
        let mut row = Row {
            run,
            instance,
            benchmark: "B".into(),
            family: "file".into(),
            parameters: format!("length={}", 10 * (1 + instance / 4)),
            content_hash: format!("h{instance}"),
            strategy: ["base", "new"][run as usize % 2].into(),
            status: Status::Routed,
            pushes: 10 + run,
            seconds: 1e-3 * (1 + run) as f64,
            wire_length: Some(100 + run),
            ..Row::blank()
        };
        change(&mut row);
        row
    };
    results.rows = (0..24).map(row).collect();
    results.origin.runs = 24;
    results.origin.baseline = "base".into();
    results.study_text.clear();
    results
}

struct Report(TempDir);

impl Report {
    fn of(results: &Results, change: impl Fn(&mut ReportOptions)) -> Self {
        let mut options = ReportOptions::default();
        change(&mut options);
        let folder = tempfile::tempdir().unwrap();
        results.write_report_with(&folder, &options).unwrap();
        Self(folder)
    }

    fn text(&self, file: &str) -> String {
        fs::read_to_string(self.0.path().join(file)).unwrap()
    }

    /// The cells in `column` of the data file `id`, for one `quantity` of the strategy `new`.
    fn cells(&self, id: &str, quantity: &str, column: &str) -> Vec<String> {
        let text = self.text(&format!("data/{id}.csv"));
        let mut reader = csv::Reader::from_reader(text.as_bytes());
        let records = reader.deserialize::<HashMap<String, String>>();
        let records = records.map(Result::unwrap);
        let wanted = records.filter(|it| it["series"] == "new" && it["quantity"] == quantity);
        wanted.map(|it| it[column].clone()).collect()
    }
}

#[test]
fn own_figures_may_be_zero_negative_or_missing() {
    let results = results(|row| {
        let (problem, is_new) = (row.instance as f64, row.strategy == "new");
        let factor = if is_new { 2.0 } else { 1.0 };
        row.figures.insert("bends".into(), factor * problem);
        row.figures.insert("skew".into(), factor - problem);
        if !(is_new && row.instance == 0) {
            row.figures.insert("time".into(), factor + problem);
        }
    });
    let report = Report::of(&results, |options| {
        options.average = Average::Mean;
        options.names.push(("skew".into(), "skew (ps)".into()));
    });
    assert_eq!(
        report.cells("own-bends-b", "bends", "value"),
        ["3", "11", "19"]
    );
    let skews = report.cells("own-skew-b", "skew (ps)", "value");
    assert_eq!(skews, ["0.5", "-3.5", "-7.5"]);
    assert!(!report.text("figures/own-skew-b.svg").contains("NaN"));
    assert_eq!(report.cells("own-time-b", "own time", "n"), ["3", "4", "4"]);
    assert_eq!(report.cells("results", "mean own time", "value"), ["8"]);

    // Both strategies have no bends on the first problem, which counts as a ratio of 1.
    let ratio: f64 = report.cells("ratios", "bends", "value")[0].parse().unwrap();
    assert!((ratio - 2f64.powf(11.0 / 12.0)).abs() < 1e-9, "{ratio}");
    assert_eq!(report.cells("ratios", "skew (ps)", "value"), [""]);
    assert_eq!(report.cells("ratios", "own time", "n"), ["11"]);
}

#[test]
fn cpu_time_is_shown_only_when_picked() {
    let results = results(|row| row.seconds_cpu = Some(1.0 + row.instance as f64));
    assert!(
        !Report::of(&results, |_| {})
            .text("report.html")
            .contains("CPU time")
    );
    let report = Report::of(&results, |options| options.quantities = vec!["cpu".into()]);
    let medians = report.cells("cpu-b", "CPU time for each problem", "value");
    assert_eq!(medians, ["2.5", "6.5", "10.5"]);
    assert_eq!(report.cells("ratios", "CPU time", "value"), ["1"]);
    assert!(!report.0.path().join("figures/time-b.svg").exists());
}

#[test]
fn lengths_state_their_unit_and_different_units_are_not_added_up() {
    let report = Report::of(&results(|row| row.length_unit = "nm".into()), |_| {});
    let chart = report.text("figures/wire-b.svg");
    assert!(chart.contains(">wire length (nm)<") && chart.contains(">length (nm)<"));
    assert!(report.text("report.html").contains("TWL (nm)"));

    let unknown = Report::of(&results(|_| {}), |_| {});
    assert!(!unknown.text("report.html").contains("waveguides"));

    let mixed = results(|row| {
        row.length_unit = ["nm", "waveguides"][row.instance as usize % 2].into();
    });
    let report = Report::of(&mixed, |_| {});
    let total = |column| report.cells("results", "total wire length", column);
    assert_eq!(total("unit"), ["nm", "waveguides"]);
    assert_eq!(total("value"), ["666", "678"]);
    assert!(report.text("report.html").contains("666 (nm)"));
}
