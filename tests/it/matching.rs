//! On unequal waveguides, the sizes of a device with one target must still nearly match each other.
//!
//! The solutions in `tests/data/unequal/` were written by a release that did not make sizes match.
//! They are never regenerated.

use std::collections::BTreeSet;
use std::path::PathBuf;

use lmroute::{
    AchievedSize, ChipState, Instance, Problem, Router, Solution, Status, read_problems,
    read_solutions, verify,
};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use serde_json::{Map, Value, json};

use crate::scale::{cases, threshold};
use crate::support::{below, in_repository, is_satisfiable, lmroute, options, route};

fn folder() -> PathBuf {
    in_repository("tests/data/unequal")
}

fn stored(name: &str) -> Instance {
    let entries = read_problems(folder().join(format!("{name}.toml"))).unwrap();
    entries[0].instance().unwrap()
}

fn old_solution(name: &str) -> Solution {
    let mut solutions = read_solutions(folder().join(format!("{name}.json"))).unwrap();
    solutions.remove(0).unwrap()
}

fn spread(values: &[f64]) -> f64 {
    let greatest = values.iter().copied().fold(f64::MIN, f64::max);
    greatest - values.iter().copied().fold(f64::MAX, f64::min)
}

fn reported(solution: &Solution, figure: fn(&AchievedSize) -> Option<f64>) -> Vec<f64> {
    let sizes = solution.achieved[0].sizes.iter();
    sizes.map(|size| figure(size).unwrap()).collect()
}

#[test]
fn the_steps_of_a_beamformer_match() {
    let solution = route(&stored("steps"), "meander");
    let steps = reported(&solution, |size| size.delay_ps);
    assert_eq!((steps.len(), solution.arrivals.len()), (3, 4));
    for (step, outputs) in steps.iter().zip(solution.arrivals.windows(2)) {
        let measured = outputs[1].delay_ps.unwrap() - outputs[0].delay_ps.unwrap();
        assert!((step - measured).abs() < 1e-4 && (step - 9.4).abs() <= 4.0);
    }
    assert!(spread(&steps) <= 0.02 * 9.4, "{steps:?}");
}

#[test]
fn rings_match_and_replace_kept_ones_that_do_not() {
    let instance = stored("rings");
    let earlier = ChipState::from(&old_solution("rings"));
    let mut options = options("meander");
    options.may_move = true;
    let mut router = Router::new(options);
    let kept = router.route_keeping(&instance, &earlier).unwrap();
    let warnings = kept.warnings.concat();
    assert!(warnings.contains("in the earlier routing, device \"b\""));
    for solution in [router.route(&instance), kept] {
        let ranges = reported(&solution, |size| size.fsr_ghz);
        assert!(ranges.len() == 2 && spread(&ranges) <= 0.02 * 14.7);
        assert!(ranges.iter().all(|it| (it - 14.7).abs() <= 0.12 * 14.7));
    }
}

#[test]
fn an_old_solution_whose_sizes_differ_opens_with_a_warning() {
    for (name, flaw) in [
        ("steps", "has steps of 6."),
        ("rings", "round trips of 15."),
    ] {
        let arguments = format!("verify {name}.toml {name}.json");
        let (status, verdict, notes) = lmroute(&folder(), &arguments, "");
        assert!(status == 0 && verdict.contains(": legal"), "{verdict}");
        assert!(notes.contains("warning") && notes.contains(flaw), "{notes}");

        // The old figures are what marks a solution as old. Without them, the verifier is strict.
        let mut bare = old_solution(name);
        bare.achieved.clear();
        let violation = verify(&stored(name), &bare).unwrap_err().to_string();
        assert!(violation.contains("should match within"), "{violation}");
    }
}

/// A chip of separate lanes from `w0`, `w1`, … to `e0`, `e1`, …. Each lane is a row of couplers.
/// Two waveguides lead from each coupler to the next, and this holds their lengths.
struct Lanes(Vec<Vec<[usize; 2]>>);

impl Lanes {
    fn random(rng: &mut ChaCha8Rng) -> Self {
        let mut pair = |lane: usize| [(); 2].map(|()| 1 + 4 * lane + below(rng, 9));
        let count = 3 + pair(0)[0] % 2;
        Self(
            (0..count)
                .map(|lane| vec![pair(lane), pair(lane)])
                .collect(),
        )
    }

