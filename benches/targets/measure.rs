//! Routers, suites and timers that the groups of targets share.

use std::hint::black_box;
use std::time::Instant;

use lmroute::{Instance, Options, Router, Solution, Status, Strategy};

use crate::sweep::Sweep;
use crate::{heap, problems};

/// How much to measure.
#[derive(Clone, Copy, PartialEq)]
pub enum Scope {
    /// Measures every problem, at its real size.
    Full,
    /// Measures just enough to show that the bench runs and that its answers are right.
    SmokeTest,
}

impl Scope {
    /// Returns `full` in a full run, and `smoke_test` in a smoke test.
    pub fn pick<T>(self, full: T, smoke_test: T) -> T {
        match self {
            Self::Full => full,
            Self::SmokeTest => smoke_test,
        }
    }

    /// Runs each task several times, and returns the median of the seconds that it reports. The
    /// tasks take turns, so that a change in the machine's load affects them alike.
    pub fn race<const N: usize>(self, mut tasks: [&mut dyn FnMut() -> f64; N]) -> [f64; N] {
        let mut times = [const { Vec::new() }; N];
        for _ in 0..self.pick(5, 1) {
            for (task, times) in tasks.iter_mut().zip(&mut times) {
                times.push(task());
            }
        }
        times.map(median)
    }

    /// The problems of the suite `name` for which `keep` holds, each with its known answer. Panics
    /// unless `meander` reaches the known status on each.
    pub fn suite(self, name: &str, keep: impl Fn(&Instance) -> bool) -> Vec<(Instance, Solution)> {
        let mut suite = problems::suite(name);
        suite.retain(|(instance, _)| keep(instance));
        suite.truncate(self.pick(usize::MAX, 2));
        for (instance, known) in &suite {
            assert_eq!(
                meander().route(instance).status,
                known.status,
                "{}",
                known.name
            );
        }
        suite
    }

    /// For each problem, the seconds that `meander` takes and the seconds of one breadth-first
    /// sweep of the mesh.
    pub fn with_sweeps(self, suite: &[(Instance, Solution)]) -> Vec<[f64; 2]> {
        let mut router = meander();
        let mut sweep = Sweep::default();
        let mut times = Vec::new();
        for (instance, _) in suite {
            let mut search = || router.measure(instance).seconds;
            let mut one_sweep = || mean_seconds(10, || sweep.run(instance.graph()));
            times.push(self.race([&mut search, &mut one_sweep]));
        }
        times
    }
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0
}

/// A router for `strategy`, with a limit on pushes and no limit on time.
pub fn router(strategy: Strategy, pushes: u64) -> Router {
    let mut options = Options::new(strategy);
    options.limits.time = None;
    options.limits.pushes = pushes;
    Router::new(options)
}

/// A router for `meander`, with no limit on pushes or time.
pub fn meander() -> Router {
    tuned(|_| {})
}

/// A router for `meander`, with options that `change` edits. Before the edit, the options set no
/// limit on pushes or time.
pub fn tuned(change: impl FnOnce(&mut Options)) -> Router {
    let mut options = Options::default();
    options.limits.time = None;
    options.limits.pushes = u64::MAX;
    change(&mut options);
    Router::new(options)
}

/// The search time of `meander` on all of `batch`.
pub fn total_seconds(batch: &[Instance]) -> f64 {
    let mut router = meander();
    batch
        .iter()
        .map(|instance| router.measure(instance).seconds)
        .sum()
}

pub fn seconds_of(work: impl FnOnce()) -> f64 {
    let started = Instant::now();
    work();
    started.elapsed().as_secs_f64()
}

/// The mean seconds of `work` over `count` calls.
pub fn mean_seconds<T>(count: u32, mut work: impl FnMut() -> T) -> f64 {
    let total = seconds_of(|| {
        for _ in 0..count {
            black_box(work());
        }
    });
    total / f64::from(count)
}

/// The most bytes on the heap while the problem of `instance` is routed from scratch. Panics unless
/// it routes.
pub fn peak_bytes(instance: &Instance) -> f64 {
    let usage = heap::usage(|| {
        let solution = lmroute::route(instance.problem(), &Options::default()).unwrap();
        assert_eq!(solution.status, Status::Routed);
    });
    usage.peak_bytes as f64
}

/// The least length that the problem's first sink asks for, or 0 if it asks for none.
pub fn length(instance: &Instance) -> u32 {
    let asked = instance.problem().nets[0].sinks[0].length;
    asked.map_or(0, |length| length.least)
}
