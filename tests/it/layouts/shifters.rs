//! The heaters and phase shifters that a layout draws, or that its user declares.

use serde_json::{Value, json};

use super::{account, assert_refused, assert_says, read, stored_json, with, written};

/// The table `shifters` that lmroute writes for `netlist`. It is null if the netlist says nothing.
fn shifters(netlist: &Value) -> Value {
    written(&read(netlist).unwrap())["shifters"].clone()
}

/// A chip of one `unit`, with a straight lead before the port `o1`.
fn lone(unit: Value) -> Value {
    json!({
        "instances": {"u": unit, "lead": "straight"},
        "connections": {"lead,o2": "u,o1"},
        "ports": {"a": "lead,o1", "b": "u,o2", "c": "u,o3"},
    })
}

fn mzi(component: &str, settings: Value) -> Value {
    lone(json!({"component": component, "settings": settings}))
}

/// Two units that are joined twice: through the parts `x` and `y`, and directly.
fn pair(unit: &str, x: Value) -> Value {
    json!({
        "instances": {"a": unit, "b": unit, "x": x, "y": "straight"},
        "connections": {"a,o3": "x,o1", "x,o2": "y,o1", "y,o2": "b,o2", "a,o4": "b,o1"},
        "ports": {"west": "a,o1", "east": "b,o3"},
    })
}

const HEATED_MZI: &str = "mzi2x2_2x2_phase_shifter";

#[test]
fn an_mzis_settings_tell_which_arms_are_heated() {
    let heater = "straight_heater_metal";
    let moved = json!({"straight_x_top": "straight", "straight_x_bot": heater});
    for (component, settings, arms) in [
        (HEATED_MZI, json!({}), json!([1])),
        (HEATED_MZI, json!({"mirror_bot": true}), json!([1])),
        (HEATED_MZI, moved, json!([0])),
        (HEATED_MZI, json!({"straight_x_bot": heater}), json!([0, 1])),
        (HEATED_MZI, json!({"straight_x_top": "mine"}), Value::Null),
        (
            "mzi2x2_2x2",
            json!({"cross_section_x_bot": "pn"}),
            json!([0]),
        ),
        ("mzi2x2_2x2", json!({"straight": heater}), json!([0, 1])),
        (
            "mzi2x2_2x2",
            json!({"bend": "bend_circular_heater"}),
            json!([0, 1]),
        ),
        ("mzi1x2_2x2", json!({"straight_x_top": heater}), json!([1])),
        ("mzi_pin", json!({"combiner": "mmi2x2"}), json!([1])),
        ("mzm", json!({"splitter": "mmi2x2"}), json!([0, 1])),
    ] {
        let netlist = mzi(component, settings);
        assert_eq!(shifters(&netlist)["heaters"], arms, "{netlist}");
    }
}

#[test]
fn the_arms_follow_a_declared_order_of_ports() {
    for (inputs, outputs, arms) in [
        (["o2", "o1"], ["o3", "o4"], json!([0])),
        (["o4", "o3"], ["o1", "o2"], json!([1])),
        (["o3", "o4"], ["o2", "o1"], json!([0])),
        (["o1", "o2"], ["o3", "o4"], Value::Null),
    ] {
        let unit = json!({"component": HEATED_MZI, "inputs": inputs, "outputs": outputs});
        let netlist = with(&mzi(HEATED_MZI, json!({})), json!({"couplers": [unit]}));
        assert_eq!(shifters(&netlist)["heaters"], arms, "{unit}");
    }
    let unit = json!({"component": "mzi_pin", "inputs": ["o1"], "outputs": ["o2", "o3"]});
    let switch = mzi("mzi_pin", json!({"combiner": "mmi2x2"}));
    let netlist = with(&switch, json!({"couplers": [unit]}));
    assert_eq!(shifters(&netlist)["heaters"], json!([0]));
}

#[test]
fn a_cell_shows_its_heated_arm_and_the_shifter_before_it() {
    // `names` are the cell's ports at the lower left, upper left, upper right and lower right.
    for (names, arms, lead) in [
        (["o1", "o2", "o3", "o4"], [1], "o1"),
        (["o2", "o1", "o4", "o3"], [0], "o2"),
        (["o3", "o4", "o1", "o2"], [0], "o3"),
        (["d", "c", "b", "a"], [1], "d"),
    ] {
        let [lower_left, upper_left, upper_right, lower_right] = names;
        let netlist = json!({
            "chip": {
                "instances": {"u": "unit", "loop": "straight"},
                "ports": Value::from_iter(names.map(|port| (port, format!("u,{port}")))),
            },
            "unit": {
                "instances": {
                    "s": "mmi2x2", "c": "mmi2x2", "lower": "straight", "upper": "my_heater",
                    "before": "straight_pin",
                },
                "connections": {
                    "before,o2": "s,o1", "s,o3": "upper,o1", "upper,o2": "c,o2",
                    "s,o4": "lower,o1", "lower,o2": "c,o1",
                },
                "ports": {
                    lower_left: "before,o1", upper_left: "s,o2",
                    upper_right: "c,o3", lower_right: "c,o4",
                },
            },
            "couplers": ["unit"],
        });
        let expected = json!({"heaters": arms, "waveguides": [], "leads": [lead]});
        assert_eq!(shifters(&netlist), expected);
    }
}

