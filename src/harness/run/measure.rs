//! One run: solve, verify, then time.

use std::hint::black_box;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use super::milestones::Recorder;
use super::program::{Program, answer, ask};
use crate::harness::plan::{Contender, Task, Trust};
use crate::harness::row::{Clock, Milestone, Row};
use crate::harness::statistics::quantiles::{median, quantile};
use crate::problem::options::Options;
use crate::problem::{ChipState, Failure, Instance, Limit, Solution, Status};
use crate::router::Router;
use crate::support::error::Result;
use crate::support::input::quoted;
use crate::support::interrupt;
use crate::support::text::{duration, panic_message, plain};

/// A shorter search is repeated until it has taken about this many seconds, and that batch gives
/// one time.
const BATCH_SECONDS: f64 = 30e-6;
const LARGEST_BATCH: f64 = 200.0;
/// An answer is late after this share of its time limit, and so many seconds.
const LATE_SHARE: f64 = 1.1;
const LATE_SECONDS: f64 = 0.05;
/// A stranger's code in this process is left behind after twice its time limit and this.
const GRACE: Duration = Duration::from_secs(2);
const LOOK_EVERY: Duration = Duration::from_millis(50);
const STACK_BYTES: usize = 64 << 20;

/// What a search in this process reports as it goes.
enum Step {
    Solved(Box<Solution>, Vec<Milestone>),
    Timed {
        seconds: f64,
        yardstick: f64,
    },
    /// A repetition did other work than the checked search, so only that one's time counts.
    Strayed,
}

#[derive(Default)]
struct Record {
    solution: Option<Solution>,
    progress: Vec<Milestone>,
    times: Vec<f64>,
    yardsticks: Vec<f64>,
}

impl Record {
    fn note(&mut self, step: Step) {
        match step {
            Step::Solved(solution, progress) => {
                self.solution = Some(*solution);
                self.progress = progress;
                self.times.clear();
            }
            Step::Timed { seconds, yardstick } => {
                self.times.push(seconds);
                self.yardsticks.push(yardstick);
            }
            Step::Strayed => self.times.clear(),
        }
    }
}

/// Fills `row` in with a run of `contender`, on a chip that may hold an `earlier` routing.
pub(crate) fn measure(
    mut row: Row,
    task: &Task<'_>,
    instance: &Arc<Instance>,
    earlier: Option<&ChipState>,
    contender: &Contender,
) -> Result<Row> {
    let benchmark = task.benchmark;
    let options = task.options(contender);
    let mut record = Record::default();
    match &contender.program {
        Some(program) => {
            let asked = ask_program(&mut row, program, contender.trust, task, instance);
            record.solution = Some(
                asked
                    .map_err(|error| error.at(format!("strategy {}", quoted(&contender.label))))?,
            );
        }
        None if options.strategy.is_foreign => {
            search_aside(
                options,
                instance.clone(),
                benchmark.repetitions,
                benchmark.patience,
                &mut record,
            );
        }
        None => search(options, instance, earlier, benchmark.repetitions, |step| {
            record.note(step)
        }),
    }
    let Record {
        solution,
        progress,
        mut times,
        mut yardsticks,
    } = record;
    let solution =
        solution.unwrap_or_else(|| Solution::crashed(&"no thread could be started for it"));
    enter(&mut row, &solution);
    row.progress.0 = progress;
    if contender.is_foreign() {
        // Nothing here can check a stranger's bounds, or its books.
        row.wire_bound = None;
        row.loss_bound_db = None;
        row.stages.clear();
    }
    if contender.program.is_none() && contender.is_foreign() {
        let is_believed = contender.trust.pushes || !contender.options.strategy.counts_for_itself();
        row.pushes_comparable = is_believed && (row.pushes > 0 || row.status != Status::Routed);
    }
    if !times.is_empty() {
        row.repetitions = times.len() as u64;
        [row.seconds_min, row.seconds_q1, row.seconds, row.seconds_q3] =
            [0.0, 0.25, 0.5, 0.75].map(|share| quantile(&mut times, share));
    }
    yardsticks.push(yardstick());
    row.seconds_yardstick = median(yardsticks);
    let is_late =
        |time: Duration| solution.stats.seconds > LATE_SHARE * time.as_secs_f64() + LATE_SECONDS;
    if row.is_solved() && benchmark.limits.time.is_some_and(is_late) {
        row.void(format!(
            "its answer came after {}, beyond the time limit",
            duration(solution.stats.seconds)
        ));
        row.limit = Some(Limit::Time);
    }
    Ok(row)
}

/// Copies an answer into `row`, with its one time.
pub(crate) fn enter(row: &mut Row, solution: &Solution) {
    row.status = solution.status;
    row.limit = solution.limit;
    row.failure = solution.failure;
    row.reason = plain(solution.reason.as_deref().unwrap_or("").trim());
    row.wire_length = solution.wire_length;
    row.wire_bound = solution.wire_bound;
    row.loss_db = solution.loss_db;
    row.loss_bound_db = solution.loss_bound_db;
    row.moved = solution
        .changes
        .as_ref()
        .map(|changes| changes.moved.len() as u64);
    row.fewest = solution.changes.as_ref().map(|changes| changes.fewest);
    row.conflict = solution
        .conflict
        .as_ref()
        .map(|conflict| conflict.nets.len() as u64);
    row.stages.clone_from(&solution.stages);
    let stats = solution.stats;
    row.pushes = stats.pushes;
    row.pops = stats.pops;
    row.peak_arena_bytes = stats.peak_arena_bytes;
    row.repetitions = 1;
    [row.seconds, row.seconds_min, row.seconds_q1, row.seconds_q3] = [stats.seconds; 4];
}

