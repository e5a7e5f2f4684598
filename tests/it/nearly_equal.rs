//! On a chip whose waveguides are nearly equal, devices cost no more than on equal waveguides.

use std::collections::HashSet;

use lmroute::{ChipState, Instance, Problem, Router, Solution, Status, read_problems};
use serde_json::{Value, json};

use crate::support::{in_repository, options, route};

/// The delay of a waveguide of 300 µm, with one pass through a coupler.
const STEP_PS: f64 = 4.5 + 300.0 * 4.2 / 299.792458;

fn instance_of(problem: &Value) -> Result<Instance, String> {
    let instance = Problem::from_json(&problem.to_string()).and_then(Instance::new);
    instance.map_err(|error| error.to_string())
}

/// A problem with `devices` on a chip of `tests/data/unequal/`.
fn on(chip: &str, devices: Value) -> Value {
    let mesh = in_repository(&format!("tests/data/unequal/{chip}.json"));
    let mesh: Value = serde_json::from_slice(&std::fs::read(mesh).unwrap()).unwrap();
    json!({"mesh": mesh, "devices": devices, "coupler_pass": {"delay_ps": 4.5}, "group_index": 4.2})
}

fn mzi(waveguides: f64) -> Value {
    json!({"type": "mzi", "name": "m", "delay_ps": waveguides * STEP_PS})
}

fn waveguides(solution: &Solution) -> usize {
    let paths = solution.nets.iter().flat_map(|net| &net.paths);
    paths.flatten().collect::<HashSet<_>>().len()
}

#[test]
fn devices_cost_what_they_cost_on_equal_waveguides() {
    let mut totals = [[0; 2]; 2];
    for entry in read_problems(in_repository("tests/data/unequal/nearly-equal.jsonl")).unwrap() {
        let measured = entry.instance().unwrap();
        if measured.problem().devices.is_empty() {
            continue;
        }
        let mut equal: Value = serde_json::from_str(&measured.problem().to_json()).unwrap();
        equal["mesh"]
            .as_object_mut()
            .unwrap()
            .remove("lengths_um")
            .unwrap();
        equal["coupler_pass"]["delay_ps"] = STEP_PS.into();
        let both = [instance_of(&equal).unwrap(), measured].map(|it| route(&it, "meander"));
        assert_eq!(both[0].status, both[1].status, "{}", entry.name);
        for (total, solution) in totals.iter_mut().zip(&both) {
            total[0] += solution.stats.pushes;
            total[1] += waveguides(solution) as u64;
        }
    }
    let [[pushes, wire], [measured_pushes, measured_wire]] = totals;
    assert!(measured_pushes <= 3 * pushes, "{totals:?}");
    assert!(100 * measured_wire <= 105 * wire, "{totals:?}");
}

#[test]
fn a_size_between_two_counts_is_refuted_with_the_nearest_sizes() {
    for chip in ["as-drawn", "as-made"] {
        let instance = instance_of(&on(chip, json!([mzi(3.0)]))).unwrap();
        let mut router = Router::new(options("meander"));
        let solution = router.route(&instance);
        assert!(solution.stats.pushes < 10_000, "{solution:?}");
        let reason = solution.reason.as_deref().unwrap();
        assert!(reason.contains("no value between"), "{reason}");
        let advice = router.ways_out(&instance, &solution).concat();
        assert!(
            advice.contains("at 17.") && advice.contains("or 34."),
            "{advice}"
        );
    }
}

#[test]
fn the_list_of_sizes_has_no_open_gaps() {
    let instance = instance_of(&on("as-drawn", json!([mzi(2.0)]))).unwrap();
    let sizes = &Router::new(options("meander")).device_lengths(&instance, Some(6_000_000))[0];
    let picoseconds = Vec::from_iter(sizes.routed.iter().map(|it| it / sizes.resolution));
    assert_eq!((picoseconds, sizes.open.len()), (vec![0, 17, 35, 52], 0));
}

#[test]
fn sizes_may_be_in_waveguides_beside_picoseconds() {
    let ring = |length| json!({"type": "ring", "name": "r", "length": length});
    let mixed = |chip, length| instance_of(&on(chip, json!([ring(length), mzi(2.0)])));
    let instance = mixed("as-made", 10).unwrap();
    let solution = route(&instance, "meander");
    let round_trip = solution.nets.iter().find(|net| net.name == "r.ring");
    assert_eq!(round_trip.unwrap().paths[0].len(), 10);
    let kept =
        Router::new(options("meander")).route_keeping(&instance, &ChipState::from(&solution));
    assert_eq!(kept.unwrap().nets, solution.nets);

    let refuted = route(&mixed("as-made", 8).unwrap(), "meander");
    assert_eq!(refuted.status, Status::Infeasible);
    assert!(refuted.reason.unwrap().contains("round trip of length 8:"));
    let refusal = mixed("measured", 30).unwrap_err();
    assert!(refusal.contains("differ too much"), "{refusal}");
}
