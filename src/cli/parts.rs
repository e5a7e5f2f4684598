//! Repeats each part of `lmroute route` on its own, to time or to profile that part.
//!
//! A part may take a microsecond beside a search of a second. Only repetition lets a clock or a
//! sampler measure such a part.

use std::hint::black_box;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Instant;

use tempfile::TempDir;

use super::exit::{CommandResult, Exit};
use super::flags::TaskFlags;
use super::physics::PhysicsFlags;
use crate::harness::part::{PARTS, Part, PartTimes};
use crate::problem::options::Options;
use crate::problem::{ChipState, Entry, Instance, Paths, Solution, Status, read_problems};
use crate::router::Router;
use crate::support::error::{Error, Result, failure};
use crate::support::output::write_whole;
use crate::support::text::{Align, columns, duration};

/// A part is timed in series of repetitions. A series lasts at least this many seconds, which is
/// far above the clock's resolution.
const SERIES_SECONDS: f64 = 1e-4;
/// The number of series in which a part is timed. The fastest series counts, because the system may
/// have interrupted the others.
const SERIES: usize = 4;
/// A part that takes longer than this many seconds is timed only once.
const LONG_SECONDS: f64 = 0.1;
/// The size of the block that `steady_the_allocator` frees.
const LARGE_BLOCK_BYTES: usize = 16 << 20;

/// A problem with the answer that the router gave.
pub(super) struct Answered<'a> {
    pub(super) instance: &'a Instance,
    /// The state of the chip, if its routes must be kept.
    pub(super) state: Option<ChipState>,
    pub(super) solution: Solution,
}

/// Where some problems came from, and the flags that were applied to them.
#[derive(Clone, Copy)]
pub(super) struct ProblemSource<'a> {
    /// The file that holds the problems, unless they come from a study.
    pub(super) file: Option<&'a Path>,
    pub(super) task: &'a TaskFlags,
    pub(super) physics: &'a PhysicsFlags,
}

/// The problems of one file after they were routed once, with the input of every part.
pub(super) struct RoutedFile<'a> {
    source: ProblemSource<'a>,
    /// The source's file, or a temporary copy of the problems.
    path: PathBuf,
    /// The folder of `path`, if `path` is a temporary copy.
    _folder: Option<TempDir>,
    /// The problems as they were read from `path`.
    entries: Vec<Entry>,
    options: &'a Options,
    router: Router,
    problems: Vec<Answered<'a>>,
    /// The index and the paths of each routed problem. A problem with kept routes is not listed,
    /// because its search already derives and checks the settings.
    routings: Vec<(usize, Vec<Paths>)>,
}

impl ProblemSource<'_> {
    /// Whether `--losses` is absent, or names a file that can be read again.
    fn can_reread_losses(&self) -> bool {
        self.physics.losses.as_deref().is_none_or(can_be_read_again)
    }
}

impl<'a> RoutedFile<'a> {
    /// Prepares to repeat the work on `problems`, which `router` has answered.
    pub(super) fn new(
        source: ProblemSource<'a>,
        options: &'a Options,
        mut router: Router,
        problems: Vec<Answered<'a>>,
    ) -> Result<Self> {
        let file = source.file.filter(|file| can_be_read_again(file));
        let (path, folder) = match file.filter(|_| source.can_reread_losses()) {
            Some(file) => (file.to_owned(), None),
            None => {
                let folder = temporary_folder()?;
                let instances = problems.iter().map(|it| it.instance);
                (write_problems(instances, folder.path())?, Some(folder))
            }
        };
        let mut routings = Vec::new();
        for (index, problem) in problems.iter().enumerate() {
            if problem.solution.status == Status::Routed && problem.state.is_none() {
                routings.push((index, problem.solution.routing(problem.instance)));
            }
        }
        router.set_options(options.clone());
        steady_the_allocator();
        let mut routed = Self {
            source,
            path,
            _folder: folder,
            entries: Vec::new(),
            options,
            router,
            problems,
            routings,
        };
        routed.entries = routed.read()?;
        Ok(routed)
    }

    fn read(&self) -> Result<Vec<Entry>> {
        if self.source.can_reread_losses() {
            self.source.task.read(&self.path, self.source.physics)
        } else {
            // The temporary copy of the problems already holds the losses.
            read_problems(&self.path)
        }
    }

    /// Whether `part` has any work to do on these problems.
    pub(super) fn has(&self, part: Part) -> bool {
        !matches!(part, Part::Settings | Part::Check) || !self.routings.is_empty()
    }

