//! No false claim: verdicts, bounds, conflicts and kept routes, on random problems that cross every
//! feature.
//!
//! `LMROUTE_CASES=100000 cargo test --release claims` is a long run, and `LMROUTE_SEED` picks other
//! problems.

mod brute_force;
mod cases;
mod consistency;
mod draw;
mod edit;
mod kept;
mod oracle;
mod settings;

use std::collections::BTreeMap;

use lmroute::{ChipState, Instance, Options, Problem, Router, Solution, verify};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

/// What the checks came across: how often each one applied, and the problems on which it failed.
#[derive(Default)]
struct Findings {
    checked: BTreeMap<&'static str, u64>,
    failed: BTreeMap<&'static str, Vec<String>>,
}

impl Findings {
    fn check(&mut self, claim: &'static str, holds: bool, case: impl FnOnce() -> String) {
        *self.checked.entry(claim).or_default() += 1;
        if !holds {
            self.failed.entry(claim).or_default().push(case());
        }
    }

    /// Every routing that is reported must pass the verifier, and none may have been held back by
    /// it.
    fn check_legal(&mut self, instance: &Instance, solution: &Solution) {
        let is_legal = match &solution.reason {
            Some(_) => solution.failure.is_none(),
            None => verify(instance, solution).is_ok(),
        };
        self.check("the answer is legal", is_legal, || {
            format!(
                "{} {:?} {}",
                instance.problem().to_json(),
                verify(instance, solution),
                solution.to_json()
            )
        });
    }

    fn route(&mut self, instance: &Instance, options: Options) -> Solution {
        let solution = Router::new(options).route(instance);
        self.check_legal(instance, &solution);
        solution
    }

    fn route_keeping(
        &mut self,
        instance: &Instance,
        state: &ChipState,
        options: Options,
    ) -> Solution {
        let solution = Router::new(options).route_keeping(instance, state).unwrap();
        self.check_legal(instance, &solution);
        solution
    }
}

fn setting(name: &str) -> Option<u64> {
    std::env::var(name).ok().map(|text| {
        text.parse()
            .unwrap_or_else(|_| panic!("{name} must be a whole number"))
    })
}

/// Runs `check` on `cases` seeds, or as many as asked for. Each of the `claims` must have been put
/// to the test.
fn on_random_cases(cases: u64, claims: &[&str], check: impl Fn(&mut ChaCha8Rng, &mut Findings)) {
    let first = setting("LMROUTE_SEED").unwrap_or(0);
    let mut findings = Findings::default();
    for seed in first..first + setting("LMROUTE_CASES").unwrap_or(cases) {
        check(&mut ChaCha8Rng::seed_from_u64(seed), &mut findings);
    }
    println!("{:#?}", findings.checked);
    for (claim, cases) in &findings.failed {
        let shortest = cases.iter().min_by_key(|case| case.len()).unwrap();
        println!("FALSE {} times: {claim}\n{shortest}\n", cases.len());
    }
    assert!(
        findings.failed.is_empty(),
        "false claims: {:?}",
        findings.failed.keys()
    );
    for claim in claims {
        assert!(
            findings
                .checked
                .get(claim)
                .is_some_and(|&count| count >= 10),
            "too seldom tested: {claim}"
        );
    }
}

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
