//! The work that is profiled, and profiling it in this process.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use indexmap::IndexMap;

use super::Args;
use crate::harness::profile::{Profile, Sampler};
use crate::harness::{Replay, Results};
use crate::problem::options::{Options, Stage};
use crate::problem::{ChipState, Instance, Solution, StageStats, Status, read_states};
use crate::router::Router;
use crate::router::explain::summary::stages;
use crate::support::error::{Error, Result};
use crate::support::input::source_name;
use crate::support::text::{plain, thousands};

/// Problems that are routed by the same options.
pub(super) struct Batch {
    pub(super) options: Options,
    pub(super) instances: Vec<Instance>,
    pub(super) kept: Option<Kept>,
}

/// What is on the chip already.
pub(super) enum Kept {
    File(PathBuf),
    Solution(Box<Solution>),
}

/// A title, the work, and the files that it was read from.
type Work = (String, Vec<Batch>, Vec<PathBuf>);

impl Batch {
    pub(super) fn of_file(file: &Path, args: &Args) -> Result<Work> {
        if Results::are_in(file) {
            let error = Error::new("it is a result folder; pick rows of its runs.csv with --run");
            return Err(error.in_file(file.display()));
        }
        let options = args
            .task
            .options(args.strategy.options(args.limits.limits())?)?;
        let entries = args.task.read(file, &args.physics)?;
        let named = entries.iter().flat_map(|entry| &entry.named_files);
        let inputs = named
            .chain(&args.task.keep)
            .chain(&args.physics.losses)
            .cloned();
        let title = format!("{}, {}", plain(&source_name(file)), options.strategy.name());
        let batch = Self {
            options,
            instances: entries
                .iter()
                .map(|entry| entry.instance())
                .collect::<Result<_>>()?,
            kept: args.task.keep.clone().map(Kept::File),
        };
        Ok((title, vec![batch], inputs.chain([file.into()]).collect()))
    }

    pub(super) fn of_runs(source: &Path, runs: &[u64]) -> Result<Work> {
        let replays = Replay::all(source, runs)?;
        let title = match replays.len() {
            1 => replays[0].title.clone(),
            count => format!("{}, and {} more runs", replays[0].title, count - 1),
        };
        let inputs = replays.iter().flat_map(|it| it.inputs.clone()).collect();
        let mut batches = Vec::<Self>::new();
        for replay in replays {
            if replay.is_foreign {
                let cure = "`lmroute extract` writes its problem, for a profiler of your own";
                return Err(Error::new(format!(
                    "{}: that router is no part of lmroute; {cure}",
                    replay.title
                )));
            }
            let kept = replay
                .earlier
                .map(|solution| Kept::Solution(solution.into()));
            let is_alike = |it: &&mut Self| {
                (it.options.flags(), it.options.limits)
                    == (replay.options.flags(), replay.options.limits)
            };
            match batches.iter_mut().filter(|_| kept.is_none()).find(is_alike) {
                Some(batch) => batch.instances.push(replay.instance),
                None => batches.push(Self {
                    options: replay.options,
                    instances: vec![replay.instance],
                    kept,
                }),
            }
        }
        Ok((title, batches, inputs))
    }

    /// Each problem, with the state of its chip.
    fn problems(&self) -> Result<Vec<(&Instance, Option<ChipState>)>> {
        let states = match &self.kept {
            Some(Kept::File(path)) => Some(read_states(path)?),
            Some(Kept::Solution(solution)) => Some(vec![ChipState::from(&**solution)]),
            None => None,
        };
        let count = self.instances.len();
        let problem = |(index, instance): (usize, &'_ Instance)| {
            let name = &instance.problem().name;
            let state = states
                .as_deref()
                .map(|all| ChipState::for_problem(all, name, index, count));
            state.transpose()
        };
        self.instances
            .iter()
            .enumerate()
            .map(|it| Ok((it.1, problem(it)?)))
            .collect()
    }
}

/// What the one pass came to whose answers are verified, and whose stages are counted.
#[derive(Default)]
pub(super) struct Checked {
    statuses: Vec<Status>,
    at_limit: usize,
    pushes: u64,
    stages: IndexMap<String, StageStats>,
}

impl Checked {
    fn note(&mut self, solution: Solution) {
        self.statuses.push(solution.status);
        self.at_limit += usize::from(solution.limit.is_some());
        self.pushes += solution.stats.pushes;
        for stage in solution.stages {
            let sum = self
                .stages
                .entry(stage.name.clone())
                .or_insert(StageStats::new(&stage.name));
            sum.calls += stage.calls;
            sum.answers += stage.answers;
            sum.pushes += stage.pushes;
            sum.seconds += stage.seconds;
            sum.total_pushes += stage.total_pushes;
            sum.total_seconds += stage.total_seconds;
        }
    }

    pub(super) fn outcomes(&self) -> String {
        let count = |status| {
            (
                self.statuses.iter().filter(|&&it| it == status).count(),
                status.to_string(),
            )
        };
        let counts = [Status::Routed, Status::Infeasible, Status::Unknown].map(count);
        let counts = counts
            .into_iter()
            .chain([(self.at_limit, "stopped at a limit".into())]);
        let counts = counts
            .filter(|it| it.0 > 0)
            .map(|(count, what)| format!("{count} {what}, "));
        format!(
            "{}{} pushes",
            String::from_iter(counts),
            thousands(self.pushes)
        )
    }

    /// Empty for a strategy that has none.
    pub(super) fn stages(&self) -> String {
        let wholes = [Stage::Schedule, Stage::Strategy].map(|stage| stage.info().name);
        if self
            .stages
            .keys()
            .all(|name| wholes.contains(&name.as_str()))
        {
            return String::new();
        }
        format!(
            "\n{}",
            stages(&Vec::from_iter(self.stages.values().cloned()))
        )
    }
}

/// The profile of one pass over all of `batches`.
pub(super) fn profile(
    batches: &[Batch],
    time: Duration,
    frequency: u16,
) -> Result<(Profile, Checked)> {
    let mut work = Vec::new();
    for batch in batches {
        let counting = Options {
            count_stages: true,
            ..batch.options.clone()
        };
        work.push((Router::new(counting), batch.problems()?));
    }
    let mut checked = Checked::default();
    let sampler = Sampler::start(frequency)?;
    let started = Instant::now();
    for (router, problems) in &mut work {
        for (instance, state) in problems {
            checked.note(match state {
                Some(state) => router.route_keeping(instance, state)?,
                None => router.route(instance),
            });
        }
    }
    if started.elapsed() >= time {
        return Ok((sampler.finish(1)?, checked));
    }
    drop(sampler);
    // Counting stages and verifying answers would be a large part of a short search.
    for ((router, _), batch) in work.iter_mut().zip(batches) {
        router.set_options(batch.options.clone());
    }
    let sampler = Sampler::start(frequency)?;
    let started = Instant::now();
    let mut passes = 0;
    while passes == 0 || started.elapsed() < time {
        for (router, problems) in &mut work {
            for (instance, state) in problems {
                match state {
                    Some(state) => _ = router.route_keeping(instance, state)?,
                    None => _ = router.measure(instance),
                }
            }
        }
        passes += 1;
    }
    Ok((sampler.finish(passes)?, checked))
}
