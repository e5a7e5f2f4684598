//! Layouts that are easy to misread. The files in `doubtful/` were drawn with gdsfactory 9.45.

use serde_json::{Value, json};

use super::{Routing, assert_refused, assert_says, folder, read, stored_json, with};
use crate::support::lmroute;

const UNIT: &str = "mzi2x2_2x2_phase_shifter";

/// Runs lmroute in `doubtful/`, and returns its exit status and all that it prints.
fn run(args: &str, input: &str) -> (i32, String) {
    let (status, output, errors) = lmroute(&folder().join("doubtful"), args, input);
    (status, output + &errors)
}

/// The warnings that `lmroute mesh` gives on `netlist`.
fn warnings(netlist: &Value) -> Vec<String> {
    let (status, text) = run("mesh - --ports", &netlist.to_string());
    assert_eq!(status, 0, "{text}");
    let lines = text.lines();
    let warnings = lines.filter_map(|line| line.strip_prefix("warning: "));
    warnings.map(String::from).collect()
}

/// A layout whose tunable unit is a cell of two MMIs. `names` gives the unit's ports their names,
/// in the order upper left, lower left, upper right, lower right.
fn own_unit(names: [&str; 4]) -> Value {
    let corners = ["upper_left", "lower_left", "upper_right", "lower_right"];
    let mut cells = stored_json("doubtful/own-order.json");
    cells["my_unit"]["ports"] = names
        .into_iter()
        .zip(["s,o2", "s,o1", "k,o3", "k,o4"])
        .collect();
    cells["Unnamed_36"]["ports"] = corners
        .into_iter()
        .zip(names.map(|it| format!("u,{it}")))
        .collect();
    cells
}

/// The state in which the unit leads light from the upper left to the upper right.
fn state_along_the_top(netlist: &Value) -> String {
    let routing = Routing::between(&read(netlist).unwrap(), "upper_left", "upper_right");
    routing.unwrap().setting()
}

#[test]
fn a_cell_of_two_splitters_is_in_bar_along_its_arms_whatever_its_ports_are_called() {
    assert_says(&run("route own-order.toml", "").1, &["1 bar, 0 cross"]);
    let names = ["o1", "o2", "o3", "o4"];
    for number in 0..256 {
        let order = [0, 2, 4, 6].map(|shift| names[number >> shift & 3]);
        if names.iter().all(|name| order.contains(name)) {
            assert_eq!(state_along_the_top(&own_unit(order)), "u bar", "{order:?}");
        }
    }
}

#[test]
fn a_declared_cell_goes_by_its_wiring_unless_its_order_is_declared_too() {
    let declared = |couplers: Value| {
        let mut cells = own_unit(["a", "b", "c", "d"]);
        cells["Unnamed_36"]["couplers"] = couplers;
        state_along_the_top(&cells)
    };
    assert_eq!(declared(json!(["my_unit"])), "u bar");
    let crossed = json!({"component": "my_unit", "inputs": ["a", "b"], "outputs": ["d", "c"]});
    assert_eq!(declared(json!([crossed])), "u cross");
}

#[test]
fn a_cell_whose_splitters_one_arm_joins_is_not_taken_for_a_unit() {
    let mut cells = stored_json("doubtful/own-order.json");
    cells["my_unit"]["nets"].as_array_mut().unwrap().pop();
    assert_refused(&cells, &["couplers = ["]);
}

#[test]
fn a_length_that_gdsfactory_states_wrongly_must_be_given() {
    let (status, text) = run("route meander.toml", "");
    assert_eq!(status, 2);
    let cure = "passives = [{ component = \"straight_heater_meander\", length_um = … }]";
    assert_says(&text, &[cure]);

    let length = |netlist: &Value| {
        let routing = Routing::between(&read(netlist).unwrap(), "in", "out");
        routing.unwrap().micrometres
    };
    let mut netlist = stored_json("doubtful/meander.json");
    let given = json!({"passives": [{"component": "straight_heater_meander", "length_um": 537.1}]});
    assert_eq!(length(&with(&netlist, given)), Some(vec![537.1]));
    for (component, settings, is_true) in [
        (
            "spiral_racetrack_fixed_length",
            json!({"length": 1000}),
            false,
        ),
        (
            "spiral_racetrack",
            json!({"extra_90_deg_bend": true}),
            false,
        ),
        (
            "spiral_racetrack",
            json!({"extra_90_deg_bend": false}),
            true,
        ),
        ("delay_snake2", json!({"length0": 20}), false),
        ("delay_snake2", json!({"length0": 0}), true),
    ] {
        let part = json!({"component": component, "settings": settings, "info": {"length": 1000}});
        netlist["instances"]["x"] = part.clone();
        assert_eq!(length(&netlist), is_true.then(|| vec![1000.0]), "{part}");
    }
}

