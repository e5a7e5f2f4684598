//! Checks the router's answers against each other. This needs no brute force, so the chips can be
//! of a realistic size.

use lmroute::{Conflict, Instance, Options, Router, Solution, Status};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

use super::draw::{often_routable, one_in, real, tiny};
use super::edit::{spelt_out, tightened, with_only};
use super::{Findings, checked, meander, on_random_cases, settings_alone};
use crate::support::below;

/// The limit on pushes for one run. A problem that needs more stays `unknown`, which claims
/// nothing.
const PUSHES: u64 = 500_000;

#[test]
fn no_answer_contradicts_another() {
    let claims = [
        "no bound is beaten",
        "a tightened problem",
        "a conflict less a net",
        "its own settings",
    ];
    on_random_cases(200, &claims, |rng, findings| {
        let draw = if one_in(rng, 4) { tiny } else { real };
        let may_route =
            |_: &_, it: &_| Router::new(meander(0, PUSHES / 50)).route(it).status == Status::Routed;
        let (problem, instance) = often_routable(rng, 12, draw, may_route);
        let answers =
            Vec::from_iter(varied_options(rng).map(|options| findings.route(&instance, options)));
        if let Some(conflict) = &answers[0].conflict {
            check_conflict(&problem, conflict, findings);
        }
        let routed: Vec<_> = answers
            .iter()
            .filter(|answer| answer.status == Status::Routed)
            .collect();
        for (claim, result) in answers
            .iter()
            .flat_map(|claim| routed.iter().map(move |result| (claim, result)))
        {
            let case = || format!("{problem} {} {}", claim.to_json(), result.to_json());
            findings.check(
                "nothing refuted routes",
                claim.status != Status::Infeasible,
                case,
            );
            let is_beaten =
                claim.wire_bound > result.wire_length || claim.loss_bound_db > result.loss_db;
            findings.check("no bound is beaten", !is_beaten, case);
        }
        if !routed.is_empty() {
            let solution = routed[below(rng, routed.len())];
            check_tightened(&problem, &instance, solution, rng, findings);
            check_own_answer(&instance, solution, rng, findings);
        }
    });
}

/// Options for four runs: three of `meander`, with different seeds and efforts, and one of a
/// published strategy. One run of `meander` asks for the optimum.
fn varied_options(rng: &mut ChaCha8Rng) -> impl Iterator<Item = Options> + use<> {
    let mut options = [(); 4].map(|()| meander(below(rng, 100) as u64, PUSHES));
    options[1].effort = 0;
    options[2].optimal = true;
    options[3].strategy = ["lemar", "greedy", "h-lm", "ds-lm", "staged"][below(rng, 5)]
        .parse()
        .unwrap();
    options[3].limits.pushes = PUSHES / 20;
    options.into_iter()
}

fn check_conflict(problem: &Value, conflict: &Conflict, findings: &mut Findings) {
    let whole = spelt_out(problem);
    let status_without = |deleted: &str, findings: &mut Findings| {
        let left = with_only(&whole, |net| {
            net != deleted && conflict.nets.iter().any(|it| it == net)
        });
        checked(&left).map(|instance| findings.route(&instance, meander(0, PUSHES)).status)
    };
    let case = || format!("{problem} {conflict:?}");
    let alone = status_without("", findings);
    findings.check("a conflict alone", alone != Some(Status::Routed), case);
    for net in conflict.nets.iter().filter(|_| conflict.minimal) {
        let status = status_without(net, findings);
        findings.check(
            "a conflict less a net",
            status != Some(Status::Infeasible),
            case,
        );
    }
}

fn check_tightened(
    problem: &Value,
    instance: &Instance,
    solution: &Solution,
    rng: &mut ChaCha8Rng,
    findings: &mut Findings,
) {
    for chances in [1, 2] {
        let tight = tightened(&spelt_out(problem), instance.graph(), solution, || {
            one_in(rng, chances)
        });
        let answer = findings.route(&checked(&tight).unwrap(), meander(0, PUSHES));
        let holds = answer.status != Status::Infeasible
            && answer.wire_bound <= solution.wire_length
            && answer.loss_bound_db <= solution.loss_db;
        findings.check("a tightened problem", holds, || {
            format!("{tight} {} {}", answer.to_json(), solution.to_json())
        });
    }
}

fn check_own_answer(
    instance: &Instance,
    solution: &Solution,
    rng: &mut ChaCha8Rng,
    findings: &mut Findings,
) {
    for (claim, state) in [
        ("its own solution", solution.into()),
        ("its own settings", settings_alone(solution)),
    ] {
        let mut options = meander(below(rng, 100) as u64, 200 * PUSHES);
        options.may_move = one_in(rng, 2);
        let again = findings.route_keeping(instance, &state, options);
        let is_unchanged = again.changes.as_ref().is_some_and(|changes| {
            changes.kept.len() == solution.nets.len() && changes.couplers.is_empty()
        });
        findings.check(claim, is_unchanged, || {
            format!(
                "{} {} {}",
                instance.problem().to_json(),
                solution.to_json(),
                again.to_json()
            )
        });
    }
}