fn ask_program(
    row: &mut Row,
    program: &Program,
    trust: Trust,
    task: &Task<'_>,
    instance: &Instance,
) -> Result<Solution> {
    let limits = task.benchmark.limits;
    let settings = [
        ("LMROUTE_SEED", row.seed),
        ("LMROUTE_MAX_PUSHES", limits.pushes),
    ];
    let ended = ask(
        &program.command,
        instance,
        1,
        (task.benchmark.patience, limits.memory),
        &settings,
    )?;
    let mut solution = answer(instance, &ended);
    if trust.pushes && solution.stats.pushes > limits.pushes && solution.failure.is_none() {
        solution.reason = Some(format!(
            "it made {} pushes, beyond the limit",
            solution.stats.pushes
        ));
        solution.status = Status::Unknown;
        solution.limit = Some(Limit::Pushes);
        solution.wire_length = None;
    }
    row.seconds_wall = Some(ended.seconds);
    row.seconds_reported = Some(solution.stats.seconds).filter(|&seconds| seconds > 0.0);
    row.pushes_comparable =
        trust.pushes && (solution.stats.pushes > 0 || solution.status != Status::Routed);
    (row.clock, solution.stats.seconds) = match row.seconds_reported {
        Some(seconds) if trust.time && seconds <= ended.seconds => (Clock::Reported, seconds),
        _ => (Clock::Wall, ended.seconds),
    };
    Ok(solution)
}

/// The checked search is also the warm-up, and the only one whose stages and progress are recorded. One that
/// reached a limit says little about speed, and is not repeated.
fn search(
    options: Options,
    instance: &Instance,
    earlier: Option<&ChipState>,
    repetitions: u32,
    mut report: impl FnMut(Step),
) {
    let started = Instant::now();
    let searched = catch_unwind(AssertUnwindSafe(|| {
        let is_meander = options.strategy.is_meander();
        let recorder = Recorder::default();
        let mut router = Router::new(Options {
            count_stages: is_meander,
            observer: is_meander.then(|| recorder.observer()),
            ..options.clone()
        });
        let keep = |router: &mut Router, state| {
            router
                .route_keeping(instance, state)
                .unwrap_or_else(|it| Solution::crashed(&it))
        };
        let solution = match earlier {
            Some(state) => keep(&mut router, state),
            None => router.route(instance),
        };
        router.set_options(options);
        let checked = solution.stats;
        let repetitions = if solution.limit.is_none() {
            repetitions
        } else {
            0
        };
        let progress = if is_meander {
            recorder.finish(&solution)
        } else {
            Vec::new()
        };
        report(Step::Solved(solution.into(), progress));
        for _ in 0..repetitions {
            let mut total = 0.0;
            let mut count = 0.0;
            while total < BATCH_SECONDS && count < LARGEST_BATCH {
                let stats = match earlier {
                    Some(state) => keep(&mut router, state).stats,
                    None => router.measure(instance),
                };
                if stats.pushes != checked.pushes {
                    return report(Step::Strayed);
                }
                total += stats.seconds;
                count += 1.0;
            }
            report(Step::Timed {
                seconds: total / count,
                yardstick: yardstick(),
            });
        }
    }));
    if let Err(panic) = searched {
        let mut crashed = Solution::crashed(&format!(
            "it panicked, saying {}",
            quoted(panic_message(&*panic))
        ));
        crashed.stats.seconds = started.elapsed().as_secs_f64();
        report(Step::Solved(crashed.into(), Vec::new()));
    }
}

/// The same on a thread of its own. A thread cannot be stopped, but the study can go on without it.
fn search_aside(
    options: Options,
    instance: Arc<Instance>,
    repetitions: u32,
    time: Option<Duration>,
    record: &mut Record,
) {
    let (sender, steps) = channel();
    let inherited = interrupt::current();
    let work = move || {
        interrupt::install(inherited);
        search(options, &instance, None, repetitions, |step| {
            _ = sender.send(step)
        });
    };
    let _detached = std::thread::Builder::new()
        .stack_size(STACK_BYTES)
        .spawn(work);
    let patience = time.map_or(Duration::MAX, |time| {
        time.saturating_mul(2).saturating_add(GRACE)
    });
    let mut last_heard = Instant::now();
    while last_heard.elapsed() < patience && !interrupt::is_interrupted() {
        match steps.recv_timeout(LOOK_EVERY) {
            Ok(step) => {
                record.note(step);
                last_heard = Instant::now();
            }
            Err(RecvTimeoutError::Disconnected) => return,
            Err(RecvTimeoutError::Timeout) => {}
        }
    }
    let reason = "it ignored its limits and was left running, which may slow the runs after it";
    let mut abandoned = Solution::failed(Failure::Hung, reason);
    abandoned.limit = Some(Limit::Time);
    abandoned.stats.seconds = patience.as_secs_f64();
    record.note(Step::Solved(abandoned.into(), Vec::new()));
}

/// Times a fixed task of a few microseconds. It runs in the standard library's own compiled code,
/// so it slows down with a busy machine but not with a worse build of lmroute.
fn yardstick() -> f64 {
    let parse = || {
        (0..60).for_each(|_| {
            _ = black_box(black_box("2001:db8:85a3::8a2e:370:7334").parse::<std::net::Ipv6Addr>())
        })
    };
    parse();
    let started = Instant::now();
    parse();
    started.elapsed().as_secs_f64()
}
