//! On a layout, delays and targets include the lengths of the waveguides.

use lmroute::chip::trace;
use lmroute::{Instance, Pin, Problem, Solution, Status, Unit, verify};
use serde_json::{Value, json};

use super::{assert_says, folder, stored, stored_json, with};
use crate::support::{example, lmroute, route};

const PS_PER_UM: f64 = 4.2 / 299.792458;

fn on(mesh: Value, more: Value) -> Result<Instance, String> {
    let problem = with(&json!({"mesh": mesh}), more).to_string();
    let instance = Problem::from_json(&problem).and_then(Instance::new);
    instance.map_err(|error| error.to_string())
}

/// Routes a net from `in1` to `out1` on the Clements mesh of four modes, with `target` at the sink.
fn line(target: Value) -> Result<Solution, String> {
    let net =
        json!({"name": "n", "source": "in1", "sinks": [with(&json!({"pin": "out1"}), target)]});
    let more = json!({"nets": [net], "coupler_pass": {"delay_ps": 4.6}, "group_index": 4.2});
    let instance = on(stored_json("clements.json"), more)?;
    assert_eq!(
        Problem::from_json(&instance.problem().to_json()).as_ref(),
        Ok(instance.problem())
    );
    Ok(route(&instance, "meander"))
}

#[test]
fn delays_include_the_waveguides() {
    let solution = route(&stored("clements").unwrap(), "meander");
    for (arrival, micrometres) in solution.arrivals.iter().zip([964.322, 1036.346].repeat(2)) {
        assert!((arrival.length_um.unwrap() - micrometres).abs() < 1e-3);
        let delay_ps = 3.0 * 4.6 + micrometres * PS_PER_UM;
        assert!((arrival.delay_ps.unwrap() - delay_ps).abs() < 1e-4);
    }
    assert_eq!(solution.arrivals.len(), 4);
    assert_says(&solution.warnings.concat(), &["group index", "4.2"]);
}

#[test]
fn the_delays_of_a_trace_include_the_waveguides() {
    let state = &lmroute::read_states(folder().join("clements-bar.csv")).unwrap()[0];
    for (file, delays) in [("clements", [25.78, 29.85]), ("clements-bare", [9.2, 18.4])] {
        for (port, delay_ps) in ["in0", "in1"].into_iter().zip(delays) {
            let traced = trace(&stored(file).unwrap(), state, Pin::named(port)).unwrap();
            assert!((traced.ends[0].echoes[0].delay_ps.unwrap() - delay_ps).abs() < 0.005);
        }
    }
}

#[test]
fn a_sink_takes_micrometres_or_picoseconds() {
    for target in [
        json!({"length_um": 817, "tolerance": "0.5 µm"}),
        json!({"length_um": 820, "tolerance": "1%"}),
        json!({"delay_ps": 29.85, "tolerance": "0.01 ps"}),
    ] {
        let arrival = &line(target).unwrap().arrivals[0];
        assert_eq!(arrival.passes, 4);
        assert!((arrival.length_um.unwrap() - 817.37).abs() < 1e-3);
    }
    let missed = line(json!({"length_um": 817, "tolerance": "0.3 um"})).unwrap();
    assert_eq!(missed.status, Status::Infeasible);
    assert_says(&missed.reason.unwrap(), &["µm"]);
}

#[test]
fn a_refusal_is_in_the_unit_of_the_target() {
    let sink = json!({"pin": "E3", "delay_ps": 100, "tolerance": "1 ps"});
    let more = json!({"nets": [{"name": "n", "source": "W0", "sinks": [sink]}], "coupler_pass": {"delay_ps": 4.6}});
    let instance = on(json!(example("layout").problem().mesh), more).unwrap();
    let solution = route(&instance, "meander");
    assert_says(
        &solution.reason.unwrap(),
        &["no value between 95.26", "ps and 120.63"],
    );
    assert_says(&solution.warnings.concat(), &["group index", "grating"]);
}

#[test]
fn the_commands_answer_in_the_unit_of_the_target() {
    let scratch = tempfile::tempdir().unwrap();
    let problem = example("layout").problem().to_json();
    std::fs::write(scratch.path().join("p.json"), problem).unwrap();
    let run = |args: &str, input: &str| lmroute(scratch.path(), args, input).1;
    let listed = run("lengths p.json --max-length 80", "");
    assert_says(&listed, &["routes: 44.6 ps; 69.6 ps\n"]);
    let solution = run("route p.json --json", "");
    assert_says(&run("verify p.json -", &solution), &["legal", " ps\n"]);
    let doubted = run("verify p.json - --group-index 4.21", &solution);
    assert_says(&doubted, &["not a legal", "group_index"]);
}

