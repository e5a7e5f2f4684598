//! Comparing two result folders: pairing up their runs, and then comparing each pair.

use std::collections::HashMap;

use super::findings::{ChangeVerdict, Findings};
use super::moved_stages::MovedStages;
use super::rules::AllowedChange;
use super::stored_waits::change_without_waits;
use super::{counts, stored_times};
use crate::harness::row::{Row, RunOutcome};
use crate::harness::store::results::Results;
use crate::problem::Limit;
use crate::support::error::{Error, Result};
use crate::support::text::plain;

/// An old run that has no counterpart in the new results.
#[derive(PartialEq)]
struct LostRun<'a> {
    benchmark: &'a str,
    /// Why the run has no counterpart in the new results, such as "are missing now". In the
    /// message, this text follows a count such as "3 runs".
    fate: &'static str,
}

/// The runs of two result folders, matched by their problem and strategy.
struct MatchedRuns<'a> {
    /// The matched runs, each as the pair `[old, new]`.
    pairs: Vec<[&'a Row; 2]>,
    lost: Vec<LostRun<'a>>,
    /// The number of runs that only the new results have.
    added: usize,
}

impl<'a> MatchedRuns<'a> {
    fn of(old: &'a Results, new: &'a Results) -> Self {
        let key = |row: &'a Row| (row.problem_key(), &row.strategy);
        let mut unmatched: HashMap<_, _> = new.rows.iter().map(|row| (key(row), row)).collect();
        let mut pairs = Vec::new();
        let mut lost = Vec::new();
        for before in &old.rows {
            let lost_run = |fate| LostRun {
                benchmark: &before.benchmark,
                fate,
            };
            match unmatched.remove(&key(before)) {
                Some(after) if after.problem_hash == before.problem_hash => {
                    pairs.push([before, after])
                }
                Some(_) => lost.push(lost_run("are on other problems now")),
                None => lost.push(lost_run("are missing now")),
            }
        }
        Self {
            pairs,
            lost,
            added: unmatched.len(),
        }
    }
}

/// Finds what changed from the `old` results to the `new` results. A run that is missing from `new`
/// counts as a regression.
pub(super) fn compare(old: &Results, new: &Results, tolerance: AllowedChange) -> Result<Findings> {
    let MatchedRuns { pairs, lost, added } = MatchedRuns::of(old, new);
    if pairs.is_empty() {
        return Err(Error::new(
            "the two folders have no run in common; compare results of one study",
        ));
    }
    let mut findings = Findings {
        sides: [old, new].map(|it| plain(&it.origin.build())),
        ..Findings::default()
    };
    for &[before, after] in &pairs {
        if may_have_waited_too_long([before, after]) {
            findings.compared += 1;
            let (title, [old, new]) = (before.title(), [before, after].map(Row::outcome));
            let text = format!("{title}: {old} -> {new}, which a busy machine could explain");
            findings.add(ChangeVerdict::Unsure, text);
            continue;
        }
        let stages = || MovedStages::of([[&before.stages, &after.stages]]).counts();
        counts::compare(&mut findings, [before, after], tolerance, stages);
    }
    for runs in lost.chunk_by(PartialEq::eq) {
        let LostRun { benchmark, fate } = runs[0];
        let text = format!("{benchmark}: {} runs {fate}", runs.len());
        findings.add(ChangeVerdict::Regression, text);
    }
    if pairs.iter().any(stop_at_different_limits) {
        let text = "some runs stop at another number of pushes now; the limits may differ";
        findings.add(ChangeVerdict::Note, text.into());
    }
    if added > 0 {
        findings.add(ChangeVerdict::Note, format!("{added} runs are new"));
    }
    stored_times::compare(&mut findings, [&old.origin, &new.origin], pairs);
    Ok(findings)
}

/// Whether one run was solved, and the other run may have reached its time limit only because it
/// had to wait for a processor.
fn may_have_waited_too_long(pair @ [old, new]: [&Row; 2]) -> bool {
    let is_cut_short = |row: &Row| {
        row.outcome() == RunOutcome::TimeOut
            && row.limit == Some(Limit::Time)
            && row.failure.is_none()
    };
    let solved_and_cut = |one: &Row, other| one.is_solved() && is_cut_short(other);
    (solved_and_cut(old, new) || solved_and_cut(new, old))
        && change_without_waits(pair).abs() < counts::LUCK.ln()
}

/// Whether both runs stopped at a push limit, but after different numbers of pushes.
fn stop_at_different_limits([old, new]: &[&Row; 2]) -> bool {
    old.limit == Some(Limit::Pushes) && new.limit == old.limit && old.pushes != new.pushes
}
