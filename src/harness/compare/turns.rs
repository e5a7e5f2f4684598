//! Running two builds alternately on a problem, so that the machine's load affects both equally.
//! Every turn is a new process, so that a lucky memory layout does not favour one build throughout.

use std::ffi::OsString;
use std::path::Path;

use crate::harness::plan::{Contender, StudyTask};
use crate::harness::row::Row;
use crate::harness::run::pauses::Pauses;
use crate::harness::run::program::{ProgramLimits, answer, ask};
use crate::harness::run::supervise::ProcessEnd;
use crate::harness::statistics::quantiles::median;
use crate::problem::{Instance, Solution, StageStats, Status};
use crate::support::error::Result;

/// How long one turn should last, in seconds. If a problem takes less time than this, it is routed
/// several times in the turn, and the median time is used.
const TURN_SECONDS: f64 = 5e-3;
/// The maximum number of times that a problem is routed in one turn.
const MOST_COPIES: f64 = 12.0;

/// One run of the study, to be done by both builds.
pub(super) struct Trial<'a> {
    pub(super) run: u64,
    pub(super) task: StudyTask<'a>,
    pub(super) contender: &'a Contender,
    /// How many times each turn routes the problem.
    pub(super) copies: u32,
}

/// The old and the new `lmroute` program, which are run alternately.
pub(super) struct BuildTurns<'a> {
    programs: [&'a Path; 2],
    /// The number of pairs of turns so far.
    pairs: usize,
    pauses: Pauses,
}

impl<'a> BuildTurns<'a> {
    pub(super) fn new(programs: [&'a Path; 2]) -> Self {
        Self {
            programs,
            pairs: 0,
            pauses: Pauses::watch(),
        }
    }

    /// Runs one turn, with `flags` added to the command. `side` is 0 for the old build, and 1 for
    /// the new build.
    fn turn(
        &self,
        side: usize,
        trial: &Trial<'_>,
        instance: &Instance,
        flags: &[&str],
    ) -> Result<ProcessEnd> {
        let options = trial.task.options(trial.contender);
        let mut command: Vec<OsString> =
            vec![self.programs[side].into(), "route".into(), "--json".into()];
        command.extend(options.flags().into_iter().map(Into::into));
        command.extend(flags.iter().map(Into::into));
        let limits = ProgramLimits {
            time: trial.task.benchmark.patience,
            memory: u64::MAX,
        };
        ask(&command, instance, trial.copies, limits, &[])
    }

    /// The verified answers from the old build and the new build. Also sets `trial.copies` based on
    /// how long the builds took.
    pub(super) fn answers(&self, trial: &mut Trial<'_>) -> Result<[Row; 2]> {
        let instance = trial.task.build()?;
        let answer_of = |side| {
            self.pauses.undisturbed(|| {
                let mut row = Row {
                    run: trial.run,
                    strategy: trial.contender.label.clone(),
                    ..trial.task.blank_row(Ok(&instance), "")
                };
                row.enter(&answer(&instance, &self.turn(side, trial, &instance, &[])?));
                Ok(row)
            })
        };
        let [old, new] = [answer_of(0)?, answer_of(1)?];
        trial.copies = (TURN_SECONDS / old.seconds.min(new.seconds)).clamp(1.0, MOST_COPIES) as u32;
        Ok([old, new])
    }

    /// Gives each build one turn, and returns the answers from the old build and the new build. If
    /// a turn routes the problem several times, its first answer is only a warm-up and is
    /// discarded.
    fn pair(
        &mut self,
        trial: &Trial<'_>,
        instance: &Instance,
        flags: &[&str],
    ) -> Result<[Vec<Solution>; 2]> {
        self.pairs += 1;
        // The Thue–Morse sequence decides which build goes first. The sequence is not periodic, so
        // it cannot line up with a repeating pattern in the problems.
        let first = self.pairs.count_ones() as usize % 2;
        let mut answers = [Vec::new(), Vec::new()];
        for side in [first, 1 - first] {
            let output = self.turn(side, trial, instance, flags)?.output;
            let lines = output.lines().skip(usize::from(trial.copies > 1));
            answers[side] = lines.flat_map(Solution::from_json).collect();
        }
        Ok(answers)
    }

    /// Times both builds, and returns `[old time, new time]` for each pair of turns. `pairs` is the
    /// number of pairs to run. A pair is omitted if either build fails.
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

    /// The stage statistics of the old build and the new build. Each stage's time is the median
    /// over all turns, and `pairs` is the number of turns per build. A build that is too old to
    /// report stages gets an empty list.
    pub(super) fn stages(
        &mut self,
        trial: &Trial<'_>,
        pairs: usize,
    ) -> Result<[Vec<StageStats>; 2]> {
        let instance = trial.task.build()?;
        let (mut old, mut new) = (Vec::new(), Vec::new());
        for _ in 0..pairs {
            let [of_old, of_new] = self.pair(trial, &instance, &["--stages"])?;
            old.extend(of_old);
            new.extend(of_new);
        }
        Ok([median_stages(&old), median_stages(&new)])
    }
}

/// The stage statistics of the first answer, with each stage's time replaced by its median over all
/// `answers`.
fn median_stages(answers: &[Solution]) -> Vec<StageStats> {
    let mut stages = answers.first().map_or(Vec::new(), |it| it.stages.clone());
    for stage in &mut stages {
        let all = answers.iter().flat_map(|it| &it.stages);
        stage.seconds = median(all.filter(|it| it.name == stage.name).map(|it| it.seconds));
    }
    stages
}
