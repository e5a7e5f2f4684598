//! Compares two builds by running a study with each build in turn. Counts are compared once. Times
//! are measured repeatedly, until a change is either confirmed or ruled out.

use std::path::Path;
use std::time::{Duration, Instant};

use super::counts;
use super::findings::{ChangeVerdict, Evidence, Findings, RunFigure};
use super::moved_stages::MovedStages;
use super::rules::Rules;
use super::turns::{BuildTurns, Trial};
use crate::harness::groups::grouped;
use crate::harness::plan::Study;
use crate::harness::row::{Row, RunOutcome};
use crate::harness::statistics::quantiles::{median, median_interval};
use crate::harness::store::stamp::BuildKind;
use crate::support::error::{Error, Result};

/// The thresholds that decide whether a running time has changed. Each threshold is a ratio of two
/// times.
#[derive(Clone, Copy)]
struct Margins {
    /// A change is reported if the whole confidence interval shows a slowdown or speedup of more
    /// than this factor.
    changed: f64,
    /// A change is ruled out if the whole confidence interval of the time ratio lies between
    /// `1 / unchanged` and `unchanged`.
    unchanged: f64,
}

/// The margins for all runs of one strategy at one sweep point.
const OF_A_POINT: Margins = Margins {
    changed: 1.04,
    unchanged: 1.08,
};
/// The margins for judging a single run. They are wider than `OF_A_POINT`, because differences in
/// code layout between builds disturb one problem's time more than a whole sweep point's time.
const OF_A_SUSPECT: Margins = Margins {
    changed: 1.08,
    unchanged: 1.16,
};
/// The probability that one statistical test reports a change where there is none. It must be
/// small, because a study needs hundreds of tests.
const RISK_OF_FALSE_ALARM: f64 = 1e-4;
/// The probability that one statistical test wrongly rules out a real change.
const RISK_OF_MISSING: f64 = 0.02;
/// How many pairs of turns are timed before the first test for a change. The number doubles for
/// each further test.
const FIRST_PAIRS: usize = 24;
/// The maximum number of pairs of turns to time for one verdict. If the verdict covers many runs,
/// the limit is raised to allow two pairs per run.
const MOST_PAIRS: usize = 768;
/// The number of pairs of turns that are used to time the stages of one regression. This total is
/// shared among the affected runs.
const STAGE_PAIRS: usize = 12;
/// The time limit for reaching one verdict. No further batch of turns is started after this time.
const PATIENCE: Duration = Duration::from_secs(30);
/// A run is judged separately if it slowed down by more than this factor. This catches a change
/// that affects only a few problems, which the median over a sweep point would miss.
const SUSPECT_RATIO: f64 = 2.5;
/// A moderately slower run is also judged separately, if its extra time exceeds this fraction of
/// the sweep point's total time.
const SUSPECT_SHARE: f64 = 0.04;

/// A run that both builds solved, with its times so far.
struct TimedRun<'a> {
    trial: Trial<'a>,
    row: Row,
    /// The old time and the new time in each pair of turns.
    times: Vec<[f64; 2]>,
}

impl TimedRun<'_> {
    /// The value ln(new time / old time) for each pair of turns.
    fn log_ratios(&self) -> impl Iterator<Item = f64> {
        self.times.iter().map(|[old, new]| (new / old).ln())
    }

    /// The extra time that the new build takes, in seconds. This is the median over all pairs of
    /// turns.
    fn seconds_lost(&self) -> f64 {
        median(self.times.iter().map(|[old, new]| new - old))
    }
}

/// A change in running time that is either confirmed or still uncertain.
struct TimeChange {
    verdict: ChangeVerdict,
    /// The median ratio of the new time to the old time.
    ratio: f64,
    /// The confidence interval of `ratio`.
    interval: (f64, f64),
    /// The number of pairs of turns that were timed.
    pairs: usize,
}

/// The state of an ongoing comparison between two builds.
struct Comparer<'a> {
    turns: BuildTurns<'a>,
    rules: &'a Rules,
    findings: Findings,
}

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
    let by_point = grouped(
        trials,
        |Trial {
             task, contender, ..
         }| { (&task.benchmark.name, task.parameters(), &contender.label) },
    );
    for (_, trials) in by_point {
        let mut runs = Vec::new();
        for trial in trials {
            runs.extend(comparer.compare_counts(trial)?);
            done += 1;
            progress(done, total);
        }
        if rules.are_times_compared && !runs.is_empty() {
            comparer.compare_point(&mut runs)?;
        }
        timed.extend(runs.into_iter().filter(|run| !run.times.is_empty()));
    }
    comparer.note_overall_ratios(&timed);
    Ok(comparer.findings)
}

/// Selects the runs of `study` whose numbers are in `wanted`, or all runs if `wanted` is empty.
/// Runs that use an external strategy or keep routes are skipped, with a note in `findings`.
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
        if !contender.is_on_command_line() {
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
        return Err(Error::new("the study runs no built-in strategy; add one"));
    }
    for (why, _) in grouped(left_out, String::clone) {
        findings.add(ChangeVerdict::Note, why);
    }
    Ok(trials)
}

