//! A study that keeps its solutions: storing, resuming and merging them, and opening them again.

use std::fs;
use std::path::Path;

use lmroute::study::{Results, RunOptions, Study, merge};
use lmroute::{Router, Status};

use crate::support::{in_repository, lmroute, options};

/// `greedy` routes the short lines within this limit, but not the long lines.
const STUDY: &str = "strategies = ['greedy', 'meander']\nrepetitions = 1\nlimits.pushes = 2000
    benchmarks = [{ family = 'ottd', count = 2, radius = 4, length = [8, 30] }]\n";
const KEEP: &str = "keep_solutions = true";

fn run(keys: &str, folder: &Path, options: &RunOptions) -> lmroute::Result<Results> {
    Study::from_toml(&format!("{STUDY}{keys}"), &[])?.run(folder, options, |_, _| {})
}

/// Asserts that each routed run has the routing that its strategy finds, and that no other run has
/// a solution.
fn check(results: &Results) {
    let mut unrouted = 0;
    for row in results.rows() {
        let kept = results.solution(row.run);
        if row.status == Status::Routed {
            let (instance, solution) = kept.unwrap();
            let mut options = options(&row.strategy);
            options.limits.pushes = 2000;
            assert_eq!(solution.nets, Router::new(options).route(&instance).nets);
            assert_eq!(instance.problem().name, row.problem);
        } else {
            assert!(kept.unwrap_err().to_string().contains("has no routing"));
            unrouted += 1;
        }
    }
    assert!((1..results.rows().len()).contains(&unrouted));
}

#[test]
fn solutions_survive_a_kill() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    check(&run(KEEP, folder.path(), &RunOptions::default()).unwrap());

    // The study was killed after it had written the solution of run 3, and half of that run's row.
    let runs = fs::read_to_string(path("runs.csv")).unwrap();
    let whole: String = runs.split_inclusive('\n').take(4).collect();
    fs::write(path("runs.csv"), whole + "3,ottd").unwrap();
    fs::remove_file(path("summary.csv")).unwrap();
    fs::write(path("solutions/run-3.solution.json"), "{}").unwrap();
    let refusal = Results::read(&folder).unwrap().solution(3).unwrap_err();
    assert!(refusal.to_string().contains("there is no run 3"));
    check(&run(KEEP, folder.path(), &RunOptions::default()).unwrap());
}

#[test]
fn a_merge_copies_the_solutions_of_its_shards() {
    let [shards, out] = [(); 2].map(|()| tempfile::tempdir().unwrap());
    let folders = [1, 2].map(|index| {
        let folder = shards.path().join(index.to_string());
        let mut options = RunOptions::default();
        options.shard = Some(format!("{index}/2").parse().unwrap());
        options.jobs = 2;
        run(KEEP, &folder, &options).unwrap();
        folder
    });
    let merged = merge(&folders, &out, false).unwrap();
    drop(shards);
    check(&merged);
}

#[test]
fn a_folder_never_pairs_a_row_with_an_older_solution() {
    let folder = tempfile::tempdir().unwrap();
    let notes = folder.path().join("solutions/notes.txt");
    run(KEEP, folder.path(), &RunOptions::default()).unwrap();
    fs::write(&notes, "mine").unwrap();
    let mut afresh = RunOptions::default();
    afresh.overwrite = true;
    let results = run("", folder.path(), &afresh).unwrap();
    let refusal = results.solution(0).unwrap_err().to_string();
    assert!(refusal.contains("set keep_solutions = true"), "{refusal}");
    let left = fs::read_dir(folder.path().join("solutions")).unwrap();
    assert!(left.map(|entry| entry.unwrap().path()).eq([notes]));

    let refusal = run(KEEP, folder.path(), &RunOptions::default()).unwrap_err();
    let refusal = refusal.to_string();
    assert!(refusal.contains("rows: keep_solutions needs solutions that were not kept"));
    assert_eq!(Results::read(&folder).unwrap().rows(), results.rows());
}

#[test]
fn verify_and_extract_open_a_solution_by_its_run() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let command = |line: &str| lmroute(folder.path(), line, "");
    let layout = in_repository("examples/layout.toml");
    let study = format!(
        "{KEEP}\nstrategies = ['meander']\nrepetitions = 1
        benchmarks = [{{ file = {layout:?} }}, {{ family = 'orr', count = 1 }}]"
    );
    fs::write(path("s.toml"), study).unwrap();
    assert_eq!(command("study s.toml --out out").0, 0);
    let (status, verdict, _) = command("verify out --run 0");
    assert!(status == 0 && verdict.contains("legal, wire"), "{verdict}");
    assert_eq!(command("extract out --run 0").0, 0);
    assert_eq!(command("verify run-0.json run-0.solution.json").1, verdict);

    let kept = "out/solutions/run-0.solution.json";
    assert_eq!(command(&format!("extract out --run 0 --out {kept}")).0, 2);
    fs::copy(path(kept), path("out/solutions/run-1.solution.json")).unwrap();
    assert_eq!(command("verify out --run 1").0, 1);
    let refusal = Results::read(path("out")).unwrap().solution(1).unwrap_err();
    let refusal = refusal.to_string();
    assert!(refusal.contains("run-1.solution.json: it is not a legal routing"));
}
