//! Unknown components are refused, and a declaration makes them acceptable.

use std::fs;

use serde_json::{Value, json};

use super::{
    Routing, assert_refused, assert_says, folder, reach, read, stored_json, units, with, written,
};
use crate::support::lmroute;

const UNIT: &str = "mzi2x2_2x2_phase_shifter";

/// A netlist in which a tunable unit feeds the first of the `ports` of the part `x`. The part's
/// other ports are ports of the chip.
fn behind_a_unit(part: Value, ports: &[&str]) -> Value {
    let mut netlist = json!({
        "instances": {"a": UNIT, "x": part},
        "connections": {"a,o3": format!("x,{}", ports[0])},
        "ports": {"in": "a,o1"},
    });
    for port in &ports[1..] {
        netlist["ports"][port] = json!(format!("x,{port}"));
    }
    netlist
}

fn length(netlist: &Value, sink: &str) -> Option<f64> {
    Some(
        Routing::between(&read(netlist).unwrap(), "in", sink)
            .unwrap()
            .micrometres?[0],
    )
}

#[test]
fn an_unknown_part_is_refused_with_a_line_for_each_thing_that_it_may_be() {
    let netlist = behind_a_unit(json!("mystery"), &["o1", "o2", "o3", "o4"]);
    let words = [
        "mesh.instances.x: \"x\" is a \"mystery\"",
        "couplers = [\"mystery\"]",
        "passives = [\"mystery\"]",
        "crossings = [{ component = \"mystery\", joins = ",
    ];
    assert_refused(&netlist, &words);
    let reached = |more| reach(&read(&with(&netlist, more)).unwrap(), "in");
    assert_eq!(reached(json!({"couplers": ["mystery"]})), "o3 o4");
    let joins = json!([["o1", "o2"], ["o3", "o4"]]);
    assert_eq!(
        reached(json!({"crossings": [{"component": "mystery", "joins": joins}]})),
        "o2"
    );
    for key in ["crossings", "passives"] {
        assert_refused(
            &with(&netlist, json!({key: ["mystery"]})),
            &["order of its ports", "joins = "],
        );
    }
}

#[test]
fn a_unit_goes_by_its_own_ports_in_the_declared_order() {
    let netlist = behind_a_unit(json!("mems"), &["west", "north", "east", "south"]);
    assert_refused(
        &with(&netlist, json!({"couplers": ["mems"]})),
        &["inputs = "],
    );
    let order =
        json!({"component": "mems", "inputs": ["west", "south"], "outputs": ["east", "north"]});
    let mesh = read(&with(&netlist, json!({"couplers": [order]}))).unwrap();
    let routing = Routing::between(&mesh, "in", "east").unwrap();
    assert_eq!(routing.paths, [["a,o1", "x,west", "east"]]);
    assert_eq!(routing.setting(), "a cross, x bar");
    assert_eq!(
        Routing::between(&mesh, "x,west", "north")
            .unwrap()
            .setting(),
        "x cross"
    );
}

#[test]
fn a_part_with_fewer_ports_is_not_read_in_the_order_of_four() {
    let drawn = json!({"component": "my_switch", "settings": {}, "info": {}});
    for ports in [&["o1", "o2"][..], &["o1", "o2", "o3"]] {
        let netlist = behind_a_unit(drawn.clone(), ports);
        assert_refused(&netlist, &["no such part"]);
        assert_refused(
            &with(&netlist, json!({"couplers": ["my_switch"]})),
            &["order of its ports"],
        );
    }
}

#[test]
fn waveguides_stay_waveguides_when_they_are_listed_as_couplers() {
    let netlist = stored_json("routed.json");
    let instances = netlist["instances"].as_object().unwrap().values();
    let all = Vec::from_iter(instances.map(|it| &it["component"]));
    assert_eq!(
        read(&with(&netlist, json!({"couplers": all}))),
        read(&netlist)
    );
}

#[test]
fn a_declaration_passes_over_namesakes_with_other_ports() {
    let netlist = stored_json("modulator-and-switch.json");
    let unit = json!({"component": "mzi", "inputs": ["o1", "o2"], "outputs": ["o4", "o3"]});
    let tap = json!({"component": "mzi", "joins": [["o1", "o4"], ["o2", "o3"]]});
    for declared in [json!({"couplers": [unit]}), json!({"passives": [tap]})] {
        assert_eq!(read(&with(&netlist, declared)), read(&netlist));
    }
}

#[test]
fn a_cell_of_the_users_own_goes_before_a_part_of_the_same_name() {
    let drawn = |settings| json!({"component": "crossing", "settings": settings, "info": {}});
    let own = json!({
        "instances": {"c": drawn(json!({"arm": "crossing_arm"}))},
        "ports": {"o1": "c,o1", "o2": "c,o3", "o3": "c,o2", "o4": "c,o4"},
    });
    let chip = behind_a_unit(drawn(json!({})), &["o1", "o2", "o3", "o4"]);
    let mesh = read(&json!({"chip": chip, "crossing": own})).unwrap();
    assert_eq!(reach(&mesh, "in"), "o2");
}

