//! Phases. A circuit has its schematic's spectrum wherever it is placed, and every format for
//! settings preserves that spectrum.

use std::collections::BTreeSet;
use std::f64::consts::{PI, TAU};
use std::fs;

use lmroute::chip::{Curve, Spectrum, Sweep, settings_csv, spectrum, trace};
use lmroute::{ChipState, Instance, Options, Pin, Problem, Router, Solution, Status, verify};
use num_complex::Complex64;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use crate::support::{below, example, instance, lmroute, route};

const SHIFTERS: [&str; 2] = ["waveguides", "couplers"];
const MESHES: [&str; 3] = [
    r#"{"shape": "hexagon", "radius": 3}"#,
    r#"{"shape": "rectangle", "rows": 6, "cols": 6, "lattice": "square"}"#,
    r#"{"shape": "rectangle", "rows": 6, "cols": 10, "lattice": "triangular"}"#,
];

fn checked(problem: &Value) -> Instance {
    Instance::new(Problem::from_json(&problem.to_string()).unwrap()).unwrap()
}

fn routed(instance: &Instance, seed: u64) -> Solution {
    let mut options = Options::default();
    options.seed = seed;
    options.limits.time = None;
    let solution = Router::new(options).route(instance);
    assert_eq!(solution.status, Status::Routed, "{:?}", solution.reason);
    assert_eq!(verify(instance, &solution), Ok(()));
    solution
}

fn swept(instance: &Instance, state: &ChipState, source: &str) -> Spectrum {
    let mut sweep = Sweep::default();
    sweep.span = Some(0.23);
    sweep.points = 21;
    let source = source.parse().unwrap_or(Pin::named(source));
    spectrum(instance, state, &[source], sweep).unwrap()
}

fn curve<'a>(spectrum: &'a Spectrum, port: &str) -> &'a Curve {
    spectrum.curves.iter().find(|it| it.to == port).unwrap()
}

fn chosen_port<'a>(solution: &'a Solution, net: &str) -> &'a str {
    &solution.ports.iter().find(|it| it.net == net).unwrap().port
}

/// The factor by which a waveguide of `length`, with the extra `phase`, multiplies the field.
fn along(length: f64, phase: f64, detuning: f64) -> Complex64 {
    Complex64::cis(phase - TAU * detuning * length)
}

/// The field that passes a coupler of `ratio` whose other two terminals are joined by a loop.
fn past_loop(ratio: f64, round_trip: Complex64) -> Complex64 {
    let bar = (1.0 - ratio).sqrt();
    (bar - round_trip) / (1.0 - bar * round_trip)
}

/// A device with the offset `phase`, and the textbook formula for its output power at a given
/// detuning.
fn textbook(kind: usize, phase: f64) -> (Value, Box<dyn Fn(f64) -> f64>) {
    let twelve = move |detuning| along(12.0, phase, detuning);
    match kind {
        0 => (
            json!({"type": "mzi", "difference": 12}),
            Box::new(move |detuning| (1.0 + twelve(detuning)).norm_sqr() / 4.0),
        ),
        1 => (
            json!({"type": "ring", "length": 12, "ratio": 0.3, "drop": "any"}),
            Box::new(move |detuning| past_loop(0.3, 0.7_f64.sqrt() * twelve(detuning)).norm_sqr()),
        ),
        _ => (
            json!({"type": "coupled-rings", "rings": 2, "length": 12, "ratios": [0.4, 0.1, 0.4], "drop": "any"}),
            Box::new(move |detuning| {
                let second = past_loop(0.1, 0.6_f64.sqrt() * twelve(detuning));
                past_loop(0.4, second * twelve(detuning)).norm_sqr()
            }),
        ),
    }
}

fn with_device(mesh: &str, shifters: &str, mut device: Value, port: usize) -> Value {
    device["name"] = "d".into();
    device["input"] = format!("P{port}").into();
    device["output"] = "any".into();
    let mesh: Value = serde_json::from_str(mesh).unwrap();
    json!({"mesh": mesh, "shifters": shifters, "devices": [device]})
}

