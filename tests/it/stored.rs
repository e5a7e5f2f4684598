//! Stored files stay valid: the committed counts, and files in every released format.

use std::fs;

use lmroute::study::{Clock, Comparison, Results, RunOptions, RunOutcome, Study};
use lmroute::{Failure, Solution, read_problems, read_solutions, verify};

use crate::studies::counts;
use crate::support::{in_repository, lmroute};

/// If the search was changed on purpose, store new counts and rerun the studies in `results/`.
/// docs/development.md has the commands.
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

/// The files under `v3` are never regenerated. A second build added `greedy` before `h-lm`.
#[test]
fn results_of_format_3_open_whole() {
    let results = Results::read(in_repository("tests/data/v3/study")).unwrap();
    let rows = results.rows();
    let runs = Vec::from_iter(rows.iter().map(|row| (row.run, row.strategy.as_str())));
    assert_eq!(
        runs,
        [(2, "greedy"), (0, "h-lm"), (3, "greedy"), (1, "h-lm")]
    );
    assert!(rows[0].build != rows[1].build && rows[0].build == rows[2].build);
    let table = results.table().replace('\n', " ");
    let words = format!("The release build {} ran h-lm.", rows[1].build);
    assert!(table.contains(&words), "{table}");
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

#[test]
fn files_without_a_field_for_the_failure_have_it_from_their_reason() {
    use RunOutcome::{Crashed, GaveUp, TimeOut, Wrong};
    let hung = "it ignored its limits and was left running, which may slow the runs after it";
    let reasons = [
        (
            "the verifier rejected the strategy's route: it jumps",
            Some(Failure::Rejected),
            Wrong,
        ),
        (
            "it claimed that no routing exists, but one is known",
            Some(Failure::FalseProof),
            Wrong,
        ),
        (
            "the strategy crashed: no luck",
            Some(Failure::Crashed),
            Crashed,
        ),
        (
            "the strategy crashed: the whole study died twice during this run",
            Some(Failure::Fatal),
            Crashed,
        ),
        (hung, Some(Failure::Hung), TimeOut),
        ("it found no route", None, GaveUp),
    ];
    for (reason, failure, outcome) in reasons {
        let solution = format!(r#"{{"status": "unknown", "reason": "{reason}"}}"#);
        assert_eq!(Solution::from_json(&solution).unwrap().failure, failure);
        for (version, routed) in [
            ("v1", "routed,,14,12,848,12,"),
            ("v2", "routed,,104,59,824,56,"),
        ] {
            let stored = in_repository(&format!("tests/data/{version}/study"));
            let folder = tempfile::tempdir().unwrap();
            fs::copy(
                stored.join("origin.json"),
                folder.path().join("origin.json"),
            )
            .unwrap();
            fs::copy(stored.join("study.toml"), folder.path().join("study.toml")).unwrap();
            let runs = fs::read_to_string(stored.join("runs.csv")).unwrap();
            let failed = runs.replacen(routed, &format!("unknown,,0,0,0,,\"{reason}\""), 1);
            fs::write(folder.path().join("runs.csv"), failed).unwrap();
            let results = Results::read(folder.path()).unwrap();
            let row = &results.rows()[0];
            assert_eq!(
                (row.failure, row.outcome()),
                (failure, outcome),
                "{version}"
            );
        }
    }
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
        as_value(&fs::read_to_string(path("solution.json")).unwrap())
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
        fs::read_to_string(folder.path().join("report.html"))
            .unwrap()
            .contains("8 runs")
    );
}

/// Commit 5cad6cb, which did not read a layout's heaters, gave this problem the same hash.
#[test]
fn a_problem_on_a_layout_keeps_its_hash() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let problem = fs::read_to_string(in_repository("examples/layout.toml")).unwrap();
    let problem = problem.replace("heat = { pi_mw = 20 }", "shifters = 'couplers'");
    fs::write(folder.join("layout.toml"), problem).unwrap();
    fs::copy(
        in_repository("examples/layout.json"),
        folder.join("layout.json"),
    )
    .unwrap();
    let study = "strategies = ['meander']\nbenchmarks = [{ file = 'layout.toml' }]";
    fs::write(folder.join("s.toml"), study).unwrap();
    assert_eq!(lmroute(folder, "study s.toml --out o", "").0, 0);
    let results = Results::read(folder.join("o")).unwrap();
    assert_eq!(results.rows()[0].problem_hash, "hc29415b52e6a61d4");
}
