//! Compares two builds by running a study with each build in turn. Counts are compared once. Times
//! are measured repeatedly, until a change is either confirmed or ruled out.

use std::path::Path;

use super::counts;
use super::findings::{ChangeVerdict, Findings};
use super::moved_stages::MovedStages;
use super::point_times::Comparer;
use super::refusals::{self, RefusedRun};
use super::rules::Rules;
use super::timing::TimedRun;
use super::turns::{BuildTurns, Trial};
use crate::harness::groups::grouped;
use crate::harness::plan::Study;
use crate::harness::row::RunOutcome;
use crate::harness::store::stamp::BuildKind;
use crate::support::error::{Error, Result};

/// Runs `study` with the old build and with the new build, and finds what changed. `programs` holds
/// the two builds. `progress` is called with the number of finished runs and the total number of
/// runs.
pub(super) fn compare(
    study: &Study,
    programs: [&Path; 2],
    rules: &Rules,
    progress: &dyn Fn(u64, u64),
) -> Result<Findings> {
    let mut findings = Findings {
        sides: programs.map(|path| path.display().to_string()),
        ..Findings::default()
    };
    if let Some(difference) = BuildKind::difference(programs.map(BuildKind::of_program)) {
        findings.add(ChangeVerdict::Note, difference);
    }
    let trials = trials(study, &rules.runs, &mut findings)?;
    let mut comparer = Comparer {
        turns: BuildTurns::new(programs),
        rules,
        findings,
    };
    let total = trials.len() as u64;
    let mut done = 0;
    let mut timed = Vec::new();
    let mut refused = Vec::new();
    let by_point = grouped(trials, |Trial { task, .. }| {
        (&task.benchmark.name, task.parameters())
    });
    for (_, trials) in by_point {
        let mut runs = Vec::new();
        for trial in trials {
            runs.extend(compare_counts(&mut comparer, trial, &mut refused)?);
            done += 1;
            progress(done, total);
        }
        comparer.compare_point(&mut runs)?;
        timed.extend(runs);
    }
    comparer.note_overall_ratios(&timed);
    let mut findings = comparer.findings;
    refusals::report(&mut findings, &refused);
    if findings.compared == 0 && !findings.has_regression() {
        let refusals = findings.with_verdict(ChangeVerdict::Unsure);
        let why = Vec::from_iter(refusals.map(|it| it.text.as_str())).join(". ");
        let cure = "Name two lmroute programs, and a study that both can run";
        return Err(Error::new(format!("no run can be compared: {why}. {cure}")));
    }
    Ok(findings)
}

/// Selects the runs of `study` whose numbers are in `wanted`, or all runs if `wanted` is empty.
/// Runs that use an outside program or keep routes are skipped, with a note in `findings`.
fn trials<'a>(study: &'a Study, wanted: &[u64], findings: &mut Findings) -> Result<Vec<Trial<'a>>> {
    let runs = study.runs();
    if let Some(run) = wanted.iter().find(|&&run| run >= runs.len() as u64) {
        return Err(Error::new(format!(
            "the study has no run {run}; they are numbered from 0 to {}",
            runs.len() - 1
        )));
    }
    let mut left_out = Vec::new();
    let mut trials = Vec::new();
    for (run, (task, contender)) in (0..)
        .zip(runs)
        .filter(|(run, _)| wanted.is_empty() || wanted.contains(run))
    {
        if contender.program.is_some() {
            left_out.push(format!(
                "{} is no part of either build, and is left out",
                contender.label
            ));
        } else if task.benchmark.variation.added.is_some() {
            let name = &task.benchmark.name;
            left_out.push(format!(
                "{name} keeps routes, and is left out; compare result folders for it"
            ));
        } else {
            trials.push(Trial {
                run,
                task,
                contender,
                copies: 1,
            });
        }
    }
    if trials.is_empty() {
        return Err(Error::new("the study runs no strategy of lmroute; add one"));
    }
    for (why, _) in grouped(left_out, String::clone) {
        findings.add(ChangeVerdict::Note, why);
    }
    Ok(trials)
}

/// Compares the two builds' answers for one run, or adds the run to `refused` if a build refuses
/// it. Returns the run if its times can also be compared.
fn compare_counts<'a>(
    comparer: &mut Comparer<'_>,
    mut trial: Trial<'a>,
    refused: &mut Vec<RefusedRun>,
) -> Result<Option<TimedRun<'a>>> {
    let [(old, old_refusal), (new, new_refusal)] = comparer.turns.answers(&mut trial)?;
    if old_refusal.is_some() || new_refusal.is_some() {
        refused.push(RefusedRun {
            row: old,
            strategy: trial.contender.options.strategy.name().into(),
            refusals: [old_refusal, new_refusal],
        });
        return Ok(None);
    }
    let rows = [&old, &new];
    if rows.iter().all(|row| row.outcome() == RunOutcome::Crashed) {
        let title = old.title();
        return Err(Error::new(format!(
            "{title}: {}; name two lmroute programs",
            old.reason
        )));
    }
    let stages = || MovedStages::of(comparer.turns.stages(&trial, 1)).counts();
    counts::compare(
        &mut comparer.findings,
        rows,
        comparer.rules.tolerance,
        stages,
    );
    let is_timed = rows.iter().all(|it| it.is_solved() && it.limit.is_none());
    Ok(is_timed.then(|| TimedRun::new(trial, old)))
}
