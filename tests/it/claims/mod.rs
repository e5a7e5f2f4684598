//! No false claim: verdicts, bounds, conflicts and kept routes, on random problems that cross every
//! feature.
//!
//! `LMROUTE_CASES=100000 cargo test --release claims` is a long run, and `LMROUTE_SEED` picks other
//! problems. To repeat one case, give its seed and `LMROUTE_CASES=1`.

mod brute_force;
mod cases;
mod consistency;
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

/// `None` if the problem is refused, as one is whose pins clash.
fn checked(problem: &Value) -> Option<Instance> {
    Problem::from_json(&problem.to_string())
        .and_then(Instance::new)
        .ok()
}

/// `meander` with a limit that is the same on every machine.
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
