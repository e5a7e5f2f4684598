//! A study on two builds in turn: their counts once, and their times until a verdict is sure.

use std::path::Path;
use std::time::{Duration, Instant};

use super::Rules;
use super::counts;
use super::findings::{Evidence, Figure, Findings, Kind};
use super::moved_stages::MovedStages;
use super::turns::{Trial, Turns};
use crate::harness::plan::Study;
use crate::harness::statistics::quantiles::{median, median_interval};
use crate::harness::store::results::grouped;
use crate::harness::store::row::{Row, RunOutcome};
use crate::harness::store::stamp::BuildKind;
use crate::support::error::{Error, Result};

/// A change is reported once it is surely beyond the first factor, and ruled out once it is surely
/// within the second.
type Margins = [f64; 2];
const OF_A_POINT: Margins = [1.04, 1.08];
/// One problem among several varies more with the layout of a build.
const OF_A_SUSPECT: Margins = [1.08, 1.16];
/// The chance that one look at the ratios is wrong about the first, of which a study has hundreds,
/// or the second.
const RISK: f64 = 1e-4;
const RISK_OF_MISSING: f64 = 0.02;
/// The pairs of turns before the first look; they double for each further one.
const FIRST_PAIRS: usize = 24;
const MOST_PAIRS: usize = 768;
/// The pairs in which the stages of a regression are timed, over all its runs.
const STAGE_PAIRS: usize = 12;
/// No further look is begun after this long on one sweep point of one strategy.
const PATIENCE: Duration = Duration::from_secs(30);
/// A median over problems misses a change to a few of them. So a run is also judged alone if its
/// own ratio is above this, or if it loses more than this share of the time of all.
const SUSPECT_RATIO: f64 = 2.5;
const SUSPECT_SHARE: f64 = 0.04;

/// A run that both builds solved.
struct Timed<'a> {
    trial: Trial<'a>,
    row: Row,
    /// The old time and the new one, in each pair of turns.
    times: Vec<[f64; 2]>,
}

impl Timed<'_> {
    fn log_ratios(&self) -> impl Iterator<Item = f64> {
        self.times.iter().map(|[old, new]| (new / old).ln())
    }

    fn seconds_lost(&self) -> f64 {
        median(self.times.iter().map(|[old, new]| new - old))
    }
}

struct Judge<'a> {
    turns: Turns<'a>,
    rules: &'a Rules,
    findings: Findings,
}

pub(super) fn compare(
    study: &Study,
    programs: [&Path; 2],
    rules: &Rules,
    progress: &dyn Fn(u64, u64),
) -> Result<Findings> {
    let mut judge = Judge {
        turns: Turns::new(programs),
        rules,
        findings: Findings::default(),
    };
    judge.findings.sides = programs.map(|path| path.display().to_string());
    if let Some(difference) = BuildKind::difference(programs.map(BuildKind::of_program)) {
        judge.findings.add(Kind::Note, difference);
    }
    let trials = trials(study, &rules.runs, &mut judge.findings)?;
    let total = trials.len() as u64;
    let mut done = 0;
    let mut ratios = Vec::new();
    let point = |it: &Trial<'_>| {
        (
            it.task.benchmark.name.clone(),
            it.task.parameters(),
            it.contender.label.clone(),
        )
    };
    for ((.., label), trials) in grouped(trials, point) {
        let mut runs = Vec::new();
        for trial in trials {
            runs.extend(judge.counts(trial)?);
            done += 1;
            progress(done, total);
        }
        if rules.are_times_compared && !runs.is_empty() {
            judge.point(&mut runs)?;
        }
        let timed = runs.iter().filter(|run| !run.times.is_empty());
        ratios.extend(timed.map(|run| (label.clone(), median(run.log_ratios()))));
    }
    for (strategy, runs) in grouped(ratios, |run| run.0.clone()) {
        let ratio = median(runs.iter().map(|run| run.1)).exp();
        let text = format!("{strategy}: time x{ratio:.2} over {} runs", runs.len());
        judge.findings.add(Kind::Note, text);
        judge.findings.time_ratios.push(ratio);
    }
    Ok(judge.findings)
}

