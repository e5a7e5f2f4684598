//! Runs the peers, OR-Tools CP-SAT and MiniSat, through the script in `benches/cpsat`.

use std::io::Write;
use std::process::Command;

use lmroute::{Instance, Solution, Status, verify};

fn has_module(name: &str) -> bool {
    let import = format!("import {name}");
    let output = Command::new("python3").args(["-c", &import]).output();
    output.is_ok_and(|output| output.status.success())
}

pub fn has_cp_sat() -> bool {
    has_module("ortools")
}

/// Whether the script can run MiniSat. It needs `ortools` for that too.
pub fn has_minisat() -> bool {
    has_cp_sat() && has_module("pysat")
}

/// The answer of the peer `model` to each problem, with a time limit of `seconds` for each. Panics
/// if an answer contradicts the known status, or if a routing is illegal.
pub fn answers(suite: &[(Instance, Solution)], model: &str, seconds: u32) -> Vec<Solution> {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/cpsat/solve.py");
    let mut file = tempfile::Builder::new()
        .suffix(".jsonl")
        .tempfile()
        .unwrap();
    for (instance, _) in suite {
        writeln!(file, "{}", instance.problem().to_json()).unwrap();
    }
    let mut command = Command::new("python3");
    let output = command
        .arg(script)
        .arg(file.path())
        .args(["--model", model, "--time-limit", &seconds.to_string()])
        .output()
        .unwrap();
    let lines = String::from_utf8(output.stdout).unwrap();
    let answers: Vec<_> = lines
        .lines()
        .map(|line| Solution::from_json(line).unwrap())
        .collect();
    assert_eq!(
        answers.len(),
        suite.len(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    for ((instance, known), answer) in suite.iter().zip(&answers) {
        assert!(
            [known.status, Status::Unknown].contains(&answer.status),
            "{}",
            known.name
        );
        assert!(
            answer.status != Status::Routed || verify(instance, answer).is_ok(),
            "{}",
            known.name
        );
    }
    answers
}
