//! A user's own figures: those that a study works out from routings, and those that a strategy
//! reports.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use lmroute::study::{Figure, Results, RunOptions, Study, add_figures};
use lmroute::{
    Circuit, CircuitRouter, Connection, HLm, Outcome, Router, Search, Solution, Strategy,
};

/// Two rings of length 10. Each problem also has two nets for the ring's bus.
const RINGS: &str = "repetitions = 2\nbenchmarks = [{ family = 'orr', count = 2, length = 10 }]";

fn study(keys: &str, strategies: &[Strategy], figures: &[Figure]) -> lmroute::Result<Study> {
    Study::from_toml(&format!("{RINGS}\n{keys}"), strategies)?.with_figures(figures)
}

fn run(keys: &str, figures: &[Figure], folder: &Path) -> lmroute::Result<Results> {
    let keys = format!("strategies = ['h-lm']\n{keys}");
    study(&keys, &[], figures)?.run(folder, &RunOptions::default(), |_, _| {})
}

/// The number of couplers that a solution sets, times `factor`.
fn settings(name: &str, factor: f64) -> Figure {
    Figure::new(name, move |_, it| factor * it.couplers.len() as f64)
}

fn values(results: &Results, name: &str) -> Vec<Option<f64>> {
    let rows = results.rows().iter();
    rows.map(|row| row.figures.get(name).copied()).collect()
}

/// The cells of the CSV file at `path`, by the name of their column.
pub fn columns(path: &Path) -> BTreeMap<String, Vec<String>> {
    let mut reader = csv::Reader::from_path(path).unwrap();
    let header = reader.headers().unwrap().clone();
    let mut columns = BTreeMap::<_, Vec<_>>::new();
    for record in reader.records() {
        for (name, cell) in header.iter().zip(&record.unwrap()) {
            columns.entry(name.into()).or_default().push(cell.into());
        }
    }
    columns
}

struct Counting;

impl Search for Counting {
    fn connect(&self, connection: &mut Connection<'_>) -> Outcome {
        connection.add_to_figure("searches", 1.0);
        HLm.connect(connection)
    }
}

impl CircuitRouter for Counting {
    fn route(&self, circuit: &mut Circuit<'_>) {
        for net in 0..circuit.net_count() {
            circuit.add_to_figure("tries", 2.0);
            circuit.connect(net, self, 10_000);
            circuit.connect(net, self, 10_000);
        }
    }
}