#[test]
fn a_device_has_the_textbooks_spectrum_wherever_it_lands() {
    let rng = &mut ChaCha8Rng::seed_from_u64(0);
    let mut places = BTreeSet::new();
    for case in 0..54 {
        let phase = [0.0, below(rng, 600) as f64 / 100.0 - 3.0][below(rng, 2)];
        let (mut device, power) = textbook(case % 3, phase);
        device["phase"] = phase.into();
        let port = below(rng, 24);
        let problem = with_device(MESHES[case / 3 % 3], SHIFTERS[case / 9 % 2], device, port);
        let instance = checked(&problem);
        let solution = routed(&instance, case as u64);
        assert_eq!(solution.unset_phases, Some(vec![]), "{problem}");
        places.insert(format!("{:?}", solution.splitters));
        let found = swept(&instance, &(&solution).into(), &format!("P{port}"));
        let output = curve(&found, chosen_port(&solution, "d.out"));
        for (&detuning, &seen) in found.detuning.iter().zip(&output.power) {
            assert!((seen - power(detuning)).abs() < 1e-9, "{problem}");
        }
    }
    assert!(places.len() > 40);
}

fn filter(shifters: &str) -> Value {
    let mut problem = with_device(MESHES[0], shifters, textbook(2, 0.0).0, 0);
    problem["devices"][0]["phase"] = 0.7.into();
    problem
}

#[test]
fn a_solution_and_its_table_give_the_same_light() {
    let folder = tempfile::tempdir().unwrap();
    for shifters in SHIFTERS {
        let instance = checked(&filter(shifters));
        let solution = routed(&instance, 0);
        assert_eq!(Solution::from_json(&solution.to_json()).unwrap(), solution);
        let table = folder.path().join("settings.csv");
        fs::write(&table, settings_csv([&solution])).unwrap();
        let from_table = &lmroute::read_states(&table).unwrap()[0];
        let output = chosen_port(&solution, "d.out");
        let [whole, tabled] =
            [&(&solution).into(), from_table].map(|it| swept(&instance, it, "P0"));
        let powers = curve(&whole, output).power.iter();
        for (one, other) in powers.zip(&curve(&tabled, output).power) {
            assert!((one - other).abs() < 1e-6, "{shifters}");
        }
        let traced = trace(&instance, from_table, Pin::Port(0)).unwrap();
        let end = traced.ends.iter().find(|end| end.at == output).unwrap();
        let at_centre = textbook(2, 0.7).1(0.0);
        assert!((end.coherent.unwrap().power - at_centre).abs() < 1e-6);
    }
}

#[test]
fn the_verifier_checks_phases_where_they_are_stated() {
    let refusal = |instance: &Instance, solution: &Solution| {
        verify(instance, solution).unwrap_err().to_string()
    };
    let on_waveguides = checked(&filter("waveguides"));
    let right = routed(&on_waveguides, 0);
    let mut off = right.clone();
    off.phases.as_mut().unwrap()[0].phase += 0.01;
    assert!(refusal(&on_waveguides, &off).contains("not the schematic's"));
    off.unset_phases = Some(vec!["stranger".into()]);
    assert!(refusal(&on_waveguides, &off).contains("no net"));
    let mut unstated = right.clone();
    (unstated.phases, unstated.unset_phases) = (None, None);
    assert_eq!(verify(&on_waveguides, &unstated), Ok(()));

    let in_couplers = checked(&filter("couplers"));
    assert!(refusal(&in_couplers, &right).contains("shifters in the couplers"));
    let right = routed(&in_couplers, 0);
    assert!(refusal(&on_waveguides, &right).contains("shifters on the waveguides"));
    let ring = right.splitters[1].coupler;
    let turned = |angles: [f64; 2]| {
        let mut solution = right.clone();
        let setting = solution.couplers.iter_mut().find(|it| it.coupler == ring);
        let heaters = setting.unwrap().heaters.as_mut().unwrap();
        *heaters = [heaters[0] + angles[0], heaters[1] + angles[1]];
        refusal(&in_couplers, &solution)
    };
    assert!(turned([0.1, 0.1]).contains("not the schematic's"));
    assert!(turned([0.1, 0.0]).contains("give it the ratio"));
}

