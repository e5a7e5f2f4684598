//! Studies of `meander`: sweeps over its stages and parameters, and benchmarks that draw losses or
//! add nets to a routing.

use std::fs;

use lmroute::study::{Results, RunOptions, Study};

const SWEEP: &str = r#"
    repetitions = 1
    strategies = [
        "h-lm",
        { name = "meander", sweep = { without = [[], "anneal", ["tighten", "sat"]], history-cost = [2, 9] } },
    ]
    benchmarks = [{ family = "multicast", count = 2, radius = 3, fanout = 3 }]
"#;

#[test]
fn a_study_sweeps_stages_and_parameters_and_stores_their_counts() {
    let folder = tempfile::tempdir().unwrap();
    let study = Study::from_toml(SWEEP, &[]).unwrap();
    let results = study
        .run(folder.path(), &RunOptions::default(), |_, _| {})
        .unwrap();
    let rows = results.rows();
    assert_eq!(
        (rows.len(), rows[6].strategy.as_str()),
        (14, "meander history-cost=9 without=tighten+sat")
    );
    assert_eq!(
        [
            &rows[6].settings["without"],
            &rows[6].settings["history-cost"]
        ],
        ["tighten+sat", "9"]
    );
    for row in rows.iter().filter(|row| row.strategy != "h-lm") {
        assert_eq!(
            row.stages.iter().map(|stage| stage.pushes).sum::<u64>(),
            row.pushes
        );
        assert_eq!(
            row.stages.iter().any(|stage| stage.name == "anneal"),
            !row.strategy.contains("anneal")
        );
    }
    let gain = results
        .table()
        .lines()
        .find(|line| line.starts_with("anneal "))
        .map(String::from);
    assert!(
        gain.is_some_and(|line| line.contains("wire +")),
        "{}",
        results.table()
    );
    results.write_report(folder.path()).unwrap();
    let chart = fs::read_to_string(folder.path().join("figures/stages-multicast-2.svg")).unwrap();
    assert!(chart.contains(">anneal<"));

    // If a study is killed between writing `stages.csv` and `runs.csv`, a run has stages but no
    // row.
    let runs = fs::read_to_string(folder.path().join("runs.csv")).unwrap();
    fs::write(
        folder.path().join("runs.csv"),
        &runs[..=runs.trim_end().rfind('\n').unwrap()],
    )
    .unwrap();
    fs::remove_file(folder.path().join("summary.csv")).unwrap();
    study
        .run(folder.path(), &RunOptions::default(), |_, _| {})
        .unwrap();
    let pushes = |results: &Results| {
        Vec::from_iter(
            results
                .rows()
                .iter()
                .flat_map(|row| &row.stages)
                .map(|it| it.pushes),
        )
    };
    assert_eq!(
        pushes(&Results::read(folder.path()).unwrap()),
        pushes(&results)
    );
}

#[test]
fn a_benchmark_can_draw_losses_and_add_to_a_routing() {
    let text = r#"
        repetitions = 1
        strategies = ["meander"]
        benchmarks = [
            { name = "lossy", family = "ottd", count = 2, length = 10, random_losses = [0.3, 0.7] },
            { name = "added", family = "permutation", count = 8, added = 3 },
        ]
    "#;
    let folder = tempfile::tempdir().unwrap();
    let results = Study::from_toml(text, &[])
        .unwrap()
        .run(folder.path(), &RunOptions::default(), |_, _| {})
        .unwrap();
    let (lossy, added) = results.rows().split_at(2);
    assert!(
        lossy
            .iter()
            .all(|row| (3.3..7.7).contains(&row.loss_db.unwrap())
                && row.loss_bound_db == row.loss_db)
    );
    assert_ne!(lossy[0].loss_db, lossy[1].loss_db);
    assert!(added.iter().any(|row| row.moved > Some(0)));
    let refusal = Study::from_toml(&text.replace("\"meander\"", "\"h-lm\""), &[])
        .err()
        .unwrap()
        .to_string();
    assert!(
        refusal.contains("benchmarks[1].added: only meander"),
        "{refusal}"
    );
}