/// A router that states only its paths and one figure, as an outside program might.
fn terse() -> Strategy {
    Strategy::for_problems("terse", |instance, options| {
        let mut options = options.clone();
        options.strategy = "h-lm".parse()?;
        let mut solution = Solution::from_json(r#"{"status": "routed"}"#)?;
        solution.nets = Router::new(options).route(instance).nets;
        solution.figures.insert("luck".into(), -0.5);
        Ok(solution)
    })
}

#[test]
fn every_kind_of_strategy_reports_figures_and_gets_the_studys() {
    let strategies = [
        Strategy::new("search", Counting),
        Strategy::for_circuits("circuit", Counting),
        terse(),
    ];
    let keys = "strategies = ['h-lm', 'search', 'circuit', 'terse']";
    let study = study(keys, &strategies, &[settings("set", 1.0)]).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let results = study
        .run(&folder, &RunOptions::default(), |_, _| {})
        .unwrap();
    let first_problem = |name| values(&results, name)[..4].to_vec();
    assert_eq!(
        first_problem("searches"),
        [None, Some(1.0), Some(2.0), None]
    );
    assert_eq!(first_problem("tries"), [None, None, Some(6.0), None]);
    assert_eq!(first_problem("luck"), [None, None, None, Some(-0.5)]);
    let set = results.solution(0).unwrap().1.couplers.len() as f64;
    assert_eq!(first_problem("set")[..2], [Some(set); 2]);
    assert_eq!(first_problem("set")[3], Some(set));

    let runs = columns(&folder.path().join("runs.csv"));
    assert_eq!(runs["figure_luck"][..4], ["", "", "", "-0.5"]);
    let summary = columns(&folder.path().join("summary.csv"));
    assert_eq!(summary["figure_tries_runs"], ["0", "0", "2", "0"]);
    assert_eq!(summary["figure_tries_total"], ["", "", "12", ""]);
    assert_eq!(summary["figure_tries_median"], ["", "", "6", ""]);
    let table = results.table();
    let line = |start| table.lines().find(|it| it.trim().starts_with(start));
    assert!(line("solved").unwrap().ends_with("set tries"), "{table}");
    assert!(line("circuit").unwrap().ends_with(" 6.00"), "{table}");
}

#[test]
fn a_figure_that_fails_leaves_its_reason_and_the_run() {
    let figures = [
        Figure::new("panics", |_, _| panic!("no luck")),
        Figure::new("nan", |_, _| f64::NAN),
        Figure::new("endless", |_, _| f64::INFINITY),
        Figure::new("fine", |_, _| -1e300),
    ];
    let folder = tempfile::tempdir().unwrap();
    let results = run("", &figures, folder.path()).unwrap();
    for row in results.rows() {
        assert!(row.is_solved() && row.figures == [("fine".into(), -1e300)].into());
        assert!(row.figure_errors.values().eq([
            "its value is infinite",
            "its value is not a number",
            "it panicked, saying \"no luck\"",
        ]));
    }
    let note = "The figure \"nan\" has no value in run 0 and 1 more: its value is not a number.";
    assert!(results.table().contains(note), "{}", results.table());

    let mended = run("", &[Figure::new("nan", |_, _| 1.0)], folder.path()).unwrap();
    assert_eq!(values(&mended, "nan"), [Some(1.0); 2]);
    assert!(!mended.table().contains("\"nan\""));
}

#[test]
fn any_name_is_stored_unless_it_is_taken() {
    let names = ["=1+1", "a,\"b\";c", "Länge <µm>", "12", "param_x", "FIGURE"];
    let figures = names.map(|name| Figure::new(name, |_, _| 0.25));
    let folder = tempfile::tempdir().unwrap();
    let results = run("", &figures, folder.path()).unwrap();
    for name in names {
        assert_eq!(values(&results, name), [Some(0.25); 2], "{name}");
    }
    for (names, flaw) in [
        (["a", " "], "its name is empty"),
        (["a", "Wire length"], "lmroute has a column with this name"),
        (["a", "time"], "lmroute has a column with this name"),
        (["a", &"b".repeat(61)], "its name has over 60 characters"),
        (["a", "a "], "two figures have this name"),
    ] {
        let refusal = study("", &[], &names.map(|name| settings(name, 1.0))).err();
        assert!(refusal.unwrap().to_string().contains(flaw), "{flaw}");
    }
}

#[test]
fn figures_are_worked_out_again_from_kept_solutions() {
    let folder = tempfile::tempdir().unwrap();
    let first = run("keep_solutions = true", &[], folder.path()).unwrap();
    let count = |run| first.solution(run).unwrap().1.couplers.len() as f64;
    let expected = |factor: f64| [0, 1].map(|run| Some(factor * count(run)));
    for factor in [1.0, 2.0] {
        let results = run("", &[settings("set", factor)], folder.path()).unwrap();
        assert_eq!(values(&results, "set"), expected(factor));
    }
    let results = add_figures(&folder, &[settings("more", 3.0)]).unwrap();
    assert_eq!(values(&results, "set"), expected(2.0));
    assert_eq!(values(&results, "more"), expected(3.0));
    assert!(columns(&folder.path().join("summary.csv")).contains_key("figure_more_total"));
    let mut rows = results.rows().to_vec();
    rows.iter_mut().for_each(|row| row.figures.clear());
    assert_eq!(rows, first.rows());
}

#[test]
fn a_new_figure_is_refused_if_the_solutions_were_not_kept() {
    let folder = tempfile::tempdir().unwrap();
    let figures = [settings("old", 1.0), settings("new", 1.0)];
    let run = |figures| run("keep_solutions = false", figures, folder.path());
    let first = run(&figures[..1]).unwrap();
    assert!(!folder.path().join("solutions").exists());
    for refusal in [run(&figures), add_figures(&folder, &figures[1..])] {
        let refusal = refusal.unwrap_err().to_string();
        assert!(refusal.contains("the figure \"new\" needs solutions that were not kept"));
    }
    assert_eq!(run(&figures[..1]).unwrap().rows(), first.rows());
}

#[test]
fn a_reported_figure_is_never_mixed_with_the_studys() {
    let run = |figures: &[Figure], folder: &Path| {
        let keys = "strategies = ['terse']\nkeep_solutions = true";
        let study = study(keys, &[terse()], figures).unwrap();
        study.run(folder, &RunOptions::default(), |_, _| {})
    };
    let luck = [Figure::new("luck", |_, _| 7.0)];
    let [at_once, later] = [(); 2].map(|()| tempfile::tempdir().unwrap());
    for _ in 0..2 {
        let results = run(&luck, at_once.path()).unwrap();
        assert_eq!(values(&results, "luck"), [Some(7.0); 2]);
        assert!(results.table().contains("\"luck (reported)\""));
    }
    run(&[], later.path()).unwrap();
    let refusal = add_figures(&later, &luck).unwrap_err().to_string();
    assert!(refusal.contains("\"terse\" reports a figure \"luck\""));
}

#[test]
fn figures_are_read_from_a_spreadsheet_and_gaps_are_noted() {
    let folder = tempfile::tempdir().unwrap();
    run("", &[Figure::new("x", |_, _| -7.25)], folder.path()).unwrap();
    let path = folder.path().join("runs.csv");
    let saved = fs::read_to_string(&path).unwrap().replace(',', ";");
    let with = |cell: &str| {
        let edited = saved.replacen("-7.25", cell, 1).replace("-7.25", "-7,25");
        fs::write(&path, edited).unwrap();
        Results::read(&folder)
    };
    let results = with("").unwrap();
    assert_eq!(values(&results, "x"), [None, Some(-7.25)]);
    let note = "h-lm lacks the figure \"x\" in 1 of its 2 routed runs.";
    assert!(results.table().contains(note));
    let refusal = with("NaN").unwrap_err().to_string();
    assert!(refusal.contains("runs.csv:2: figure_x: found \"NaN\""));
}

#[cfg(unix)]
#[test]
fn a_program_reports_figures_even_without_a_routing() {
    let answer = r#"{"status": "unknown", "figures":
        {"restarts": 3, "lucky": true, "none": null, "text": "many", "pushes": 1}}"#;
    let keys = format!(
        "strategies = [{{ label = 'own', command = ['sh', '-c', 'echo \"$0\"', '''{answer}'''] }}]"
    );
    let folder = tempfile::tempdir().unwrap();
    let study = study(&keys, &[], &[settings("set", 1.0)]).unwrap();
    let results = study.run(&folder, &RunOptions::default(), |_, _| {});
    let row = results.unwrap().rows()[0].clone();
    let expected = [("lucky".into(), 1.0), ("restarts".into(), 3.0)];
    assert_eq!(row.figures, expected.into());
    assert!(row.figure_errors.keys().eq(["pushes", "text"]));
}
