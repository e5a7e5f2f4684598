//! Two builds that take turns on a problem. Every turn is a fresh process, so that neither the
//! machine's load nor the luck of a process's layout in memory favours one of them.

use std::ffi::OsString;
use std::path::Path;

use crate::harness::plan::{Contender, Task};
use crate::harness::row::Row;
use crate::harness::run::measure::enter;
use crate::harness::run::pauses::Pauses;
use crate::harness::run::program::{answer, ask};
use crate::harness::run::supervise::Ended;
use crate::harness::statistics::quantiles::median;
use crate::problem::{Instance, Solution, StageStats, Status};
use crate::support::error::Result;

/// A turn routes its problem up to this often, within about so many seconds, and gives the median
/// time.
const TURN_SECONDS: f64 = 5e-3;
const MOST_COPIES: f64 = 12.0;

/// One strategy on one problem.
pub(super) struct Trial<'a> {
    pub(super) run: u64,
    pub(super) task: Task<'a>,
    pub(super) contender: &'a Contender,
    /// How often a turn routes it.
    pub(super) copies: u32,
}

pub(super) struct Turns<'a> {
    programs: [&'a Path; 2],
    pairs: usize,
    pauses: Pauses,
}

impl<'a> Turns<'a> {
    pub(super) fn new(programs: [&'a Path; 2]) -> Self {
        Self {
            programs,
            pairs: 0,
            pauses: Pauses::watch(),
        }
    }

    fn ask(
        &self,
        side: usize,
        trial: &Trial<'_>,
        instance: &Instance,
        more: &[&str],
    ) -> Result<Ended> {
        let mut command: Vec<OsString> =
            vec![self.programs[side].into(), "route".into(), "--json".into()];
        command.extend(
            trial
                .task
                .options(trial.contender)
                .flags()
                .into_iter()
                .map(Into::into),
        );
        command.extend(more.iter().map(Into::into));
        ask(
            &command,
            instance,
            trial.copies,
            (trial.task.benchmark.patience, u64::MAX),
            &[],
        )
    }

    /// The verified answers of both. Their times set the copies of the later turns.
    pub(super) fn answers(&self, trial: &mut Trial<'_>) -> Result<[Row; 2]> {
        let instance = trial.task.build()?;
        let answer_of = |side| {
            self.pauses.undisturbed(|| {
                let mut row = Row {
                    run: trial.run,
                    strategy: trial.contender.label.clone(),
                    ..trial.task.blank_row(Ok(&instance), "")
                };
                enter(
                    &mut row,
                    &answer(&instance, &self.ask(side, trial, &instance, &[])?),
                );
                Ok(row)
            })
        };
        let [old, new] = [answer_of(0)?, answer_of(1)?];
        trial.copies = (TURN_SECONDS / old.seconds.min(new.seconds)).clamp(1.0, MOST_COPIES) as u32;
        Ok([old, new])
    }

    /// The answers of a turn of each, but for one that warms its process up.
    fn pair(
        &mut self,
        trial: &Trial<'_>,
        instance: &Instance,
        more: &[&str],
    ) -> Result<[Vec<Solution>; 2]> {
        self.pairs += 1;
        // Who goes first follows Thue and Morse's sequence, which no rhythm of the problems falls
        // in with.
        let first = self.pairs.count_ones() as usize % 2;
        let mut answers = [Vec::new(), Vec::new()];
        for side in [first, 1 - first] {
            let output = self.ask(side, trial, instance, more)?.output;
            let lines = output.lines().skip(usize::from(trial.copies > 1));
            answers[side] = lines.flat_map(Solution::from_json).collect();
        }
        Ok(answers)
    }

    /// The times of both in so many pairs of turns. A pair in which one fails gives none.
    pub(super) fn times(&mut self, trial: &Trial<'_>, pairs: usize) -> Result<Vec<[f64; 2]>> {
        let instance = trial.task.build()?;
        let time = |answers: Vec<Solution>| {
            let solved = answers.iter().filter(|it| it.status != Status::Unknown);
            median(solved.map(|it| it.stats.seconds))
        };
        let mut times = Vec::new();
        for _ in 0..pairs {
            times.push(self.pair(trial, &instance, &[])?.map(time));
        }
        times.retain(|[old, new]| (new / old).is_normal());
        Ok(times)
    }

    /// The stages of both, each with its median time in so many pairs of turns. A release that
    /// cannot count stages has none.
    pub(super) fn stages(
        &mut self,
        trial: &Trial<'_>,
        pairs: usize,
    ) -> Result<[Vec<StageStats>; 2]> {
        let instance = trial.task.build()?;
        let mut answers = [Vec::new(), Vec::new()];
        for _ in 0..pairs {
            let more = self.pair(trial, &instance, &["--stages"])?;
            answers
                .iter_mut()
                .zip(more)
                .for_each(|(all, more)| all.extend(more));
        }
        Ok(answers.map(|answers| {
            let mut stages = answers.first().map_or(Vec::new(), |it| it.stages.clone());
            for stage in &mut stages {
                let all = answers.iter().flat_map(|it| &it.stages);
                stage.seconds = median(all.filter(|it| it.name == stage.name).map(|it| it.seconds));
            }
            stages
        }))
    }
}
