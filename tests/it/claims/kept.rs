//! Checks the claims about kept routes against a list of all routings, on tiny chips.

use lmroute::{ChipState, Solution, Status};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use super::brute_force::any_options;
use super::draw::{often_routable, one_in, tiny};
use super::edit::{items, spelt_out, text, with_only};
use super::oracle::Oracle;
use super::{Findings, checked, on_random_cases};
use crate::support::below;

#[test]
fn kept_nets_stay_or_move_as_all_routings_show() {
    let claims = [
        "the fewest move",
        "some net must move",
        "the nets in the way",
        "nothing need move",
    ];
    on_random_cases(500, &claims, |rng, findings| {
        let has_several_nets = |problem: &Value| items(&spelt_out(problem)["nets"]).len() > 1;
        let may_route =
            |problem: &Value, _: &_| has_several_nets(problem) && Oracle::new(problem).routes();
        let (problem, instance) = often_routable(rng, 60, tiny, may_route);
        for _ in 0..4 {
            let Some(earlier) = Earlier::draw(&problem, rng, findings) else {
                continue;
            };
            let mut options = any_options(rng);
            options.optimal = one_in(rng, 4);
            let staying = findings.route_keeping(&instance, &earlier.state, options.clone());
            options.may_move = true;
            let moving = findings.route_keeping(&instance, &earlier.state, options);
            check_keeping(&problem, &earlier, &staying, &moving, findings);
        }
    });
}

/// An earlier routing that is still set on the chip.
pub(super) struct Earlier {
    pub(super) state: ChipState,
    pub(super) nets: Value,
    /// Whether the earlier routes are all sure to be legal, because the problem has only gained
    /// nets since.
    is_legal: bool,
}

impl Earlier {
    /// Draws a routing of some of the problem's nets, which may ignore its faults, relations or
    /// drains. It comes from the router, or is picked at random from all routings.
    pub(super) fn draw(
        problem: &Value,
        rng: &mut ChaCha8Rng,
        findings: &mut Findings,
    ) -> Option<Self> {
        let whole = spelt_out(problem);
        let names = items(&whole["nets"]).iter().map(|net| text(&net["name"]));
        let kept: Vec<_> = names.filter(|_| !one_in(rng, 3)).collect();
        let mut before = with_only(&whole, |net| kept.contains(&net));
        let change = ["faults", "relations"].get(below(rng, 8));
        if let Some(&key) = change {
            before[key] = json!([]);
        }
        let solution = if one_in(rng, 2) {
            findings.route(&checked(&before)?, any_options(rng))
        } else {
            before["drains"] = false.into();
            any_routing(&before, rng)?
        };
        let nets = json!(solution.nets);
        let is_routed = solution.status == Status::Routed && !kept.is_empty();
        is_routed.then(|| Self {
            state: (&solution).into(),
            nets,
            is_legal: change.is_none(),
        })
    }

    /// Lists, for each routing of `problem`, the earlier nets that the routing moves.
    pub(super) fn moves_of_all_routings(&self, problem: &Value) -> Vec<Vec<&str>> {
        let mut moves = Vec::new();
        Oracle::new(problem).for_each(|routing| moves.push(self.moved_in(&routing.nets())));
        moves
    }

    /// The names of the earlier nets whose paths are different in `nets`.
    fn moved_in(&self, nets: &Value) -> Vec<&str> {
        items(&self.nets)
            .iter()
            .filter(|net| !items(nets).contains(net))
            .map(|net| text(&net["name"]))
            .collect()
    }
}

fn any_routing(problem: &Value, rng: &mut ChaCha8Rng) -> Option<Solution> {
    let mut seen = 0;
    let mut nets = None;
    Oracle::new(problem).for_each(|routing| {
        seen += 1;
        if one_in(rng, seen) {
            nets = Some(routing.nets());
        }
    });
    Some(Solution::from_json(&json!({"status": "routed", "nets": nets?}).to_string()).unwrap())
}

fn check_keeping(
    problem: &Value,
    earlier: &Earlier,
    staying: &Solution,
    moving: &Solution,
    findings: &mut Findings,
) {
    let case = || {
        format!(
            "{problem} {} {} {}",
            earlier.nets,
            staying.to_json(),
            moving.to_json()
        )
    };
    let moves = earlier.moves_of_all_routings(problem);
    let status = if moves.is_empty() {
        Status::Infeasible
    } else {
        Status::Routed
    };
    findings.check(
        "the verdict if nets may move",
        moving.status == status,
        case,
    );
    findings.check(
        "the verdict if nets stay",
        [status, Status::Unknown].contains(&staying.status),
        case,
    );
    if let Some((_, named)) = staying
        .reason
        .as_deref()
        .and_then(|reason| reason.split_once("no routing while"))
    {
        let is_named = |net: &&str| named.contains(&format!("\"{net}\""));
        findings.check(
            "the nets in the way",
            moves.iter().all(|moved| moved.iter().any(is_named)),
            case,
        );
    }
    check_changes(earlier, &moves, moving, &case, findings);
    match moves
        .iter()
        .map(Vec::len)
        .min()
        .filter(|_| earlier.is_legal)
    {
        Some(0) => {
            let stays = staying.status == Status::Routed
                && earlier.moved_in(&json!(moving.nets)).is_empty();
            findings.check("nothing need move", stays, case);
        }
        Some(_) => findings.check(
            "some net must move",
            staying.status == Status::Unknown,
            case,
        ),
        None => {}
    }
}

pub(super) fn check_changes(
    earlier: &Earlier,
    moves: &[Vec<&str>],
    moving: &Solution,
    case: &dyn Fn() -> String,
    findings: &mut Findings,
) {
    let Some(changes) = &moving.changes else {
        return;
    };
    let moved = earlier.moved_in(&json!(moving.nets));
    let is_listed = |net: &String| moved.contains(&net.as_str());
    findings.check(
        "the lists",
        !changes.kept.iter().any(is_listed) && changes.moved.iter().all(is_listed),
        case,
    );
    if earlier.is_legal {
        let fewest = moves.iter().map(Vec::len).min();
        findings.check(
            "the fewest move",
            !changes.fewest || fewest == Some(changes.moved.len()),
            case,
        );
        findings.check(
            "legal nets count as moved",
            changes.moved.len() == moved.len(),
            case,
        );
    } else if changes.fewest {
        let was_legal = |net: &&&str| !changes.routed.iter().any(|it| it == **net);
        let fewest = moves
            .iter()
            .map(|moved| moved.iter().filter(was_legal).count())
            .min();
        findings.check("the fewest move", fewest == Some(changes.moved.len()), case);
    }
}