#[test]
fn a_waveguide_whose_nets_were_dropped_is_named_by_every_command() {
    for command in [
        "route wide.toml",
        "route wide.toml --json",
        "lengths wide.toml",
        "mesh wide.toml --ports",
    ] {
        let words = ["waveguides that end at no port", "ports differ in width"];
        assert_says(&run(command, "").1, &words);
    }
    let (status, text) = run("route wide.toml", "");
    assert_eq!(status, 1);
    assert_says(&text, &["end at no port, in: \"x\";"]);
}

#[test]
fn units_of_two_sizes_are_named_where_a_pass_has_a_delay() {
    let words = "the arms of \"B\" are 400 µm longer than those of \"A\"";
    assert_says(&run("route two-sizes.toml", "").1, &[words]);
    let net = json!({"name": "a", "source": "i0", "sinks": [{"pin": "x0"}]});
    let problem = json!({"mesh": "two-sizes.json", "nets": [net]});
    let (status, text) = run("route -", &problem.to_string());
    assert!(status == 0 && !text.contains(words), "{text}");
}

#[test]
fn unequal_arms_are_named_where_heaters_are_set() {
    let words = "the arms differ by 100 µm in \"a\", by 100 µm in \"b\"";
    assert_says(&run("route unbalanced.toml", "").1, &[words]);
    let mut unheated = stored_json("doubtful/unbalanced.json");
    unheated["shifters"] = json!({"heaters": []});
    let net = json!({"name": "n", "source": "in", "sinks": [{"pin": "out"}]});
    let problem = json!({"mesh": unheated, "nets": [net]});
    let (status, text) = run("route -", &problem.to_string());
    assert!(status == 0 && !text.contains("warning"), "{text}");

    let typed = |settings: Value| {
        let unit = json!({"component": UNIT, "settings": settings});
        json!({"instances": {"a": unit}, "ports": {"in": "a,o1"}})
    };
    assert_says(&warnings(&typed(json!({})))[0], &["by 10 µm in \"a\""]);
    assert_eq!(warnings(&typed(json!({"delta_length": 0}))), [""; 0]);

    let meandering = json!({"delta_length": 0, "straight_x_top": "straight_heater_meander"});
    assert_says(
        &warnings(&typed(meandering))[0],
        &["by an unknown length in \"a\""],
    );

    let mut cells = stored_json("doubtful/own-order.json");
    assert_eq!(warnings(&cells), [""; 0]);
    cells["my_unit"]["instances"]["up"]["info"]["length"] = json!(203.5);
    assert_says(&warnings(&cells)[0], &["by 3.5 µm in \"u\""]);
}

#[test]
fn a_template_is_refused_with_the_way_to_its_netlist() {
    let (status, text) = run("mesh template.pic.yml", "");
    assert_eq!(status, 2);
    assert_says(
        &text,
        &[
            "template.pic.yml:1: it is a template",
            "cell_from_yaml_template",
            "get_netlist()",
        ],
    );

    let scratch = tempfile::tempdir().unwrap();
    let mesh = |text: &str| {
        std::fs::write(scratch.path().join("chip.yml"), text).unwrap();
        lmroute(scratch.path(), "mesh chip.yml --ports", "")
    };
    let ports = "ports:\n  in: a,o1\n";
    let looped = format!("{ports}{{% for row in range(3) %}}\n");
    assert_says(&mesh(&looped).2, &["chip.yml:3: it is a template"]);
    assert_eq!(
        mesh(&format!("{ports}  '{{{{out}}}}': a,o3 # {{% %}}\n")).0,
        0
    );
}

#[test]
fn a_declaration_that_matches_nothing_is_answered_with_the_nearest_name() {
    let netlist = stored_json("doubtful/meander.json");
    let misspelt = json!({"component": "straight_heater_maender", "length_um": 537.1});
    assert_eq!(
        warnings(&with(
            &netlist,
            json!({"passives": [misspelt], "couplers": ["mzi"]})
        )),
        [
            "the declaration of \"straight_heater_maender\" matches no component; \
          the nearest name is \"straight_heater_meander\""
        ]
    );

    let mut unknown = with(&netlist, json!({"passives": ["My_Spiral"]}));
    unknown["instances"]["x"] = json!("my_spiral");
    assert_refused(&unknown, &["\"My_Spiral\" matches no component"]);
}