#[test]
fn a_device_takes_the_nearest_size_in_any_unit() {
    let mesh = json!(example("layout").problem().mesh);
    let ring = |size: Value| {
        let device = json!({"type": "ring", "name": "r", "input": "any", "output": "any"});
        let more = json!({"devices": [with(&device, size)], "coupler_pass": {"delay_ps": 5}});
        let instance = on(mesh.clone(), more).unwrap();
        let solution = route(&instance, "meander");
        assert_eq!(verify(&instance, &solution), Ok(()));
        let achieved = &solution.achieved[0];
        [achieved.length_um.unwrap(), achieved.delay_ps.unwrap()]
    };
    let [micrometres, delay_ps] = ring(json!({"length": 4}));
    assert!((delay_ps - 4.0 * 5.0 - micrometres * PS_PER_UM).abs() < 1e-6);
    for size in [
        json!({"length_um": 1.01 * micrometres}),
        json!({"delay_ps": 0.99 * delay_ps}),
        json!({"fsr_ghz": 1010.0 / delay_ps}),
    ] {
        assert!((ring(size)[0] - micrometres).abs() < 0.01);
    }
}

#[test]
fn a_target_that_cannot_be_measured_is_refused_with_the_cure() {
    let net = |number: u32, target: Value| {
        let sink = with(&json!({"pin": format!("out{number}")}), target);
        json!({"name": format!("n{number}"), "source": format!("in{number}"), "sinks": [sink]})
    };
    let refusal = |mesh: Value, nets: Value| on(mesh, json!({"nets": nets})).unwrap_err();
    let layout = || stored_json("clements.json");
    let in_micrometres = net(0, json!({"length_um": 900}));
    assert_says(
        &refusal(layout(), json!([net(0, json!({"delay_ps": 20}))])),
        &["nets[0]", "coupler_pass = { delay_ps"],
    );
    assert_says(
        &refusal(
            layout(),
            json!([in_micrometres, net(1, json!({"length": 3}))]),
        ),
        &["nets[1]", "waveguides", "µm"],
    );
    assert_says(
        &refusal(
            json!({"shape": "feed-forward", "modes": 4}),
            json!([in_micrometres]),
        ),
        &["nets[0]", "lengths_um"],
    );
    assert_says(
        &line(json!({"length_um": 900, "tolerance": "1 ps"})).unwrap_err(),
        &["tolerance", "0.5 µm"],
    );
}

#[test]
fn a_unit_coarser_than_a_nanometre_is_owned_up_to() {
    let mesh = json!({"connections": {"a,out0": "b,in0"}, "ports": {"west": "a,in0", "east": "b,out0"},
                      "lengths_um": {"a,out0": 600_000.004, "a,in0": 1, "b,out0": 1}});
    let net = json!({"name": "n", "source": "west", "sinks": [{"pin": "east"}]});
    let solution = route(&on(mesh, json!({"nets": [net]})).unwrap(), "meander");
    assert_eq!(solution.arrivals[0].length_um, Some(600_002.004));
    assert_says(&solution.warnings.concat(), &["nearest 0.01 µm"]);
}

#[test]
fn a_lead_of_no_length_counts_nothing() {
    let mesh = json!({"connections": {"a,out0": "b,in0"}, "ports": {"west": "a,in0", "east": "b,out0"},
                      "lengths_um": {"a,out0": 100, "a,in0": 0, "b,out0": 2}});
    let sink = json!({"pin": "east", "length_um": 102, "tolerance": 0});
    let instance = on(
        mesh,
        json!({"nets": [{"name": "n", "source": "west", "sinks": [sink]}]}),
    )
    .unwrap();
    let mut solution = route(&instance, "meander");
    assert_eq!(solution.wire_length, Some(102_000));
    solution.unit = Some(Unit::LengthUm(1.0));
    assert_says(
        &verify(&instance, &solution).unwrap_err().to_string(),
        &["unit"],
    );
}

#[test]
fn a_port_that_meets_no_unit_is_refused_as_such() {
    let net = json!({"name": "n", "source": "north", "sinks": [{"pin": "south"}]});
    let refusal = on(stored_json("crossings.json"), json!({"nets": [net]})).unwrap_err();
    assert_says(&refusal, &["\"north\" leads straight to \"south\""]);
}