#[test]
fn a_kept_circuit_keeps_its_light_beside_new_nets() {
    let folder = tempfile::tempdir().unwrap();
    let table = folder.path().join("settings.csv");
    for (seed, shifters) in (0..8).zip(SHIFTERS.into_iter().cycle()) {
        let mut problem = filter(shifters);
        let old = routed(&checked(&problem), seed);
        for (key, net) in [("output", "d.out"), ("drop", "d.drop")] {
            problem["devices"][0][key] = chosen_port(&old, net).into();
        }
        let net = |number: usize| json!({"name": format!("n{number}"), "source": "any", "phase": number, "sinks": [{"pin": "any", "length": [12, 16]}]});
        problem["nets"] = (1..4).map(net).collect();
        let instance = checked(&problem);
        fs::write(&table, settings_csv([&old])).unwrap();
        for state in [
            (&old).into(),
            lmroute::read_states(&table).unwrap().remove(0),
        ] {
            let mut router = Router::new(Options::default());
            let new = router.route_keeping(&instance, &state).unwrap();
            assert_eq!(verify(&instance, &new), Ok(()));
            let changes = new.changes.as_ref().unwrap();
            assert_eq!(changes.kept.len(), old.nets.len());
            let is_old = |name| old.couplers.iter().any(|it| it.coupler == name);
            assert!(!changes.couplers.iter().any(|it| is_old(it.coupler)));
            let output = chosen_port(&old, "d.out");
            let [before, after] = [&old, &new].map(|it| {
                let found = swept(&instance, &it.into(), "P0");
                let curve = curve(&found, output);
                Complex64::from_polar(curve.power[3].sqrt(), curve.phase[3])
            });
            assert!((before - after).norm() < 1e-6, "{shifters} {seed}");
        }
    }
}

#[test]
fn phases_tell_the_output_of_a_kept_mzi_from_its_drain() {
    let folder = tempfile::tempdir().unwrap();
    let table = folder.path().join("settings.csv");
    for (port, shifters) in (0..20).zip(SHIFTERS.into_iter().cycle()) {
        let device = json!({"type": "mzi", "difference": 2, "phase": 1.19});
        let instance = checked(&with_device(MESHES[0], shifters, device, port));
        let old = routed(&instance, 0);
        fs::write(&table, settings_csv([&old])).unwrap();
        let state = &lmroute::read_states(&table).unwrap()[0];
        let new = Router::new(Options::default())
            .route_keeping(&instance, state)
            .unwrap();
        let changes = new.changes.unwrap();
        assert_eq!(
            (new.ports, changes.couplers, changes.phases),
            (old.ports, vec![], vec![])
        );
    }
}

#[test]
fn a_phase_that_cannot_be_set_comes_as_near_as_it_can() {
    for (phase, power) in [(0.01, 1.0), (3.1, 0.0)] {
        let instance = instance(&format!(
            "shifters = 'couplers'
             devices = [{{ type = 'mzi', name = 'm', input = 'west', output = 'east', difference = 0, phase = {phase} }}]
             [mesh]\nconnections = {{ 'a,out0' = 'b,in0', 'a,out1' = 'b,in1' }}
             ports = {{ west = 'a,in0', east = 'b,out0' }}"
        ));
        let solution = routed(&instance, 0);
        assert_eq!(solution.unset_phases, Some(vec!["m.arm2".to_owned()]));
        let found = swept(&instance, &(&solution).into(), "west");
        assert!((curve(&found, "east").power[10] - power).abs() < 1e-9);
    }
}

#[test]
fn a_net_has_its_own_phase_unless_nothing_on_it_can_be_tuned() {
    let line = |shifters: &str, faults: &str| {
        instance(&format!(
            "shifters = '{shifters}'\nfaults = [{faults}]
             nets = [{{ name = 'n', source = 'west', phase = 1.25, sinks = [{{ pin = 'east' }}] }}]
             [mesh]\nshape = 'netlist'\nconnections = {{ 'a,out1' = 'b,in0' }}
             ports = {{ west = 'a,in0', east = 'b,out0' }}"
        ))
    };
    let stuck = "{ coupler = 'a', state = 'cross' }, { coupler = 'b', state = 'bar' }";
    for instance in [
        line("waveguides", stuck),
        line("couplers", ""),
        line("couplers", "{ coupler = 'a', state = 'cross' }"),
    ] {
        let solution = routed(&instance, 0);
        let found = swept(&instance, &(&solution).into(), "west");
        assert!((curve(&found, "east").phase[10] - 1.25).abs() < 1e-9);
        assert!(solution.warnings.is_empty());
    }
    let solution = routed(&line("couplers", stuck), 0);
    assert_eq!(solution.unset_phases, Some(vec!["n".to_owned()]));
    assert!(solution.warnings[0].starts_with("the phase of net \"n\" could not be set"));
}

