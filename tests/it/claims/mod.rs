//! Checks that the router makes no false claim about verdicts, bounds, conflicts or kept routes.
//! The problems are random, and combine all features.
//!
//! `LMROUTE_CASES=100000 cargo test --release claims` is a long run, and `LMROUTE_SEED` picks other
//! problems. To repeat one case, give its seed and `LMROUTE_CASES=1`.

mod brute_force;
mod cases;
mod consistency;
mod counts;
mod crossed;
mod draw;
mod edit;
mod findings;
mod kept;
mod oracle;
mod settings;

use lmroute::{ChipState, Instance, Options, Problem, Solution};
use serde_json::Value;

use self::findings::{Findings, on_random_cases};

/// Reads and checks `problem`. Returns `None` if it is refused, for example because its pins clash.
fn checked(problem: &Value) -> Option<Instance> {
    Problem::from_json(&problem.to_string())
        .and_then(Instance::new)
        .ok()
}

/// Options for `meander` with a limit on pushes but none on time, so that every machine gets the
/// same answer.
fn meander(seed: u64, pushes: u64) -> Options {
    let mut options = Options::default();
    options.seed = seed;
    options.limits.time = None;
    options.limits.pushes = pushes;
    options
}

fn settings_alone(solution: &Solution) -> ChipState {
    ChipState::from_ratios(
        solution
            .couplers
            .iter()
            .map(|setting| (setting.coupler, setting.ratio)),
    )
}
