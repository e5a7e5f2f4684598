//! Growing, kept solutions, own figures, parameters, shards and merging, used together.

use std::fs;
use std::path::Path;

use lmroute::study::{Figure, Results, RunOptions, Study, add_figures, merge};
use lmroute::{Solution, Strategy};

use crate::growing::{FIRST, answers, notes, read};
use crate::studies::run;
use crate::support::{in_repository, lmroute};

/// A figure that is the wire length times `factor`. It fails if the wire length is 14.
fn scaled_wire(factor: f64) -> Figure {
    Figure::new("scaled", move |_, solution| match solution.wire_length {
        Some(14) | None => f64::NAN,
        Some(length) => factor * length as f64,
    })
}

fn run_scaled(text: &str, factor: f64, folder: &Path, shard: Option<&str>) -> Results {
    let study = Study::from_toml(text, &[]).unwrap();
    let study = study.with_figures(&[scaled_wire(factor)]).unwrap();
    let mut options = RunOptions::default();
    options.shard = shard.map(|it| it.parse().unwrap());
    study.run(folder, &options, |_, _| {}).unwrap()
}

/// Checks that each row has its own solution, its own stages and its own value of `scaled_wire`.
fn check(results: &Results, factor: f64) {
    for row in results.rows() {
        let (instance, solution) = results.solution(row.run).unwrap();
        assert_eq!(instance.problem().name, row.problem);
        assert_eq!(solution.stats.pushes, row.pushes);
        assert_eq!(solution.stages.len(), row.stages.len());
        let wire = row.wire_length.filter(|&length| length != 14);
        let expected = wire.map(|length| factor * length as f64);
        assert_eq!(row.figures.get("scaled").copied(), expected);
        assert_eq!(row.figure_errors.contains_key("scaled"), wire.is_none());
    }
}

fn keeps_times(later: &Results, earlier: &Results) -> bool {
    earlier.rows().iter().all(|old| {
        let mut rows = later.rows().iter();
        rows.any(|row| (row.run, &row.started) == (old.run, &old.started))
    })
}

#[test]
fn renumbered_runs_keep_their_solutions_stages_and_figures() {
    let root = tempfile::tempdir().unwrap();
    let [one, other, out] = ["one", "other", "out"].map(|name| root.path().join(name));
    let longer = FIRST.replace("[14]", "[18]");
    run_scaled(&longer.replace("'meander'", "'ds-lm'"), 2.0, &one, None);
    let swapped = FIRST.replace("'h-lm', 'meander'", "'meander', 'greedy'");
    run_scaled(&swapped, 2.0, &other, None);
    let merged = merge(&[one, other], &out, false).unwrap();
    assert_eq!(merged.rows().len(), 8);
    check(&merged, 2.0);
    assert!(notes(&merged).contains("In ottd, the strategies ran on different problems"));

    let all = FIRST.replace("'h-lm'", "'h-lm', 'ds-lm', 'greedy'");
    let grown = run_scaled(&all.replace("[14]", "[14, 18]"), 3.0, &out, None);
    assert!(grown.rows().len() == 16 && keeps_times(&grown, &merged));
    check(&grown, 3.0);
    assert!(!notes(&grown).contains("different problems"));
}

#[test]
fn a_second_merge_takes_over_the_changed_figures_of_the_shards() {
    let root = tempfile::tempdir().unwrap();
    let out = root.path().join("out");
    let shards = ["1", "2"].map(|name| root.path().join(name));
    let run_and_merge = |lengths, factor| {
        for (folder, shard) in shards.iter().zip(["1/2", "2/2"]) {
            run_scaled(&FIRST.replace("[14]", lengths), factor, folder, Some(shard));
        }
        merge(&shards, &out, false).unwrap()
    };
    check(&run_and_merge("[14, 18]", 2.0), 2.0);
    add_figures(&out, &[Figure::new("one", |_, _| 1.0)]).unwrap();
    let merged = run_and_merge("[14, 18]", 3.0);
    check(&merged, 3.0);
    assert!(merged.rows().iter().all(|row| row.figures["one"] == 1.0));
    check(&run_and_merge("[16, 14, 18]", 4.0), 4.0);
}

#[test]
fn a_default_value_can_grow_into_a_sweep_and_back() {
    let unstated = FIRST.replace("radius = 4, ", "");
    let swept = FIRST.replace("radius = 4", "radius = [4, 8], faults = 0");
    let root = tempfile::tempdir().unwrap();
    let [whole, fresh, out] = ["whole", "fresh", "out"].map(|name| root.path().join(name));
    let first = run(&unstated, &whole, |_| {}).unwrap();
    let grown = run(&swept, &whole, |_| {}).unwrap();
    assert!(keeps_times(&grown, &first));
    assert_eq!(
        answers(&grown),
        answers(&run(&swept, &fresh, |_| {}).unwrap())
    );
    let shrunk = run(&unstated, &whole, |options| options.prune = true).unwrap();
    assert_eq!(shrunk.rows(), first.rows());
    assert!(run(FIRST, &whole, |_| {}).is_err());

    // The third shard has no row at first, but must rename the point too.
    let shards = ["1", "2", "3"].map(|name| root.path().join(name));
    let run_and_merge = |text| {
        for (folder, shard) in shards.iter().zip(["1/3", "2/3", "3/3"]) {
            run(text, folder, |options| options.shard = shard.parse().ok()).unwrap();
        }
        answers(&merge(&shards, &out, false).unwrap())
    };
    assert_eq!(run_and_merge(&unstated), answers(&first));
    assert_eq!(run_and_merge(&swept), answers(&grown));
}

