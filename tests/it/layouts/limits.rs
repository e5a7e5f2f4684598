//! Cells and arrays that are wrong, endless or huge.

use serde_json::{Value, json};

use super::{assert_refused, ports, reach, read, units};

fn cell(instances: Value) -> Value {
    json!({"instances": instances, "ports": {}})
}

/// Cells that are nested `depth` levels deep. Each cell holds `copies` instances of the next.
fn nest(depth: usize, copies: usize) -> Value {
    let mut cells = json!({format!("level{depth}"): cell(json!({"u": "tunable_coupler"}))});
    for level in 0..depth {
        let inner = (0..copies).map(|it| (format!("i{it}"), format!("level{}", level + 1)));
        cells[format!("level{level}")] = cell(inner.collect());
    }
    cells
}

fn array(columns: u32, rows: u32) -> Value {
    cell(
        json!({"grid": {"component": "tunable_coupler", "array": {"columns": columns, "rows": rows}}}),
    )
}

#[test]
fn nesting_and_arrays_are_bounded() {
    assert_eq!(units(&read(&nest(3, 2)).unwrap()).len(), 8);
    assert_refused(&nest(5000, 1), &["limit of 50 levels"]);
    assert_refused(&nest(45, 2), &["limit of 5,000,000 parts"]);
    assert_refused(
        &array(1_000_000, 1_000_000),
        &["instances.grid: ", "limit of 5,000,000"],
    );
    assert_refused(&array(0, 1), &["array.columns: found 0"]);
}

#[test]
fn the_joined_name_of_a_unit_is_bounded() {
    let named = |depth: usize| {
        let mut cells = nest(depth, 1);
        for level in 0..depth {
            let inner = format!("level{}", level + 1);
            cells[format!("level{level}")] = cell(json!({"x".repeat(240): inner}));
        }
        cells
    };
    assert_eq!(units(&read(&named(4)).unwrap())[0].len(), 965);
    assert_refused(&named(5), &["level5.instances.u: ", "limit of 1,000 bytes"]);
}

#[test]
fn cells_that_hold_each_other_are_refused() {
    let mut cells = json!({"a": cell(json!({"x": "b"})), "b": cell(json!({"x": "a"}))});
    assert_refused(&cells, &["every cell is used by another"]);
    cells["top"] = cell(json!({"x": "a"}));
    assert_refused(&cells, &["b.instances.x: the cell \"a\" holds itself"]);
    cells["unused"] = cell(json!({"x": "a"}));
    assert_refused(&cells, &["either could be the chip"]);
}

#[test]
fn what_is_wrong_with_a_terminal_is_named() {
    for (terminal, words) in [
        ("grid<2.0>,o1", "outside its array of 2 columns and 3 rows"),
        ("grid<1.2>,o5", "\"grid<1.2>,o5\" is not a terminal"),
        ("grid<1.2>,e1", "one is optical and one electrical"),
        ("grid<0.0>,o3", "\"grid<0.0>,o3\" is used twice"),
        ("grid", "is not a terminal; write an instance's name"),
        ("other<0.0>,o1", "there is no instance \"other<0.0>\""),
    ] {
        let mut netlist = array(2, 3);
        netlist["connections"] = json!({"grid<0.0>,o3": terminal});
        assert_refused(&netlist, &[words]);
    }
    let mut cells = nest(1, 1);
    cells["level0"]["ports"] = json!({"in": "i0,o1"});
    assert_refused(&cells, &["the cell \"level1\" has no port \"o1\""]);
}

#[test]
fn a_waveguide_of_no_length_may_be_linked_to_all_that_it_touches() {
    let net = |p1, p2| json!({"p1": p1, "p2": p2});
    let point = json!({"component": "straight", "settings": {"length": 0}});
    let netlist = json!({
        "instances": {"a": "tunable_coupler", "b": "tunable_coupler", "s": point, "t": point},
        "nets": [net("a,o3", "s,o1"), net("s,o1", "s,o2"), net("a,o3", "b,o1"), net("s,o2", "b,o1"),
                 net("t,o1", "t,o2"), net("b,o3", "t,o1")],
        "ports": {"in": "a,o1", "out": "t,o2"},
    });
    assert_eq!(reach(&read(&netlist).unwrap(), "in"), "out");
}

#[test]
fn a_chip_needs_a_unit() {
    let netlist = json!({"instances": {"s": "straight"}, "ports": {"in": "s,o1", "out": "s,o2"}});
    assert_refused(&netlist, &["none of its parts is a tunable unit"]);
}

#[test]
fn a_long_chain_of_parts_is_followed_to_its_end() {
    let count = 20_000;
    let nets = (1..count)
        .map(|it| json!({"p1": format!("s<{}.0>,o2", it - 1), "p2": format!("s<{it}.0>,o1")}));
    let netlist = json!({
        "instances": {"u": "tunable_coupler", "s": {"component": "straight", "array": {"columns": count}}},
        "connections": {"u,o3": "s<0.0>,o1"},
        "nets": Vec::from_iter(nets),
        "ports": {"out": format!("s<{}.0>,o2", count - 1)},
    });
    assert_eq!(ports(&read(&netlist).unwrap()), ["out"]);
}
