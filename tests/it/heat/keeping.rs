//! A running circuit stays tuned while its neighbours come and go.

use std::fs;

use lmroute::chip::settings_csv;
use lmroute::{ChipState, Instance, Router, Solution, read_states, verify};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::model::WarmChip;
use super::{SHIFTERS, checked, difference, filter, routed};
use crate::scale::{seeds, threshold};
use crate::support::{below, options};

fn keeping(instance: &Instance, state: &ChipState) -> Solution {
    let mut router = Router::new(options("meander"));
    let solution = router.route_keeping(instance, state).unwrap();
    assert_eq!(verify(instance, &solution), Ok(()), "{:?}", solution.reason);
    solution
}

fn as_table(solution: &Solution) -> ChipState {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, settings_csv([solution])).unwrap();
    read_states(&file).unwrap().remove(0)
}

#[test]
fn the_listed_changes_keep_every_circuit_tuned() {
    let (mut followed, mut leaps) = (0, 0);
    for seed in seeds(36) {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let shifters = ["waveguides", "couplers", "mixed"][seed as usize % 3];
        let mut chip = WarmChip::new(shifters, 0.02, rng);
        let devices = [("a", "P0"), ("b", "P8")].map(|it| filter(below(rng, 4), it.0, it.1));
        let alone = checked(&chip.warm(&devices[..1]));
        let first = routed(&alone);
        chip.apply(first.drive.as_ref().unwrap());
        let before = chip.light(&first, "P0");

        let state = if seed % 2 == 0 {
            (&first).into()
        } else {
            as_table(&first)
        };
        let instance = checked(&chip.warm(&devices));
        let second = Router::new(options("meander"))
            .route_keeping(&instance, &state)
            .unwrap();
        let Some(changes) = second.changes.as_ref() else {
            // The first circuit may have walled the second one's port in.
            assert_eq!(second.failure, None, "seed {seed}");
            continue;
        };
        assert_eq!(verify(&instance, &second), Ok(()));
        let greatest = chip.apply(&changes.drive);
        followed += usize::from(greatest > 0.0);
        leaps += usize::from(greatest > 1.0);
        assert!(
            difference(&before, &chip.light(&second, "P0")) < 1e-5,
            "seed {seed}"
        );
        let promised = super::light(&instance, &(&second).into(), "P8");
        assert!(
            difference(&promised, &chip.light(&second, "P8")) < 1e-5,
            "seed {seed}"
        );
        assert_eq!(
            keeping(&instance, &(&second).into()).changes.unwrap().drive,
            []
        );

        let third = keeping(&alone, &(&second).into());
        chip.apply(&third.changes.as_ref().unwrap().drive);
        assert!(
            difference(&before, &chip.light(&third, "P0")) < 1e-5,
            "seed {seed}"
        );
        let wanted: f64 = third.drive.unwrap().iter().map(|it| it.rad).sum();
        assert!((chip.total() - wanted).abs() < 1e-4, "seed {seed}");
    }
    // A running shifter makes a leap only if following the heat would take its drive below 0.
    assert!(
        followed >= threshold(10) && 2 * leaps <= followed.max(10),
        "{leaps} of {followed}"
    );
}

#[test]
fn a_drive_that_belongs_to_no_net_stays_and_is_allowed_for() {
    for (seed, shifters) in (0..4).zip(SHIFTERS.into_iter().cycle()) {
        let mut chip = WarmChip::new(shifters, 0.05, &mut ChaCha8Rng::seed_from_u64(seed));
        let devices = [filter(1, "a", "P0"), filter(2, "stranger", "P6")];
        let first = routed(&checked(&chip.warm(&devices)));
        chip.apply(first.drive.as_ref().unwrap());
        let before = chip.light(&first, "P0");
        let second = keeping(&checked(&chip.warm(&devices[..1])), &as_table(&first));
        assert_eq!(second.changes.as_ref().unwrap().drive, []);
        assert_eq!(
            second.drive.as_ref().unwrap().len(),
            first.drive.unwrap().len()
        );
        assert!(difference(&before, &chip.light(&second, "P0")) < 1e-8);
        let alone = checked(&chip.warm(&devices[..1]));
        assert!(difference(&before, &super::light(&alone, &as_table(&second), "P0")) < 1e-8);
        assert_eq!(
            keeping(&alone, &as_table(&second)).changes.unwrap().drive,
            []
        );
    }
}

#[test]
fn a_coupler_that_breaks_is_switched_off_and_is_right_once_repaired() {
    let mut chip = WarmChip::new("couplers", 0.02, &mut ChaCha8Rng::seed_from_u64(0));
    let mut problem = chip.warm(&[filter(1, "a", "P0")]);
    let whole = checked(&problem);
    let first = routed(&whole);
    chip.apply(first.drive.as_ref().unwrap());
    let before = chip.light(&first, "P0");
    let faults = problem["faults"].as_array_mut().unwrap();
    let in_bar = first.couplers.iter().filter(|it| it.ratio == 0.0).take(3);
    faults.extend(in_bar.map(|it| serde_json::json!({"coupler": it.coupler, "state": "bar"})));
    let broken = keeping(&checked(&problem), &(&first).into());
    chip.apply(&broken.changes.as_ref().unwrap().drive);
    let wanted: f64 = broken.drive.iter().flatten().map(|it| it.rad).sum();
    assert!((chip.total() - wanted).abs() < 1e-4);
    let repaired = keeping(&whole, &(&broken).into());
    chip.apply(&repaired.changes.as_ref().unwrap().drive);
    assert!(difference(&before, &chip.light(&repaired, "P0")) < 1e-5);
}

#[test]
fn a_new_calibration_changes_the_drive_and_not_the_routes() {
    for shifters in SHIFTERS {
        let [old, mut new] = [0, 1].map(|drift| {
            WarmChip::new(
                shifters,
                0.02 + 0.02 * f64::from(drift),
                &mut ChaCha8Rng::seed_from_u64(0),
            )
        });
        let devices = [filter(2, "a", "P0")];
        let instance = checked(&old.warm(&devices));
        let first = routed(&instance);
        let mut problem = new.warm(&devices);
        problem["heat"]["pi_mw"] = 25.into();
        for state in [(&first).into(), as_table(&first)] {
            let second = keeping(&checked(&problem), &state);
            let changes = second.changes.as_ref().unwrap();
            assert_eq!((&second.nets, &changes.couplers), (&first.nets, &vec![]));
            assert_eq!(changes.drive.len(), second.drive.as_ref().unwrap().len());
            new.apply(&changes.drive);
            let wanted = super::light(&instance, &(&first).into(), "P0");
            assert!(difference(&wanted, &new.light(&second, "P0")) < 1e-8);
        }
    }
}
