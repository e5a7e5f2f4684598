//! An exported netlist must be one that SAX can simulate. The Python tests also run SAX itself,
//! where it is installed.

use std::collections::{BTreeMap, BTreeSet};

use lmroute::{Instance, Length, Mesh, Problem, Status, chip};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use crate::support::{below, line, random_chip, route};

fn exported(instance: &Instance) -> Option<Value> {
    let solution = route(instance, "meander");
    (solution.status == Status::Routed)
        .then(|| serde_json::from_str(&chip::sax_netlist(instance, &solution).unwrap()).unwrap())
}

/// Whether light that enters some terminal goes round for ever.
/// All couplers must be in bar or cross.
fn has_closed_ring(netlist: &Value) -> bool {
    let pairs = netlist["connections"]
        .as_object()
        .unwrap()
        .iter()
        .map(|(a, b)| (a.as_str(), b.as_str().unwrap()));
    let joined: BTreeMap<_, _> = pairs.flat_map(|(a, b)| [(a, b), (b, a)]).collect();
    let next = |terminal: &&str| {
        let (coupler, entry) = terminal.split_once(',').unwrap();
        let crosses = netlist["instances"][coupler]["settings"]["coupling"] == 1.0;
        let end = if entry.starts_with("in") { "out" } else { "in" };
        joined
            .get(
                format!(
                    "{coupler},{end}{}",
                    u8::from(entry.ends_with('1') != crosses)
                )
                .as_str(),
            )
            .copied()
    };
    joined.keys().any(|&start| {
        std::iter::successors(Some(start), next)
            .nth(joined.len())
            .is_some()
    })
}

#[test]
fn no_ring_is_left_that_sax_cannot_solve() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    let mut opened = 0;
    for round in 0..300 {
        let mesh = if round % 3 == 0 {
            Mesh::hexagon(2)
        } else {
            random_chip(2 + below(&mut rng, 6), &mut rng)
        };
        let graph = lmroute::Graph::new(&mesh).unwrap();
        let ports = graph.ports();
        let length = Length {
            least: (graph.capacity() * 2 / 5) as u32,
            most: graph.capacity() as u32,
        };
        let net = line(
            &graph,
            "n",
            ports[0],
            ports[1 + below(&mut rng, ports.len() - 1)].opposite(),
            Some(length),
        );
        let Some(mut netlist) = exported(&Instance::new(Problem::new(mesh, vec![net])).unwrap())
        else {
            continue;
        };
        assert!(!has_closed_ring(&netlist), "{netlist}");
        for (one, other) in netlist["connections"].as_object().unwrap() {
            let [one, other] =
                [one, other.as_str().unwrap()].map(|end| end.split_once(',').unwrap());
            assert!(
                one.0 != other.0 || one.1[..1] == other.1[..1],
                "a coupler's ends are joined in {netlist}"
            );
        }
        // The export may leave out a waveguide between its couplers only if that waveguide would
        // close a ring.
        let whole: Value = serde_json::from_str(&chip::mesh_netlist(&graph)).unwrap();
        for (one, other) in whole["connections"].as_object().unwrap() {
            let ends = [one.as_str(), other.as_str().unwrap()];
            let is_set = |end: &&str| {
                netlist["instances"]
                    .get(end.split_once(',').unwrap().0)
                    .is_some()
            };
            if ends.iter().all(is_set)
                && ends
                    .iter()
                    .all(|end| netlist["connections"].get(end).is_none())
            {
                netlist["connections"][one] = other.clone();
                assert!(has_closed_ring(&netlist), "{one} in {netlist}");
                netlist["connections"].as_object_mut().unwrap().remove(one);
                opened += 1;
            }
        }
    }
    assert!(opened > 5, "{opened}");
}

/// Routes a net from port `west` to `sink` along a chain of `couplers`. Returns the names of the
/// exported instances, and those of the exported ports.
fn names(couplers: &[&str], west: &str, east: &str, sink: &str) -> [BTreeSet<String>; 2] {
    let connections: BTreeMap<_, _> = couplers
        .windows(2)
        .map(|pair| (format!("{},out0", pair[0]), format!("{},in0", pair[1])))
        .collect();
    let ports = json!({west: format!("{},in0", couplers[0]), east: format!("{},out0", couplers[couplers.len() - 1])});
    let nets = json!([{"name": "n", "source": west, "sinks": [{"pin": sink}]}]);
    let problem = json!({"mesh": {"connections": connections, "ports": ports}, "nets": nets});
    let netlist =
        exported(&Instance::new(Problem::from_json(&problem.to_string()).unwrap()).unwrap())
            .unwrap();
    assert!(
        netlist["connections"].as_object().unwrap().len() + 1
            == netlist["instances"].as_object().unwrap().len()
    );
    ["instances", "ports"].map(|key| netlist[key].as_object().unwrap().keys().cloned().collect())
}

#[test]
fn names_that_sax_refuses_are_mended_and_stay_apart() {
    let set = |names: &str| names.split(' ').map(String::from).collect::<BTreeSet<_>>();
    let couplers = [
        "in", "c_in", "None", "wl", "func", "a.b", "a b", "2x2", "x²", "größe", "w",
    ];
    assert_eq!(
        names(&couplers, "w", "out", "out"),
        [
            set("c_in_ c_in c_None c_wl c_func c_a_b c_a_b_ c_2x2 c_x_ größe c_w"),
            set("w out")
        ]
    );
    assert_eq!(
        names(&["a"], "west 1", "p_west_1", "p_west_1")[1],
        set("p_west_1_ p_west_1")
    );
    assert_eq!(names(&["a"], "7", "in", "in")[1], set("p_7 in"));
    assert_eq!(
        names(&["a", "b"], "net0_sink0", "e", "b,in0")[1],
        set("net0_sink0 p_net0_sink0")
    );
}
