//! The tasks of a study. A task consists of one problem and every contender's runs on that problem.

use std::collections::BTreeMap;

use super::study::{Benchmark, Contender, ProblemSource, Study, SweepPoint};
use crate::harness::row::{FILE_FAMILY, Row, Size};
use crate::problem::options::Options;
use crate::problem::{Instance, Objective, Problem};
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
    pub(super) seed: u64,
    /// The problem's index within its sweep point.
    index: u64,
}

impl Study {
    /// Fails if the study's tasks and rows would not fit in memory. `shards` is the number of
    /// shards. Only one shard's rows need to fit.
    pub(crate) fn ensure_room(&self, shards: usize) -> Result<()> {
        /// The approximate number of bytes needed per run, including the run's stage statistics and
        /// its share of the report.
        const RUN_BYTES: usize = 3500;
        /// The approximate number of bytes for numbering one task, and for numbering one run.
        const NUMBERING_BYTES: [usize; 2] = [300, 120];
        let bytes = |benchmark: &Benchmark| {
            let tasks = benchmark.problem_count() as usize * benchmark.seeds.len();
            let runs = tasks * benchmark.contenders.len();
            let [per_task, per_run] = NUMBERING_BYTES;
            tasks * per_task + runs * per_run + runs / shards * RUN_BYTES
        };
        STUDYING.ensure(self.benchmarks.iter().map(bytes).sum())
    }

    /// All tasks of the study, in order.
    pub(crate) fn tasks(&self) -> Vec<StudyTask<'_>> {
        let mut tasks = Vec::new();
        for benchmark in &self.benchmarks {
            for point in &benchmark.points {
                for &seed in &benchmark.seeds {
                    for index in 0..point.count() {
                        tasks.push(StudyTask {
                            benchmark,
                            point,
                            seed,
                            index,
                        });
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

    /// The task and the contender of every run, in order. A run's index in this list is its
    /// number, unless the study has grown in its result folder.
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
        let mut runs = self.runs();
        runs.retain(|(task, contender)| {
            contender.label == row.strategy && task.is_in_series_with(row)
        });
        // A problem from a file may have moved in its list since the run.
        let moved = runs
            .iter()
            .find(|(task, _)| task.listed_hash() == row.problem_hash);
        let in_place = runs.iter().find(|(task, _)| task.number() == row.instance);
        let Some(&(task, contender)) = moved.or(in_place) else {
            let cure = "use the one that made the results";
            return Err(Error::new(format!(
                "the study has no run on {title}; {cure}"
            )));
        };
        let instance = task.build()?;
        if hash(instance.problem()) != row.problem_hash {
            let message =
                format!("the problem of {title} has changed since it was run; restore it");
            return Err(Error::new(message));
        }
        Ok((task, contender, instance))
    }
}

fn hash(problem: &Problem) -> String {
    let mut json = problem.to_json();
    // Without heat, a layout's shifters change no figure of a run. They are left out, so that the
    // results of releases that did not read them still match their problems.
    if let Some(drawn) = problem.mesh.shifters().filter(|_| problem.heat.is_none()) {
        let drawn = serde_json::to_string(drawn).expect("shifters have only text keys");
        json = json.replacen(&format!(r#","shifters":{drawn}"#), "", 1);
    }
    digest(json.as_bytes())
}

impl StudyTask<'_> {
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
        self.point.parameters()
    }

    /// The generator family, or `file`.
    pub(crate) fn family(&self) -> String {
        match &self.point.source {
            ProblemSource::Family { generator, .. } => plain(generator.family()),
            ProblemSource::Listed(_) => FILE_FAMILY.into(),
        }
    }

    /// Whether one of lmroute's own families generates the problem.
    pub(crate) fn is_built_in(&self) -> bool {
        match &self.point.source {
            ProblemSource::Family { generator, .. } => !generator.is_custom(),
            ProblemSource::Listed(_) => false,
        }
    }

    /// The problem's index. Generated problems are numbered separately for each seed. Problems from
    /// files are numbered across all of the benchmark's files.
    pub(super) fn number(&self) -> u64 {
        match &self.point.source {
            ProblemSource::Family { .. } => self.index,
            ProblemSource::Listed(problems) => problems[self.index as usize].index,
        }
    }

    /// The hash of a problem from a file, before any variation. Empty if the problem is generated
    /// or cannot be read.
    pub(super) fn listed_hash(&self) -> String {
        let ProblemSource::Listed(problems) = &self.point.source else {
            return String::new();
        };
        let problem = problems[self.index as usize].entry.problem.as_ref();
        problem.map(hash).unwrap_or_default()
    }

    /// Builds the problem, and returns the `problem_hash` that its rows get.
    pub(crate) fn problem_hash(&self) -> String {
        let instance = self.build();
        instance.map(|it| hash(it.problem())).unwrap_or_default()
    }

    /// Whether both tasks have the same benchmark, sweep point and seed.
    pub(super) fn is_in_series_of(&self, other: &Self) -> bool {
        std::ptr::eq(self.point, other.point) && self.seed == other.seed
    }

    /// Whether `row` has this task's benchmark, sweep point and seed.
    fn is_in_series_with(&self, row: &Row) -> bool {
        self.seed == row.seed
            && self.benchmark.name == row.benchmark
            && self.parameters() == row.parameters
    }

    /// Generates or checks the problem, and applies the benchmark's variation and the sweep point's
    /// conditions to it.
    pub(crate) fn build(&self) -> Result<Instance> {
        let Self { seed, index, .. } = *self;
        let instance = match &self.point.source {
            ProblemSource::Family { generator, .. } => {
                let generator = generator.clone();
                let instance =
                    abandonable(move || generator.instance(seed, index).and_then(Instance::new));
                instance.map_err(|error| {
                    error.at(format!("{}, {}", self.benchmark.name, self.parameters()))
                })
            }
            ProblemSource::Listed(problems) => problems[self.index as usize].entry.instance(),
        };
        let varied = self.benchmark.variation.apply(instance?, seed, index)?;
        self.point.conditions.apply(varied, seed, index)
    }

    /// A row with the fields that all runs of this task share. If `instance` could not be built,
    /// the row's `reason` says why.
    pub(crate) fn blank_row(
        &self,
        instance: std::result::Result<&Instance, &Error>,
        cpu: &str,
    ) -> Row {
        let mut row = Row {
            benchmark: self.benchmark.name.clone(),
            family: self.family(),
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
                row.problem_hash = hash(problem);
                row.content_hash = hash(&unnamed);
                row.size = Some(Size::of(instance));
                row.length_unit = instance.length_unit();
            }
            Err(error) => row.reason = plain(&error.to_string()),
        }
        row
    }

    /// The settings to record in the task's rows. They come from the sweep point, the generator's
    /// parameters and the tags of `problem`, in that order of priority. They also record the
    /// objective `leakage`, which no other column shows.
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
        if problem.is_some_and(|it| it.objective == Objective::Leakage) {
            let objective = settings.entry("objective".into());
            objective.or_insert_with(|| Objective::Leakage.to_string());
        }
        settings.retain(|_, value| !value.is_empty());
        settings
    }
}