#[test]
fn settings_for_the_other_kind_of_chip_are_refused() {
    for [own, other] in [SHIFTERS, ["couplers", "waveguides"]] {
        let state = (&routed(&checked(&filter(own)), 0)).into();
        let kept = Router::new(Options::default()).route_keeping(&checked(&filter(other)), &state);
        let refusal = kept.unwrap_err().to_string();
        assert!(refusal.contains(&format!("--shifters {own}")), "{refusal}");
    }
}

#[test]
fn a_lattice_filter_passes_all_light_at_the_centre() {
    for (stages, shifters) in (1..=4).zip(SHIFTERS.into_iter().cycle()) {
        let device = json!({"type": "lattice-filter", "stages": stages, "difference": 2});
        let instance = checked(&with_device(MESHES[0], shifters, device, 0));
        let solution = routed(&instance, 0);
        let found = swept(&instance, &(&solution).into(), "P0");
        let output = curve(&found, chosen_port(&solution, "d.out"));
        assert!(output.power[10] > 1.0 - 1e-9, "{stages}");
    }
}

#[test]
fn every_strategy_sets_phases() {
    let mut problem = json!(example("mzi").problem());
    problem["shifters"] = "couplers".into();
    problem["coupler_pass"]["loss_db"] = 0.into();
    problem["devices"][0]["phase"] = PI.into();
    let instance = checked(&problem);
    for strategy in ["lemar", "greedy", "h-lm", "ds-lm", "staged", "meander"] {
        let solution = route(&instance, strategy);
        let found = swept(&instance, &(&solution).into(), "P30");
        assert!(curve(&found, "P13").power[10] < 1e-12, "{strategy}");
    }
}

#[test]
fn the_command_writes_a_table_and_a_picture() {
    let folder = tempfile::tempdir().unwrap();
    let mut problem = filter("couplers");
    problem["coupler_pass"] = json!({"delay_ps": 10});
    fs::write(folder.path().join("p.json"), problem.to_string()).unwrap();
    let run = |args: &str| lmroute(folder.path(), args, "");
    assert_eq!(run("route p.json --csv settings.csv").0, 0);
    let args = "spectrum p.json settings.csv --from P0 --span 10 --points 5";
    let (status, _, errors) = run(&format!("{args} --csv s.csv --svg s.svg"));
    assert_eq!(status, 0, "{errors}");
    let table = fs::read_to_string(folder.path().join("s.csv")).unwrap();
    let mut rows = table.lines().map(|row| Vec::from_iter(row.split(',')));
    assert_eq!(
        rows.next().unwrap().join(" "),
        "from to detuning_ghz power phase_rad"
    );
    // With 10 ps for each pass, a detuning of 2.5 GHz turns the phase by 0.025 cycles per pass.
    let through = textbook(2, 0.7).1(0.025);
    let powers = rows
        .filter(|row| row[2] == "2.5")
        .map(|row| row[3].parse::<f64>().unwrap());
    let mut powers = Vec::from_iter(powers);
    powers.sort_by(|a, b| (a - through).abs().total_cmp(&(b - through).abs()));
    assert!((powers[0] - through).abs() < 1e-6 && (powers[1] + through - 1.0).abs() < 1e-6);
    let picture = fs::read_to_string(folder.path().join("s.svg")).unwrap();
    assert!(picture.contains("GHz") && picture.contains("P0"));
    for (flag, cure) in [("--span 0", "above 0"), ("--points 0", "from 1 up")] {
        let (status, _, errors) = run(&format!("spectrum p.json settings.csv {flag}"));
        assert!(status != 0 && errors.contains(cure), "{errors}");
    }
}
