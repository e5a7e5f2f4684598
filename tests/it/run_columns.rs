//! The columns of `runs.csv` that say what a run's numbers mean: the unit, the estimator, the
//! arena and the limit.

use std::fs;
use std::path::Path;

use lmroute::study::{Results, RunOptions, RunOutcome, Study};
use lmroute::{Estimator, Limit};
use serde_json::{Value, json};

use crate::own_figures::columns;
use crate::support::in_repository;

fn run(text: &str, folder: &Path) -> Results {
    let study = Study::from_toml(&format!("repetitions = 1\n{text}"), &[]).unwrap();
    let results = study.run(folder.join("out"), &RunOptions::default(), |_, _| {});
    results.unwrap()
}

/// A problem whose only route passes one waveguide between couplers. `chip` and `sink` hold further
/// keys for the netlist and for the sink.
fn one_waveguide(chip: Value, sink: Value) -> Value {
    let with = |mut table: Value, more: Value| {
        let more = more.as_object().unwrap().clone();
        table.as_object_mut().unwrap().extend(more);
        table
    };
    let mesh = json!({"connections": {"a,out0": "b,in0"}, "ports": {"w": "a,in0", "e": "b,out0"}});
    json!({
        "mesh": with(mesh, chip),
        "coupler_pass": {"delay_ps": 0},
        "group_index": 2.99792458,
        "nets": [{"name": "n", "source": "w", "sinks": [with(json!({"pin": "e"}), sink)]}],
    })
}

fn run_problems(problems: &[Value], folder: &Path) -> Results {
    let file = folder.join("p.jsonl");
    let lines = problems.iter().map(|problem| format!("{problem}\n"));
    fs::write(&file, String::from_iter(lines)).unwrap();
    let text = format!("strategies = ['h-lm']\nbenchmarks = [{{ file = {file:?} }}]");
    run(&text, folder)
}

#[test]
fn every_length_of_a_row_is_in_its_unit() {
    let whole = |length: u32| json!({"lengths": {"a,out0": length}});
    let measured = |micrometres: u32| json!({"lengths_um": {"a,out0": micrometres}});
    let target = |key: &str, value: f64| json!({key: value, "tolerance": "0%"});
    // At the problem's group index, light takes 0.01 ps for each micrometre.
    for (chip, sink, unit, length) in [
        (json!({}), json!({"length": 1}), "waveguides", 1),
        (whole(1), json!({"length": 1}), "waveguides", 1),
        (whole(7), json!({"length": 7}), "chip units", 7),
        (measured(250), json!({"length": 1}), "waveguides", 1),
        (measured(250), target("length_um", 250.0), "nm", 250_000),
        (measured(250), target("delay_ps", 2.5), "0.01 fs", 250_000),
        (
            measured(900_000),
            target("length_um", 9e5),
            "10 nm",
            90_000_000,
        ),
    ] {
        let folder = tempfile::tempdir().unwrap();
        let results = run_problems(&[one_waveguide(chip, sink)], folder.path());
        let row = &results.rows()[0];
        assert_eq!(row.length_unit, unit, "{}", row.reason);
        let size = row.size.unwrap();
        assert_eq!([size.length, size.total_length], [length; 2], "{unit}");
        assert_eq!([row.wire_length, row.wire_bound], [Some(length); 2]);
        let summary = columns(&folder.path().join("out/summary.csv"));
        assert_eq!(summary["length_unit"], [unit]);
        let label = match unit {
            "waveguides" => "in waveguides".into(),
            _ => format!("wire ({unit})"),
        };
        assert!(results.table().replace('\n', " ").contains(&label));
    }
}

#[test]
fn lengths_in_different_units_are_not_added_up() {
    let chips = [json!({}), json!({"lengths_um": {"a,out0": 250}})];
    let folder = tempfile::tempdir().unwrap();
    let problems = chips.map(|chip| one_waveguide(chip, json!({})));
    let results = run_problems(&problems, folder.path());
    let summary = columns(&folder.path().join("out/summary.csv"));
    assert_eq!(summary["routed"], ["2"]);
    assert_eq!(summary["wire_length_total"], [""]);
    let table = results.table();
    let lines = Vec::from_iter(table.lines());
    assert!(lines[1].ends_with("(units differ)") && lines[2].ends_with(" -"));
}

#[test]
fn a_run_without_a_search_for_a_length_has_no_estimator() {
    let file = in_repository("examples/filter.toml");
    let text = format!(
        "strategies = ['h-lm']
        benchmarks = [{{ file = {file:?} }}, {{ family = 'permutation', count = 1 }}]"
    );
    let results = run(&text, tempfile::tempdir().unwrap().path());
    assert!(results.rows().iter().map(|it| it.estimator).eq([None; 2]));
}

#[test]
fn the_estimator_is_the_one_that_was_used_and_meander_has_no_arena() {
    let text = "strategies = ['h-lm', { name = 'h-lm', estimator = 'exact' }, 'meander']
        [[benchmarks]]
        family = 'ottd'
        count = 1
        length = 16
        lattice = ['hexagonal', 'square']";
    let folder = tempfile::tempdir().unwrap();
    let results = run(text, folder.path());
    let rows = results.rows();
    let [formula, exact] = [Estimator::Formula, Estimator::Exact].map(Some);
    let estimators = Vec::from_iter(rows.iter().map(|row| row.estimator));
    assert_eq!(estimators, [formula, exact, None, exact, exact, None]);
    assert!(rows[0].pushes != rows[1].pushes && rows[3].pushes == rows[4].pushes);
    let bytes = &columns(&folder.path().join("out/runs.csv"))["peak_arena_bytes"];
    let blanks = Vec::from_iter(bytes.iter().map(String::is_empty));
    assert_eq!(blanks, [false, false, true, false, false, true]);
}

#[test]
fn the_table_names_the_push_limit() {
    let text = "strategies = ['greedy']\nlimits.pushes = 3\nbenchmarks = [{ family = 'ottd' }]";
    let folder = tempfile::tempdir().unwrap();
    let results = run(text, folder.path());
    assert_eq!(results.rows()[0].outcome(), RunOutcome::TimeOut);
    assert!(results.table().contains("greedy: 10 at the push limit."));
}

#[cfg(unix)]
#[test]
fn a_program_beyond_the_push_limit_keeps_nothing_of_its_routing() {
    let command = [env!("CARGO_BIN_EXE_lmroute"), "route", "--json"];
    let text = format!(
        "strategies = [{{ label = 'own', command = {command:?}, trust = 'pushes' }}]
        limits.pushes = 3
        benchmarks = [{{ family = 'ottd', count = 1, radius = 4, random_losses = [0.3, 0.7] }}]"
    );
    let folder = tempfile::tempdir().unwrap();
    let results = run(&text, folder.path());
    let row = &results.rows()[0];
    assert!(row.pushes > 3 && row.limit == Some(Limit::Pushes));
    assert_eq!((row.wire_length, row.loss_db), (None, None));
}
