//! Two builds that take turns on each problem. Every turn is a fresh process, so that neither the
//! machine's load nor the luck of a process's layout in memory favours one of them.

use std::ffi::OsString;
use std::path::Path;
use std::time::{Duration, Instant};

use super::findings::{Findings, Kind};
use crate::error::{Error, Result};
use crate::problem::{Solution, Status};
use crate::study::figures::statistics::{median, median_interval};
use crate::study::plan::{Contender, Study, Task};
use crate::study::run::measure::enter;
use crate::study::run::program::{answer, ask};
use crate::study::store::results::grouped;
use crate::study::store::row::{Row, RunOutcome};

/// A change is reported once it is surely beyond the first factor, and ruled out once it is surely
/// within the second.
const CHANGED: f64 = 1.04;
const UNCHANGED: f64 = 1.08;
/// The chance that one look at the ratios is wrong about the first, of which a study has hundreds,
/// or the second.
const RISK: f64 = 1e-4;
const RISK_OF_MISSING: f64 = 0.02;
/// The pairs of turns before the first look; they double for each further one.
const FIRST_PAIRS: usize = 24;
const MOST_PAIRS: usize = 768;
/// No further look is begun after this long on one sweep point of one strategy.
const PATIENCE: Duration = Duration::from_secs(30);
/// A run whose own ratio is above this is also tried alone, since a median over problems would miss
/// it.
const SUSPECT: f64 = 2.5;
/// A turn routes its problem up to this often, within about so many seconds, and gives the median
/// time.
const TURN_SECONDS: f64 = 5e-3;
const MOST_COPIES: f64 = 12.0;

/// A run that both builds solved.
struct Run<'a> {
    task: Task<'a>,
    row: Row,
    copies: u32,
    /// The logarithms of the new time over the old.
    ratios: Vec<f64>,
}

struct Builds<'a> {
    programs: [&'a Path; 2],
    pairs: usize,
}

pub(super) fn compare(
    study: &Study,
    programs: [&Path; 2],
    progress: &dyn Fn(u64, u64),
) -> Result<Findings> {
    let mut findings = Findings::default();
    let mut builds = Builds { programs, pairs: 0 };
    let tasks = study.tasks();
    let runs = tasks.iter().flat_map(|task| {
        task.benchmark
            .contenders
            .iter()
            .map(move |&index| (*task, index))
    });
    let runs: Vec<_> = runs
        .filter(|&(task, index)| {
            !study.contenders[index].is_foreign() && task.benchmark.variation.added.is_none()
        })
        .collect();
    if runs.is_empty() {
        return Err(Error::new("the study runs no built-in strategy; add one"));
    }
    for contender in study
        .contenders
        .iter()
        .filter(|contender| contender.is_foreign())
    {
        findings.add(
            Kind::Note,
            format!(
                "{} is no part of either build, and is left out",
                contender.label
            ),
        );
    }
    for benchmark in study
        .benchmarks
        .iter()
        .filter(|benchmark| benchmark.variation.added.is_some())
    {
        findings.add(
            Kind::Note,
            format!(
                "{} keeps routes, and is left out; compare result folders for it",
                benchmark.name
            ),
        );
    }
    let total = runs.len() as u64;
    let mut done = 0;
    let mut ratios = Vec::new();
    for ((.., index), tasks) in grouped(runs, |(task, index)| {
        (&task.benchmark.name, task.parameters(), *index)
    }) {
        let contender = &study.contenders[index];
        let mut runs = Vec::new();
        for (task, _) in tasks {
            runs.extend(builds.check(task, contender, &mut findings)?);
            done += 1;
            progress(done, total);
        }
        let Some(title) = runs.first().map(|run| run.row.title(false)) else {
            continue;
        };
        if builds.judge(&title, &mut runs, contender, &mut findings)? != Kind::Regression
            && runs.len() > 1
        {
            for run in runs
                .iter_mut()
                .filter(|run| median(run.ratios.clone()) > SUSPECT.ln())
            {
                run.ratios.clear();
                builds.judge(
                    &run.row.title(true),
                    std::slice::from_mut(run),
                    contender,
                    &mut findings,
                )?;
            }
        }
        let timed = runs.into_iter().filter(|run| !run.ratios.is_empty());
        ratios.extend(timed.map(|run| (&contender.label, median(run.ratios))));
    }
    for (strategy, runs) in grouped(ratios, |run| run.0) {
        let ratio = median(runs.iter().map(|run| run.1)).exp();
        findings.add(
            Kind::Note,
            format!("{strategy}: time x{ratio:.2} over {} runs", runs.len()),
        );
    }
    Ok(findings)
}

