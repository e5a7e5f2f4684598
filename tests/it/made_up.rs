//! Made-up result folders in format 1. Their figures are known, so tests can check what is derived
//! from them.

use std::fs;

use tempfile::TempDir;

use crate::support::in_repository;

pub const PROBLEMS: u32 = 42;

#[derive(Clone)]
pub struct Run {
    pub benchmark: String,
    pub parameters: String,
    pub seed: u32,
    pub problem: u32,
    pub strategy: String,
    pub status: &'static str,
    pub limit: &'static str,
    pub pushes: u32,
    pub wire_length: u32,
    pub seconds: f64,
    pub yardstick: f64,
}

/// A result folder with two strategies, in which `fast` takes a quarter of the pushes and time of
/// `base`. `change` may edit each run, and is given the number of the run's problem.
pub fn results(change: impl Fn(u32, &mut Run)) -> TempDir {
    results_of(PROBLEMS, change)
}

pub fn results_of(problems: u32, change: impl Fn(u32, &mut Run)) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let stored = in_repository("tests/data/v1/study");
    let mut origin: serde_json::Value =
        serde_json::from_slice(&fs::read(stored.join("origin.json")).unwrap()).unwrap();
    origin["runs"] = (2 * problems).into();
    origin["baseline"] = "base".into();
    origin["cpu"] = "One".into();
    let mut rows = fs::read_to_string(stored.join("runs.csv"))
        .unwrap()
        .lines()
        .next()
        .unwrap()
        .to_owned()
        + "\n";
    for number in 0..2 * problems {
        let problem = number / 2;
        let (strategy, factor) = [("base", 4), ("fast", 1)][number as usize % 2];
        let pushes = factor * (10 + problem);
        let mut run = Run {
            benchmark: "B".into(),
            parameters: String::new(),
            seed: 1,
            problem,
            strategy: strategy.into(),
            status: "routed",
            limit: "",
            pushes,
            wire_length: 20,
            seconds: 1e-6 * f64::from(pushes),
            yardstick: 1e-5,
        };
        change(problem, &mut run);
        let Run {
            benchmark,
            parameters,
            seed,
            problem,
            strategy,
            status,
            limit,
            pushes,
            wire_length,
            ..
        } = &run;
        let wire_length = if *status == "routed" {
            wire_length.to_string()
        } else {
            String::new()
        };
        rows += &format!(
            "{number},{benchmark},ottd,{parameters},{seed},{problem},p{problem},h{problem},\"{strategy}\","
        );
        rows += &format!(
            "{status},{limit},{pushes},0,0,{wire_length},,5,{0},{0},{0},{0},{1}\n",
            run.seconds, run.yardstick
        );
    }
    fs::write(folder.path().join("origin.json"), origin.to_string()).unwrap();
    fs::write(folder.path().join("runs.csv"), rows).unwrap();
    folder
}

/// Puts a third of the problems at each of the lengths 10, 20 and 30.
pub fn sweep(problem: u32, run: &mut Run) {
    run.parameters = format!("length={}", 10 + 10 * (problem % 3));
}

pub fn replace_in(folder: &TempDir, file: &str, from: &str, to: &str) {
    let path = folder.path().join(file);
    fs::write(&path, fs::read_to_string(&path).unwrap().replace(from, to)).unwrap();
}

/// A copy of the stored runs of the study `paper`, with the study file as it is today.
pub fn paper_results() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (from, to) in [
        ("results/paper/origin.json", "origin.json"),
        ("results/paper/runs.csv", "runs.csv"),
        ("results/paper/stages.csv", "stages.csv"),
        ("studies/paper.toml", "study.toml"),
    ] {
        fs::copy(in_repository(from), folder.path().join(to)).unwrap();
    }
    folder
}
