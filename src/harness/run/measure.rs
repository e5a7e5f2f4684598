//! Doing one run: getting a verified answer from a contender, and recording the answer and its
//! times in a row.

use std::sync::Arc;
use std::time::Duration;

use super::figures::enter_reported;
use super::program::{ProgramLimits, answer, ask};
use super::quality::enter_quality;
use super::search::{Measurement, search_here, search_on_own_thread, yardstick};
use crate::harness::plan::{Contender, Program, StudyTask, Trust};
use crate::harness::row::{Clock, Row, RunSolution};
use crate::harness::statistics::quantiles::{median, quantile};
use crate::problem::options::Estimator;
use crate::problem::{ChipState, Instance, Limit, NetPins, Solution, Status};
use crate::support::error::Result;
use crate::support::input::quoted;
use crate::support::text::duration;

/// An answer is late if it took more than `LATE_FACTOR * limit + LATE_SECONDS`, where `limit` is
/// the time limit.
const LATE_FACTOR: f64 = 1.1;
/// The extra time, in seconds, that an answer may take before it counts as late.
const LATE_SECONDS: f64 = 0.05;

/// Runs `contender` on `instance`, and returns `row` with the result filled in. `earlier` is the
/// routing that is already on the chip, if there is one.
pub(super) fn measure(
    mut row: Row,
    task: &StudyTask<'_>,
    instance: &Arc<Instance>,
    earlier: Option<&ChipState>,
    contender: &Contender,
) -> Result<Row> {
    let benchmark = task.benchmark;
    let options = task.options(contender);
    let measurement = match &contender.program {
        Some(program) => ask_program(&mut row, program, contender.trust, task, instance)
            .map(Measurement::of)
            .map_err(|error| error.at(format!("strategy {}", quoted(&contender.label))))?,
        None if options.strategy.is_foreign => search_on_own_thread(
            options,
            instance.clone(),
            benchmark.repetitions,
            benchmark.patience,
        ),
        None => search_here(options, instance, earlier, benchmark.repetitions),
    };
    let Measurement {
        mut solution,
        progress,
        times,
        cpu_times,
        mut yardsticks,
    } = measurement;
    if contender.is_foreign() {
        make_comparable(&mut solution, instance);
    }
    row.enter(&solution);
    row.progress.milestones = progress;
    enter_reported(&mut row, &solution);
    enter_work(&mut row, contender, instance);
    enter_times(&mut row, times);
    if !cpu_times.is_empty() {
        row.seconds_cpu = Some(median(cpu_times));
    }
    yardsticks.push(yardstick());
    row.seconds_yardstick = median(yardsticks);
    if let Some(limit) = benchmark.limits.time {
        void_if_late(&mut row, solution.stats.seconds, limit);
    }
    if row.status == Status::Routed {
        enter_quality(&mut row, instance, &solution);
        row.solution = RunSolution::Found(instance.clone(), solution.into());
    }
    Ok(row)
}

/// Makes an outside router's `solution` comparable with lmroute's own solutions. Its bounds and
/// stage statistics are removed, because lmroute cannot check them. A routing gains the settings
/// and the loss that follow from its paths.
fn make_comparable(solution: &mut Solution, instance: &Instance) {
    solution.wire_bound = None;
    solution.loss_bound_db = None;
    solution.shared_bound = None;
    solution.least_for_sizes = false;
    solution.stages.clear();
    if solution.status == Status::Routed {
        solution.fill_in(instance);
    }
}

/// Records in `row` how to interpret the work that a strategy in this process has counted.
fn enter_work(row: &mut Row, contender: &Contender, instance: &Instance) {
    if contender.program.is_some() {
        return;
    }
    let strategy = &contender.options.strategy;
    if strategy.is_foreign {
        let is_believed = contender.trust.pushes || !strategy.counts_for_itself();
        row.pushes_comparable = is_believed && has_counted(row.status, row.pushes);
    }
    if strategy.is_meander() {
        // `meander` has no arena. The memory that some of its stages record is not its peak.
        row.peak_arena_bytes = 0;
    } else if !strategy.counts_for_itself() {
        row.estimator = estimator_used(contender.options.estimator, instance);
    }
}

