//! What was stored stays valid: the committed counts, and files of format version 1.

use lmroute::study::{Clock, Comparison, Results, RunOptions, Study};
use lmroute::{read_problems, read_solutions, verify};

use crate::studies::counts;
use crate::support::in_repository;

/// If a change to the search is meant, rerun this study and the ones in `results/` as
/// docs/development.md says.
#[test]
fn the_search_behaves_as_the_committed_counts_say() {
    let stored = in_repository("tests/data/counts");
    let folder = tempfile::tempdir().unwrap();
    let now = Study::load(stored.join("study.toml"), &[])
        .unwrap()
        .run(&folder, &RunOptions::default(), |_, _| {})
        .unwrap();
    let committed = Results::read(stored).unwrap();
    assert_eq!(now.rows().len(), committed.rows().len());
    counts(&now)
        .into_iter()
        .zip(counts(&committed))
        .for_each(|(now, committed)| assert_eq!(now, committed));
}

/// The files under `v2` are never regenerated.
#[test]
fn results_of_format_2_open_whole() {
    let results = Results::read(in_repository("tests/data/v2/study")).unwrap();
    let outcomes = Vec::from_iter(results.rows().iter().map(|row| row.outcome().to_string()));
    assert_eq!(
        (outcomes.join(" "), results.missing()),
        ("solved wrong solved wrong".into(), 0)
    );
    let row = &results.rows()[3];
    assert_eq!(
        (row.clock, row.pushes_comparable, row.seconds_wall),
        (Clock::Wall, false, Some(row.seconds))
    );
    assert_eq!(
        (
            &row.settings["length"][..],
            row.size.unwrap().couplers,
            row.cpu.is_empty()
        ),
        ("14", 702, false)
    );
}

/// The files under `v1` are never regenerated.
#[test]
fn files_of_version_1_open_whole() {
    let path = |name: &str| in_repository("tests/data/v1").join(name);
    let instance = read_problems(path("problem.toml")).unwrap()[0]
        .instance()
        .unwrap();
    let solution = read_solutions(path("solution.json"))
        .unwrap()
        .remove(0)
        .unwrap();
    assert_eq!(verify(&instance, &solution), Ok(()));
    let as_value = |text: &str| serde_json::from_str::<serde_json::Value>(text).unwrap();
    assert_eq!(
        as_value(&solution.to_json()),
        as_value(&std::fs::read_to_string(path("solution.json")).unwrap())
    );
    let results = Results::read(path("study")).unwrap();
    assert_eq!((results.rows().len(), results.missing()), (8, 0));
    let folder = tempfile::tempdir().unwrap();
    let now = Study::load(path("study/study.toml"), &[])
        .unwrap()
        .run(&folder, &RunOptions::default(), |_, _| {})
        .unwrap();
    let comparison = Comparison::new(&results, &now).unwrap().to_string();
    assert!(
        comparison.contains("8 runs compared") && !comparison.contains("other problems"),
        "{comparison}"
    );
    results.write_report(&folder).unwrap();
    assert!(
        std::fs::read_to_string(folder.path().join("report.html"))
            .unwrap()
            .contains("8 runs")
    );
}