#[test]
fn an_mzi_without_a_heater_is_a_fixed_splitter() {
    let netlist = behind_a_unit(json!("mzi2x2_2x2"), &["o1", "o2", "o3", "o4"]);
    assert_refused(&netlist, &["\"x\" is a \"mzi2x2_2x2\": a fixed splitter"]);
    let mut drawn = stored_json("array.json");
    drawn["instances"]["grid"]["settings"]["straight_x_top"] = Value::Null;
    assert_refused(&drawn, &["fixed splitters", "couplers = [\"mzi\"]"]);
    drawn["instances"]["grid"]["settings"]["cross_section_x_bot"] = json!("strip_heater_metal");
    assert_eq!(units(&read(&drawn).unwrap()).len(), 6);
}

#[test]
fn declarations_stand_beside_the_file_too() {
    let route = |declared: &str| {
        let file = folder().join("fixed-splitters.json");
        let net = "{ name = 'n', source = 'laser', sinks = [{ pin = 'out' }] }";
        let problem = format!("mesh = {{ file = {file:?}, {declared} }}\nnets = [{net}]");
        let scratch = tempfile::tempdir().unwrap();
        fs::write(scratch.path().join("p.toml"), problem).unwrap();
        let (_, solution, error) = lmroute(scratch.path(), "route p.toml --json", "");
        let solution: Value = serde_json::from_str(&solution).expect(&error);
        solution["couplers"].as_array().unwrap().len()
    };
    assert_eq!(route("couplers = ['mmi2x2', 'coupler']"), 3);
    let tap = "{ component = 'coupler', joins = [['o1', 'o4'], ['o2', 'o3']] }";
    assert_eq!(
        route(&format!("couplers = ['mmi2x2'], passives = [{tap}]")),
        2
    );
}

#[test]
fn a_length_comes_from_the_declaration_or_else_from_the_instance() {
    let part = json!({"component": "coil", "info": {"length": 7.5}});
    let netlist = behind_a_unit(part, &["left", "right"]);
    assert_eq!(
        length(&with(&netlist, json!({"passives": ["coil"]})), "right"),
        Some(7.5)
    );
    let declared = json!({"passives": [{"component": "coil", "length_um": 9}]});
    assert_eq!(length(&with(&netlist, declared), "right"), Some(9.0));
    let crossing = behind_a_unit(json!("crossing"), &["o1", "o3"]);
    let declared = json!({"crossings": [{"component": "crossing", "length_um": 8}]});
    assert_eq!(length(&crossing, "o3"), None);
    assert_eq!(length(&with(&crossing, declared), "o3"), Some(8.0));
}

#[test]
fn one_unknown_length_leaves_the_chip_unmeasured_until_it_is_given() {
    let netlist = json!({
        "instances": {"a": UNIT, "b": UNIT, "bend": "bend_euler",
                      "lead": {"component": "straight", "settings": {"length": 5}}},
        "connections": {"a,o3": "bend,o1", "bend,o2": "b,o1", "b,o4": "lead,o1"},
        "ports": {"in": "a,o1", "out": "lead,o2"},
    });
    assert_eq!(length(&netlist, "out"), None);
    let caveats = written(&read(&netlist).unwrap())["caveats"].to_string();
    assert_says(&caveats, &["delays leave out the waveguides", "a,o3"]);
    assert_eq!(
        length(&with(&netlist, json!({"lengths_um": {"a,o1": 1}})), "out"),
        None
    );
    assert_eq!(
        length(&with(&netlist, json!({"lengths_um": {"b,o1": 20}})), "out"),
        Some(25.0)
    );
    let whole = written(&read(&with(&netlist, json!({"lengths": {"b,o1": 3}}))).unwrap());
    assert_eq!(
        (&whole["lengths"]["a,o3"], whole.get("lengths_um")),
        (&json!(3), None)
    );
}

#[test]
fn a_route_may_name_a_range_and_repeat_a_net() {
    let netlist = json!({
        "instances": {"a": UNIT, "b": UNIT, "pad": "pad"},
        "nets": [{"p1": "a,o3", "p2": "b,o2"}],
        "routes": {"light": {"links": {"a,o3-4": "b,o2-1"}}, "heat": {"links": {"a,e1": "pad,e4"}}},
        "ports": {"in": "a,o1", "out": "b,o4"},
    });
    let connections = json!({"a,o3": "b,o2", "a,o4": "b,o1"});
    assert_eq!(
        written(&read(&netlist).unwrap())["connections"],
        connections
    );
    let mut sorted = netlist.clone();
    sorted["routes"]["light"]["settings"] = json!({"sort_ports": true});
    assert_refused(&sorted, &["sort_ports: gdsfactory pairs these ports"]);
}

#[test]
fn a_wrong_declaration_is_named() {
    let netlist = behind_a_unit(json!("x"), &["o1", "o2"]);
    for (declared, words) in [
        (
            json!({"passives": ["x"], "couplers": ["x"]}),
            "declared twice",
        ),
        (
            json!({"passives": [{"component": "x", "length": 1}]}),
            "unknown key \"length\"",
        ),
        (
            json!({"passives": [{"component": "x", "joins": ["o1", "o2"]}]}),
            "this is no pair",
        ),
        (
            json!({"passives": [{"component": "x", "joins": [["o1", "o1"]]}]}),
            "stands twice",
        ),
        (
            json!({"passives": [{"component": "x", "joins": [["o1", "o3"]]}]}),
            "\"x,o2\" is not a terminal",
        ),
        (
            json!({"couplers": [{"component": "x", "inputs": ["o1"], "outputs": ["o2"]}]}),
            "three ports or four",
        ),
    ] {
        assert_refused(&with(&netlist, declared), &[words]);
    }
}
