//! Runs a check on many seeds, and reports every kind of fault that it finds.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::thread;

use lmroute::{ChipState, Instance, Options, Router, Solution, verify};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::scale::{seed_count, seeds};

/// How often each claim was put to the test, where it failed, and what the cases were like.
#[derive(Default)]
pub struct Findings {
    /// The seed of the case that is being checked.
    seed: u64,
    checked: BTreeMap<&'static str, u64>,
    failed: BTreeMap<String, Vec<Failure>>,
    census: BTreeMap<(&'static str, String), u64>,
}

struct Failure {
    seed: u64,
    case: String,
}

/// Runs `check` on many seeds, on all cores. A full run has `full_cases` seeds, and also fails if
/// one of the `claims` was checked too seldom.
pub fn on_random_cases(
    full_cases: usize,
    claims: &[&str],
    check: impl Fn(&mut ChaCha8Rng, &mut Findings) + Sync,
) {
    let count = seed_count(full_cases);
    let seeds = seeds(full_cases);
    let next_seed = AtomicU64::new(seeds.start);
    let work = || {
        let mut findings = Findings::default();
        loop {
            let seed = next_seed.fetch_add(1, Relaxed);
            if !seeds.contains(&seed) {
                return findings;
            }
            findings.seed = seed;
            let rng = &mut ChaCha8Rng::seed_from_u64(seed);
            if let Err(fault) = caught(|| check(rng, &mut findings)) {
                findings.fail(fault, "outside the router; repeat it by its seed".into());
            }
        }
    };
    let mut findings = Findings::default();
    thread::scope(|scope| {
        let cores = thread::available_parallelism().map_or(1, usize::from);
        for worker in Vec::from_iter((0..cores).map(|_| scope.spawn(work))) {
            findings.merge(worker.join().unwrap());
        }
    });
    println!("{count} cases, of the seeds {seeds:?}");
    findings.print();
    assert!(
        findings.failed.is_empty(),
        "false claims: {:?}",
        findings.failed.keys()
    );
    // A shorter run need not meet every claim, since some claims are rare.
    for claim in claims.iter().filter(|_| count >= full_cases) {
        let checks = findings.checked.get(claim).copied().unwrap_or(0);
        assert!(checks >= 10, "too seldom tested: {claim}");
    }
}

/// Runs `work`, and turns a panic into an error. The error is the panic's message without its
/// numbers, so that panics of one kind are listed together.
fn caught<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
        let formatted = panic.downcast_ref::<String>().map(String::as_str);
        let message = formatted.or(panic.downcast_ref::<&str>().copied());
        let first_line = message.and_then(|it| it.lines().next()).unwrap_or("");
        format!("no panic ({})", first_line.replace(char::is_numeric, ""))
    })
}

/// Whether `solution` is free of illegal routings. A reported routing must pass the verifier, and
/// an unrouted answer must not be due to a rejected routing or another failure.
pub fn is_legal(instance: &Instance, solution: &Solution) -> bool {
    match &solution.reason {
        Some(_) => solution.failure.is_none(),
        None => verify(instance, solution).is_ok(),
    }
}

impl Findings {
    /// Counts a check of `claim`. If the claim does not hold, records a failure with the
    /// description that `case` gives.
    pub fn check(&mut self, claim: &'static str, holds: bool, case: impl FnOnce() -> String) {
        *self.checked.entry(claim).or_default() += 1;
        if !holds {
            self.fail(claim.into(), case());
        }
    }

    /// Returns the result of `work`. If `work` panics, this records a failure and returns `None`.
    pub fn unless_it_panics<T>(
        &mut self,
        work: impl FnOnce() -> T,
        case: impl Fn() -> String,
    ) -> Option<T> {
        *self.checked.entry("no panic").or_default() += 1;
        caught(work).map_err(|fault| self.fail(fault, case())).ok()
    }

    /// Counts a case of `kind` under `heading`. The counts are printed to show what a run has
    /// covered.
    pub fn count(&mut self, heading: &'static str, kind: impl ToString) {
        *self.census.entry((heading, kind.to_string())).or_default() += 1;
    }

    pub fn check_legal(&mut self, instance: &Instance, solution: &Solution) {
        self.check("the answer is legal", is_legal(instance, solution), || {
            format!(
                "{}\n{:?}\n{}",
                instance.problem().to_json(),
                verify(instance, solution),
                solution.to_json()
            )
        });
    }

    pub fn route(&mut self, instance: &Instance, options: Options) -> Solution {
        let solution = Router::new(options).route(instance);
        self.check_legal(instance, &solution);
        solution
    }

    pub fn route_keeping(
        &mut self,
        instance: &Instance,
        state: &ChipState,
        options: Options,
    ) -> Solution {
        let solution = Router::new(options).route_keeping(instance, state).unwrap();
        self.check_legal(instance, &solution);
        solution
    }

    fn fail(&mut self, claim: String, case: String) {
        let seed = self.seed;
        let failures = self.failed.entry(claim).or_default();
        failures.push(Failure { seed, case });
    }

    fn merge(&mut self, other: Self) {
        for (claim, count) in other.checked {
            *self.checked.entry(claim).or_default() += count;
        }
        for (claim, failures) in other.failed {
            self.failed.entry(claim).or_default().extend(failures);
        }
        for (kind, count) in other.census {
            *self.census.entry(kind).or_default() += count;
        }
    }

    fn print(&self) {
        let census = Vec::from_iter(&self.census);
        for row in census.chunk_by(|(one, _), (other, _)| one.0 == other.0) {
            let ((heading, _), _) = row[0];
            let counted = row
                .iter()
                .map(|((_, kind), count)| format!("{}: {count}", kind.trim()));
            println!("{heading}\n    {}", Vec::from_iter(counted).join(", "));
        }
        println!("claims checked: {:#?}", self.checked);
        for (claim, failures) in &self.failed {
            let mut seeds = Vec::from_iter(failures.iter().map(|failure| failure.seed));
            seeds.sort_unstable();
            seeds.dedup();
            let shortest = failures.iter().min_by_key(|it| (it.case.len(), it.seed));
            let Failure { seed, case } = shortest.unwrap();
            println!("FALSE in {} cases: {claim}", seeds.len());
            println!("the first seeds: {:?}", &seeds[..seeds.len().min(10)]);
            println!("the shortest case, of seed {seed}:\n{case}\n");
        }
    }
}
