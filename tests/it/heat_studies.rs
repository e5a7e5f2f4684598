//! Studies of heat and leakage: their conditions, their columns and their reports.

use std::fs;
use std::path::Path;

use lmroute::study::{Figure, Results, Row, RunOptions, Study};
use lmroute::{Instance, Objective};

use crate::support::{in_repository, route};

/// Two chips of filters, with room for more keys.
fn filters(keys: &str) -> Study {
    let benchmark = format!("family = 'filters', count = 2, radius = 3, ports = 0, {keys}");
    study(&format!(
        "strategies = ['meander']\nbenchmarks = [{{ {benchmark} }}]"
    ))
}

fn study(text: &str) -> Study {
    Study::from_toml(&format!("repetitions = 1\n{text}"), &[]).unwrap()
}

fn run(study: &Study, folder: &Path) -> Results {
    let results = study.run(folder, &RunOptions::default(), |_, _| {});
    let results = results.unwrap();
    assert_eq!(
        Results::read(folder).unwrap().rows().len(),
        results.rows().len()
    );
    results
}

fn quality(row: &Row) -> (Option<u64>, [Option<f64>; 3]) {
    let of_heat = [row.drive_rad, row.drive_mw, row.uncorrected_error];
    (row.shared_couplers, of_heat)
}

#[test]
fn a_row_has_the_total_drive_and_the_error_without_correction() {
    let folder = tempfile::tempdir().unwrap();
    let keys = "shifters = ['waveguides', 'couplers'], crosstalk = [0, 0.02], random_offsets = 3";
    let study = filters(&format!("{keys}, pi_mw = 25"));
    let results = run(&study, folder.path());
    let stored = Results::read(folder.path()).unwrap();
    assert_eq!(results.rows().len(), 8);
    for (row, stored) in results.rows().iter().zip(stored.rows()) {
        assert_eq!(quality(row), quality(stored));
        let instance = Instance::new(study.problem(row).unwrap()).unwrap();
        let drive = route(&instance, "meander").drive.unwrap();
        let total: f64 = drive.iter().map(|it| it.rad).sum();
        assert!((row.drive_rad.unwrap() - total).abs() < 1e-6);
        assert!((row.drive_mw.unwrap() - 25.0 * total / std::f64::consts::PI).abs() < 1e-6);
    }
    // The first problem is a Sagnac loop, whose power does not depend on any phase.
    let rows = results.rows().iter().filter(|row| row.instance == 1);
    let errors = Vec::from_iter(rows.map(|row| row.uncorrected_error.unwrap()));
    assert_eq!([errors[0], errors[2]], [0.0; 2]);
    assert!(0.1 < errors[1] && errors[1] < errors[3] && errors[3] <= 1.0);
}

#[test]
fn a_sweep_keeps_the_problems_and_their_offsets() {
    let folder = tempfile::tempdir().unwrap();
    let study = filters("crosstalk = [0, 0.02], random_offsets = 1, objective = 'leakage'");
    let results = run(&study, folder.path());
    let problems = Vec::from_iter(results.rows().iter().map(|it| study.problem(it).unwrap()));
    let offsets = |run: usize| &problems[run].heat.as_ref().unwrap().offsets;
    assert_eq!(problems[0].objective, Objective::Leakage);
    assert_eq!(problems[0].devices, problems[2].devices);
    assert_eq!(offsets(0), offsets(2));
    assert_ne!(offsets(0), offsets(1));
    assert_eq!(offsets(0).len(), 240);
    assert!(offsets(0).iter().all(|it| it.rad.unwrap().abs() <= 1.0));
    let row = &results.rows()[0];
    assert_eq!(row.drive_mw, None);
    assert!(row.shared_bound.unwrap() <= row.shared_couplers.unwrap());
}

#[cfg(unix)]
#[test]
fn an_outside_program_gets_the_same_figures() {
    let command = [env!("CARGO_BIN_EXE_lmroute"), "route", "--json"];
    let study = study(&format!(
        "strategies = ['meander', {{ label = 'own', command = {command:?} }}]
        benchmarks = [{{ family = 'orr', count = 1, shifters = 'couplers', crosstalk = 0.02 }}]"
    ));
    let folder = tempfile::tempdir().unwrap();
    let results = run(&study, folder.path());
    let [ours, theirs] = [0, 1].map(|run| quality(&results.rows()[run]));
    assert!(ours.0.is_some() && ours.1[0].is_some());
    assert_eq!(ours, theirs);
}

#[test]
fn a_report_shows_the_figures_that_matter() {
    let charts = |keys: &str| {
        let folder = tempfile::tempdir().unwrap();
        let study = study(&format!(
            "strategies = ['meander']
            benchmarks = [{{ family = 'packed', count = 2, density = [0.3, 0.8], {keys} }}]"
        ));
        run(&study, folder.path())
            .write_report(folder.path())
            .unwrap();
        let has = |id: &str| {
            folder
                .path()
                .join(format!("figures/{id}-packed.svg"))
                .exists()
        };
        ["drive-rad", "uncorrected-error", "shared-couplers"].map(has)
    };
    assert_eq!(charts("crosstalk = 0.02"), [true, true, false]);
    assert_eq!(charts("objective = 'leakage'"), [false, false, true]);
}

#[test]
fn an_own_figure_keeps_a_name_that_a_column_has_too() {
    let folder = tempfile::tempdir().unwrap();
    let figure = Figure::new("shared_couplers", |_, _| 1234.0);
    let study = filters("objective = 'leakage'").with_figures(&[figure]);
    let results = run(&study.unwrap(), folder.path());
    let mut options = results.report_options().unwrap();
    options.quantities = vec!["shared_couplers".into()];
    results.write_report_with(folder.path(), &options).unwrap();
    let report = fs::read_to_string(folder.path().join("report.html")).unwrap();
    assert!(report.contains("1,234"));
}

#[test]
fn bad_conditions_are_refused() {
    let file = in_repository("examples/layout.toml");
    let swept_twice =
        format!("file = {file:?}, sweep.shifters = 'couplers', shifters = 'couplers'");
    for (keys, words) in [
        (
            "family = 'orr', crosstalk = 2",
            "crosstalk: found \"2\"; write a number from 0 to 1",
        ),
        (
            "family = 'orr', random_offsets = -1",
            "random_offsets: found",
        ),
        ("family = 'orr', objective = 'leak'", "\"leakage\""),
        ("family = 'orr', pi_mw = []", "the list is empty"),
        (&swept_twice, "stands in \"sweep\" too"),
    ] {
        let study = Study::from_toml(&format!("benchmarks = [{{ {keys} }}]"), &[]);
        let error = study.err().unwrap().to_string();
        assert!(error.contains(words), "{error}");
    }
}
