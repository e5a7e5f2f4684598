//! The runs that a build refuses, because it lacks a strategy, a flag or a kind of problem. Such a
//! run has no answer to compare.

use super::findings::{ChangeVerdict, Evidence, Findings, RunFigure};
use crate::harness::groups::grouped;
use crate::harness::row::Row;
use crate::harness::run::supervise::{EndCause, ProcessEnd};
use crate::problem::{Solution, Status};

/// Why a build refused a run, in the build's own words if it gave any.
pub(super) type Refusal = String;

/// A run that at least one build refused.
pub(super) struct RefusedRun {
    pub(super) row: Row,
    /// The name of the run's strategy on the command line.
    pub(super) strategy: String,
    /// The refusal of the old build and of the new build.
    pub(super) refusals: [Option<Refusal>; 2],
}

/// Why the program that `ended` refused its problem. Returns `None` if the program answered,
/// crashed or was stopped at a limit.
pub(super) fn refusal(ended: &ProcessEnd) -> Option<Refusal> {
    let EndCause::Exited(status) = ended.cause else {
        return None;
    };
    // lmroute exits with these statuses on purpose. Any other status is a crash.
    let code = status.code().filter(|code| (0..=2).contains(code))?;
    match ended.output.lines().flat_map(Solution::from_json).next() {
        Some(answer) if answer.status != Status::Invalid => return None,
        Some(Solution {
            reason: Some(reason),
            ..
        }) => return Some(reason),
        _ => {}
    }
    let said = || ended.last_words.lines().map(str::trim);
    let error = said().find_map(|line| line.strip_prefix("error: "));
    Some(match error.or(said().rfind(|line| !line.is_empty())) {
        Some(line) => line.into(),
        None => format!("it printed no solution, and exited with status {code}"),
    })
}

impl RefusedRun {
    /// Which builds refused the run, and why. If both builds refused, the reason is the new
    /// build's.
    fn complaint(&self) -> ([bool; 2], &Refusal) {
        let why = self.refusals.iter().flatten().next_back();
        let sides = self.refusals.each_ref().map(Option::is_some);
        (sides, why.expect("a build refused the run"))
    }
}

/// Adds one finding for each different refusal in `refused`. A run that only the new build refuses
/// is a regression.
pub(super) fn report(findings: &mut Findings, refused: &[RefusedRun]) {
    for ((sides, why), runs) in grouped(refused, |run| run.complaint()) {
        let (verdict, who, lacks, refuses) = match sides {
            [true, true] => (ChangeVerdict::Unsure, "both builds", "lack", "refuse"),
            [true, false] => (ChangeVerdict::Unsure, "the old build", "lacks", "refuses"),
            _ => (
                ChangeVerdict::Regression,
                "the new build",
                "lacks",
                "refuses",
            ),
        };
        let count = runs.len();
        let RefusedRun { row, strategy, .. } = runs[0];
        let text = if why.contains("unknown strategy") {
            format!(
                "{who} {lacks} the strategy {strategy}, so {count} runs are not compared: {why}"
            )
        } else {
            format!(
                "{who} {refuses} {count} runs, such as {}: {why}",
                row.title()
            )
        };
        findings.add(verdict, text).evidence = Some(Evidence {
            figure: RunFigure::Refusal,
            ratio: 1.0,
            runs: runs.iter().map(|run| run.row.run).collect(),
        });
    }
}
