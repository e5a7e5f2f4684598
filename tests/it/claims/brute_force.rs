//! Checks the router's claims against a list of all routings, on tiny chips.

use lmroute::{Conflict, Instance, Objective, Options, Router, Solution, Status, Tuning};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

use super::draw::{FINE, often_routable, one_in, tiny, tiny_and_full};
use super::edit::{PASS_PS, items, spelt_out, text, with_only};
use super::kept::{Earlier, check_changes};
use super::oracle::Oracle;
use super::{Findings, meander, on_random_cases};
use crate::support::{below, is_satisfiable};

/// A limit on pushes that no tiny problem comes near.
const PUSHES: u64 = 500_000_000;
/// The limit on pushes when stages are off. It is low, because such a search often runs until it
/// reaches the limit.
const IMPAIRED_PUSHES: u64 = 300_000;

pub(super) fn any_options(rng: &mut ChaCha8Rng) -> Options {
    let mut options = meander(below(rng, 100) as u64, PUSHES);
    options.effort = below(rng, 3) as u32;
    options
}

/// Options with one stage turned off, or about a third of the stages. Half of the time, a parameter
/// is also set to one end of its range.
fn impaired_options(rng: &mut ChaCha8Rng) -> Options {
    let mut options = any_options(rng);
    options.limits.pushes = IMPAIRED_PUSHES;
    options.optimal = one_in(rng, 2);
    let optional: Vec<_> = Tuning::stages()
        .iter()
        .filter(|stage| stage.is_optional)
        .collect();
    for _ in 0..if one_in(rng, 2) {
        1
    } else {
        optional.len() / 3
    } {
        options
            .tuning
            .without(optional[below(rng, optional.len())].name)
            .unwrap();
    }
    if let Some(parameter) = Tuning::parameters().get(below(rng, 2 * Tuning::parameters().len())) {
        options
            .tuning
            .set(
                parameter.name,
                if one_in(rng, 2) {
                    parameter.least
                } else {
                    parameter.most
                },
            )
            .unwrap();
    }
    options
}

/// Options that leave the proofs to the stage `room` or `flow`. On a tiny chip, other stages would
/// nearly always answer first.
fn counting_options(rng: &mut ChaCha8Rng) -> Options {
    let mut options = any_options(rng);
    options.limits.pushes = IMPAIRED_PUSHES / 10;
    options.count_stages = true;
    let either = ["room", "flow"][below(rng, 2)];
    let routers = if one_in(rng, 2) { "negotiate" } else { "sat" };
    for stage in [
        "direct", "backjump", "alone", "suspects", "sat", either, routers,
    ] {
        options.tuning.without(stage).unwrap();
    }
    options
}

#[test]
fn no_tuning_makes_a_claim_false() {
    let claims = [
        "the verdict",
        "the wire bound",
        "a conflict is minimal",
        "the fewest move",
    ];
    on_random_cases(1000, &claims, |rng, findings| {
        let (problem, instance) =
            often_routable(rng, 10, tiny, |problem, _| Oracle::new(problem).routes());
        check_tuned(&problem, &instance, impaired_options(rng), rng, findings);
    });
}

/// Effort multiplies the rounds and retries. At the greatest effort, a round that made no push
/// would repeat almost for ever and never reach the limit on pushes.
#[test]
fn the_greatest_effort_ends_at_the_limit() {
    on_random_cases(200, &["the verdict"], |rng, findings| {
        let (problem, instance) =
            often_routable(rng, 10, tiny, |problem, _| Oracle::new(problem).routes());
        let mut options = impaired_options(rng);
        options.effort = u32::MAX;
        options.limits.pushes = IMPAIRED_PUSHES / 10;
        check_tuned(&problem, &instance, options, rng, findings);
    });
}

#[test]
fn the_counting_bounds_hold_beside_every_feature() {
    let claims = ["room", "flow", "a conflict is minimal", "the fewest move"];
    on_random_cases(400, &claims, |rng, findings| {
        let each_routes_alone = |problem: &Value, _: &_| {
            let mut names = items(&problem["nets"]).iter().map(|net| text(&net["name"]));
            names.all(|name| Oracle::new(&with_only(problem, |net| net == name)).routes())
        };
        let (problem, instance) = often_routable(rng, 100, tiny_and_full, each_routes_alone);
        check_tuned(&problem, &instance, counting_options(rng), rng, findings);
    });
}

/// Routes a problem with `options`, and checks the answer's claims against all routings. The status
/// `unknown` claims nothing.
pub(super) fn check_tuned(
    problem: &Value,
    instance: &Instance,
    mut options: Options,
    rng: &mut ChaCha8Rng,
    findings: &mut Findings,
) {
    let status = if Oracle::new(problem).routes() {
        Status::Routed
    } else {
        Status::Infeasible
    };
    let solution = findings.route(instance, options.clone());
    if solution.status != Status::Unknown {
        let has_answered = |name: &&str| {
            solution
                .stages
                .iter()
                .any(|it| it.name == *name && it.answers > 0)
        };
        let claim = ["room", "flow"].into_iter().find(has_answered);
        findings.check(
            claim.unwrap_or("the verdict"),
            solution.status == status,
            || format!("{problem} {options:?}"),
        );
    }
    if solution.status == Status::Routed {
        check_bounds(problem, &[&solution], findings);
    } else if let Some(conflict) = &solution.conflict {
        check_conflict(problem, conflict, findings);
    }
    let Some(earlier) = Earlier::draw(problem, rng, findings) else {
        return;
    };
    options.may_move = true;
    let moving = findings.route_keeping(instance, &earlier.state, options.clone());
    let case = || format!("{problem} {} {options:?}", earlier.nets);
    findings.check(
        "the verdict if nets may move",
        [status, Status::Unknown].contains(&moving.status),
        case,
    );
    check_changes(
        &earlier,
        &earlier.moves_of_all_routings(problem),
        &moving,
        &case,
        findings,
    );
}