impl Builds<'_> {
    /// Compares the verified answers of both. Returns the run if its times can be compared too.
    fn check<'a>(
        &self,
        task: Task<'a>,
        contender: &Contender,
        findings: &mut Findings,
    ) -> Result<Option<Run<'a>>> {
        let instance = task.build()?;
        let mut rows = [(); 2].map(|()| Row {
            strategy: contender.label.clone(),
            ..task.blank_row(Ok(&instance), "")
        });
        for (row, program) in rows.iter_mut().zip(self.programs) {
            let ended = ask(
                &command(program, &task, contender),
                &instance,
                1,
                (task.benchmark.patience, u64::MAX),
                &[],
            )?;
            enter(row, &answer(&instance, &ended));
        }
        let [old, new] = rows;
        if [&old, &new]
            .iter()
            .all(|row| row.outcome() == RunOutcome::Crashed)
        {
            return Err(Error::new(format!(
                "{}: {}; name two lmroute programs",
                old.title(true),
                old.reason
            )));
        }
        findings.compare_counts(&old, &new);
        let is_timed = [&old, &new]
            .iter()
            .all(|row| row.is_solved() && row.limit.is_none());
        let copies = (TURN_SECONDS / old.seconds.min(new.seconds)).clamp(1.0, MOST_COPIES) as u32;
        Ok(is_timed.then_some(Run {
            task,
            row: old,
            copies,
            ratios: Vec::new(),
        }))
    }

    /// Times `runs` until their change is plain, or plainly small, or patience is at an end.
    fn judge(
        &mut self,
        title: &str,
        runs: &mut [Run<'_>],
        contender: &Contender,
        findings: &mut Findings,
    ) -> Result<Kind> {
        let started = Instant::now();
        let mut wanted = FIRST_PAIRS;
        let mut ratios = Vec::new();
        loop {
            let rounds = wanted.saturating_sub(ratios.len()).div_ceil(runs.len());
            for run in runs.iter_mut() {
                ratios.extend(self.take_turns(run, contender, rounds)?);
            }
            let [(low, high), likely] = [RISK, RISK_OF_MISSING].map(|risk| {
                median_interval(&mut ratios, risk).unwrap_or((f64::NEG_INFINITY, f64::INFINITY))
            });
            wanted = 2 * wanted.max(ratios.len());
            let kind = if low > CHANGED.ln() || high < -CHANGED.ln() {
                Kind::of_change(low > 0.0)
            } else if likely.0.abs().max(likely.1.abs()) < UNCHANGED.ln() {
                return Ok(Kind::Note);
            } else if wanted > MOST_PAIRS.max(2 * runs.len()) || started.elapsed() > PATIENCE {
                Kind::Unsure
            } else {
                continue;
            };
            let pairs = ratios.len();
            let [ratio, low, high] = [median(ratios), low, high].map(f64::exp);
            findings
                .add(kind, format!("{title}: time x{ratio:.2} (x{low:.2} to x{high:.2}) over {pairs} pairs of turns"));
            return Ok(kind);
        }
    }

    /// The ratios of so many more pairs of turns. A turn that fails gives none.
    fn take_turns(
        &mut self,
        run: &mut Run<'_>,
        contender: &Contender,
        pairs: usize,
    ) -> Result<Vec<f64>> {
        let instance = run.task.build()?;
        let task = &run.task;
        let mut ratios = Vec::new();
        for _ in 0..pairs {
            self.pairs += 1;
            // Who goes first follows Thue and Morse's sequence, which no rhythm of the problems
            // falls in with.
            let first = self.pairs.count_ones() as usize % 2;
            let mut times = [0.0; 2];
            for side in [first, 1 - first] {
                let command = command(self.programs[side], task, contender);
                let output = ask(
                    &command,
                    &instance,
                    run.copies,
                    (task.benchmark.patience, u64::MAX),
                    &[],
                )?
                .output;
                let answers = output
                    .lines()
                    .skip(usize::from(run.copies > 1))
                    .flat_map(Solution::from_json);
                times[side] = median(
                    answers
                        .filter(|it| it.status != Status::Unknown)
                        .map(|it| it.stats.seconds),
                );
            }
            ratios.extend(
                Some(times[1] / times[0])
                    .filter(|ratio| ratio.is_normal())
                    .map(f64::ln),
            );
        }
        run.ratios.extend(&ratios);
        Ok(ratios)
    }
}

/// A switch that is off is left out, so that a release which lacks it can take part.
fn command(program: &Path, task: &Task<'_>, contender: &Contender) -> Vec<OsString> {
    let options = task.options(contender);
    let mut flags = format!(
        "route --json --strategy {} --seed {} --effort {} --tie-break {} --estimator {} --max-pushes {} --max-memory {}",
        options.strategy.name(),
        options.seed,
        options.effort,
        options.tie_break,
        options.estimator,
        options.limits.pushes,
        options.limits.memory >> 20,
    );
    let switches = [
        (" --optimal", options.optimal),
        (" --no-ordering", !options.order_sinks),
        (" --revisit", options.revisit),
    ];
    flags.extend(
        switches
            .into_iter()
            .filter(|switch| switch.1)
            .map(|switch| switch.0),
    );
    let flags = flags
        .split(' ')
        .map(String::from)
        .chain(options.tuning.flags());
    [program.into()]
        .into_iter()
        .chain(flags.map(Into::into))
        .collect()
}
