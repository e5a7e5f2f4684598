//! Loads the problems that `lmroute profile` routes, and profiles their routing in this process.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use indexmap::IndexMap;

use super::Args;
use crate::cli::own::additions;
use crate::cli::parts::{Answered, ProblemSource, RoutedFile};
use crate::harness::part::{PARTS, Part};
use crate::harness::profile::{Profile, Sampler};
use crate::harness::{Replay, Results};
use crate::problem::options::{Options, Stage};
use crate::problem::{ChipState, Instance, Solution, StageStats, Status, read_states};
use crate::router::Router;
use crate::router::explain::summary::stages;
use crate::support::error::{Error, Result};
use crate::support::input::source_name;
use crate::support::text::{plain, thousands};

/// The fraction of the sampling time that the parts share equally, so that short parts get samples
/// too. The remaining time is shared in proportion to the parts' times.
const EQUAL_SHARE: f64 = 0.25;
/// The least time for which a part is sampled. A system may take only 250 samples per second.
const LEAST_SAMPLING: Duration = Duration::from_millis(40);

/// Problems that are routed with the same options.
pub(super) struct Batch {
    pub(super) options: Options,
    pub(super) instances: Vec<Instance>,
    pub(super) kept: Option<Kept>,
    /// The file that holds the problems, unless they come from a study.
    file: Option<PathBuf>,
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
            file: Some(file.into()),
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
                it.kept.is_none()
                    && it.options.flags() == replay.options.flags()
                    && it.options.limits == replay.options.limits
            };
            match batches.iter_mut().find(is_alike) {
                Some(batch) if kept.is_none() => batch.instances.push(replay.instance),
                _ => batches.push(Batch {
                    options: replay.options,
                    instances: vec![replay.instance],
                    kept,
                    file: None,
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

    /// Routes the problems once, and adds their outcomes and their stages to `checked`.
    fn route<'a>(&'a self, args: &'a Args, checked: &mut CheckedPass) -> Result<RoutedFile<'a>> {
        let mut router = Router::new(Options {
            count_stages: true,
            ..self.options.clone()
        });
        let mut answered = Vec::new();
        for (instance, state) in self.problems()? {
            let mut solution = match &state {
                Some(state) => router.route_keeping(instance, state)?,
                None => router.route(instance),
            };
            checked.note(&solution);
            solution.stages.clear();
            answered.push(Answered {
                instance,
                state,
                solution,
            });
        }
        let source = ProblemSource {
            file: self.file.as_deref(),
            task: &args.task,
            physics: &args.physics,
        };
        RoutedFile::new(source, &self.options, router, answered)
    }
}

/// The totals of the first pass over the problems. Only the first pass records stage statistics.
#[derive(Default)]
pub(super) struct CheckedPass {
    statuses: Vec<Status>,
    /// The number of problems that reached a limit.
    at_limit: usize,
    pushes: u64,
    stages: IndexMap<String, StageStats>,
}

impl CheckedPass {
    fn note(&mut self, solution: &Solution) {
        self.statuses.push(solution.status);
        self.at_limit += usize::from(solution.limit.is_some());
        self.pushes += solution.stats.pushes;
        for stage in &solution.stages {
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

/// Routes all `batches` once, and then repeats each part of the work while sampling the stack.
/// Returns the profile and the totals of the first pass. The profile is scaled to represent one
/// pass over the problems.
pub(super) fn profile(batches: &[Batch], args: &Args) -> Result<(Profile, CheckedPass)> {
    let mut parts = Vec::from_iter(PARTS.map(|(_, part)| part));
    parts.retain(|&part| args.part.is_none_or(|only| only == part));
    let mut profile = Profile::default();
    let mut checked = CheckedPass::default();
    let sampler = Sampler::start(args.frequency)?;
    let files = batches.iter().map(|batch| batch.route(args, &mut checked));
    let mut files = files.collect::<Result<Vec<_>>>()?;
    let first_search = seconds(&mut files, Part::Search)?;
    // Counting the stages would distort the profile of a short search. So the samples of the first
    // pass are used only if there is no time for another search.
    let mut time = args.seconds;
    if first_search >= time.as_secs_f64() && parts.contains(&Part::Search) {
        profile = sampler.finish(1)?.into_part(Part::Search, first_search);
        parts.retain(|&part| part != Part::Search);
        time = time.mul_f64(EQUAL_SHARE);
    } else {
        drop(sampler);
    }
    let has_work = |part| files.iter().any(|file| file.has(part));
    parts.retain(|&part| has_work(part));
    if let Some(part) = args.part.filter(|&part| !has_work(part)) {
        return Err(Error::new(format!(
            "there is no part {part} to profile, because no problem was routed from scratch; \
             drop --part"
        )));
    }
    for (part, share) in sampling_shares(&mut files, &parts)? {
        let time = time.mul_f64(share).max(LEAST_SAMPLING);
        profile.add(sample(&mut files, part, time, args.frequency)?, 1.0);
    }
    Ok((profile, checked))
}

/// The seconds that `part` takes for all `files`.
fn seconds(files: &mut [RoutedFile<'_>], part: Part) -> Result<f64> {
    let with_part = files.iter_mut().filter(|file| file.has(part));
    with_part.map(|file| file.seconds(part)).sum()
}

/// Gives each of `parts` its fraction of the sampling time. Even a short search gets as much time
/// as if it took half of a pass, because the search is what most users tune.
fn sampling_shares(files: &mut [RoutedFile<'_>], parts: &[Part]) -> Result<Vec<(Part, f64)>> {
    let times = parts.iter().map(|&part| seconds(files, part));
    let mut times = times.collect::<Result<Vec<_>>>()?;
    if let Some(search) = parts.iter().position(|&part| part == Part::Search) {
        let others = times.iter().sum::<f64>() - times[search];
        times[search] = times[search].max(others);
    }
    let whole = times.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    let equal = EQUAL_SHARE / parts.len() as f64;
    let shares = times
        .iter()
        .map(|it| equal + (1.0 - EQUAL_SHARE) * it / whole);
    Ok(parts.iter().copied().zip(shares).collect())
}

/// Repeats `part` for at least `time`, and returns the profile of one repetition. `frequency` is
/// the number of samples per second.
fn sample(
    files: &mut [RoutedFile<'_>],
    part: Part,
    time: Duration,
    frequency: u16,
) -> Result<Profile> {
    let sampler = Sampler::start(frequency)?;
    let started = Instant::now();
    let mut passes = 0;
    while passes == 0 || started.elapsed() < time {
        for file in files.iter_mut() {
            file.repeat(part)?;
        }
        passes += 1;
    }
    let average = started.elapsed().as_secs_f64() / passes as f64;
    let profile = sampler.finish(passes)?;
    // A part may be sampled so briefly that one interruption would double its average time.
    let seconds = match part {
        Part::Search => average,
        _ => seconds(files, part)?.min(average),
    };
    Ok(profile.into_part(part, seconds))
}
