//! Loads the problems that `lmroute profile` routes, and profiles their routing in this process.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use indexmap::IndexMap;

use super::Args;
use crate::cli::own::additions;
use crate::harness::profile::{Profile, Sampler};
use crate::harness::{Replay, Results};
use crate::problem::options::{Options, Stage};
use crate::problem::{ChipState, Instance, Solution, StageStats, Status, read_states};
use crate::router::Router;
use crate::router::explain::summary::stages;
use crate::support::error::{Error, Result};
use crate::support::input::source_name;
use crate::support::text::{plain, thousands};

/// Problems that are routed with the same options.
pub(super) struct Batch {
    pub(super) options: Options,
    pub(super) instances: Vec<Instance>,
    pub(super) kept: Option<Kept>,
}

/// Where the routes to keep come from.
pub(super) enum Kept {
    File(PathBuf),
    Solution(Box<Solution>),
}

/// Everything that one `lmroute profile` command routes.
pub(super) struct Workload {
    pub(super) title: String,
    pub(super) batches: Vec<Batch>,
    /// The workload's input files. No output may overwrite them.
    pub(super) inputs: Vec<PathBuf>,
}

impl Workload {
    /// The problems in `file`, to be routed with the options in `args`.
    pub(super) fn of_file(file: &Path, args: &Args) -> Result<Self> {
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
        let batch = Batch {
            options,
            instances: entries
                .iter()
                .map(|entry| entry.instance())
                .collect::<Result<_>>()?,
            kept: args.task.keep.clone().map(Kept::File),
        };
        Ok(Self {
            title,
            batches: vec![batch],
            inputs: inputs.chain([file.into()]).collect(),
        })
    }

    /// Loads the problems of the given `runs` from a study or a result folder. Each problem keeps
    /// the options of its run.
    pub(super) fn of_runs(source: &Path, runs: &[u64]) -> Result<Self> {
        let replays = Replay::all(source, runs, additions())?;
        let title = match replays.len() {
            1 => replays[0].title.clone(),
            count => format!("{}, and {} more runs", replays[0].title, count - 1),
        };
        let inputs = replays.iter().flat_map(|it| it.inputs.clone()).collect();
        let mut batches = Vec::<Batch>::new();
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
            let is_alike = |it: &&mut Batch| {
                (it.options.flags(), it.options.limits)
                    == (replay.options.flags(), replay.options.limits)
            };
            match batches.iter_mut().find(is_alike) {
                Some(batch) if kept.is_none() => batch.instances.push(replay.instance),
                _ => batches.push(Batch {
                    options: replay.options,
                    instances: vec![replay.instance],
                    kept,
                }),
            }
        }
        Ok(Self {
            title,
            batches,
            inputs,
        })
    }
}

impl Batch {
    /// The problems of the batch. If existing routes must be kept, each problem comes with the
    /// state of its chip.
    fn problems(&self) -> Result<Vec<(&Instance, Option<ChipState>)>> {
        let states = match &self.kept {
            Some(Kept::File(path)) => Some(read_states(path)?),
            Some(Kept::Solution(solution)) => Some(vec![ChipState::from(&**solution)]),
            None => None,
        };
        let count = self.instances.len();
        let mut problems = Vec::new();
        for (index, instance) in self.instances.iter().enumerate() {
            let name = &instance.problem().name;
            let state = match &states {
                Some(states) => Some(ChipState::for_problem(states, name, index, count)?),
                None => None,
            };
            problems.push((instance, state));
        }
        Ok(problems)
    }
}

/// The totals of the first pass over the problems. Only the first pass records stage statistics and
/// verifies every answer.
#[derive(Default)]
pub(super) struct CheckedPass {
    statuses: Vec<Status>,
    /// The number of problems that reached a limit.
    at_limit: usize,
    pushes: u64,
    stages: IndexMap<String, StageStats>,
}

impl CheckedPass {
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

    /// A line with the number of problems of each status, and the total pushes.
    pub(super) fn outcomes(&self) -> String {
        let mut words = String::new();
        for status in [Status::Routed, Status::Infeasible, Status::Unknown] {
            let count = self.statuses.iter().filter(|&&it| it == status).count();
            if count > 0 {
                words += &format!("{count} {status}, ");
            }
        }
        if self.at_limit > 0 {
            words += &format!("{} stopped at a limit, ", self.at_limit);
        }
        format!("{words}{} pushes", thousands(self.pushes))
    }

    /// The table of the work in each stage. It is empty for a strategy that has no stages.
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

/// Routes all `batches` repeatedly while sampling the stack. `time` is the duration, and
/// `frequency` is the number of samples per second. Returns the profile and the totals of the first
/// pass. The profile is scaled to represent one pass over the problems.
pub(super) fn profile(
    batches: &[Batch],
    time: Duration,
    frequency: u16,
) -> Result<(Profile, CheckedPass)> {
    let mut work = Vec::new();
    for batch in batches {
        let counting = Options {
            count_stages: true,
            ..batch.options.clone()
        };
        work.push((Router::new(counting), batch.problems()?));
    }
    let mut checked = CheckedPass::default();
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
    // The first pass also records stage statistics and verifies the answers. For a short search,
    // that extra work would be a large part of the profile, so the samples of the first pass are
    // discarded. The passes below record no stage statistics, and verify only the problems that
    // have routes to keep.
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
