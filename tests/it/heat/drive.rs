//! The drive of a fresh routing: its light, its size, its limits, and the verifier's checks on it.

use std::f64::consts::{PI, TAU};

use lmroute::chip::{Curve, Sweep, spectrum};
use lmroute::{
    ChipState, Drive, Instance, Options, Problem, Router, Solution, Status, Strategy, verify,
};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use super::model::WarmChip;
use super::{SHIFTERS, checked, difference, filter, light, routed};
use crate::scale::seeds;
use crate::support::{below, example, route};

/// A ring of six waveguides, on a chip of seven cells.
fn ring(shifters: &str, heat: Value) -> Value {
    let ring = json!({"type": "ring", "name": "r", "input": "P0", "length": 6, "phase": 1.5});
    let mesh = json!({"shape": "hexagon", "radius": 1});
    json!({"mesh": mesh, "shifters": shifters, "heat": heat, "devices": [ring]})
}

#[test]
fn the_drive_gives_the_light_of_the_ideal_chip() {
    for seed in seeds(90) {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let shifters = ["waveguides", "couplers", "mixed"][seed as usize % 3];
        let mut chip = WarmChip::new(shifters, [0.0, 0.02, 0.05][below(rng, 3)], rng);
        let devices = [("a", "P0"), ("b", "P24")].map(|it| filter(below(rng, 4), it.0, it.1));
        let mut problem = chip.warm(&devices);
        problem["set_idle"] = (below(rng, 4) == 0).into();
        problem["objective"] = ["wire", "leakage"][below(rng, 2)].into();
        let instance = checked(&problem);
        let solution = routed(&instance);
        assert_eq!(Solution::from_json(&solution.to_json()).unwrap(), solution);
        assert_eq!(
            &Problem::from_json(&instance.problem().to_json()).unwrap(),
            instance.problem()
        );
        chip.apply(solution.drive.as_ref().unwrap());

        // If every phase could be set, the light is that of a chip with a shifter everywhere.
        let mut cold = chip.cold(&devices);
        if solution.unset_phases == Some(vec![]) {
            cold["shifters"] = "waveguides".into();
        }
        let cold = checked(&cold);
        let ideal = Solution::routed(&cold, &solution.nets, &solution.drains).unwrap();
        for source in ["P0", "P24"] {
            let wanted = light(&cold, &(&ideal).into(), source);
            let simulated = light(&instance, &(&solution).into(), source);
            assert!(
                difference(&wanted, &chip.light(&solution, source)) < 1e-8,
                "seed {seed}"
            );
            assert!(difference(&wanted, &simulated) < 1e-8, "seed {seed}");
        }
    }
}

#[test]
fn most_shifters_stay_undriven() {
    // With a drive on every shifter, a coupler would take 2π, and a waveguide π.
    for (shifters, most) in [("waveguides", 0.15 * PI), ("couplers", 0.7 * PI)] {
        let (mut drive, mut couplers) = (0.0, 0);
        for seed in 0..8 {
            let mut chip = WarmChip::new(shifters, 0.02, &mut ChaCha8Rng::seed_from_u64(seed));
            let solution = routed(&checked(&chip.warm(&[filter(seed as usize, "a", "P0")])));
            chip.apply(solution.drive.as_ref().unwrap());
            drive += chip.total();
            couplers += solution.couplers.len();
        }
        assert!(drive < most * couplers as f64, "{shifters}: {drive}");
    }
}

#[test]
fn drive_lowers_a_phase_and_heat_adds_to_it() {
    let drive = |crosstalk: f64| {
        let heat = json!({"crosstalk": crosstalk, "pi_mw": 10});
        let solution = routed(&checked(&ring("waveguides", heat)));
        let [only] = solution.drive.unwrap()[..] else {
            panic!("a ring needs one shifter");
        };
        assert!((only.mw.unwrap() - 10.0 * only.rad / PI).abs() < 1e-12);
        only.rad
    };
    // The driven waveguide warms the ring's waveguides before and after it.
    assert!((drive(0.0) - (TAU - 1.5)).abs() < 1e-9);
    assert!((drive(0.05) - (TAU - 1.5) / 1.1).abs() < 1e-9);
}

#[test]
fn a_limit_shares_the_drive_out_or_names_the_shifter() {
    // The ring's six waveguides need 4.78 rad between them, and a coupler in bar needs π.
    let limits = [("waveguides", 0.8, 0.79), ("couplers", 3.8, 3.1)];
    for (shifters, enough, too_little) in limits {
        let by_power = json!({"most_mw": 10.0 * enough, "pi_mw": 10.0 * PI});
        for heat in [json!({"most_rad": enough}), by_power] {
            let drive = routed(&checked(&ring(shifters, heat))).drive.unwrap();
            assert!(
                drive
                    .iter()
                    .all(|it| it.rad <= enough && it.mw <= Some(10.0 * enough))
            );
        }
        let refused = route(
            &checked(&ring(shifters, json!({"most_rad": too_little}))),
            "meander",
        );
        assert_eq!((refused.status, refused.failure), (Status::Unknown, None));
        let reason = refused.reason.unwrap();
        let names_one = reason.contains("the shifter on ") || reason.contains(" of coupler ");
        assert!(names_one && reason.contains("would need"), "{reason}");
        assert!(
            shifters == "waveguides" || reason.contains("need 3.14 rad"),
            "{reason}"
        );
        assert!(refused.drive.is_none() && refused.partial.unwrap().missing.is_empty());
    }
}

