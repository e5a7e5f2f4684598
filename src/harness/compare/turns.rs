//! Running two builds alternately on a problem, so that the machine's load affects both equally.
//! Every turn is a new process, so that a lucky memory layout does not favour one build throughout.

use std::ffi::OsString;
use std::path::Path;

use super::findings::RunFigure;
use super::refusals::{Refusal, refusal};
use crate::harness::part::{PARTS, Part, PartTimes};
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
/// The number of pairs of turns that time the start of the two programs.
const START_PAIRS: usize = 12;

/// One run of the study, to be done by both builds.
#[derive(Clone, Copy)]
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
    /// Whether the old build and the new build can time their parts, once they have been asked.
    report_parts: Option<[bool; 2]>,
    /// The seconds that the old program and the new program take to start, once they are measured.
    pub(super) start_seconds: Option<[f64; 2]>,
}

impl<'a> BuildTurns<'a> {
    pub(super) fn new(programs: [&'a Path; 2]) -> Self {
        Self {
            programs,
            pairs: 0,
            pauses: Pauses::watch(),
            report_parts: None,
            start_seconds: None,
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

    /// The verified answers from the old build and the new build, each with the build's refusal if
    /// it refused the run. Also sets `trial.copies` based on how long the builds took.
    pub(super) fn answers(&self, trial: &mut Trial<'_>) -> Result<[(Row, Option<Refusal>); 2]> {
        let instance = trial.task.build()?;
        let answer_of = |side| {
            let mut refused = None;
            let row = self.pauses.undisturbed(|| {
                let mut row = Row {
                    run: trial.run,
                    strategy: trial.contender.label.clone(),
                    ..trial.task.blank_row(Ok(&instance), "")
                };
                let ended = self.turn(side, trial, &instance, &[])?;
                row.enter(&answer(&instance, &ended));
                refused = refusal(&ended).filter(|_| !row.is_solved());
                Ok(row)
            });
            row.map(|row| (row, refused))
        };
        let [old, new] = [answer_of(0)?, answer_of(1)?];
        let seconds = old.0.seconds.min(new.0.seconds);
        trial.copies = (TURN_SECONDS / seconds).clamp(1.0, MOST_COPIES) as u32;
        Ok([old, new])
    }

    /// Gives each build one turn, and returns how the old build and the new build ended.
    fn pair(
        &mut self,
        trial: &Trial<'_>,
        instance: &Instance,
        flags: &[&str],
    ) -> Result<[ProcessEnd; 2]> {
        self.pairs += 1;
        // The Thue–Morse sequence decides which build goes first. The sequence is not periodic, so
        // it cannot line up with a repeating pattern in the problems.
        let first = self.pairs.count_ones() as usize % 2;
        let mut ends = [
            self.turn(first, trial, instance, flags)?,
            self.turn(1 - first, trial, instance, flags)?,
        ];
        ends.rotate_left(first);
        Ok(ends)
    }

    /// Runs `pairs` pairs of turns that time `figure`. Returns every time that the turns yield, as
    /// its figure and `[old time, new time]`. A time is omitted if either build fails to give it.
    pub(super) fn times(
        &mut self,
        trial: &Trial<'_>,
        figure: RunFigure,
        pairs: usize,
    ) -> Result<Vec<(RunFigure, [f64; 2])>> {
        let mut times = Vec::new();
        if pairs == 0 {
            return Ok(times);
        }
        let instance = trial.task.build()?;
        for _ in 0..pairs {
            times.extend(match figure {
                RunFigure::PartTime(_) => self.part_times(trial, &instance)?,
                _ => self.search_times(trial, &instance)?,
            });
        }
        times.retain(|(_, [old, new])| (new / old).is_normal());
        Ok(times)
    }

    /// The times of the search and of the whole command, from one pair of turns.
    fn search_times(
        &mut self,
        trial: &Trial<'_>,
        instance: &Instance,
    ) -> Result<Vec<(RunFigure, [f64; 2])>> {
        let ends = self.pair(trial, instance, &[])?;
        let search = ends.each_ref().map(|ended| {
            let solved = solutions(trial, ended).filter(|it| it.status != Status::Unknown);
            median(solved.map(|it| it.stats.seconds))
        });
        let command = ends.map(|ended| ended.seconds);
        Ok(vec![
            (RunFigure::Time, search),
            (RunFigure::CommandTime, command),
        ])
    }

    /// The times of the parts other than the search, from one pair of turns.
    fn part_times(
        &mut self,
        trial: &Trial<'_>,
        instance: &Instance,
    ) -> Result<Vec<(RunFigure, [f64; 2])>> {
        let [Some(old), Some(new)] = self.ask_for_parts(trial, instance)? else {
            return Ok(Vec::new());
        };
        let parts = PARTS.into_iter().filter(|&(_, part)| part != Part::Search);
        let times = parts.filter_map(|(name, part)| {
            let times = [*old.parts.get(name)?, *new.parts.get(name)?];
            Some((RunFigure::PartTime(part), times))
        });
        Ok(times.collect())
    }

    fn ask_for_parts(
        &mut self,
        trial: &Trial<'_>,
        instance: &Instance,
    ) -> Result<[Option<PartTimes>; 2]> {
        // A build repeats each part by itself. Further copies of the problem would share a graph.
        let once = Trial {
            copies: 1,
            ..*trial
        };
        let ends = self.pair(&once, instance, &["--parts"])?;
        Ok(ends.map(|it| it.output.lines().flat_map(serde_json::from_str).next()))
    }

    /// Whether the old build and the new build can time their parts. The first call finds out by
    /// asking for the parts of `trial`.
    pub(super) fn report_parts(&mut self, trial: &Trial<'_>) -> Result<[bool; 2]> {
        if let Some(known) = self.report_parts {
            return Ok(known);
        }
        let times = self.ask_for_parts(trial, &trial.task.build()?)?;
        Ok(*self.report_parts.insert(times.map(|it| it.is_some())))
    }

    /// Says which builds were asked to time their parts and could not, as the start of a sentence.
    pub(super) fn builds_without_parts(&self) -> Option<&'static str> {
        match self.report_parts? {
            [true, true] => None,
            [false, true] => Some("the old build cannot"),
            [true, false] => Some("the new build cannot"),
            [false, false] => Some("neither build can"),
        }
    }

    /// Measures `start_seconds`, as the time that each program takes to print the help for the
    /// command of `trial`.
    pub(super) fn time_the_start(&mut self, trial: &Trial<'_>) -> Result<()> {
        let instance = trial.task.build()?;
        let mut pairs = Vec::new();
        for _ in 0..START_PAIRS {
            pairs.push(self.pair(trial, &instance, &["--help"])?);
        }
        let seconds = [0, 1].map(|side| median(pairs.iter().map(|ends| ends[side].seconds)));
        self.start_seconds = Some(seconds);
        Ok(())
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
            old.extend(solutions(trial, &of_old));
            new.extend(solutions(trial, &of_new));
        }
        Ok([median_stages(&old), median_stages(&new)])
    }
}

/// The answers from one turn. If the turn routed the problem several times, its first answer is
/// only a warm-up and is discarded.
fn solutions(trial: &Trial<'_>, ended: &ProcessEnd) -> impl Iterator<Item = Solution> {
    let lines = ended.output.lines().skip(usize::from(trial.copies > 1));
    lines.flat_map(Solution::from_json)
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
