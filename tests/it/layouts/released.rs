//! A netlist that has only couplers needs no declarations, and its couplers keep their names.

use serde_json::{Value, json};

use super::{Routing, assert_refused, read, units, with};

/// A netlist of two parts in a row, in which every terminal is used.
fn pair(a: Value, b: Value) -> Value {
    json!({
        "instances": {"a": a, "b": b},
        "connections": {"a,o3": "b,o2", "a,o4": "b,o1"},
        "ports": {"in0": "a,o1", "in1": "a,o2", "out0": "b,o4", "out1": "b,o3"},
    })
}

fn from_a_layout(component: &str) -> Value {
    json!({"component": component, "settings": {"gap": 0.2}, "info": {}})
}

#[test]
fn units_may_have_any_name_where_there_is_nothing_else() {
    let names = [
        "coupler",
        "tunable_coupler",
        "tbu",
        "puc",
        "my_switch",
        "cell7",
        "mzi",
        "mmi2x2",
    ];
    let alike = names.map(|name| pair(json!(name), json!(name)));
    let others = [
        pair(from_a_layout("coupler"), from_a_layout("coupler")),
        pair(json!("tbu"), json!("tunable_coupler")),
        pair(json!("coupler"), json!("mzi")),
    ];
    for netlist in alike.iter().chain(&others) {
        let mesh = read(netlist).unwrap();
        let routing = Routing::between(&mesh, "in0", "out1").unwrap();
        assert_eq!(
            (routing.states.len(), routing.crossed("", "")),
            (2, 1),
            "{netlist}"
        );
    }
}

#[test]
fn a_name_proves_nothing_beside_other_parts() {
    assert_refused(
        &pair(json!("coupler"), json!("tunable_coupler")),
        &["a fixed splitter"],
    );
    assert_refused(
        &pair(from_a_layout("mmi2x2"), from_a_layout("mmi2x2")),
        &["fixed splitters"],
    );
    let mut netlist = pair(json!("tbu"), json!("tbu"));
    netlist["instances"]["lead"] = json!("straight");
    assert_refused(&netlist, &["couplers = [\"tbu\"]"]);
    assert!(read(&with(&netlist, json!({"couplers": ["tbu"]}))).is_ok());
}

#[test]
fn a_cell_of_two_splitters_and_a_heater_stays_one_unit() {
    let unit = json!({
        "instances": {"left": from_a_layout("mmi2x2"), "right": from_a_layout("mmi2x2"),
                      "arm": from_a_layout("straight_heater_metal_simple")},
        "connections": {"left,o3": "arm,o1", "arm,o2": "right,o2", "left,o4": "right,o1"},
        "ports": {"o1": "left,o1", "o2": "left,o2", "o3": "right,o3", "o4": "right,o4"},
    });
    let mut cells = json!({"chip": pair(json!("tbu"), json!("tbu")), "tbu": unit});
    assert_eq!(units(&read(&cells).unwrap()), ["a", "b"]);
    cells["chip"]["instances"]["lead"] = json!("straight");
    assert_refused(
        &cells,
        &[
            "\"a/left\" is a \"mmi2x2\"",
            "is one unit, couplers = [\"tbu\"]",
        ],
    );
    cells["chip"]["couplers"] = json!(["tbu"]);
    assert_eq!(units(&read(&cells).unwrap()), ["a", "b"]);
}