impl Comparer<'_> {
    /// Compares the two builds' answers for one run. Returns the run if its times can also be
    /// compared.
    fn compare_counts<'a>(&mut self, mut trial: Trial<'a>) -> Result<Option<TimedRun<'a>>> {
        let [old, new] = self.turns.answers(&mut trial)?;
        if [&old, &new]
            .iter()
            .all(|row| row.outcome() == RunOutcome::Crashed)
        {
            let title = old.title();
            return Err(Error::new(format!(
                "{title}: {}; name two lmroute programs",
                old.reason
            )));
        }
        let stages = || MovedStages::of(self.turns.stages(&trial, 1)).counts();
        counts::compare(
            &mut self.findings,
            [&old, &new],
            self.rules.tolerance,
            stages,
        );
        let is_timed = [&old, &new]
            .iter()
            .all(|row| row.is_solved() && row.limit.is_none());
        Ok(is_timed.then_some(TimedRun {
            trial,
            row: old,
            times: Vec::new(),
        }))
    }

    /// Compares the times of one strategy's `runs` at one sweep point. If the runs show no
    /// regression as a group, each run that looks much slower is tested separately.
    fn compare_point(&mut self, runs: &mut [TimedRun<'_>]) -> Result<()> {
        if self.compare_times(runs, OF_A_POINT)? == Some(ChangeVerdict::Regression)
            || runs.len() == 1
        {
            return Ok(());
        }
        let old_time = |run: &TimedRun<'_>| median(run.times.iter().map(|[old, _]| *old));
        let whole: f64 = runs.iter().map(old_time).sum();
        for run in runs {
            let ratio = median(run.log_ratios()).exp();
            let is_costly =
                ratio > OF_A_SUSPECT.changed && run.seconds_lost() > SUSPECT_SHARE * whole;
            if ratio > SUSPECT_RATIO || is_costly {
                // Discard the earlier times and measure again. The run was selected because those
                // times were high, so they would bias the verdict.
                run.times.clear();
                self.compare_times(std::slice::from_mut(run), OF_A_SUSPECT)?;
            }
        }
        Ok(())
    }

    /// Times `runs` with both builds, and adds a finding if the running time may have changed.
    /// Returns the verdict, or `None` if a change is ruled out.
    fn compare_times(
        &mut self,
        runs: &mut [TimedRun<'_>],
        margins: Margins,
    ) -> Result<Option<ChangeVerdict>> {
        let Some(change) = self.time_until_sure(runs, margins)? else {
            return Ok(None);
        };
        let TimeChange {
            verdict,
            ratio,
            interval: (low, high),
            pairs,
        } = change;
        let title = match runs {
            [only] => only.row.title(),
            _ => runs[0].row.point_title(),
        };
        let text = format!(
            "{title}: time x{ratio:.2} (x{low:.2} to x{high:.2}) over {pairs} pairs of turns"
        );
        let mut worst = Vec::from_iter(runs.iter());
        worst.sort_by(|one, other| other.seconds_lost().total_cmp(&one.seconds_lost()));
        let mut stages = Vec::new();
        if verdict == ChangeVerdict::Regression {
            let pairs_each = STAGE_PAIRS.div_ceil(runs.len());
            for run in worst.iter().take(STAGE_PAIRS) {
                stages.push(self.turns.stages(&run.trial, pairs_each)?);
            }
        }
        let finding = self.findings.add(verdict, text);
        finding.stages = MovedStages::of(stages).times_and_counts();
        finding.evidence = Some(Evidence {
            figure: RunFigure::Time,
            ratio,
            runs: worst.iter().map(|run| run.trial.run).collect(),
        });
        Ok(Some(verdict))
    }

    /// Times `runs` repeatedly, until a change in their running time is either confirmed or ruled
    /// out. Returns `None` if a change is ruled out. The verdict is `Unsure` if the turn limit or
    /// the time limit is reached first.
    fn time_until_sure(
        &mut self,
        runs: &mut [TimedRun<'_>],
        margins: Margins,
    ) -> Result<Option<TimeChange>> {
        let started = Instant::now();
        let mut wanted = FIRST_PAIRS;
        let mut log_ratios = Vec::new();
        loop {
            let rounds = wanted.saturating_sub(log_ratios.len()).div_ceil(runs.len());
            for run in runs.iter_mut() {
                run.times.extend(self.turns.times(&run.trial, rounds)?);
            }
            log_ratios = runs.iter().flat_map(TimedRun::log_ratios).collect();
            let mut interval = |risk| {
                median_interval(&mut log_ratios, risk).unwrap_or((f64::NEG_INFINITY, f64::INFINITY))
            };
            let (low, high) = interval(RISK_OF_FALSE_ALARM);
            let (likely_low, likely_high) = interval(RISK_OF_MISSING);
            wanted = 2 * wanted.max(log_ratios.len());
            let verdict = if low > margins.changed.ln() || high < -margins.changed.ln() {
                ChangeVerdict::of_change(low > 0.0)
            } else if likely_low.abs().max(likely_high.abs()) < margins.unchanged.ln() {
                return Ok(None);
            } else if wanted > MOST_PAIRS.max(2 * runs.len()) || started.elapsed() > PATIENCE {
                ChangeVerdict::Unsure
            } else {
                continue;
            };
            return Ok(Some(TimeChange {
                verdict,
                pairs: log_ratios.len(),
                ratio: median(log_ratios).exp(),
                interval: (low.exp(), high.exp()),
            }));
        }
    }

    /// Adds a note for each strategy. The note gives the median ratio of new time to old time over
    /// that strategy's `runs`.
    fn note_overall_ratios(&mut self, runs: &[TimedRun<'_>]) {
        for (strategy, runs) in grouped(runs, |run| &run.row.strategy) {
            let ratio = median(runs.iter().map(|run| median(run.log_ratios()))).exp();
            let text = format!("{strategy}: time x{ratio:.2} over {} runs", runs.len());
            self.findings.add(ChangeVerdict::Note, text);
            self.findings.time_ratios.push(ratio);
        }
    }
}
