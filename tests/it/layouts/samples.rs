//! A small layout for each kind of component that gdsfactory puts around the tunable units.

use lmroute::{Instance, Mesh};
use serde_json::json;

use super::{Routing, account, assert_says, folder, ports, reach, read, stored, units, written};
use crate::support::lmroute;

fn routed(name: &str) -> (Mesh, Routing) {
    let instance: Instance = stored(name).unwrap();
    (
        instance.problem().mesh.clone(),
        Routing::of(&instance).unwrap(),
    )
}

#[test]
fn an_mzi_with_two_ports_is_passed_and_gets_no_setting() {
    let (mesh, routing) = routed("modulator");
    assert_eq!(units(&mesh), ["switch"]);
    assert_eq!(routing.paths, [["switch,o1", "out"]]);
    assert_eq!(routing.setting(), "switch bar");
    assert_eq!(written(&mesh)["ports"]["out"], "switch,o3");
    assert_says(
        &account("modulator.toml"),
        &["folded into waveguides: 2 mzi", "no length: \"mzi\""],
    );
}

#[test]
fn a_switch_with_three_ports_has_its_input_at_one_end() {
    let (mesh, routing) = routed("switch");
    assert_eq!(routing.setting(), "switch cross");
    assert_eq!(written(&mesh)["ports"]["drop"], "switch,o2");
    assert_eq!(
        ["laser", "drop"].map(|it| reach(&mesh, it)),
        ["drop out", "laser"]
    );
}

#[test]
fn the_chip_is_the_cell_that_no_other_uses() {
    let instance = stored("sorted-keys").unwrap();
    let mesh = &instance.problem().mesh;
    assert!(Routing::of(&instance).is_none());
    assert_eq!(units(mesh), ["first", "second"]);
    assert_eq!(
        ["o1", "o2", "o3"].map(|it| reach(mesh, it)),
        ["o4 o5 o6", "o4 o5 o6", "o4 o5"]
    );
}

#[test]
fn fixed_splitters_are_refused_by_name() {
    let words = [
        "fixed-splitters.json: instances.split: ",
        "\"split\" is a \"mmi2x2\", \"tap\" is a \"coupler\": fixed splitters",
        "couplers = [\"mmi2x2\", \"coupler\"]",
    ];
    assert_says(&stored("fixed-splitters").unwrap_err(), &words);
}

#[test]
fn each_unit_of_a_cell_has_its_own_setting() {
    let (_, routing) = routed("two-in-a-cell");
    assert!(routing.states.keys().eq(["pair/left", "pair/right"]));
    assert_eq!(routing.crossed("", ""), 1);
}

#[test]
fn a_bent_coupler_has_its_own_order_of_ports() {
    let (_, routing) = routed("bent-coupler");
    assert_eq!(routing.setting(), "bent bar");
    assert_eq!(routing.paths, [["bent,o1", "upper_out"]]);
    let (status, _, error) = lmroute(&folder(), "mesh bent-coupler.json", "");
    assert!(status == 2 && error.contains("a fixed splitter"), "{error}");
}

#[test]
fn bends_tapers_and_gratings_fold_into_waveguides() {
    let (mesh, routing) = routed("routed");
    assert_eq!(routing.setting(), "a cross, b cross");
    assert_eq!(routing.micrometres.unwrap(), [716.264, 895.24]);
    let reached = ["in0", "in1", "in2"].map(|it| reach(&mesh, it));
    assert_eq!(reached, ["out0 out1 out2", "out0 out1 out2", "out1 out2"]);
}

#[test]
fn a_route_is_a_waveguide_of_unknown_length() {
    let (_, routing) = routed("routes");
    assert_eq!(routing.setting(), "a cross, b cross");
    assert_eq!(routing.micrometres, None);
    let words = [
        "delays leave out the waveguides",
        "lengths_um = { \"a,o3\" = ",
    ];
    assert_says(&account("routes.toml"), &words);
}