#[test]
fn a_heater_that_warms_both_arms_alike_is_named() {
    let [one, other] = [0, 1].map(|arm| json!({"coupler": "c", "arm": arm}));
    let pairs = [(&one, &other), (&other, &one)];
    let pairs = pairs.map(|(from, to)| json!({"from": from, "to": to, "share": 1}));
    let problem = json!({
        "mesh": {"connections": {}, "ports": {"west": "c,in0", "east": "c,out0"}},
        "shifters": "couplers",
        "heat": {"crosstalk": pairs},
        "nets": [{"name": "n", "source": "west", "sinks": [{"pin": "east"}]}],
    });
    let reason = route(&checked(&problem), "meander").reason.unwrap();
    assert!(reason.contains("of coupler c is too strong"), "{reason}");
}

#[test]
fn the_verifier_judges_the_drive_alone() {
    for shifters in SHIFTERS {
        let heat = json!({"crosstalk": 0.03, "pi_mw": 20, "most_rad": 6});
        let instance = checked(&ring(shifters, heat));
        let whole = routed(&instance);
        let mut bare = whole.clone();
        bare.phases = None;
        bare.couplers.iter_mut().for_each(|it| it.heaters = None);
        assert_eq!(verify(&instance, &bare), Ok(()));

        let refusal = |solution: &Solution, spoil: &dyn Fn(&mut Vec<Drive>)| {
            let mut spoilt = solution.clone();
            spoil(spoilt.drive.as_mut().unwrap());
            verify(&instance, &spoilt).unwrap_err().to_string()
        };
        let turn = |angle: f64| {
            move |all: &mut Vec<Drive>| (all[0].rad, all[0].mw) = (all[0].rad + angle, None)
        };
        let wrong = refusal(&bare, &turn(0.1));
        assert!(
            wrong.contains("not the schematic's") || wrong.contains("the ratio"),
            "{wrong}"
        );
        assert!(refusal(&whole, &turn(0.001)).contains("the drive gives"));
        assert!(refusal(&bare, &turn(-TAU)).contains("below 0"));
        assert!(refusal(&bare, &turn(TAU)).contains("above its most"));
        assert!(refusal(&bare, &|all| all[0].mw = Some(1e3)).contains("mW, not 1000"));
        assert!(refusal(&bare, &|all| all.push(all[0])).contains("two drives"));
        bare.drive = None;
        assert!(
            verify(&instance, &bare)
                .unwrap_err()
                .to_string()
                .contains("no drive")
        );
    }
}

#[test]
fn without_the_correction_a_ring_is_off_by_its_own_heat() {
    let instance = checked(&ring("waveguides", json!({"crosstalk": 0.001})));
    let solution = routed(&instance);
    let uncorrected = ChipState::from(&solution).uncorrected(&instance).unwrap();
    let mut shifted = ring("waveguides", Value::Null);
    shifted["devices"][0]["phase"] = (1.5 - 0.002 * (TAU - 1.5)).into();
    let shifted = checked(&shifted);
    let [off, expected, tuned] = [
        light(&instance, &uncorrected, "P0"),
        light(&shifted, &(&routed(&shifted)).into(), "P0"),
        light(&instance, &(&solution).into(), "P0"),
    ];
    let error = |one: &[Curve], other: &[Curve]| (one[0].phase[3] - other[0].phase[3]).abs();
    assert!(error(&off, &expected) < 0.05 * error(&off, &tuned));

    let mut sweep = Sweep::default();
    sweep.uncorrected = true;
    let both = spectrum(&instance, &(&solution).into(), &[], sweep).unwrap();
    assert_eq!(
        both.curves[1].to,
        format!("{}, uncorrected", both.curves[0].to)
    );
}

#[test]
fn every_strategy_gets_a_drive() {
    let mut problem = json!(example("mzi").problem());
    problem["shifters"] = "couplers".into();
    problem["heat"] = json!({"crosstalk": 0.05});
    let instance = checked(&problem);
    let mut paths_only = routed(&instance);
    paths_only.drive = None;
    paths_only
        .couplers
        .iter_mut()
        .for_each(|it| it.heaters = None);
    let own = Strategy::for_problems("own", move |_: &Instance, _| Ok(paths_only.clone()));
    let built_in = ["lemar", "greedy", "h-lm", "ds-lm", "staged"].map(|it| route(&instance, it));
    let given = Router::new(Options::new(own)).route(&instance);
    for solution in built_in.into_iter().chain([given]) {
        assert_eq!(verify(&instance, &solution), Ok(()));
        assert!(!solution.drive.unwrap().is_empty());
    }
}
