//! Telling a slower run from a run that had to wait for a processor on a busy machine. The
//! yardstick cannot tell them apart, because it is too short to be interrupted.

use crate::harness::row::{Clock, Row};

/// A search that takes at most this many seconds usually ends within its turn on the processor.
const UNINTERRUPTED_SECONDS: f64 = 0.6e-3;
/// The largest factor by which waiting is assumed to lengthen a run that has no CPU time.
const MOST_CROWDING: f64 = 20.0;
/// The minimum number of timings for a reliable median. With fewer timings, a single interruption
/// could distort the median.
pub(super) const FEWEST_TIMINGS: u64 = 3;

/// An old run, followed by the new run on the same problem.
pub(super) type RunPair<'a> = [&'a Row; 2];

/// The value ln(new time / old time).
pub(super) fn wall_change([old, new]: RunPair<'_>) -> f64 {
    (new.seconds / old.seconds).ln()
}

/// The value ln(new CPU time / old CPU time), if both runs have a CPU time that covers the same
/// work as their `seconds`.
pub(super) fn cpu_change([old, new]: RunPair<'_>) -> Option<f64> {
    let ratio = new.seconds_cpu? / old.seconds_cpu?;
    let is_reported = [old.clock, new.clock].contains(&Clock::Reported);
    (ratio.is_normal() && !is_reported).then(|| ratio.ln())
}

/// The part of `wall_change` that waiting for a processor cannot explain.
pub(super) fn change_without_waits(pair @ [old, new]: RunPair<'_>) -> f64 {
    match cpu_change(pair) {
        Some(cpu) => common_part(cpu, wall_change(pair)),
        None => common_part(
            (least_seconds(new) / old.seconds).ln(),
            (new.seconds / least_seconds(old)).ln(),
        ),
    }
}

/// Whichever of two changes is closer to 0. Returns 0 if the changes have opposite signs.
pub(super) fn common_part(one: f64, other: f64) -> f64 {
    0f64.max(one.min(other)).min(one.max(other))
}

/// The share of their time that the runs of `rows` spent without a processor. Returns `None` if no
/// run has a CPU time.
pub(super) fn waiting_share<'a>(rows: impl Iterator<Item = &'a Row>) -> Option<f64> {
    let (mut whole, mut waited) = (0.0, 0.0);
    for row in rows {
        if let Some(cpu) = row.seconds_cpu {
            let wall = row.seconds_wall.unwrap_or(row.seconds);
            whole += wall;
            waited += (wall - cpu).max(0.0);
        }
    }
    (whole > 0.0).then(|| waited / whole)
}

/// A lower bound on the time that `row`'s run would have taken without waiting for a processor.
fn least_seconds(row: &Row) -> f64 {
    let seconds = row.seconds;
    let by_length = if seconds <= UNINTERRUPTED_SECONDS {
        seconds
    } else if row.repetitions >= FEWEST_TIMINGS {
        // A shorter search would have escaped interruption in most of its timings.
        UNINTERRUPTED_SECONDS.max(seconds / MOST_CROWDING)
    } else {
        seconds / MOST_CROWDING
    };
    match (row.seconds_cpu, row.seconds_wall) {
        // The CPU time covers the whole program, and all of its waits may fall in the search.
        (Some(cpu), Some(wall)) if row.clock == Clock::Reported => {
            by_length.max(seconds - (wall - cpu).max(0.0))
        }
        (Some(cpu), _) => seconds.min(cpu),
        (None, _) => by_length,
    }
}
