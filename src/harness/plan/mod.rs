//! What a study consists of.
//!
//! May use: `run`, `store`, and what `harness` may use.

pub(super) mod contenders;
pub(super) mod limits;
pub(super) mod points;
pub(super) mod programs;
pub(super) mod read;
pub(super) mod shard;
#[cfg(feature = "cli")]
mod stored;
pub(super) mod variation;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Duration;

use serde::Serialize;

use self::variation::Variation;
use crate::generators::Generator;
use crate::harness::row::{Clock, History, Row, Size};
use crate::harness::run::program::Program;
use crate::problem::options::{Limits, Options};
use crate::problem::{Entry, Instance, Problem, Status};
use crate::support::error::{Error, Result};
use crate::support::hash::digest;
use crate::support::interrupt::abandonable;
use crate::support::memory::STUDYING;
use crate::support::text::plain;

/// Benchmarks, and the strategies to run on them.
#[derive(Clone)]
pub struct Study {
    pub(super) name: String,
    /// The file as it was written, which each result folder keeps.
    pub(super) text: String,
    /// The folder that its problem files are named from, if it has any.
    pub(super) files_from: Option<PathBuf>,
    /// The label that ratios are taken against.
    pub(super) baseline: String,
    pub(super) headline: Headline,
    pub(super) contenders: Vec<Contender>,
    pub(super) benchmarks: Vec<Benchmark>,
    /// The code of the strategies that are not part of the build.
    pub(crate) scripts: String,
}

/// What the first table shows. An empty list means all.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub(crate) struct Headline {
    pub(super) benchmarks: Vec<String>,
    pub(super) strategies: Vec<String>,
}

/// A strategy with its switches, or an outside program, under a label.
#[derive(Clone)]
pub(super) struct Contender {
    pub(super) label: String,
    /// The label of the entry in the study file. All the contenders of a sweep share it.
    pub(super) group: String,
    pub(super) options: Options,
    pub(super) program: Option<Program>,
    pub(super) trust: Trust,
    /// The stages that are off and the parameters that are set, by name.
    pub(super) settings: Vec<(String, String)>,
}

/// Which of the figures that a router states of itself may be used.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Trust {
    pub(super) time: bool,
    pub(super) pushes: bool,
}

#[derive(Clone)]
pub(super) struct Benchmark {
    pub(super) name: String,
    pub(super) points: Vec<Point>,
    /// Those that its problems are from.
    pub(super) files: Vec<PathBuf>,
    pub(super) contenders: Vec<usize>,
    pub(super) seeds: Vec<u64>,
    pub(super) limits: Limits,
    /// The time limit for a stranger, who need not count pushes.
    pub(super) patience: Option<Duration>,
    pub(super) repetitions: u32,
    pub(super) variation: Variation,
}

/// One point of a sweep, or the whole of a benchmark that has none.
#[derive(Clone)]
pub(super) struct Point {
    /// The names and values that the study sets.
    pub(super) settings: Vec<(String, String)>,
    pub(super) source: Source,
}

#[derive(Clone)]
pub(super) enum Source {
    /// With how many instances.
    Family(Generator, u64),
    /// Each with its index in the benchmark's files.
    Listed(Vec<(u64, Entry)>),
}

/// One problem of a study. Its runs stay together, so that ratios seldom span two machines.
#[derive(Clone, Copy)]
pub(super) struct Task<'a> {
    pub(super) benchmark: &'a Benchmark,
    point: &'a Point,
    seed: u64,
    index: u64,
    /// The number of its first run; the others follow in the order of the benchmark's contenders.
    first_run: u64,
}

impl Study {
    /// The study's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Refuses to start a study whose tasks, with the rows of one of its `shards`, would not fit into
    /// memory.
    pub(super) fn ensure_room(&self, shards: usize) -> Result<()> {
        /// About what a run takes, with its stages and its part in the report.
        const RUN_BYTES: usize = 3500;
        let bytes = |benchmark: &Benchmark| {
            let problems: u64 = benchmark.points.iter().map(Point::count).sum();
            let tasks = problems as usize * benchmark.seeds.len();
            let runs = tasks * benchmark.contenders.len() / shards;
            2 * tasks * size_of::<Task<'_>>() + runs * RUN_BYTES
        };
        STUDYING.ensure(self.benchmarks.iter().map(bytes).sum())
    }

