//! Running a strategy in this process: one search whose answer is verified, and then repetitions
//! that are only timed.

use std::hint::black_box;
use std::net::Ipv6Addr;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use super::cpu_time::{CpuStopwatch, Worker};
use super::milestones::Recorder;
use crate::harness::row::Milestone;
use crate::problem::options::Options;
use crate::problem::{ChipState, Failure, Instance, Limit, Solution};
use crate::router::Router;
use crate::support::input::quoted;
use crate::support::interrupt;
use crate::support::text::panic_message;

/// The shortest duration that the clock can measure well, in seconds. A search that takes less time
/// is repeated until this duration is reached, and the mean time is used.
const BATCH_SECONDS: f64 = 30e-6;
/// The most searches in one timed batch.
const LARGEST_BATCH: u32 = 200;
/// A user's strategy is abandoned if one search takes longer than `2 * time_limit + GRACE`.
const GRACE: Duration = Duration::from_secs(2);
/// How often the study checks for an interrupt while it waits for a user's strategy.
const LOOK_EVERY: Duration = Duration::from_millis(50);
/// The stack size of the thread that runs a user's strategy.
const STACK_BYTES: usize = 64 << 20;

/// The answer of a run, and its timings.
pub(super) struct Measurement {
    pub(super) solution: Solution,
    pub(super) progress: Vec<Milestone>,
    /// The time of each repetition, in seconds. If this list is empty, the time in `solution` is
    /// used.
    pub(super) times: Vec<f64>,
    /// The CPU time of each repetition for which it is known, in seconds. If `times` is empty, this
    /// list holds the CPU time of the first search instead.
    pub(super) cpu_times: Vec<f64>,
    /// The yardstick's time in seconds, measured after each repetition.
    pub(super) yardsticks: Vec<f64>,
}

/// What a run reports while it is under way.
enum SearchEvent {
    /// The run has an answer. Any earlier answer and any earlier times are discarded.
    Answered(Box<Solution>, Vec<Milestone>),
    /// One repetition has been timed.
    Timed { timing: Timing, yardstick: f64 },
    /// The run keeps the time of its first search, which used `cpu_seconds` of CPU time. The times
    /// of any repetitions are discarded.
    Unrepeated { cpu_seconds: Option<f64> },
}

/// The time of one search, in seconds.
struct Timing {
    wall: f64,
    cpu: Option<f64>,
}

impl Measurement {
    /// A measurement that has only an answer, and no timed repetitions.
    pub(super) fn of(solution: Solution) -> Self {
        Self {
            solution,
            progress: Vec::new(),
            times: Vec::new(),
            cpu_times: Vec::new(),
            yardsticks: Vec::new(),
        }
    }

    /// A placeholder, which the search's first event replaces. If the search cannot start, the
    /// placeholder becomes the run's result.
    fn not_started() -> Self {
        Self::of(Solution::crashed(&"no thread could be started for it"))
    }

    fn note(&mut self, event: SearchEvent) {
        match event {
            SearchEvent::Answered(solution, progress) => {
                self.solution = *solution;
                self.progress = progress;
                self.times.clear();
                self.cpu_times.clear();
            }
            SearchEvent::Timed { timing, yardstick } => {
                self.times.push(timing.wall);
                self.cpu_times.extend(timing.cpu);
                self.yardsticks.push(yardstick);
            }
            SearchEvent::Unrepeated { cpu_seconds } => {
                self.times.clear();
                self.cpu_times = Vec::from_iter(cpu_seconds);
            }
        }
    }
}

/// Measures a built-in strategy on the current thread.
pub(super) fn search_here(
    options: Options,
    instance: &Instance,
    earlier: Option<&ChipState>,
    repetitions: u32,
) -> Measurement {
    let mut measurement = Measurement::not_started();
    let search = RepeatedSearch {
        instance,
        earlier,
        repetitions,
        may_use_threads: false,
    };
    search.run(options, |event| measurement.note(event));
    measurement
}

/// Measures a user's strategy on a new thread. If the strategy ignores `time_limit`, there is no
/// way to stop the thread, so the study abandons the thread and continues.
pub(super) fn search_on_own_thread(
    options: Options,
    instance: Arc<Instance>,
    repetitions: u32,
    time_limit: Option<Duration>,
) -> Measurement {
    let (sender, events) = channel();
    let inherited = interrupt::current();
    let work = move || {
        interrupt::install(inherited);
        let search = RepeatedSearch {
            instance: &instance,
            earlier: None,
            repetitions,
            may_use_threads: true,
        };
        search.run(options, |event| _ = sender.send(event));
    };
    let _detached = std::thread::Builder::new()
        .stack_size(STACK_BYTES)
        .spawn(work);
    let patience = time_limit.map_or(Duration::MAX, |time| {
        time.saturating_mul(2).saturating_add(GRACE)
    });
    let mut measurement = Measurement::not_started();
    let mut last_heard = Instant::now();
    while last_heard.elapsed() < patience && !interrupt::is_interrupted() {
        match events.recv_timeout(LOOK_EVERY) {
            Ok(event) => {
                measurement.note(event);
                last_heard = Instant::now();
            }
            Err(RecvTimeoutError::Disconnected) => return measurement,
            Err(RecvTimeoutError::Timeout) => {}
        }
    }
    // The abandoned thread may use CPU time for as long as the process lives.
    std::mem::forget(Worker::enter());
    let reason = "it ignored its limits and was left running, which may slow the runs after it";
    let mut abandoned = Solution::failed(Failure::Hung, reason);
    abandoned.limit = Some(Limit::Time);
    abandoned.stats.seconds = patience.as_secs_f64();
    measurement.note(SearchEvent::Answered(abandoned.into(), Vec::new()));
    measurement
}