/// The `wanted` runs, or else all, as far as two programs can be asked to do them.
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
        if contender.is_foreign() {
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
        findings.add(Kind::Note, why);
    }
    Ok(trials)
}

impl Judge<'_> {
    /// Compares the answers of both. Returns the run if its times can be compared too.
    fn counts<'a>(&mut self, mut trial: Trial<'a>) -> Result<Option<Timed<'a>>> {
        let [old, new] = self.turns.answers(&mut trial)?;
        if [&old, &new]
            .iter()
            .all(|row| row.outcome() == RunOutcome::Crashed)
        {
            let title = old.title(true);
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
        Ok(is_timed.then_some(Timed {
            trial,
            row: old,
            times: Vec::new(),
        }))
    }

    /// The runs of one strategy at one sweep point.
    fn point(&mut self, runs: &mut [Timed<'_>]) -> Result<()> {
        if self.times(runs, OF_A_POINT)? == Kind::Regression || runs.len() == 1 {
            return Ok(());
        }
        let old_time = |run: &Timed<'_>| median(run.times.iter().map(|[old, _]| *old));
        let whole: f64 = runs.iter().map(old_time).sum();
        for run in runs {
            let ratio = median(run.log_ratios()).exp();
            let is_costly = ratio > OF_A_SUSPECT[0] && run.seconds_lost() > SUSPECT_SHARE * whole;
            if ratio > SUSPECT_RATIO || is_costly {
                // The turns that made it a suspect would bias the verdict.
                run.times.clear();
                self.times(std::slice::from_mut(run), OF_A_SUSPECT)?;
            }
        }
        Ok(())
    }

    /// Times `runs` until their change is plain, or plainly small, or patience is at an end.
    fn times(&mut self, runs: &mut [Timed<'_>], [changed, unchanged]: Margins) -> Result<Kind> {
        let started = Instant::now();
        let mut wanted = FIRST_PAIRS;
        let mut ratios = Vec::new();
        let (kind, low, high) = loop {
            let rounds = wanted.saturating_sub(ratios.len()).div_ceil(runs.len());
            for run in runs.iter_mut() {
                run.times.extend(self.turns.times(&run.trial, rounds)?);
            }
            ratios = runs.iter().flat_map(Timed::log_ratios).collect();
            let [(low, high), likely] = [RISK, RISK_OF_MISSING].map(|risk| {
                median_interval(&mut ratios, risk).unwrap_or((f64::NEG_INFINITY, f64::INFINITY))
            });
            wanted = 2 * wanted.max(ratios.len());
            if low > changed.ln() || high < -changed.ln() {
                break (Kind::of_change(low > 0.0), low, high);
            } else if likely.0.abs().max(likely.1.abs()) < unchanged.ln() {
                return Ok(Kind::Note);
            } else if wanted > MOST_PAIRS.max(2 * runs.len()) || started.elapsed() > PATIENCE {
                break (Kind::Unsure, low, high);
            }
        };
        let title = runs[0].row.title(runs.len() == 1);
        let pairs = ratios.len();
        let [ratio, low, high] = [median(ratios), low, high].map(f64::exp);
        let text = format!(
            "{title}: time x{ratio:.2} (x{low:.2} to x{high:.2}) over {pairs} pairs of turns"
        );
        let mut worst = Vec::from_iter(runs.iter());
        worst.sort_by(|one, other| other.seconds_lost().total_cmp(&one.seconds_lost()));
        let mut stages = Vec::new();
        for run in worst
            .iter()
            .take(STAGE_PAIRS)
            .filter(|_| kind == Kind::Regression)
        {
            stages.push(
                self.turns
                    .stages(&run.trial, STAGE_PAIRS.div_ceil(runs.len()))?,
            );
        }
        let change = self.findings.add(kind, text);
        change.stages = MovedStages::of(stages).times_and_counts();
        change.evidence = Some(Evidence {
            figure: Figure::Time,
            ratio,
            runs: worst.iter().map(|run| run.trial.run).collect(),
        });
        Ok(kind)
    }
}
