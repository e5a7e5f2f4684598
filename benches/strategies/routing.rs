//! The benches that time a strategy. One iteration routes a fixed batch of problems.

use std::cell::LazyCell;
use std::hint::black_box;
use std::rc::Rc;

use lmroute::{Instance, Options, Router, Status, Strategy};

use crate::bench::{Bench, Routine};
use crate::timing::{Answers, BenchName};

/// Problems, each with its known status.
type Problems = Vec<(Instance, Status)>;

/// The problems that several benches share. The problems are built when a bench first needs them.
#[derive(Clone)]
pub struct Batch {
    problems: Rc<LazyCell<Problems, Box<dyn FnOnce() -> Problems>>>,
    /// The limit on pushes for each problem.
    max_pushes: u64,
}

impl Batch {
    pub fn new(max_pushes: u64, build: impl FnOnce() -> Problems + 'static) -> Self {
        Self {
            problems: Rc::new(LazyCell::new(Box::new(build))),
            max_pushes,
        }
    }

    /// The bench that times `strategy` on this batch.
    pub fn bench(&self, group: &str, strategy: Strategy, length: Option<u32>) -> Bench {
        let name = BenchName {
            group: group.into(),
            function: strategy.name().into(),
            length,
        };
        let batch = self.clone();
        Bench {
            name: name.clone(),
            prepare: Box::new(move || batch.routine(&name, strategy.clone())),
        }
    }

    fn routine(&self, name: &BenchName, strategy: Strategy) -> Routine {
        let mut options = Options::new(strategy);
        options.limits.time = None;
        options.limits.pushes = self.max_pushes;
        let mut router = Router::new(options);
        let answers = checked_answers(name, &mut router, &self.problems);
        let problems = self.problems.clone();
        Routine {
            elements: answers.problems(),
            answers,
            run: Box::new(move |bencher| bencher.iter(|| search_all(&mut router, &problems))),
        }
    }
}

/// Searches every problem without verifying the answers, and returns the number of pushes.
fn search_all(router: &mut Router, problems: &Problems) -> u64 {
    problems
        .iter()
        .map(|(instance, _)| router.measure(black_box(instance)).pushes)
        .sum()
}

/// Routes every problem once, and checks each answer against the problem's known status.
fn checked_answers(name: &BenchName, router: &mut Router, problems: &Problems) -> Answers {
    let mut answers = Answers::default();
    for (instance, known) in problems {
        let solution = router.route(instance);
        let reason = solution.reason.unwrap_or_default();
        assert!(
            [*known, Status::Unknown].contains(&solution.status) && solution.failure.is_none(),
            "{name}: {reason}"
        );
        match (solution.status, solution.limit) {
            (Status::Unknown, Some(_)) => answers.at_limit += 1,
            (Status::Unknown, None) => answers.gave_up += 1,
            _ => answers.solved += 1,
        }
        answers.pushes += solution.stats.pushes;
    }
    answers
}
