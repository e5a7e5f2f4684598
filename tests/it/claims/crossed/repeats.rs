//! Repeats a run with one option changed, and compares the answers.

use rand_chacha::ChaCha8Rng;

use super::case::{Answer, Case};
use super::runs::{optional_stages, repeatable};
use crate::claims::Findings;
use crate::claims::draw::{one_in, one_of};

/// Repeats the `first` run with a stage turned off. If that run reached no limit, it may be
/// repeated with another limit on pushes instead.
pub fn repeated(
    case: &Case,
    first: &Answer,
    rng: &mut ChaCha8Rng,
    findings: &mut Findings,
) -> Option<Answer> {
    let has_used_all_pushes = first.solution.stats.pushes == first.run.options.limits.pushes;
    match first.solution.limit {
        None if has_used_all_pushes => with_many_more_pushes(case, first, findings),
        None if one_in(rng, 2) => with_one_push_to_spare(case, first, findings),
        _ => without_a_stage(case, first, rng, findings),
    }
}

fn with_one_push_to_spare(case: &Case, first: &Answer, findings: &mut Findings) -> Option<Answer> {
    let pushes = first.solution.stats.pushes + 1;
    let again = case.route(first.run.clone().with_pushes(pushes), findings)?;
    findings.check(
        "a limit that is not reached changes nothing",
        repeatable(&first.solution) == repeatable(&again.solution),
        || case.with(&[first, &again]),
    );
    Some(again)
}

/// Repeats a run that used all its pushes but reported no limit. More pushes must change nothing,
/// or else the first run was cut short without saying so.
fn with_many_more_pushes(case: &Case, first: &Answer, findings: &mut Findings) -> Option<Answer> {
    let pushes = 10 * first.solution.stats.pushes;
    let again = case.route(first.run.clone().with_pushes(pushes), findings)?;
    findings.check(
        "a limit that cuts a search short is reported",
        again.solution.limit.is_none() && again.solution.nets == first.solution.nets,
        || case.with(&[first, &again]),
    );
    Some(again)
}

/// Repeats the `first` run without one of the stages that ran in it.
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
