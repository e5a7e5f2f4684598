//! A run that is repeated with one option changed.

use rand_chacha::ChaCha8Rng;

use super::case::{Answer, Case};
use super::runs::{optional_stages, repeatable};
use crate::claims::Findings;
use crate::claims::draw::{one_in, one_of};

/// Repeats the `first` run with a stage off, or with a limit that it just does not reach.
pub fn repeated(
    case: &Case,
    first: &Answer,
    rng: &mut ChaCha8Rng,
    findings: &mut Findings,
) -> Option<Answer> {
    if first.solution.limit.is_none() && one_in(rng, 2) {
        with_one_push_to_spare(case, first, findings)
    } else {
        without_a_stage(case, first, rng, findings)
    }
}

fn with_one_push_to_spare(case: &Case, first: &Answer, findings: &mut Findings) -> Option<Answer> {
    let pushes = first.solution.stats.pushes + 1;
    let again = case.route(first.run.clone().with_pushes(pushes), findings)?;
    let claim = match pushes > first.run.options.limits.pushes {
        true => "a limit that is reached is reported",
        false => "a limit that is not reached changes nothing",
    };
    let is_same = repeatable(&first.solution) == repeatable(&again.solution);
    findings.check(claim, is_same, || case.with(&[first, &again]));
    Some(again)
}

/// Only a stage that ran the first time shows whether turning it off works.
fn without_a_stage(
    case: &Case,
    first: &Answer,
    rng: &mut ChaCha8Rng,
    findings: &mut Findings,
) -> Option<Answer> {
    let stages = Vec::from_iter(optional_stages().filter(|stage| first.has_run(stage)));
    let stage = (!stages.is_empty()).then(|| one_of(rng, &stages))?;
    findings.count("turned off where it had run", stage);
    case.route(first.run.clone().without(stage), findings)
}
