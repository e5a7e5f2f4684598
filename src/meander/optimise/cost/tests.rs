//! Runs the stages that lower the leakage in random orders, with random numbers of pushes. No stage
//! may raise the cost, bound it too high, or break a rule.

use std::path::Path;

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;

use super::{Cost, LeastCostJob};
use crate::meander::context::Context;
use crate::problem::options::Options;
use crate::problem::{Instance, Objective, Solution, read_problems};
use crate::search::{Budget, Deadline, Effort};
use crate::support::random::Random;

const TURNS: usize = 6;
const PUSHES: [u64; 5] = [0, 3, 50, 1000, 20_000];
const STAGES: [fn(&mut LeastCostJob<'_>, &mut Budget); 5] = [
    |job, it| job.pieces(it),
    |job, it| job.sidesteps(3, it),
    |job, it| job.all_lines(it),
    |job, it| job.fresh_starts(2, it),
    |job, it| job.minimise(it),
];

/// Routes `instance`, and runs random stages on its routing. Returns whether the cost fell.
fn lower_at_random(instance: &Instance, rng: &mut Xoshiro256PlusPlus) -> Option<bool> {
    let (graph, schematic) = (instance.graph(), &instance.schematic);
    let context = &mut Context::default();
    context.prepare(graph, 0);
    let budget = &mut Budget::new(&Options::default(), Deadline::default());
    let route = |it: &mut Budget| context.route(graph, schematic, Effort::Shorten(0), it);
    let mut best = budget.within(50_000, route).into_answer().found()?;
    let cost = Cost::of(instance)?;
    let mut job = LeastCostJob::new(context, graph, schematic, &cost, &mut best, true);
    let first = job.total();
    let name = &instance.problem().name;
    for _ in 0..TURNS {
        let (stage, before) = (rng.pick(&STAGES)?, job.total());
        budget.within(rng.pick(&PUSHES)?, |it| stage(&mut job, it));
        assert!((job.bound..=before).contains(&job.total()), "{name}");
        let verdict = Solution::of_routing(instance, job.routing);
        assert!(verdict.is_ok(), "{name}: {verdict:?}");
    }
    Some(job.total() < first)
}

#[test]
fn stages_may_run_in_any_order() {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(1);
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/suites");
    let mut lowered = 0;
    for suite in ["netlists", "uneven", "multicast", "mzis", "filters"] {
        for entry in read_problems(folder.join(format!("{suite}.jsonl"))).unwrap() {
            let mut problem = entry.problem.unwrap();
            problem.objective = Objective::Leakage;
            let instance = Instance::new(problem).unwrap();
            lowered += u32::from(lower_at_random(&instance, rng) == Some(true));
        }
    }
    assert!(lowered > 50, "{lowered}");
}