#[test]
fn verdicts_bounds_and_conflicts_hold_for_all_routings() {
    let claims = [
        "the least wire",
        "the least loss",
        "the least leakage",
        "the nearest size",
        "a conflict does not route",
        "a conflict is minimal",
    ];
    on_random_cases(2000, &claims, |rng, findings| {
        let (problem, instance) =
            often_routable(rng, 10, tiny, |problem, _| Oracle::new(problem).routes());
        let routes = Oracle::new(&problem).routes();
        let solution = findings.route(&instance, any_options(rng));
        let status = if routes {
            Status::Routed
        } else {
            Status::Infeasible
        };
        findings.check("the verdict", solution.status == status, || {
            format!("{problem} {}", solution.to_json())
        });
        let formula = Router::new(Options::default()).dimacs(&instance).unwrap();
        findings.check("the formula", is_satisfiable(&formula) == routes, || {
            problem.to_string()
        });
        if routes && solution.status == Status::Routed {
            let mut options = any_options(rng);
            options.optimal = true;
            let optimal = findings.route(&instance, options);
            let least = check_bounds(&problem, &[&solution, &optimal], findings);
            check_least(&problem, &instance, &optimal, &least, findings);
            check_nearest(&problem, &[&solution, &optimal], findings);
        } else if let Some(conflict) = &solution.conflict {
            check_conflict(&problem, conflict, findings);
        }
    });
}

/// The best figures among all routings of a problem.
#[derive(Debug)]
struct Least {
    wire: u64,
    loss_db: f64,
    /// The fewest shared couplers, and the least wire of the routings that share so few.
    leakage: (u64, u64),
}

/// Checks the solutions' bounds against all routings, and returns the best figures of those.
fn check_bounds(problem: &Value, solutions: &[&Solution], findings: &mut Findings) -> Least {
    let mut least = Least {
        wire: u64::MAX,
        loss_db: f64::INFINITY,
        leakage: (u64::MAX, u64::MAX),
    };
    Oracle::new(problem).for_each(|routing| {
        let wire = routing.wire_length();
        least.wire = least.wire.min(wire);
        least.loss_db = least.loss_db.min(routing.loss_db());
        least.leakage = least.leakage.min((routing.shared_couplers(), wire));
    });
    for solution in solutions {
        let case = || format!("{problem} {least:?} {}", solution.to_json());
        findings.check(
            "the wire bound",
            solution.wire_bound <= Some(least.wire),
            case,
        );
        findings.check(
            "the loss bound",
            solution.loss_bound_db <= Some(least.loss_db),
            case,
        );
        findings.check(
            "the bound on shared couplers",
            solution.shared_bound <= Some(least.leakage.0),
            case,
        );
    }
    least
}

fn check_least(
    problem: &Value,
    instance: &Instance,
    optimal: &Solution,
    least: &Least,
    findings: &mut Findings,
) {
    // A device with a tolerance gets its nearest size, which need not be the cheapest size.
    if !problem["devices"][0]["tolerance"].is_null() {
        return;
    }
    let (claim, holds) = match instance.problem().objective {
        Objective::Loss => (
            "the least loss",
            [optimal.loss_db, optimal.loss_bound_db] == [Some(least.loss_db); 2],
        ),
        Objective::Leakage => (
            "the least leakage",
            optimal.shared_couplers.zip(optimal.wire_length) == Some(least.leakage)
                && optimal.shared_bound == optimal.shared_couplers,
        ),
        _ => (
            "the least wire",
            [optimal.wire_length, optimal.wire_bound] == [Some(least.wire); 2],
        ),
    };
    findings.check(claim, holds, || {
        format!("{problem} {least:?} {}", optimal.to_json())
    });
}

/// Checks that a device with a tolerance gets the nearest size that routes. In a fine unit, the
/// size may be further from the target by up to one waveguide.
fn check_nearest(problem: &Value, solutions: &[&Solution], findings: &mut Findings) {
    let device = &problem["devices"][0];
    let Some(delay_ps) = device["delay_ps"].as_f64() else {
        return;
    };
    let ideal = delay_ps / PASS_PS as f64;
    let mut least = f64::INFINITY;
    Oracle::new(problem)
        .for_each(|routing| least = least.min((routing.size() as f64 - ideal).abs()));
    let lengths = problem["mesh"]["lengths"].as_object().into_iter().flatten();
    let longest = lengths.filter_map(|(_, length)| length.as_u64()).max();
    let leeway = longest.filter(|&it| it >= FINE as u64).unwrap_or(0) as f64;
    for solution in solutions {
        let error = (solution.achieved[0].length as f64 - ideal).abs();
        findings.check("the nearest size", error <= least + leeway + 1e-9, || {
            format!("{problem} {least} {}", solution.to_json())
        });
    }
}

fn check_conflict(problem: &Value, conflict: &Conflict, findings: &mut Findings) {
    let whole = spelt_out(problem);
    let routes_without = |deleted: &str| {
        Oracle::new(&with_only(&whole, |net| {
            net != deleted && conflict.nets.iter().any(|it| it == net)
        }))
        .routes()
    };
    let case = || format!("{problem} {conflict:?}");
    findings.check("a conflict does not route", !routes_without(""), case);
    if conflict.minimal {
        findings.check(
            "a conflict is minimal",
            conflict.nets.iter().all(|net| routes_without(net)),
            case,
        );
    }
}
