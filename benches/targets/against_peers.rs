//! The targets that compare `meander` with its peers, the solvers CP-SAT and MiniSat.

use std::time::Duration;

use lmroute::{Instance, Solution, Status};

use crate::measure::{Scope, tuned};
use crate::table::Threshold::AtLeast;
use crate::table::{compare_times, note, report};
use crate::{peer, problems};

const DECIDED: [Status; 2] = [Status::Routed, Status::Infeasible];

pub fn cp_sat(scope: Scope) {
    if scope == Scope::SmokeTest || !peer::has_cp_sat() {
        println!("| CP-SAT over `meander` | | | skipped | needs `python3` with `ortools` |");
        return;
    }
    let compare = |what: &str, suite: &[(Instance, Solution)], model: &str, targets| {
        let what = format!("{what}, CP-SAT's {model} model over `meander`");
        compare_times(&what, &beside_peer(suite, model, 1), targets);
    };
    let chip = known_as("chip", &DECIDED);
    for model in ["fastest", "colouring"] {
        compare("`chip`", &chip, model, [None; 2]);
    }
    let impossible = known_as("requests", &[Status::Infeasible]);
    for model in ["fastest", "colouring"] {
        compare(
            "impossible `requests`",
            &impossible,
            model,
            [Some(10.0), Some(5.0)],
        );
    }
    let filters = known_as("filters", &DECIDED);
    compare("`filters`", &filters, "fastest", [Some(30.0), None]);
    let packed = known_as("packed", &DECIDED);
    let answers = peer::answers(&packed, "fastest", 1);
    let routed = answers.iter().filter(|it| it.status == Status::Routed);
    let what = "`packed`: routed in 1 s by CP-SAT's fastest model";
    note(what, routed.count() as f64, &format!("of {}", packed.len()));
}

pub fn minisat(scope: Scope) {
    if scope == Scope::SmokeTest || !peer::has_minisat() {
        println!("| MiniSat over `meander` | | | skipped | needs `python-sat` too |");
        return;
    }
    for (half, status) in [
        ("routed", Status::Routed),
        ("impossible", Status::Infeasible),
    ] {
        let times = beside_peer(&known_as("requests", &[status]), "minisat", 0);
        let what = format!("{half} `requests`, MiniSat over `meander` at effort 0");
        compare_times(&what, &times, [None, Some(3.0)]);
        let slower = times.iter().filter(|[ours, theirs]| ours > theirs).count();
        let among = format!("of {}", times.len());
        note(
            "the same: problems on which MiniSat is faster",
            slower as f64,
            &among,
        );
    }
}

/// Counts the problems of the suite `tight` that `meander` and each peer decide in one second.
pub fn tight(scope: Scope) {
    let mut suite = known_as("tight", &DECIDED);
    suite.truncate(scope.pick(usize::MAX, 1));
    let mut router = tuned(|options| options.limits.time = Some(Duration::from_secs(1)));
    let ours = Vec::from_iter(suite.iter().map(|(instance, _)| router.route(instance)));
    let decided = |answers: &[Solution]| {
        let pairs = answers.iter().zip(&suite);
        pairs
            .filter(|(answer, (_, known))| answer.status == known.status)
            .count() as f64
    };
    let total: f64 = ours.iter().map(|it| it.stats.seconds).sum();
    report(
        "`tight` with a known answer: decided in 1 s",
        decided(&ours),
        &format!("{total:.2} s for all"),
        AtLeast(suite.len() as f64),
    );
    if scope == Scope::Full && peer::has_minisat() {
        for model in ["fastest", "colouring", "minisat"] {
            let theirs = decided(&peer::answers(&suite, model, 1));
            note(&format!("the same, by the peer `{model}`"), theirs, "");
        }
    }
}

/// The problems of `suite` whose known status is one of `statuses`.
fn known_as(suite: &str, statuses: &[Status]) -> Vec<(Instance, Solution)> {
    let mut suite = problems::suite(suite);
    suite.retain(|(_, known)| statuses.contains(&known.status));
    suite
}

/// The seconds that `meander` and the peer `model` take on each problem. Each solver runs once, so
/// that the branch predictor has not seen the problem before.
fn beside_peer(suite: &[(Instance, Solution)], model: &str, effort: u32) -> Vec<[f64; 2]> {
    let answers = peer::answers(suite, model, 10);
    let mut router = tuned(|options| options.effort = effort);
    let pair = |((instance, known), answer): (&(Instance, Solution), &Solution)| {
        let ours = router.route(instance);
        assert_eq!(ours.status, known.status, "{}", known.name);
        [ours.stats.seconds, answer.stats.seconds]
    };
    suite.iter().zip(&answers).map(pair).collect()
}
