//! The targets that set `meander` beside CP-SAT and MiniSat.

use std::time::Duration;

use lmroute::{Instance, Solution, Status};

use super::{Bench, compare_times, note, peer, problems, report, tuned};

const DECIDED: [Status; 2] = [Status::Routed, Status::Infeasible];

impl Bench {
    pub(super) fn against_cp_sat(self) {
        if self.is_smoke_test || !peer::has_cp_sat() {
            return println!(
                "| CP-SAT over `meander` | | | skipped | needs `python3` with `ortools` |"
            );
        }
        let impossible = known_as("requests", &[Status::Infeasible]);
        let chip = known_as("chip", &DECIDED);
        let filters = known_as("filters", &DECIDED);
        for (what, suite, model, targets) in [
            ("`chip`", &chip, "fastest", [None; 2]),
            ("`chip`", &chip, "colouring", [None; 2]),
            (
                "impossible `requests`",
                &impossible,
                "fastest",
                [Some(10.0), Some(5.0)],
            ),
            (
                "impossible `requests`",
                &impossible,
                "colouring",
                [Some(10.0), Some(5.0)],
            ),
            ("`filters`", &filters, "fastest", [Some(30.0), None]),
        ] {
            compare_times(
                &format!("{what}, CP-SAT's {model} model over `meander`"),
                &beside_peer(suite, model, 1),
                targets,
            );
        }
    }

    pub(super) fn against_minisat(self) {
        if self.is_smoke_test || !peer::has_minisat() {
            return println!("| MiniSat over `meander` | | | skipped | needs `python-sat` too |");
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

    pub(super) fn tight(self) {
        let mut suite = known_as("tight", &DECIDED);
        suite.truncate(if self.is_smoke_test { 1 } else { usize::MAX });
        let mut router = tuned(|options| options.limits.time = Some(Duration::from_secs(1)));
        let ours = Vec::from_iter(suite.iter().map(|(instance, _)| router.route(instance)));
        let decided = |answers: &[Solution]| {
            let is_right =
                |(answer, (_, known)): &(&Solution, &(_, Solution))| answer.status == known.status;
            answers.iter().zip(&suite).filter(is_right).count() as f64
        };
        let total: f64 = ours.iter().map(|it| it.stats.seconds).sum();
        report(
            "`tight` with a known answer: decided in 1 s",
            decided(&ours),
            &format!("{total:.2} s for all"),
            "at least",
            suite.len() as f64,
        );
        if !self.is_smoke_test && peer::has_minisat() {
            for model in ["fastest", "colouring", "minisat"] {
                let theirs = decided(&peer::answers(&suite, model, 1));
                note(&format!("the same, by the peer `{model}`"), theirs, "");
            }
        }
    }
}

fn known_as(suite: &str, statuses: &[Status]) -> Vec<(Instance, Solution)> {
    let mut suite = problems::suite(suite);
    suite.retain(|(_, known)| statuses.contains(&known.status));
    suite
}

/// The time of `meander` and of a peer on each problem. Each runs once, so that no branch predictor
/// has seen the problem before.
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