/// The estimator that a search on `instance` gets if its options ask for `wanted`. Returns `None`
/// if the run needs no search for a given length, because only such a search uses an estimator.
fn estimator_used(wanted: Estimator, instance: &Instance) -> Option<Estimator> {
    let has_length = |net: &NetPins| net.sinks.iter().any(|sink| sink.length.is_some());
    let is_searched = match &instance.fixed {
        Some(nets) => nets.iter().any(has_length),
        None => instance.suits_published(),
    };
    if !is_searched {
        return None;
    }
    let graph = instance.graph();
    match wanted.formula(graph, graph.arcs().next()?) {
        Some(_) => Some(Estimator::Formula),
        None => Some(Estimator::Exact),
    }
}

/// Whether a router appears to count its pushes. Finding a routing takes at least one push. So if a
/// router finds a routing but reports 0 pushes, it does not count them.
fn has_counted(status: Status, pushes: u64) -> bool {
    pushes > 0 || status != Status::Routed
}

/// Stores the minimum and the quartiles of `times` in `row`. If `times` is empty, the row keeps the
/// time of the first search.
fn enter_times(row: &mut Row, mut times: Vec<f64>) {
    if !times.is_empty() {
        row.repetitions = times.len() as u64;
        [row.seconds_min, row.seconds_q1, row.seconds, row.seconds_q3] =
            [0.0, 0.25, 0.5, 0.75].map(|share| quantile(&mut times, share));
    }
}

/// Turns an answer into a time-out if its time, `seconds`, clearly exceeds `limit`.
fn void_if_late(row: &mut Row, seconds: f64, limit: Duration) {
    if row.is_solved() && seconds > LATE_FACTOR * limit.as_secs_f64() + LATE_SECONDS {
        let taken = duration(seconds);
        row.void(format!(
            "its answer came after {taken}, beyond the time limit"
        ));
        row.limit = Some(Limit::Time);
    }
}

/// Runs an outside `program` once, and returns its verified answer. Also records in `row` how the
/// program was timed, and whether its push count is comparable with other strategies' counts.
fn ask_program(
    row: &mut Row,
    program: &Program,
    trust: Trust,
    task: &StudyTask<'_>,
    instance: &Instance,
) -> Result<Solution> {
    let most_pushes = task.benchmark.limits.pushes;
    let environment = [
        ("LMROUTE_SEED", row.seed),
        ("LMROUTE_MAX_PUSHES", most_pushes),
    ];
    let limits = ProgramLimits {
        time: task.benchmark.patience,
        memory: task.benchmark.limits.memory,
    };
    let ended = ask(&program.command, instance, 1, limits, &environment)?;
    let mut solution = answer(instance, &ended);
    let pushes = solution.stats.pushes;
    if trust.pushes && pushes > most_pushes && solution.failure.is_none() {
        let mut discarded = Solution::unknown(format!("it made {pushes} pushes, beyond the limit"));
        discarded.limit = Some(Limit::Pushes);
        discarded.stats = solution.stats;
        discarded.figures = solution.figures;
        solution = discarded;
    }
    row.seconds_wall = Some(ended.seconds);
    row.seconds_cpu = ended.cpu_seconds;
    row.seconds_reported = Some(solution.stats.seconds).filter(|&seconds| seconds > 0.0);
    row.pushes_comparable = trust.pushes && has_counted(solution.status, pushes);
    (row.clock, solution.stats.seconds) = match row.seconds_reported {
        Some(seconds) if trust.time && seconds <= ended.seconds => (Clock::Reported, seconds),
        _ => (Clock::Wall, ended.seconds),
    };
    Ok(solution)
}