#[test]
fn a_waveguide_has_a_shifter_if_one_of_its_parts_is_one() {
    let doped = json!({"component": "bend_euler", "settings": {"cross_section": "pin"}});
    for (part, waveguides) in [
        (json!("straight_heater_metal"), json!(["a,o3"])),
        (doped, json!(["a,o3"])),
        (json!("straight"), json!([])),
        (json!("ring_single_heater"), json!([])),
    ] {
        let expected = json!({"heaters": [1], "waveguides": waveguides, "leads": []});
        assert_eq!(shifters(&pair(HEATED_MZI, part)), expected);
    }
    let beside_opaque_units = pair("tunable_coupler", json!("straight_pin"));
    let expected = json!({"waveguides": ["a,o3"], "leads": []});
    assert_eq!(shifters(&beside_opaque_units), expected);
}

#[test]
fn drawn_layouts_show_their_shifters() {
    // The heater on the lead `slow` is part of a modulator.
    let expected = json!({"heaters": [1], "waveguides": true, "leads": ["in"]});
    assert_eq!(shifters(&stored_json("drawn/passives.json")), expected);
    let words = [
        "shifters: a heater on arm 1 in 2 of 2 couplers",
        "a quarter turn in \"fan\", \"join\"",
    ];
    assert_says(&account("drawn/switches.json"), &words);
}

#[test]
fn a_netlist_without_heaters_or_without_waveguides_says_nothing() {
    let couplers_alone = json!({
        "instances": {"a": HEATED_MZI, "b": HEATED_MZI},
        "connections": {"a,o3": "b,o2"},
    });
    assert_eq!(shifters(&couplers_alone), Value::Null);
    assert_eq!(
        shifters(&pair("tunable_coupler", json!("straight"))),
        Value::Null
    );
    let declared = json!({"couplers": [{"component": HEATED_MZI, "heaters": [0]}]});
    assert_eq!(
        shifters(&with(&couplers_alone, declared)),
        json!({"heaters": [0]})
    );
}

#[test]
fn declarations_name_own_heaters_and_shifters() {
    for (part, is_shifter, waveguides) in [
        ("mine", true, json!(["a,o3"])),
        ("straight_pin", false, json!([])),
    ] {
        let declarations = json!({
            "couplers": [{"component": "my_unit", "heaters": [0]}],
            "passives": [{"component": part, "shifter": is_shifter}],
        });
        let netlist = with(&pair("my_unit", json!(part)), declarations);
        let expected = json!({"heaters": [0], "waveguides": waveguides, "leads": []});
        assert_eq!(shifters(&netlist), expected);
    }
    let third_arm = json!({"couplers": [{"component": "my_unit", "heaters": [2]}]});
    let netlist = with(&pair("my_unit", json!("straight")), third_arm);
    assert_refused(&netlist, &["heaters", "[0, 1], [0], [1] or []"]);
}

#[test]
fn the_table_overrides_the_drawing_and_is_written_in_one_form() {
    let drawn = pair(HEATED_MZI, json!("straight_pin"));
    for (table, expected) in [
        (
            json!({"leads": ["a,o1"]}),
            json!({"heaters": [1], "waveguides": ["a,o3"], "leads": ["west"]}),
        ),
        (
            json!({"heaters": [], "waveguides": ["b,o1"], "leads": ["west", "east"]}),
            json!({"heaters": [], "waveguides": ["a,o4"], "leads": true}),
        ),
        (
            json!({"couplers": {"b": [0, 1], "a": [1, 0]}, "waveguides": false}),
            json!({"heaters": [0, 1], "waveguides": [], "leads": []}),
        ),
        (
            json!({"couplers": {"b": [0]}, "waveguides": true}),
            json!({"heaters": [1], "couplers": {"b": [0]}, "waveguides": true, "leads": []}),
        ),
    ] {
        assert_eq!(
            shifters(&with(&drawn, json!({"shifters": table}))),
            expected
        );
    }
    let one_known = json!({"couplers": {"b": [0]}});
    let netlist = json!({"connections": {"a,o3": "b,o2"}, "shifters": one_known});
    assert_eq!(shifters(&netlist), one_known);
}

#[test]
fn names_that_the_chip_lacks_are_refused() {
    let drawn = pair(HEATED_MZI, json!("straight"));
    for (table, words) in [
        (json!({"couplers": {"c": [0]}}), "there is no coupler \"c\""),
        (
            json!({"waveguides": ["a,o2"]}),
            "no waveguide ends at \"a,o2\"",
        ),
        (
            json!({"leads": ["north"]}),
            "no waveguide ends at \"north\"",
        ),
        (json!({"waveguides": ["west"]}), "list it under \"leads\""),
        (json!({"leads": ["a,o4"]}), "list it under \"waveguides\""),
    ] {
        assert_refused(
            &with(&drawn, json!({"shifters": table})),
            &["shifters", words],
        );
    }
}
