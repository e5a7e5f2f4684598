//! The targets for `--optimal`: how soon the least wire is proved.

use std::time::Duration;

use lmroute::{Instance, Solution};

use crate::measure::{Scope, median, tuned};
use crate::table::Threshold::AtLeast;
use crate::table::{note, report};

pub fn run(scope: Scope) {
    let limit = Duration::from_secs_f64(scope.pick(2.0, 0.2));
    switches(scope, limit);
    trees(scope, 5 * limit);
}

fn switches(scope: Scope, limit: Duration) {
    let solutions = optimise(&scope.suite("switches", |_| true), limit);
    let slowest = solutions
        .iter()
        .map(|it| it.stats.seconds)
        .fold(0.0, f64::max);
    report(
        "`switches`: share proved least in 2 s",
        count_proved(&solutions) as f64 / solutions.len() as f64,
        &format!("the slowest in {slowest:.2} s"),
        AtLeast(1.0),
    );
}

fn trees(scope: Scope, limit: Duration) {
    let suite = scope.suite("multicast", |it| it.problem().nets[0].sinks.len() == 6);
    let solutions = optimise(&suite, limit);
    let gap = |it: &Solution| Some(1.0 - it.wire_bound? as f64 / it.wire_length? as f64);
    let gaps: Vec<_> = solutions.iter().filter_map(gap).collect();
    let detail = format!(
        "at most {:.2}; {} of {} proved least",
        gaps.iter().copied().fold(0.0, f64::max),
        count_proved(&solutions),
        solutions.len()
    );
    let what = "1×6 `multicast` after 10 s: gap to the bound as a share of the wire, median";
    note(what, median(gaps), &detail);
}

/// Routes each problem with `--optimal`, under the time `limit`.
fn optimise(suite: &[(Instance, Solution)], limit: Duration) -> Vec<Solution> {
    let mut router = tuned(|options| {
        options.optimal = true;
        options.limits.time = Some(limit);
    });
    suite
        .iter()
        .map(|(instance, _)| router.route(instance))
        .collect()
}

/// How many of `solutions` have a wire length that is proved least.
fn count_proved(solutions: &[Solution]) -> usize {
    let is_proved = |it: &&Solution| it.wire_bound.is_some() && it.wire_bound == it.wire_length;
    solutions.iter().filter(is_proved).count()
}
