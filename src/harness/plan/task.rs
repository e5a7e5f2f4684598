//! The tasks of a study. A task consists of one problem and every contender's runs on that problem.

use std::collections::BTreeMap;
use std::ops::Range;

use super::study::{Benchmark, Contender, ProblemSource, Study, SweepPoint};
use crate::harness::row::{Row, Size};
use crate::problem::options::Options;
use crate::problem::{Instance, Problem};
use crate::support::error::{Error, Result};
use crate::support::hash::digest;
use crate::support::interrupt::abandonable;
use crate::support::memory::STUDYING;
use crate::support::text::plain;

/// One problem of a study. All runs on the problem go into the same shard, so that they are timed
/// on the same machine.
#[derive(Clone, Copy)]
pub(crate) struct StudyTask<'a> {
    pub(crate) benchmark: &'a Benchmark,
    point: &'a SweepPoint,
    seed: u64,
    /// The problem's index within its sweep point.
    index: u64,
    /// The number of the task's first run. The task's runs are numbered consecutively, in the order
    /// of the benchmark's contenders.
    first_run: u64,
}

impl Study {
    /// Fails if the study's tasks and rows would not fit in memory. `shards` is the number of
    /// shards. Only one shard's rows need to fit.
    pub(crate) fn ensure_room(&self, shards: usize) -> Result<()> {
        /// The approximate number of bytes needed per run, including the run's stage statistics and
        /// its share of the report.
        const RUN_BYTES: usize = 3500;
        let bytes = |benchmark: &Benchmark| {
            let tasks = benchmark.problem_count() as usize * benchmark.seeds.len();
            let runs = tasks * benchmark.contenders.len() / shards;
            2 * tasks * size_of::<StudyTask<'_>>() + runs * RUN_BYTES
        };
        STUDYING.ensure(self.benchmarks.iter().map(bytes).sum())
    }

    /// All tasks of the study, in the order of their runs.
    pub(crate) fn tasks(&self) -> Vec<StudyTask<'_>> {
        let mut tasks = Vec::new();
        let mut first_run = 0;
        for benchmark in &self.benchmarks {
            for point in &benchmark.points {
                for &seed in &benchmark.seeds {
                    for index in 0..point.count() {
                        tasks.push(StudyTask {
                            benchmark,
                            point,
                            seed,
                            index,
                            first_run,
                        });
                        first_run += benchmark.contenders.len() as u64;
                    }
                }
            }
        }
        tasks
    }

    /// The contenders that run on `task`, in the order of their runs.
    pub(crate) fn contenders_of<'a>(
        &'a self,
        task: &StudyTask<'a>,
    ) -> impl Iterator<Item = &'a Contender> + use<'a> {
        let places = task.benchmark.contenders.iter();
        places.map(|&place| &self.contenders[place])
    }

    /// The task and the contender of every run, in the order of the runs' numbers.
    pub(crate) fn runs(&self) -> Vec<(StudyTask<'_>, &Contender)> {
        let mut runs = Vec::new();
        for task in self.tasks() {
            runs.extend(self.contenders_of(&task).map(|contender| (task, contender)));
        }
        runs
    }

    /// The problem of the run `row`, which must come from this study's results.
    pub fn problem(&self, row: &Row) -> Result<Problem> {
        let (.., instance) = self.run_of(row)?;
        Ok(instance.problem().clone())
    }

    /// Finds the run that `row` records, and builds the run's problem. The run is looked up by
    /// strategy and problem, because run numbers change when only part of a study is read.
    pub(crate) fn run_of(&self, row: &Row) -> Result<(StudyTask<'_>, &Contender, Instance)> {
        let title = row.title();
        let is_its_run = |(task, contender): &(StudyTask<'_>, &Contender)| {
            contender.label == row.strategy && task.is_problem_of(row)
        };
        let Some((task, contender)) = self.runs().into_iter().find(is_its_run) else {
            let cure = "use the one that made the results";
            return Err(Error::new(format!(
                "the study has no run on {title}; {cure}"
            )));
        };
        let instance = task.build()?;
        if task.blank_row(Ok(&instance), "").problem_hash != row.problem_hash {
            let message =
                format!("the problem of {title} has changed since it was run; restore it");
            return Err(Error::new(message));
        }
        Ok((task, contender, instance))
    }
}