    /// A problem with a switch over all lanes, whose device also has the given `keys`. A length of
    /// 1 takes 1 ps.
    fn switch(&self, keys: Value) -> Result<Instance, String> {
        let [mut connections, mut ports, mut lengths] = [(); 3].map(|()| Map::new());
        for (lane, pairs) in self.0.iter().enumerate() {
            ports.insert(format!("w{lane}"), json!(format!("c{lane}_0,in0")));
            let last = format!("c{lane}_{},out0", pairs.len());
            ports.insert(format!("e{lane}"), json!(last));
            for (place, pair) in pairs.iter().enumerate() {
                for (arm, length) in pair.iter().enumerate() {
                    let from = format!("c{lane}_{place},out{arm}");
                    let to = format!("c{lane}_{},in{arm}", place + 1);
                    connections.insert(from.clone(), json!(to));
                    lengths.insert(from, json!(length));
                }
            }
        }
        let ends = |side| Vec::from_iter((0..self.0.len()).map(|lane| format!("{side}{lane}")));
        let mut device =
            json!({"type": "switch", "name": "s", "inputs": ends("w"), "outputs": ends("e")});
        let keys = keys.as_object().unwrap().clone();
        device.as_object_mut().unwrap().extend(keys);
        let mesh = json!({"connections": connections, "ports": ports, "lengths": lengths});
        let problem = json!({"mesh": mesh, "coupler_pass": {"delay_ps": 1}, "devices": [device]});
        Problem::from_json(&problem.to_string())
            .and_then(Instance::new)
            .map_err(|error| error.to_string())
    }

    /// Every combination of lengths that the lanes can have.
    fn routings(&self) -> Vec<Vec<i64>> {
        let mut routings = vec![Vec::new()];
        for pairs in &self.0 {
            let lengths = pairs.iter().fold(BTreeSet::from([0]), |sums, pair| {
                let longer = |sum: &i64| pair.map(|length| sum + length as i64);
                sums.iter().flat_map(longer).collect()
            });
            routings = routings
                .iter()
                .flat_map(|before| lengths.iter().map(move |&it| [&before[..], &[it]].concat()))
                .collect();
        }
        routings
    }
}

fn steps(lengths: &[i64]) -> Vec<i64> {
    lengths.windows(2).map(|pair| pair[1] - pair[0]).collect()
}

#[test]
fn verdicts_and_bounds_agree_with_brute_force() {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    let mut routed = 0;
    let mut refuted_by_match = 0;
    for round in 0..cases(120) {
        let lanes = Lanes::random(rng);
        let is_in_ghz = round % 2 == 1;
        let (key, unit, target, leeway, within) = if is_in_ghz {
            ("fsr_ghz", "GHz", 130.0, 70.0, 12.3 * below(rng, 4) as f64)
        } else {
            ("delay_ps", "ps", 8.0, 5.5, below(rng, 4) as f64)
        };
        let values = |lengths: &[i64]| {
            let value = |step| {
                if is_in_ghz {
                    1000.0 / step as f64
                } else {
                    step as f64
                }
            };
            Vec::from_iter(steps(lengths).into_iter().map(value))
        };
        let [tolerance, matching] = [leeway, within].map(|amount| format!("{amount} {unit}"));
        let keys = json!({key: target, "tolerance": tolerance, "match": matching});
        let instance = lanes.switch(keys).unwrap();
        let case = instance.problem().to_json();
        assert_eq!(Problem::from_json(&case).as_ref(), Ok(instance.problem()));

        let mut legal = lanes.routings();
        legal.retain(|it| {
            values(it)
                .iter()
                .all(|value| (value - target).abs() <= leeway)
        });
        let is_tolerated = !legal.is_empty();
        legal.retain(|it| spread(&values(it)) <= within);

        let mut options = options("meander");
        options.optimal = round % 4 < 2;
        let mut router = Router::new(options);
        let solution = router.route(&instance);
        if !is_in_ghz {
            let formula = router.dimacs(&instance).unwrap();
            assert_eq!(is_satisfiable(&formula), !legal.is_empty(), "{case}");
        }
        let wire = |lengths: &Vec<i64>| lengths.iter().sum::<i64>() as u64;
        let Some(least_wire) = legal.iter().map(wire).min() else {
            assert_eq!(solution.status, Status::Infeasible, "{case}");
            refuted_by_match += usize::from(is_tolerated);
            continue;
        };
        assert_eq!(verify(&instance, &solution), Ok(()), "{case}");
        assert!(solution.wire_bound.unwrap() <= least_wire, "{case}");
        let achieved = Vec::from_iter(solution.achieved[0].sizes.iter().map(|it| it.length));
        legal.retain(|it| steps(it) == achieved);
        let least_for_sizes = legal.iter().map(wire).min().expect(&case);
        if solution.least_for_sizes {
            assert_eq!(solution.wire_length, Some(least_for_sizes), "{case}");
        }
        routed += 1;
    }
    assert!(
        routed >= threshold(30) && refuted_by_match >= threshold(20),
        "{routed} {refuted_by_match}"
    );
}