    pub(super) fn tasks(&self) -> Vec<Task<'_>> {
        let mut tasks = Vec::new();
        let mut first_run = 0;
        for benchmark in &self.benchmarks {
            for (point, &seed) in benchmark
                .points
                .iter()
                .flat_map(|it| benchmark.seeds.iter().map(move |seed| (it, seed)))
            {
                for index in 0..point.count() {
                    tasks.push(Task {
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
        tasks
    }

    /// In the order of their numbers.
    pub(super) fn runs(&self) -> Vec<(Task<'_>, &Contender)> {
        let mut runs = Vec::new();
        for task in self.tasks() {
            runs.extend(
                task.benchmark
                    .contenders
                    .iter()
                    .map(|&it| (task, &self.contenders[it])),
            );
        }
        runs
    }

    /// The problem that `row` of this study's results was run on.
    pub fn problem(&self, row: &Row) -> Result<Problem> {
        Ok(self.run_of(row)?.2.problem().clone())
    }

    /// It goes by the row's names and not its number, which is another in a part of the study.
    pub(super) fn run_of(&self, row: &Row) -> Result<(Task<'_>, &Contender, Instance)> {
        let title = row.title(true);
        let is_its_run = |(task, contender): &(Task<'_>, &Contender)| {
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

    /// Differs whenever the runs would; comments, layout and the way to the study's file do not
    /// count.
    pub(super) fn fingerprint(&self) -> String {
        let mut text = format!("{:?}{}", (&self.name, &self.baseline), self.scripts);
        for Contender {
            label,
            options,
            program,
            trust,
            ..
        } in &self.contenders
        {
            let program = program.as_ref().map(|it| &it.identity);
            let version = &options.strategy.version;
            text += &format!("{:?}", (label, options, version, program, trust));
        }
        for Benchmark {
            name,
            points,
            contenders,
            seeds,
            limits,
            patience,
            repetitions,
            variation,
            files: _,
        } in &self.benchmarks
        {
            text += &format!(
                "{:?}",
                (
                    name,
                    contenders,
                    seeds,
                    limits,
                    patience,
                    repetitions,
                    variation
                )
            );
            for point in points {
                text += &format!("{:?}", (&point.settings, point.count()));
                match &point.source {
                    Source::Family(generator, _) => text += generator.family(),
                    Source::Listed(entries) => {
                        text.extend(entries.iter().map(|(_, it)| {
                            it.problem.as_ref().map_or("?".into(), |it| it.to_json())
                        }));
                    }
                }
            }
        }
        digest(text.as_bytes())
    }
}

impl Contender {
    pub(super) fn is_meander(&self) -> bool {
        self.program.is_none() && self.options.strategy.is_meander()
    }

    pub(super) fn is_foreign(&self) -> bool {
        self.program.is_some() || self.options.strategy.is_foreign
    }
}

impl Point {
    pub(super) fn count(&self) -> u64 {
        match &self.source {
            Source::Family(_, count) => *count,
            Source::Listed(entries) => entries.len() as u64,
        }
    }
}

impl Task<'_> {
    pub(super) fn runs(&self) -> std::ops::Range<u64> {
        self.first_run..self.first_run + self.benchmark.contenders.len() as u64
    }

    pub(super) fn options(&self, contender: &Contender) -> Options {
        let may_move = self.benchmark.variation.added.is_some();
        Options {
            limits: self.benchmark.limits,
            seed: self.seed,
            may_move,
            ..contender.options.clone()
        }
    }

    /// Whether its generator has verified a routing.
    pub(super) fn is_planted(&self) -> bool {
        matches!(&self.point.source, Source::Family(generator, _) if generator.is_routable())
    }

    pub(super) fn parameters(&self) -> String {
        let word = |text: &str| plain(text).replace(char::is_whitespace, "_");
        let settings = self
            .point
            .settings
            .iter()
            .map(|(name, value)| format!("{}={}", word(name), word(value)));
        settings.collect::<Vec<_>>().join(" ")
    }

    /// The problem's index for its seed, or in its files.
    fn number(&self) -> u64 {
        match &self.point.source {
            Source::Family(..) => self.index,
            Source::Listed(entries) => entries[self.index as usize].0,
        }
    }

    fn is_problem_of(&self, row: &Row) -> bool {
        (self.seed, self.number()) == (row.seed, row.instance)
            && self.benchmark.name == row.benchmark
            && self.parameters() == row.parameters
    }

    pub(super) fn build(&self) -> Result<Instance> {
        let instance = match &self.point.source {
            Source::Family(generator, _) => {
                let generator = generator.clone();
                let Self { seed, index, .. } = *self;
                let instance =
                    abandonable(move || generator.instance(seed, index).and_then(Instance::new));
                instance.map_err(|error| {
                    error.at(format!("{}, {}", self.benchmark.name, self.parameters()))
                })
            }
            Source::Listed(entries) => entries[self.index as usize].1.instance(),
        };
        self.benchmark
            .variation
            .apply(instance?, self.seed, self.index)
    }

    /// What all its rows have in common.
    /// Until a run is entered, the row says why there is no `instance`.
    pub(super) fn blank_row(
        &self,
        instance: std::result::Result<&Instance, &Error>,
        cpu: &str,
    ) -> Row {
        let problem = instance.ok().map(Instance::problem);
        let (family, defaults) = match &self.point.source {
            Source::Family(generator, _) => (generator.family(), Some(generator.settings())),
            Source::Listed(_) => ("file", None),
        };
        let own = problem
            .into_iter()
            .flat_map(|problem| &problem.tags)
            .chain(defaults.into_iter().flatten());
        let settings = own.chain(
            self.point
                .settings
                .iter()
                .map(|(name, value)| (name, value)),
        );
        let settings: BTreeMap<_, _> = settings
            .map(|(name, value)| (plain(name.trim()), plain(value.trim())))
            .collect();
        let unnamed = problem.cloned().map(|mut problem| {
            (problem.name, problem.tags) = Default::default();
            problem
        });
        Row {
            run: self.first_run,
            benchmark: self.benchmark.name.clone(),
            family: plain(family),
            parameters: self.parameters(),
            seed: self.seed,
            instance: self.number(),
            problem: problem.map_or(String::new(), |problem| plain(problem.name.trim())),
            problem_hash: problem.map_or(String::new(), |problem| {
                digest(problem.to_json().as_bytes())
            }),
            strategy: String::new(),
            status: Status::Invalid,
            limit: None,
            failure: None,
            pushes: 0,
            pops: 0,
            peak_arena_bytes: 0,
            wire_length: None,
            wire_bound: None,
            loss_db: None,
            loss_bound_db: None,
            moved: None,
            fewest: None,
            conflict: None,
            stages: Vec::new(),
            progress: History::default(),
            reason: instance
                .err()
                .map_or(String::new(), |error| plain(&error.to_string())),
            repetitions: 1,
            seconds: 0.0,
            seconds_min: 0.0,
            seconds_q1: 0.0,
            seconds_q3: 0.0,
            seconds_yardstick: 0.0,
            clock: Clock::Search,
            seconds_wall: None,
            seconds_reported: None,
            pushes_comparable: true,
            unconfirmed: false,
            cpu: cpu.into(),
            content_hash: unnamed.map_or(String::new(), |problem| {
                digest(problem.to_json().as_bytes())
            }),
            size: instance.ok().map(Size::of),
            settings: settings
                .into_iter()
                .filter(|(_, value)| !value.is_empty())
                .collect(),
        }
    }
}
