//! Checks the layouts of `tests/data/layouts/make.py` against SAX's results for every setting.

use std::collections::BTreeSet;

use lmroute::{Mesh, Netlist};
use serde_json::Value;

use super::{Routing, account, assert_says, folder, ports, stored_json, units, written};

fn drawn(name: &str) -> Mesh {
    Mesh::netlist(Netlist::read(folder().join(format!("drawn/{name}.json"))).unwrap())
}

/// Checks each pair of ports against SAX. A route must carry light however the other units are set.
/// A pair without a route must be dark under every setting.
fn check_against_sax(name: &str) {
    let mesh = drawn(name);
    let light = stored_json(&format!("drawn/{name}.light.json"));
    let settings = light.as_array().unwrap();
    let simulated = settings[0]["states"].as_object().unwrap().keys();
    assert_eq!(BTreeSet::from_iter(&units(&mesh)), simulated.collect());
    let ports = ports(&mesh);
    for (source, sink) in ports
        .iter()
        .flat_map(|one| ports.iter().map(move |it| (one, it)))
    {
        let joins = |setting: &Value| setting["ways"][source][0] == **sink;
        let routing = (source != sink).then(|| Routing::between(&mesh, source, sink));
        let Some(routing) = routing.flatten() else {
            assert!(!settings.iter().any(joins), "{source} to {sink}");
            continue;
        };
        let agrees = |it: &&Value| {
            routing
                .states
                .iter()
                .all(|(unit, state)| it["states"][unit] == **state)
        };
        assert!(settings.iter().any(|it| agrees(&it)));
        for setting in settings.iter().filter(agrees) {
            assert!(joins(setting), "{source} to {sink}");
            assert_eq!(
                setting["ways"][source][1],
                routing.micrometres.as_ref().unwrap()[0]
            );
        }
    }
}

#[test]
fn passive_parts_of_all_sorts_fold_with_their_lengths() {
    check_against_sax("passives");
    assert_eq!(ports(&drawn("passives")), ["edge", "fibre", "in", "slow"]);
    let words = [
        "light ends in: 1 terminator",
        "lead to no unit or port: 2 bend_circular, 1 mmi1x2, 1 text",
        "waveguides that end at no port, in: \"straight",
        "\"test_in\" leads straight to \"test_out\", past every unit, in 41.637 µm",
    ];
    assert_says(&account("drawn/passives.json"), &words);
}

#[test]
fn nested_cells_and_arrays_are_flattened_where_they_stand() {
    check_against_sax("nested");
    let places = &written(&drawn("nested"))["placements"];
    let expected = serde_json::json!({"x": 0.0, "y": 435.0, "rotation": 90.0, "mirror": true});
    assert_eq!(places["first/stages<1.0>/core"], expected);
}

#[test]
fn switches_with_three_ports_face_either_way() {
    check_against_sax("switches");
    let routing = Routing::between(&drawn("switches"), "out", "in").unwrap();
    assert_eq!(routing.paths, [["join,o3", "fan,o2", "in"]]);
}