    /// Does `part` once for every problem. Only the search reuses anything from an earlier call: it
    /// keeps the router's scratch space.
    pub(super) fn repeat(&mut self, part: Part) -> Result<()> {
        match part {
            Part::Reading => _ = black_box(self.read()?),
            Part::Graph => {
                for entry in &self.entries {
                    black_box(entry.instance()?);
                }
                Entry::forget_graphs(&mut self.entries);
            }
            Part::Setup => {
                let mut router = Router::new(self.options.clone());
                for problem in &self.problems {
                    black_box(&mut router).set_up(problem.instance);
                }
            }
            Part::Search => {
                for problem in &self.problems {
                    match &problem.state {
                        Some(state) => _ = self.router.route_keeping(problem.instance, state)?,
                        None => _ = self.router.measure(problem.instance),
                    }
                }
            }
            Part::Settings => {
                for (index, routing) in &self.routings {
                    black_box(Solution::unchecked(self.problems[*index].instance, routing));
                }
            }
            Part::Check => {
                for problem in self.routings.iter().map(|it| &self.problems[it.0]) {
                    _ = black_box(problem.solution.check_again(problem.instance));
                }
            }
            Part::Writing => {
                for problem in &self.problems {
                    black_box(as_line(&problem.solution));
                }
            }
        }
        Ok(())
    }

    /// The seconds that `part` takes for all the problems. The search is not repeated, because the
    /// answers state its time.
    pub(super) fn seconds(&mut self, part: Part) -> Result<f64> {
        if part == Part::Search {
            let times = self.problems.iter().map(|it| it.solution.stats.seconds);
            return Ok(times.sum());
        }
        let mut repetitions = 1;
        let mut fastest = self.time_series(part, repetitions)?;
        if fastest > LONG_SECONDS {
            return Ok(fastest);
        }
        while self.time_series(part, repetitions)? < SERIES_SECONDS {
            repetitions *= 2;
        }
        for _ in 0..SERIES {
            fastest = fastest.min(self.time_series(part, repetitions)? / f64::from(repetitions));
        }
        Ok(fastest)
    }

    fn time_series(&mut self, part: Part, repetitions: u32) -> Result<f64> {
        let started = Instant::now();
        for _ in 0..repetitions {
            self.repeat(part)?;
        }
        Ok(started.elapsed().as_secs_f64())
    }
}

/// Routes the `entries` of `source`, and prints the time of each part in place of the answers.
pub(super) fn print_times(
    source: ProblemSource<'_>,
    entries: &[Entry],
    options: &Options,
    as_json: bool,
    out: &mut impl Write,
) -> CommandResult {
    let instances: Vec<_> = entries.iter().map(Entry::instance).collect::<Result<_>>()?;
    let mut router = Router::new(options.clone());
    let problems = Vec::from_iter(instances.iter().map(|instance| Answered {
        instance,
        state: None,
        solution: router.route(instance),
    }));
    let mut routed = RoutedFile::new(source, options, router, problems)?;
    let mut times = Vec::new();
    for (name, part) in PARTS {
        if routed.has(part) {
            times.push((name.to_owned(), routed.seconds(part)?));
        }
    }
    let seconds = times.iter().map(|(_, seconds)| seconds).sum();
    if as_json {
        let parts = times.into_iter().collect();
        let line = serde_json::to_string(&PartTimes { seconds, parts });
        writeln!(out, "{}", line.expect("the keys are text"))?;
    } else {
        write!(out, "{}", table_of_shares(&times))?;
    }
    Ok(if routed.routings.len() == instances.len() {
        Exit::Success
    } else {
        Exit::Negative
    })
}

/// A table with the name, the time and the share of each part in `times`.
pub(super) fn table_of_shares(times: &[(impl ToString, f64)]) -> String {
    let whole: f64 = times.iter().map(|(_, seconds)| seconds).sum();
    let rows = times.iter().map(|(part, seconds)| {
        let share = format!("{:.1}%", 100.0 * seconds / whole);
        [part.to_string(), duration(*seconds), share]
    });
    let header = [
        ("part", Align::Left),
        ("time", Align::Right),
        ("share", Align::Right),
    ];
    columns(header, rows)
}

/// The line that `route --json` prints for `solution`.
pub(super) fn as_line(solution: &Solution) -> Vec<u8> {
    (solution.to_json() + "\n").into_bytes()
}

pub(super) fn temporary_folder() -> Result<TempDir> {
    tempfile::tempdir().map_err(|cause| {
        Error::new(format!(
            "cannot make a temporary folder ({}); check TMPDIR",
            failure(&cause)
        ))
    })
}

/// Writes the problems of `instances` to one file in `folder`, and returns the file's path.
pub(super) fn write_problems<'a>(
    instances: impl IntoIterator<Item = &'a Instance>,
    folder: &Path,
) -> Result<PathBuf> {
    let path = folder.join("problems.jsonl");
    let lines = instances
        .into_iter()
        .map(|it| it.problem().to_json() + "\n");
    write_whole(&path, String::from_iter(lines))?;
    Ok(path)
}

/// Whether `file` is a regular file. Standard input and pipes can be read only once.
fn can_be_read_again(file: &Path) -> bool {
    file.is_file() && file != Path::new("-") && !file.starts_with("/dev")
}

/// Frees one large block, after which glibc keeps freed memory for reuse. Otherwise the heap's
/// layout decides whether every repetition fetches its memory from the system anew, and two equally
/// fast builds can differ in time.
fn steady_the_allocator() {
    let mut block = Vec::<u8>::new();
    _ = block.try_reserve(LARGE_BLOCK_BYTES);
    black_box(block);
}