/// A switch on three lanes, whose two steps can be 100 and 103, or 100 and 110.
fn three_lanes(keys: Value) -> Result<Instance, String> {
    Lanes(vec![vec![[1, 1]], vec![[101, 101]], vec![[204, 211]]]).switch(keys)
}

#[test]
fn a_match_is_two_percent_unless_it_is_given_like_a_tolerance() {
    let refused = route(&three_lanes(json!({"delay_ps": 100})).unwrap(), "meander");
    assert_eq!(refused.status, Status::Infeasible);
    let reason = refused.reason.unwrap();
    assert!(reason.contains("steps that match within 2 ps"), "{reason}");
    for (matching, status) in [
        (json!("3%"), Status::Routed),
        (json!(0.03), Status::Routed),
        (json!("3 ps"), Status::Routed),
        (json!("2.9 ps"), Status::Infeasible),
    ] {
        let instance = three_lanes(json!({"delay_ps": 100, "match": matching})).unwrap();
        assert_eq!(route(&instance, "meander").status, status, "{matching}");
    }
}

#[test]
fn the_usual_match_of_a_target_of_zero_allows_no_difference() {
    let lanes = Lanes(vec![vec![[5, 5]], vec![[6, 6]], vec![[5, 5]]]);
    let solve = |keys| route(&lanes.switch(keys).unwrap(), "meander");
    let usual = solve(json!({"delay_ps": 0, "tolerance": "1 ps"}));
    assert_eq!(usual.status, Status::Infeasible);
    assert!(usual.reason.unwrap().contains("match"));
    let wide = solve(json!({"delay_ps": 0, "tolerance": "1 ps", "match": "2 ps"}));
    assert_eq!(wide.status, Status::Routed);
}

#[test]
fn a_match_that_cannot_apply_is_refused() {
    for (keys, cure) in [
        (
            json!({"step": 100, "match": "1%"}),
            "one value for delay_ps",
        ),
        (json!({"match": "1%"}), "one value for delay_ps"),
        (json!({"delay_ps": 100, "match": "1 GHz"}), "\"0.5 ps\""),
        (json!({"delay_ps": 100, "match": -0.1}), "a share from 0"),
    ] {
        let error = three_lanes(keys).unwrap_err();
        assert!(
            error.contains("devices[0].match") && error.contains(cure),
            "{error}"
        );
    }
}

#[test]
fn the_verifier_checks_the_match_and_every_size() {
    let wide = three_lanes(json!({"delay_ps": 100, "match": "3%"})).unwrap();
    let solution = Solution::from_json(&route(&wide, "meander").to_json()).unwrap();
    assert_eq!(reported(&solution, |size| size.delay_ps), [100.0, 103.0]);
    let violation = |instance, solution| verify(instance, solution).unwrap_err().to_string();

    let usual = three_lanes(json!({"delay_ps": 100})).unwrap();
    assert_eq!(
        violation(&usual, &solution),
        "device \"s\" has steps of 100 and 103 ps, which should match within 2 ps"
    );
    let mut flattering = solution.clone();
    flattering.achieved[0].sizes[1].delay_ps = Some(100.0);
    assert!(violation(&wide, &flattering).contains("delay_ps is 100"));
    let mut short = solution.clone();
    short.achieved[0].sizes.pop();
    assert!(violation(&wide, &short).contains("should list 2"));
}

#[test]
fn a_size_that_is_advised_routes() {
    let lanes = Lanes(vec![vec![[1, 1]], vec![[101, 121]], vec![[202, 241]]]);
    let at = |delay_ps: f64| {
        lanes
            .switch(json!({"delay_ps": delay_ps, "tolerance": "0.5%"}))
            .unwrap()
    };
    let instance = at(110.0);
    let mut router = Router::new(options("meander"));
    let refused = router.route(&instance);
    // Steps of 100 and 101 match each other, but 101 is not within 0.5% of 100. So 100 is not
    // advised.
    assert_eq!(
        router.ways_out(&instance, &refused)[0],
        "it routes with device \"s\" at 120 ps (length 120)"
    );
    assert_eq!(router.route(&at(120.0)).status, Status::Routed);
}