/// A problem that is routed once to get the answer, and then routed again for timing. `repetitions`
/// is the number of timed searches.
struct RepeatedSearch<'a> {
    instance: &'a Instance,
    /// The routing that is already on the chip, if there is one.
    earlier: Option<&'a ChipState>,
    repetitions: u32,
    /// Whether the strategy may hand work to other threads.
    may_use_threads: bool,
}

impl RepeatedSearch<'_> {
    /// Runs the first search and the timed repetitions, and passes their events to `report`. A
    /// panic in the strategy is reported as a crash.
    fn run(&self, options: Options, mut report: impl FnMut(SearchEvent)) {
        let started = Instant::now();
        let searched = catch_unwind(AssertUnwindSafe(|| {
            self.solve_and_time(options, &mut report)
        }));
        if let Err(panic) = searched {
            let message = quoted(panic_message(&*panic));
            let mut crashed = Solution::crashed(&format!("it panicked, saying {message}"));
            crashed.stats.seconds = started.elapsed().as_secs_f64();
            report(SearchEvent::Answered(crashed.into(), Vec::new()));
        }
    }

    /// Runs a first search, and then the timed repetitions. The first search warms up the caches,
    /// and supplies the answer, the stage statistics and the milestones. If the first search
    /// reaches a limit, there are no repetitions, because their times would mean little.
    fn solve_and_time(&self, options: Options, mut report: impl FnMut(SearchEvent)) {
        let is_meander = options.strategy.is_meander();
        let recorder = Recorder::default();
        let mut router = Router::new(Options {
            count_stages: is_meander,
            observer: is_meander.then(|| recorder.observer()),
            ..options.clone()
        });
        let stopwatch = CpuStopwatch::start(self.may_use_threads);
        let solution = self.solve(&mut router);
        let cpu_seconds = stopwatch.stop(solution.stats.seconds);
        router.set_options(options);
        let pushes = solution.stats.pushes;
        let has_reached_limit = solution.limit.is_some();
        let progress = if is_meander {
            recorder.finish(&solution)
        } else {
            Vec::new()
        };
        report(SearchEvent::Answered(solution.into(), progress));
        if has_reached_limit || self.repetitions == 0 {
            return report(SearchEvent::Unrepeated { cpu_seconds });
        }
        for _ in 0..self.repetitions {
            let Some(timing) = self.time_batch(&mut router, pushes) else {
                // The searches did different work, so their times cannot be combined.
                return report(SearchEvent::Unrepeated { cpu_seconds });
            };
            report(SearchEvent::Timed {
                timing,
                yardstick: yardstick(),
            });
        }
    }

    fn solve(&self, router: &mut Router) -> Solution {
        match self.earlier {
            Some(state) => router
                .route_keeping(self.instance, state)
                .unwrap_or_else(|error| Solution::crashed(&error)),
            None => router.route(self.instance),
        }
    }

    /// Times a batch of searches, and returns the mean time per search. Returns `None` if the push
    /// count of any search differs from `pushes`.
    fn time_batch(&self, router: &mut Router, pushes: u64) -> Option<Timing> {
        let stopwatch = CpuStopwatch::start(self.may_use_threads);
        let mut total = 0.0;
        let mut count = 0;
        while total < BATCH_SECONDS && count < LARGEST_BATCH {
            let stats = match self.earlier {
                Some(_) => self.solve(router).stats,
                None => router.measure(self.instance),
            };
            if stats.pushes != pushes {
                return None;
            }
            total += stats.seconds;
            count += 1;
        }
        Some(Timing {
            wall: total / f64::from(count),
            cpu: stopwatch.stop(total).map(|cpu| cpu / f64::from(count)),
        })
    }
}

/// Times a fixed task that takes a few microseconds. The task uses only precompiled code from the
/// standard library. So its time depends on the machine's load, but not on how lmroute was built.
pub(super) fn yardstick() -> f64 {
    let parse = || {
        for _ in 0..60 {
            _ = black_box(black_box("2001:db8:85a3::8a2e:370:7334").parse::<Ipv6Addr>());
        }
    };
    parse();
    let started = Instant::now();
    parse();
    started.elapsed().as_secs_f64()
}