#[test]
fn a_schema_is_passed_over() {
    assert_eq!(routed("schema").1.setting(), "a cross");
}

#[test]
fn each_member_of_an_array_is_a_unit() {
    let (mesh, routing) = routed("array");
    assert_eq!((units(&mesh).len(), routing.states.len()), (6, 6));
    assert_eq!(
        [".0>", ".1>"].map(|row| routing.crossed("grid<", row) % 2),
        [1, 0]
    );
    let reached = ["in0", "in1", "in2", "in3"].map(|it| reach(&mesh, it));
    assert_eq!(
        reached,
        ["out0 out1", "out0 out1", "out2 out3", "out2 out3"]
    );
    let place = &written(&mesh)["placements"]["grid<2.1>"];
    assert_eq!([&place["x"], &place["y"]], [2.0 * 291.0 + 135.0, 100.0]);
}

#[test]
fn metal_counts_for_nothing() {
    let (mesh, routing) = routed("heaters");
    assert_eq!((routing.states.len(), routing.crossed("", "")), (2, 1));
    assert_eq!(ports(&mesh), ["in0", "in1", "out0", "out1"]);
    assert_eq!(routing.micrometres, None);
}

#[test]
fn each_crossing_is_passed_in_its_own_order() {
    let (mesh, routing) = routed("crossings");
    assert_eq!(routing.setting(), "switch cross");
    assert_eq!(routing.micrometres.unwrap(), [167.649, 183.423]);
    assert_eq!(reach(&mesh, "in0"), "east low_east");
    let words = [
        "\"north\" leads straight to \"south\"",
        "\"high_east\" leads straight to \"low_west\"",
    ];
    assert_says(&account("crossings.toml"), &words);
}

#[test]
fn paths_with_equal_passes_differ_in_their_waveguides() {
    let (_, routing) = routed("clements");
    let setting = "c0_0 bar, c0_2 cross, c1_1 cross, c2_0 cross, c2_2 cross, c3_1 bar";
    assert_eq!(routing.setting(), setting);
    assert_eq!(routed("clements-bare").1.setting(), setting);
    assert!(routing.paths.iter().all(|path| path.len() == 4));
    assert_eq!(
        routing.micrometres.unwrap(),
        [964.322, 1036.346, 964.322, 1036.346]
    );
}

#[test]
fn a_layout_is_traced_along_its_waveguides() {
    let (status, told, _) = lmroute(&folder(), "trace clements.toml clements-bar.csv", "");
    assert_eq!(status, 0);
    assert_says(
        &told,
        &["from in0\n  to out0: 100%", "from in1\n  to out1: 100%"],
    );
    let netlist = written(&stored("clements").unwrap().problem().mesh);
    let length = |path: &str| {
        super::micrometres(&netlist, &Vec::from_iter(path.split(' ').map(String::from)))
    };
    assert_eq!(length("c0_0,o2 c2_0,o2 out0"), Some(1183.298));
    assert_eq!(length("c0_0,o1 c1_1,o2 c2_0,o1 c3_1,o2 out1"), Some(817.37));
}

#[test]
fn the_mirrored_triangle_takes_the_settings_of_a_reck_decomposition() {
    let couplers = |form| {
        let mesh = json!({"shape": "feed-forward", "modes": 4, "form": form});
        units(&read(&mesh).unwrap()).join(" ")
    };
    assert_eq!(couplers("triangular"), "c0_0 c1_1 c2_0 c2_2 c3_1 c4_0");
    assert_eq!(
        couplers("mirrored-triangular"),
        "c0_2 c1_1 c2_0 c2_2 c3_1 c4_2"
    );
    let (_, told, _) = lmroute(&folder(), "trace mirrored-triangle.toml triangle.csv", "");
    for (input, output) in [1, 3, 0, 2].into_iter().enumerate() {
        assert_says(&told, &[&format!("from in{input}\n  to out{output}: 100%")]);
    }
}
