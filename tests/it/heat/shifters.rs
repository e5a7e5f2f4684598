//! Phases are set only on the shifters that a chip has.

use std::f64::consts::TAU;
use std::fs;

use lmroute::chip::settings_csv;
use lmroute::{ChipState, Instance, Problem, Router, Solution, verify};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use super::{SHIFTERS, checked, difference, filter, light, routed};
use crate::scale::{cases, threshold};
use crate::support::{below, example, lmroute, options, without_time};

fn on_hexagon(shifters: Value, device: Value) -> Value {
    json!({"mesh": {"shape": "hexagon", "radius": 3}, "shifters": shifters, "devices": [device]})
}

#[test]
fn the_two_words_are_cases_of_the_table() {
    let tables = [json!({"waveguides": true}), json!({"heaters": [0, 1]})];
    for (word, table) in SHIFTERS.into_iter().zip(tables) {
        let [by_word, by_table] = [word.into(), table]
            .map(|shifters| routed(&checked(&on_hexagon(shifters, filter(2, "f", "P0")))));
        assert_eq!(without_time(by_word), without_time(by_table));
    }
}

/// Whether some choice of signs for the heaters of the splitters makes every phase right.
fn can_be_tuned(instance: &Instance, solution: &Solution) -> bool {
    (0..1 << solution.splitters.len()).any(|signs: u32| {
        let mut reversed = solution.clone();
        reversed.unset_phases = Some(Vec::new());
        for (place, splitter) in solution.splitters.iter().enumerate() {
            let mut settings = reversed.couplers.iter_mut();
            let setting = settings.find(|it| it.coupler == splitter.coupler).unwrap();
            let sign = if signs >> place & 1 == 1 { -1.0 } else { 1.0 };
            setting.heaters = setting.heaters.map(|arms| arms.map(|phase| sign * phase));
        }
        verify(instance, &reversed).is_ok()
    })
}

#[test]
fn lone_heaters_tune_a_filter_whenever_their_signs_can() {
    let rng = &mut ChaCha8Rng::seed_from_u64(0);
    let mut outcomes = [0; 2];
    for case in 0..cases(160) {
        let mut device = filter(case, "f", &format!("P{}", below(rng, 48)));
        device["phase"] = (below(rng, 4) as f64 * TAU / 4.0).into();
        if case % 4 == 2 {
            device["ratios"] = json!([0.5, 0.5, 0.5]);
        }
        let instance = checked(&on_hexagon(json!({"heaters": [below(rng, 2)]}), device));
        let solution = routed(&instance);
        let is_tuned = solution.unset_phases == Some(vec![]);
        assert_eq!(is_tuned, can_be_tuned(&instance, &solution), "case {case}");
        assert!(is_tuned || solution.warnings[0].contains("the chip lacks "));
        outcomes[usize::from(is_tuned)] += 1;
    }
    assert!(
        outcomes.iter().all(|&count| count > threshold(20)),
        "{outcomes:?}"
    );
}

#[test]
fn a_lead_can_have_the_shifter() {
    let line = |leads: Value| {
        let net = json!({"name": "n", "source": "P0", "phase": 1.25, "sinks": [{"pin": "P1"}]});
        let mesh = json!({"shape": "hexagon", "radius": 1});
        checked(&json!({"mesh": mesh, "shifters": {"leads": leads}, "nets": [net]}))
    };
    let instance = line(json!(["P1"]));
    let curves = light(&instance, &(&routed(&instance)).into(), "P0");
    assert!((curves[0].phase[3] - 1.25).abs() < 1e-9);
    let warning = &routed(&line(json!(["P5"]))).warnings[0];
    assert!(
        warning.contains("lacks a shifter on the lead P0, so it is off by 1.25 rad"),
        "{warning}"
    );
}

#[test]
fn a_declaration_that_does_not_fit_the_chip_is_refused() {
    for (shifters, complaint) in [
        (json!({"heaters": [2]}), "list the arms"),
        (json!({"heaters": 1}), "list the arms"),
        (json!({"couplers": {"9,9,0": [0]}}), "no coupler 9,9,0"),
        (
            json!({"couplers": {"0,0,0": [0], "1,0,3": [1]}}),
            "in two ways",
        ),
        (json!({"waveguides": ["P0"]}), "under `leads`"),
        (json!({"leads": ["0,0,0,ccw"]}), "under `waveguides`"),
        (json!({"leads": ["P999"]}), "no arc or port P999"),
        (json!({"leads": 3}), "true, false, or a list"),
    ] {
        let problem = on_hexagon(shifters, filter(0, "f", "P0")).to_string();
        let refusal = Problem::from_json(&problem).and_then(Instance::new);
        let refusal = refusal.unwrap_err().to_string();
        assert!(
            refusal.contains("shifters") && refusal.contains(complaint),
            "{refusal}"
        );
    }
}

#[test]
fn the_example_layout_is_set_on_the_heaters_that_it_has() {
    let instance = example("layout");
    let solution = routed(&instance);
    assert_eq!(solution.unset_phases, Some(vec![]));
    let table = settings_csv([&solution]);
    let mut rows = table.lines().map(|row| Vec::from_iter(row.split(',')));
    assert_eq!(
        rows.next().unwrap()[4..8],
        ["heater0_rad", "heater1_rad", "drive0_rad", "drive1_rad"]
    );
    assert!(rows.all(|row| {
        row[4..8]
            .iter()
            .map(|it| it.is_empty())
            .eq([true, false, true, false])
    }));
}

/// Earlier releases set a layout's phases as if it had every shifter of the problem's `shifters`.
#[test]
fn settings_for_shifters_that_a_layout_lacks_keep_their_meaning() {
    let folder = tempfile::tempdir().unwrap();
    let everywhere = [
        json!({"heaters": [], "waveguides": true}),
        json!({"heaters": [0, 1]}),
    ];
    for (word, declared) in SHIFTERS.into_iter().zip(everywhere) {
        let mut problem = json!(example("layout").problem());
        problem["heat"] = Value::Null;
        problem["devices"][0]["phase"] = 1.into();
        let [then, now] = [declared, word.into()].map(|shifters| {
            problem["shifters"] = shifters;
            checked(&problem)
        });
        let old = routed(&then);
        let state = ChipState::from(&old);
        let source = &old.ports[0].port;
        assert_eq!(verify(&now, &old), Ok(()));
        assert_eq!(
            difference(&light(&then, &state, source), &light(&now, &state, source)),
            0.0
        );

        fs::write(folder.path().join("p.json"), problem.to_string()).unwrap();
        for command in ["verify", "trace", "spectrum"] {
            let arguments = format!("{command} p.json -");
            let (status, _, notes) = lmroute(folder.path(), &arguments, old.to_json());
            assert!(
                status == 0 && notes.contains("which the layout lacks"),
                "{notes}"
            );
        }
        let new = Router::new(options("meander"))
            .route_keeping(&now, &state)
            .unwrap();
        assert_eq!((&new.nets, &new.phases), (&old.nets, &None));
        assert!(new.couplers.iter().all(|it| it.heaters.unwrap()[0] == 0.0));
    }
}
