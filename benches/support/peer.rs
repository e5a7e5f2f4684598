//! OR-Tools CP-SAT on the same problems, by the script in `benches/cpsat`.

use std::io::Write;
use std::process::Command;

use lmroute::{Instance, Solution, Status, verify};

/// A problem that it leaves open counts for this long.
const SECONDS: &str = "10";

pub fn is_installed() -> bool {
    Command::new("python3")
        .args(["-c", "import ortools"])
        .output()
        .is_ok_and(|output| output.status.success())
}

/// Its answer to each problem, checked against what is known.
pub fn answers(suite: &[(Instance, Solution)], model: &str) -> Vec<Solution> {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/cpsat/solve.py");
    let mut file = tempfile::Builder::new()
        .suffix(".jsonl")
        .tempfile()
        .unwrap();
    suite
        .iter()
        .for_each(|(instance, _)| writeln!(file, "{}", instance.problem().to_json()).unwrap());
    let mut command = Command::new("python3");
    let output = command
        .arg(script)
        .arg(file.path())
        .args(["--model", model, "--time-limit", SECONDS])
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