#[test]
fn prune_repeats_only_the_runs_that_lack_their_solutions() {
    let folder = tempfile::tempdir().unwrap();
    let text = format!("keep_solutions = true\n{FIRST}");
    let first = run(&text, folder.path(), |_| {}).unwrap();
    fs::remove_file(folder.path().join("solutions/run-1.solution.json")).unwrap();
    let refusal = run(&text, folder.path(), |_| {}).unwrap_err().to_string();
    assert!(refusal.contains("1 row: keep_solutions needs"), "{refusal}");
    let mended = run(&text, folder.path(), |options| options.prune = true).unwrap();
    let kept = mended.rows().iter().map(|row| first.rows().contains(row));
    assert!(kept.eq([true, false, true, true]));
    mended.solution(1).unwrap();
}

#[cfg(unix)]
#[test]
fn an_old_folder_keeps_its_wire_lengths_when_it_gains_a_seed() {
    for version in ["v1", "v2"] {
        let stored = in_repository(&format!("tests/data/{version}/study"));
        let folder = tempfile::tempdir().unwrap();
        let folder = folder.path();
        for file in ["runs.csv", "summary.csv", "origin.json", "study.toml"] {
            fs::copy(stored.join(file), folder.join(file)).unwrap();
        }
        let text = read(folder, "study.toml").replace("seeds = [3]\n", "");
        let text = format!("seeds = [0, 3]\n{text}");
        let grown = run(&text, folder, |options| options.join = true).unwrap();
        assert!(grown.rows().iter().all(|it| it.length_unit == "waveguides"));
        assert!(!notes(&grown).contains("units differ"));
    }
}

#[test]
fn a_parameter_moves_to_its_own_column_when_a_problem_takes_its_name() {
    let mine = Strategy::with_parameters(&[("distance", "77", "")], |_| {
        Ok(Strategy::for_problems("mine", |_, _| {
            Ok(Solution::unknown("later"))
        }))
    });
    let mine = [mine.unwrap()];
    let folder = tempfile::tempdir().unwrap();
    let run = |more: &str| {
        let text = format!(
            "strategies = ['mine']\nbenchmarks = [{{ family = 'orr', count = 1 }}, {more}]"
        );
        let study = Study::from_toml(&text, &mine).unwrap();
        study
            .run(&folder, &RunOptions::default(), |_, _| {})
            .unwrap()
    };
    let first = run("");
    assert_eq!(first.rows()[0].settings["distance"], "77");
    let grown = run("{ family = 'ottd', count = 1 }");
    assert!(keeps_times(&grown, &first));
    for row in grown.rows() {
        assert_eq!(row.settings["strategy_distance"], "77");
        assert_eq!(row.settings.contains_key("distance"), row.family == "ottd");
    }
}

#[test]
fn a_strategy_that_cannot_resume_does_not_replace_another_builds_rows_unasked() {
    let reason = String::from("later");
    let mine = Strategy::for_problems("mine", move |_, _| Ok(Solution::unknown(reason.clone())));
    let study = Study::from_toml(&FIRST.replace("'h-lm', 'meander'", "'mine'"), &[mine]).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let mut options = RunOptions::default();
    let first = study.run(&folder, &options, |_, _| {}).unwrap();
    for file in ["runs.csv", "origin.json"] {
        let older = read(folder.path(), file).replace(&first.rows()[0].build, "holder");
        fs::write(folder.path().join(file), older).unwrap();
    }
    let refusal = study.run(&folder, &options, |_, _| {}).unwrap_err();
    assert!(
        refusal
            .to_string()
            .contains("To replace them, add --redo \"mine\"")
    );
    options.redo = vec!["mine".into()];
    let redone = study.run(&folder, &options, |_, _| {}).unwrap();
    assert_eq!(redone.rows()[0].build, first.rows()[0].build);
}

#[test]
fn folders_joined_under_names_can_be_reported_although_the_study_names_old_labels() {
    let root = tempfile::tempdir().unwrap();
    let text = format!("{FIRST}\nreport.baseline = 'meander'");
    for name in ["a", "b"] {
        run(&text, &root.path().join(name), |_| {}).unwrap();
    }
    for command in [
        "merge a b --as old,new --out c",
        "report c",
        "extract c --run 7",
    ] {
        let (status, _, errors) = lmroute(root.path(), command, "");
        assert_eq!(status, 0, "{command}: {errors}");
    }
    assert!(read(root.path(), "c/report.html").contains("new meander"));
}

#[test]
fn a_kept_run_is_extracted_after_its_problem_file_is_gone() {
    let root = tempfile::tempdir().unwrap();
    let root = root.path();
    fs::write(
        root.join("p.json"),
        lmroute(root, "generate orr --count 1", "").1,
    )
    .unwrap();
    let study = "keep_solutions = true\nstrategies = ['h-lm']\nbenchmarks = [{ file = 'p.json' }]";
    fs::write(root.join("s.toml"), study).unwrap();
    assert_eq!(lmroute(root, "study s.toml --out r", "").0, 0);
    fs::remove_file(root.join("p.json")).unwrap();
    let (status, command, errors) = lmroute(root, "extract r --run 0", "");
    assert_eq!((status, command.as_str()), (0, ""), "{errors}");
    assert!(errors.contains("no command can repeat the run"), "{errors}");
    assert_eq!(
        lmroute(root, "verify run-0.json run-0.solution.json", "").0,
        0
    );
}