impl StudyTask<'_> {
    /// The numbers of the task's runs.
    pub(crate) fn runs(&self) -> Range<u64> {
        self.first_run..self.first_run + self.benchmark.contenders.len() as u64
    }

    /// The options with which `contender` routes this problem.
    pub(crate) fn options(&self, contender: &Contender) -> Options {
        let may_move = self.benchmark.variation.added.is_some();
        Options {
            limits: self.benchmark.limits,
            seed: self.seed,
            may_move,
            ..contender.options.clone()
        }
    }

    /// Whether the problem is known to be routable, because its generator verified a routing.
    pub(crate) fn is_planted(&self) -> bool {
        match &self.point.source {
            ProblemSource::Family { generator, .. } => generator.is_routable(),
            ProblemSource::Listed(_) => false,
        }
    }

    /// The task's sweep point, as `name=value` pairs separated by spaces.
    pub(crate) fn parameters(&self) -> String {
        let word = |text: &str| plain(text).replace(char::is_whitespace, "_");
        let settings = self
            .point
            .settings
            .iter()
            .map(|(name, value)| format!("{}={}", word(name), word(value)));
        settings.collect::<Vec<_>>().join(" ")
    }

    /// The problem's index. Generated problems are numbered separately for each seed. Problems from
    /// files are numbered across all of the benchmark's files.
    fn number(&self) -> u64 {
        match &self.point.source {
            ProblemSource::Family { .. } => self.index,
            ProblemSource::Listed(problems) => problems[self.index as usize].index,
        }
    }

    fn is_problem_of(&self, row: &Row) -> bool {
        (self.seed, self.number()) == (row.seed, row.instance)
            && self.benchmark.name == row.benchmark
            && self.parameters() == row.parameters
    }

    /// Generates or checks the problem, and applies the benchmark's variation to it.
    pub(crate) fn build(&self) -> Result<Instance> {
        let instance = match &self.point.source {
            ProblemSource::Family { generator, .. } => {
                let generator = generator.clone();
                let Self { seed, index, .. } = *self;
                let instance =
                    abandonable(move || generator.instance(seed, index).and_then(Instance::new));
                instance.map_err(|error| {
                    error.at(format!("{}, {}", self.benchmark.name, self.parameters()))
                })
            }
            ProblemSource::Listed(problems) => problems[self.index as usize].entry.instance(),
        };
        self.benchmark
            .variation
            .apply(instance?, self.seed, self.index)
    }

    /// A row with the fields that all runs of this task share. If `instance` could not be built,
    /// the row's `reason` says why.
    pub(crate) fn blank_row(
        &self,
        instance: std::result::Result<&Instance, &Error>,
        cpu: &str,
    ) -> Row {
        let family = match &self.point.source {
            ProblemSource::Family { generator, .. } => generator.family(),
            ProblemSource::Listed(_) => "file",
        };
        let mut row = Row {
            run: self.first_run,
            benchmark: self.benchmark.name.clone(),
            family: plain(family),
            parameters: self.parameters(),
            seed: self.seed,
            instance: self.number(),
            cpu: cpu.into(),
            settings: self.settings(instance.ok().map(Instance::problem)),
            ..Row::blank()
        };
        match instance {
            Ok(instance) => {
                let problem = instance.problem();
                let mut unnamed = problem.clone();
                (unnamed.name, unnamed.tags) = Default::default();
                row.problem = plain(problem.name.trim());
                row.problem_hash = digest(problem.to_json().as_bytes());
                row.content_hash = digest(unnamed.to_json().as_bytes());
                row.size = Some(Size::of(instance));
                row.length_unit = instance.length_unit();
            }
            Err(error) => row.reason = plain(&error.to_string()),
        }
        row
    }

    /// The settings to record in the task's rows. They come from the sweep point, the generator's
    /// parameters and the tags of `problem`, in that order of priority.
    fn settings(&self, problem: Option<&Problem>) -> BTreeMap<String, String> {
        let tags = problem.into_iter().flat_map(|problem| &problem.tags);
        let of_generator = match &self.point.source {
            ProblemSource::Family { generator, .. } => Some(generator.settings()),
            ProblemSource::Listed(_) => None,
        };
        let of_point = self
            .point
            .settings
            .iter()
            .map(|(name, value)| (name, value));
        let mut settings: BTreeMap<_, _> = tags
            .chain(of_generator.into_iter().flatten())
            .chain(of_point)
            .map(|(name, value)| (plain(name.trim()), plain(value.trim())))
            .collect();
        settings.retain(|_, value| !value.is_empty());
        settings
    }
}
