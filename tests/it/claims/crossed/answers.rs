//! Checks several answers to one problem against each other, and against the routing that the
//! problem was built from.

use lmroute::{RoutedNet, Solution, Unit};
use rand_chacha::ChaCha8Rng;

use super::advice::{check_device_lengths, check_lengths, check_ways_out};
use super::case::{Answer, Case};
use super::gauge::target_of;
use super::parts::{part_of, parts, with_parts};
use super::problems::draw;
use super::repeats::repeated;
use super::runs::{PUSHES, Run};
use crate::claims::draw::{one_in, one_of};
use crate::claims::edit::{items, text, tightened};
use crate::claims::{Findings, on_random_cases};
use crate::support::below;

#[test]
fn no_answer_is_false_at_real_sizes() {
    let claims = [
        "nothing refuted routes",
        "no bound is beaten",
        "the shared couplers",
        "the sizes of one target match",
        "a stage that is off never runs",
        "a limit that is not reached changes nothing",
        "a conflict alone does not route",
        "its own settings change nothing",
        "a partial routing lists each net",
        "no length that routes is impossible",
    ];
    on_random_cases(500, &claims, |rng, findings| {
        loop {
            if let Some(drawn) = draw(rng, findings)
                && let Some(case) = Case::new(drawn.problem, &drawn.gauge)
            {
                return check_case(&case, &drawn.planted, rng, findings);
            }
            findings.count("problems", "refused, and drawn again");
        }
    });
}

fn check_case(case: &Case, planted: &[RoutedNet], rng: &mut ChaCha8Rng, findings: &mut Findings) {
    let answers = varied_answers(case, rng, findings);
    let routed = answers.iter().filter(|it| it.is_routed());
    let mut routings = Vec::from_iter(routed.map(|it| it.solution.clone()));
    take_census(case, &answers, &routings, findings);
    if !planted.is_empty() {
        let witness = Solution::routed(&case.instance, planted, &[]);
        findings.check("a planted routing is accepted", witness.is_ok(), || {
            format!("{}\n{planted:?}\n{witness:?}", case.problem)
        });
        routings.extend(witness);
    }
    for answer in &answers {
        for routing in &routings {
            case.check_against(answer, routing, findings);
        }
    }
    if let Some(refuted) = answers.iter().find(|it| it.is_refuted()) {
        check_conflict(case, refuted, rng, findings);
        // Finding ways out costs as much as many runs, so only some cases check them.
        if one_in(rng, 8) {
            check_ways_out(case, refuted, rng, findings);
        }
    }
    if !routings.is_empty() {
        let known = &routings[below(rng, routings.len())];
        match below(rng, 8) {
            0..=2 => check_own_settings(case, known, rng, findings),
            3 => check_addition(case, known, rng, findings),
            4 | 5 => check_tightened(case, known, rng, findings),
            _ if known.achieved.is_empty() => check_lengths(case, known, rng, findings),
            _ => check_device_lengths(case, known, rng, findings),
        }
    }
}

/// Routes `case` three times: with `meander`, with a published strategy, and with `meander` under
/// other options.
fn varied_answers(case: &Case, rng: &mut ChaCha8Rng, findings: &mut Findings) -> Vec<Answer> {
    let Some(first) = case.route(Run::varied(rng), findings) else {
        return Vec::new();
    };
    let published = case.route(Run::published(rng), findings);
    let other = match below(rng, 6) {
        0 => for_another_objective(case, rng, findings),
        1 => case.route(Run::meander(rng).impaired(rng), findings),
        _ => repeated(case, &first, rng, findings),
    };
    [Some(first), published, other]
        .into_iter()
        .flatten()
        .collect()
}

/// Routes `case` for another objective than its own. A bound from either run must hold for the
/// routings of both.
fn for_another_objective(
    case: &Case,
    rng: &mut ChaCha8Rng,
    findings: &mut Findings,
) -> Option<Answer> {
    let mut problem = case.problem.clone();
    let own = case.instance.problem().objective.to_string();
    let has_losses = problem.get("losses").is_some();
    let mut others = vec!["wire", "loss", "leakage"];
    others.retain(|&it| it != own && (it != "loss" || has_losses));
    problem["objective"] = one_of(rng, &others).into();
    Case::new(problem, case.gauge)?.route(Run::meander(rng), findings)
}

