//! Comparing two result folders: pairing up their runs, and then comparing each pair.

use std::collections::{HashMap, HashSet};

use super::findings::{ChangeVerdict, ComparisonFinding, Findings};
use super::moved_stages::MovedStages;
use super::rules::AllowedChange;
use super::stored_waits::change_without_waits;
use super::{counts, stored_times};
use crate::harness::groups::grouped;
use crate::harness::plan::numbering::number_problems_like;
use crate::harness::row::{Row, RunOutcome};
use crate::harness::statistics::comparability::mixed_conditions;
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
    let mut new = new.clone();
    number_problems_like(&old.rows, &mut new.rows);
    let new = &new;
    let MatchedRuns { pairs, lost, added } = MatchedRuns::of(old, new);
    if pairs.is_empty() {
        return Err(Error::new(
            "the two folders have no run in common; compare results of one study",
        ));
    }
    let mut findings = Findings {
        sides: [old, new].map(|it| plain(&it.build_names())),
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
    note_copies(&mut findings, &pairs);
    compare_times(&mut findings, [old, new], pairs);
    Ok(findings)
}

/// Adds a note if some of the `pairs` hold one stored run twice. A study that grows keeps its old
/// rows, so a user may wrongly believe that a new build has done those runs.
fn note_copies(findings: &mut Findings, pairs: &[[&Row; 2]]) {
    let is_copy = |[old, new]: &&[&Row; 2]| old.seconds > 0.0 && old.is_same_execution(new);
    if let count @ 1.. = pairs.iter().filter(is_copy).count() {
        let text = format!(
            "{count} runs were done only once and are stored in both folders, so they cannot show \
             a change"
        );
        findings.add(ChangeVerdict::Note, text);
    }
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

/// Compares the times of `pairs`. A folder may hold rows of several builds, so the pairs are split
/// by the kinds and the compilers of their builds.
fn compare_times(findings: &mut Findings, [old, new]: [&Results; 2], pairs: Vec<[&Row; 2]>) {
    for (side, results) in [("old", old), ("new", new)] {
        let rows = Vec::from_iter(results.valid_rows());
        let is_mixed = !mixed_conditions(&rows).is_empty();
        if let Some(caution) = results.time_caution(&rows).filter(|_| is_mixed) {
            findings.add(
                ChangeVerdict::Note,
                format!("in the {side} folder: {caution}"),
            );
        }
    }
    let origins = [&old.origin, &new.origin];
    let builds = |pair: [&Row; 2]| [0, 1].map(|side| origins[side].build_of(pair[side]));
    let settings = |&pair: &[&Row; 2]| builds(pair).map(|it| (it.kind, &it.compiler));
    for (_, pairs) in grouped(pairs, settings) {
        stored_times::compare(findings, origins, builds(pairs[0]), pairs);
    }
    let mut notes = HashSet::new();
    let is_new =
        |it: &ComparisonFinding| it.verdict != ChangeVerdict::Note || notes.insert(it.text.clone());
    findings.list.retain(is_new);
}

/// Whether both runs stopped at a push limit, but after different numbers of pushes.
fn stop_at_different_limits([old, new]: &[&Row; 2]) -> bool {
    old.limit == Some(Limit::Pushes) && new.limit == old.limit && old.pushes != new.pushes
}
