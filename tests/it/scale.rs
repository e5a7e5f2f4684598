//! How many cases the seeded and the exhaustive tests try.
//!
//! A plain `cargo test` is a short run, which tries a sample of each test's cases.
//! `LMROUTE_FULL=1 cargo test` is a full run, which tries all of them. `.ci/run` does a full run.

use std::env;
use std::ops::Range;

/// A short run tries one case in this many.
const CASES_PER_SAMPLE: u8 = 10;

pub fn is_full_run() -> bool {
    env::var_os("LMROUTE_FULL").is_some_and(|value| !value.is_empty() && value != "0")
}

fn stride() -> u8 {
    if is_full_run() { 1 } else { CASES_PER_SAMPLE }
}

/// The number of cases to try, for a test that has `in_full_run` cases in a full run.
pub fn cases(in_full_run: usize) -> usize {
    in_full_run.div_ceil(stride().into())
}

/// The `items` to try: all of them in a full run, and every tenth in a short run.
pub fn sample<T>(items: impl IntoIterator<Item = T>) -> impl Iterator<Item = T> {
    items.into_iter().step_by(stride().into())
}

/// Scales a threshold on how often some outcome must come up. A short run's threshold is less than
/// its share of `in_full_run`, because a small sample varies more.
pub fn threshold(in_full_run: usize) -> usize {
    if is_full_run() {
        in_full_run
    } else {
        in_full_run / usize::from(CASES_PER_SAMPLE) / 3
    }
}

/// The number of seeds for a test that has `in_full_run` seeds in a full run. `LMROUTE_CASES`
/// overrides it.
pub fn seed_count(in_full_run: usize) -> usize {
    setting("LMROUTE_CASES").map_or(cases(in_full_run), |count| count as usize)
}

/// The seeds for a test that has `in_full_run` seeds in a full run. They start at `LMROUTE_SEED`,
/// or else at 0.
pub fn seeds(in_full_run: usize) -> Range<u64> {
    let first = setting("LMROUTE_SEED").unwrap_or(0);
    first..first + seed_count(in_full_run) as u64
}

fn setting(name: &str) -> Option<u64> {
    let text = env::var(name).ok()?;
    let number = text.parse();
    Some(number.unwrap_or_else(|_| panic!("{name} must be a whole number")))
}