/// Checks that the nets of the conflict do not route on their own. A device is kept whole if one of
/// its nets is in the conflict.
fn check_conflict(case: &Case, refuted: &Answer, rng: &mut ChaCha8Rng, findings: &mut Findings) {
    let Some(conflict) = &refuted.solution.conflict else {
        return;
    };
    let is_in_conflict = |part: &str| conflict.nets.iter().any(|net| part_of(net) == part);
    let alone = Case::new(with_parts(&case.problem, is_in_conflict), case.gauge);
    if let Some(alone) = alone
        && let Some(answer) = alone.route(Run::meander(rng), findings)
    {
        findings.check(
            "a conflict alone does not route",
            !answer.is_routed(),
            || format!("{}\n{}", case.with(&[refuted]), alone.with(&[&answer])),
        );
    }
}

fn check_own_settings(
    case: &Case,
    known: &Solution,
    rng: &mut ChaCha8Rng,
    findings: &mut Findings,
) {
    let run = Run::meander(rng).with_pushes(10 * PUSHES);
    let Some(again) = case.route(run.keeping(known, rng), findings) else {
        return;
    };
    let is_unchanged = again.solution.changes.as_ref().is_some_and(|changes| {
        changes.kept.len() == known.nets.len()
            && changes.couplers.is_empty()
            && changes.phases.is_empty()
    });
    let holds = is_unchanged || again.solution.limit.is_some();
    findings.check("its own settings change nothing", holds, || {
        case.with(&[&again])
    });
}

/// Routes some of the problem's nets and devices, and then adds the rest while keeping those
/// routes.
fn check_addition(case: &Case, known: &Solution, rng: &mut ChaCha8Rng, findings: &mut Findings) {
    let some = Vec::from_iter(parts(&case.problem).filter(|_| one_in(rng, 2)));
    let before = Case::new(
        with_parts(&case.problem, |part| some.contains(&part)),
        case.gauge,
    );
    let earlier = before.and_then(|it| it.route(Run::meander(rng), findings));
    let Some(earlier) = earlier.filter(Answer::is_routed).map(|it| it.solution) else {
        return;
    };
    if let Some(answer) = case.route(Run::varied(rng).keeping(&earlier, rng), findings) {
        case.check_against(&answer, known, findings);
    }
}

/// Fixes some lengths, ports and sites as the `known` routing has them, and checks the new answer
/// against that routing.
fn check_tightened(case: &Case, known: &Solution, rng: &mut ChaCha8Rng, findings: &mut Findings) {
    let nets = items(&case.problem["nets"]);
    let sinks = nets.iter().flat_map(|net| items(&net["sinks"]));
    let mut specs = sinks.chain(items(&case.problem["relations"]));
    // `tightened` writes plain lengths, or micrometres on a measured chip. The rest of the problem
    // must use the same unit.
    let asks_alike = match case.gauge.is_measured {
        true => known.unit == Some(Unit::LengthUm(0.001)),
        false => specs.all(|spec| target_of(spec).is_none()),
    };
    if !asks_alike {
        return;
    }
    let tight = tightened(&case.problem, case.instance.graph(), known, || {
        !one_in(rng, 3)
    });
    let tight = Case::new(tight, case.gauge).unwrap();
    if let Some(answer) = tight.route(Run::meander(rng), findings) {
        tight.check_against(&answer, known, findings);
    }
}

fn take_census(case: &Case, answers: &[Answer], routings: &[Solution], findings: &mut Findings) {
    let ending = match answers.iter().any(Answer::is_refuted) {
        _ if answers.is_empty() => "panicked",
        _ if !routings.is_empty() => "routed",
        true => "infeasible",
        false => "unknown",
    };
    findings.count("problems", ending);
    findings.count("couplers", band(case.gauge.graph.couplers().count(), 50));
    findings.count("objective", case.instance.problem().objective);
    if let Some(routing) = routings.first() {
        let paths = routing.nets.iter().flat_map(|net| &net.paths);
        let longest = paths.map(Vec::len).max().unwrap_or(0);
        findings.count("waveguides of the longest path routed", band(longest, 20));
        for device in items(&case.problem["devices"]) {
            findings.count("devices routed", text(&device["type"]));
        }
    }
}

/// Names the range of `width` numbers that holds `count`. The name is padded so that ranges sort by
/// size.
fn band(count: usize, width: usize) -> String {
    let least = count / width * width;
    format!("{least:3} to {}", least + width - 1)
}
