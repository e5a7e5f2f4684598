//! Chips given as netlists: their files, their names, and routing on them without a lattice's
//! geometry.

use std::fs;

use lmroute::{
    FeedForward, Graph, Instance, Lattice, Mesh, Pin, Problem, Shape, Solution, Status, Strategy,
    chip, verify,
};
use serde_json::{Value, json};

use crate::problems::{as_netlist, generated, suite};
use crate::scale::sample;
use crate::support::{encodings, example, instance, lmroute, route, with_loop_backs};

fn on_chip(mesh: Value, source: &str, sink: &str) -> Result<Instance, String> {
    let problem =
        json!({"mesh": mesh, "nets": [{"name": "n", "source": source, "sinks": [{"pin": sink}]}]});
    Problem::from_json(&problem.to_string())
        .and_then(Instance::new)
        .map_err(|error| error.to_string())
}

fn two_couplers() -> Value {
    json!({"shape": "netlist", "connections": {"a,out0": "b,in1"}, "ports": {"west": "a,in0", "east": "b,out0"}})
}

#[test]
fn it_decides_the_single_connections_of_the_suite() {
    for (instance, known) in suite("netlists")
        .into_iter()
        .filter(|(it, _)| it.problem().nets.len() == 1)
    {
        let solution = route(&instance, "meander");
        assert_eq!(
            (solution.status, solution.wire_length),
            (known.status, known.wire_length),
            "{}",
            known.name
        );
    }
}

#[test]
fn a_lattice_written_as_a_netlist_has_the_same_answers() {
    let known = ["odd", "chip", "crowded"]
        .into_iter()
        .flat_map(|name| suite(name).into_iter().step_by(4));
    for (instance, known) in sample(known) {
        let solution = route(&as_netlist(&instance), "meander");
        assert_eq!(
            (solution.status, solution.wire_length),
            (known.status, known.wire_length),
            "{}",
            known.name
        );
    }
    for lattice in ["square", "triangular"] {
        let planted = generated(
            "mixed",
            &format!("radius=6 devices=2 fanout=3 lattice={lattice}"),
            2,
        );
        assert!(
            planted
                .iter()
                .all(|it| route(&as_netlist(it), "meander").status == Status::Routed),
            "{lattice}"
        );
    }
}

#[test]
fn a_far_loop_back_is_found_when_the_parity_needs_it_and_forgotten_when_it_is_dead() {
    let mesh = with_loop_backs(&Mesh::hexagon(12), &[(100, 101), (104, 106)]);
    let graph = Graph::new(&mesh).unwrap();
    let problem = |length| {
        let nets = json!([{"name": "n", "source": "P0", "sinks": [{"pin": "P3", "length": length}]},
                          {"name": "m", "source": "P20", "sinks": [{"pin": "P23", "length": length}]}]);
        Problem::from_json(&json!({"mesh": mesh, "nets": nets}).to_string()).unwrap()
    };
    let status = |problem: Problem| route(&Instance::new(problem).unwrap(), "meander").status;
    let alone = |length| {
        let mut problem = problem(length);
        problem.nets.pop();
        problem
    };
    assert_eq!(
        [alone(900), alone(901), problem(400), problem(401)].map(status),
        [Status::Routed; 4]
    );
    // Kill the couplers on the stretch of the rim that has the loop-backs.
    let name = |arc| {
        graph
            .name(arc)
            .to_string()
            .rsplit_once(',')
            .unwrap()
            .0
            .to_owned()
    };
    let rim = graph.ports()[90..110]
        .iter()
        .map(|&port| lmroute::CouplerName::named(&name(port)));
    let faults: Vec<_> = rim
        .map(|coupler| lmroute::Fault::new(coupler, lmroute::FaultState::Dead))
        .collect();
    let mut statuses = [900, 901].map(alone).map(|mut problem| {
        problem.faults.clone_from(&faults);
        status(problem).to_string()
    });
    statuses.sort();
    assert_eq!(statuses, ["infeasible", "routed"]);
}

#[test]
fn every_strategy_routes_nets_and_devices_under_the_chips_own_names() {
    let mut problem = example("own-chip").problem().clone();
    problem.nets[0].sinks[0].length = Some(lmroute::Length::exact(17));
    let instance = Instance::new(problem).unwrap();
    let graph = instance.graph();
    assert_eq!(
        (
            graph.couplers().count(),
            graph.capacity(),
            graph.ports().len()
        ),
        (72, 124, 40)
    );
    for strategy in Strategy::builtin() {
        let solution = Solution::from_json(&route(&instance, strategy.name()).to_json()).unwrap();
        assert_eq!(verify(&instance, &solution), Ok(()), "{strategy:?}");
        assert_eq!(solution.nets[0].paths[0].last().unwrap().to_string(), "P24");
        assert!(chip::settings_csv([&solution]).contains("own-chip,c48,partial,0."));
        let netlist: Value =
            serde_json::from_str(&chip::sax_netlist(&instance, &solution).unwrap()).unwrap();
        assert!(
            netlist["ports"]
                .as_object()
                .unwrap()
                .keys()
                .eq(["P24", "P28", "P3", "P36"])
        );
        assert_eq!(netlist["instances"]["c48"]["component"], "tunable_coupler");
    }
}

#[test]
fn bar_keeps_the_digit_in_either_spelling() {
    let clockwise =
        json!({"connections": {"a,o4": "b, O2"}, "ports": {"west": "a,o1", "east": "b,o4"}});
    for (mesh, path) in [
        (two_couplers(), ["a,in0", "b,in1", "east"]),
        (clockwise, ["a,o1", "b,o2", "east"]),
    ] {
        let solution = route(&on_chip(mesh, "west", "east").unwrap(), "meander");
        let solution: Value = serde_json::from_str(&solution.to_json()).unwrap();
        assert_eq!(solution["nets"][0]["paths"][0], json!(path));
        let settings = json!([{"coupler": "a", "state": "bar", "ratio": 0.0}, {"coupler": "b", "state": "cross", "ratio": 1.0}]);
        assert_eq!(solution["couplers"], settings);
    }
}

#[test]
fn names_that_look_like_coordinates_or_markup_stay_the_users_own() {
    let mesh = json!({"connections": {"0,0,1,out0": "=<b>&,in1"}, "ports": {"P7": "0,0,1,in0", "1,2,3,cw": "=<b>&,out0"}});
    let instance = on_chip(mesh, "P7", "1,2,3,cw").unwrap();
    let solution = Solution::from_json(&route(&instance, "meander").to_json()).unwrap();
    assert_eq!(verify(&instance, &solution), Ok(()));
    assert!(chip::settings_csv([&solution]).contains(",'=<b>&,cross"));
    let svg = chip::draw_mesh(instance.graph());
    assert!(
        roxmltree::Document::parse(&svg)
            .unwrap()
            .descendants()
            .any(|node| node.text() == Some("=<b>&"))
    );
    let mut by_number = instance.problem().clone();
    by_number.nets[0].source = Pin::Port(7);
    assert_eq!(
        route(&Instance::new(by_number).unwrap(), "meander").wire_length,
        Some(1)
    );
}

#[test]
fn what_is_wrong_with_a_chip_is_named() {
    type Change = fn(&mut Value);
    let changes: [(Change, &str); 10] = [
        (
            |it| it["connections"]["b,in0"] = json!("a,out0"),
            "terminal \"a,out0\" is used twice",
        ),
        (|it| it["ports"]["north"] = json!("a,o1"), "is used twice"),
        (
            |it| it["connections"]["a,out1"] = json!("b,o5"),
            "\"b,o5\" is not a terminal of a 2×2 coupler",
        ),
        (
            |it| it["instances"] = json!({"a": "mzi", "b": "straight"}),
            "mesh.instances.b: \"b\" is a \"straight\"",
        ),
        (
            |it| it["instances"] = json!({"a": "mzi", "b": {"component": "mmi1x2"}}),
            "\"b\" is a \"mmi1x2\"",
        ),
        (
            |it| it["instances"] = json!({"a": "grating_coupler", "b": "mzi"}),
            "\"a\" is a \"grating_coupler\"",
        ),
        (
            |it| it["instances"] = json!({"a": "mzi", "b": "cell7"}),
            "add couplers = [\"cell7\"]",
        ),
        (
            |it| it["instances"] = json!({"a": "mzi"}),
            "there is no instance \"b\"",
        ),
        (
            |it| it["placements"] = json!({"c": {"x": 1, "y": 2}}),
            "there is no coupler \"c\"",
        ),
        (
            |it| it["ports"] = json!({"a,in0": "west"}),
            "write the port's name first",
        ),
    ];
    for (change, words) in changes {
        let mut mesh = two_couplers();
        change(&mut mesh);
        let error = on_chip(mesh, "west", "east").unwrap_err();
        assert!(error.contains(words), "{error}");
    }
    for (source, sink, words) in [
        ("a,in1", "east", "a,in1 is a blind port"),
        ("west", "P0", "the chip has no port or terminal P0"),
        (
            "b,in1",
            "a,in0",
            "points into the chip, so it cannot be a sink; write \"west\"",
        ),
    ] {
        let error = on_chip(two_couplers(), source, sink).unwrap_err();
        assert!(error.contains(words), "{error}");
    }
    let mut vouched = two_couplers();
    vouched["instances"] = json!({"a": "mzi", "b": "cell7"});
    vouched["couplers"] = json!(["cell7"]);
    assert!(on_chip(vouched, "west", "east").is_ok());
}

#[test]
fn a_chip_file_is_found_beside_its_problem_in_any_encoding_and_never_overwritten() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, content: &[u8]| {
        fs::write(folder.path().join("lab").join(name), content).unwrap()
    };
    let run = |args: &str| lmroute(folder.path(), args, "");
    fs::create_dir(folder.path().join("lab")).unwrap();
    let yaml = "instances:\n  a: {component: mmi2x2, settings: {gap: 0.2}}\n  b: mmi2x2\nnets:\n- {p1: 'a,o4', p2: 'b,o2'}\n\
                ports:\n  west: a,o1\n  east: b,o4\nplacements:\n  a: {x: 0, y: 0}\n  b: {x: 'a,o4', dx: 40}\n";
    let recursive = json!({"top_level": two_couplers()}).to_string();
    for (name, text) in [("chip.yml", yaml), ("chip.json", &recursive)] {
        write(
            "p.toml",
            format!("mesh = '{name}'\nnets = [{{ name = 'n', source = 'west', sinks = [{{ pin = 'east' }}] }}]")
                .as_bytes(),
        );
        for bytes in encodings(text) {
            write(name, &bytes);
            assert!(
                run("route lab/p.toml")
                    .1
                    .contains("n: west to east, length 1"),
                "{name}"
            );
        }
        assert!(
            run(&format!("mesh lab/{name} --ports"))
                .1
                .starts_with("east\tin b,o")
        );
    }
    assert_eq!(
        (
            run("route lab/p.toml --sax lab/chip.json").0,
            run("mesh lab/p.toml --netlist lab/chip.json").0
        ),
        (2, 2)
    );
    write("chip.json", b"{\"ports\":\n[}");
    let (status, _, error) = run("route lab/p.toml");
    assert!(
        status == 2 && error.contains("p.toml: mesh: lab/chip.json:2: not valid JSON"),
        "{error}"
    );
}

#[test]
fn a_mesh_is_written_as_a_chip_file_that_keeps_its_ports_and_its_picture() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(
        folder.path().join("m.toml"),
        "mesh = { shape = 'cells', cells = [[0, 0], [1, 0]] }",
    )
    .unwrap();
    let (status, summary, _) = lmroute(folder.path(), "mesh m.toml --netlist chip.json", "");
    assert_eq!(
        (status, summary.as_str()),
        (
            0,
            "2 cells, 11 couplers, 14 waveguides between couplers, 16 ports\n"
        )
    );
    let nets = "nets = [{ name = 'n', source = 'P2', sinks = [{ pin = 'P9' }] }]";
    let lengths =
        |mesh: &str| lmroute(folder.path(), "lengths -", format!("mesh = {mesh}\n{nets}")).1;
    assert_eq!(
        lengths("'chip.json'"),
        lengths("{ shape = 'cells', cells = [[0, 0], [1, 0]] }")
    );
    assert!(lengths("'chip.json'").contains("every"));
}

#[test]
fn an_automatic_layout_keeps_couplers_apart() {
    for (instance, known) in sample(suite("netlists").into_iter().step_by(15)) {
        let svg = chip::draw_mesh(instance.graph());
        let place = |rest: &str| -> Vec<f64> {
            rest.split(')')
                .next()
                .unwrap()
                .split(' ')
                .map(|it| it.parse().unwrap())
                .collect()
        };
        let couplers = svg
            .lines()
            .filter(|line| line.starts_with("<use") || line.contains("</g><use"));
        let places: Vec<_> = couplers
            .map(|line| place(line.split_once("translate(").unwrap().1))
            .collect();
        assert_eq!(places.len(), instance.graph().couplers().count());
        for (index, a) in places.iter().enumerate() {
            assert!(
                places[..index]
                    .iter()
                    .all(|b| (a[0] - b[0]).hypot(a[1] - b[1]) > 15.0),
                "{}",
                known.name
            );
        }
    }
}

#[test]
fn a_feed_forward_mesh_has_a_coupler_for_each_pair_of_modes_and_reverses_them() {
    for (form, modes) in [FeedForward::Rectangular, FeedForward::Triangular]
        .into_iter()
        .flat_map(|it| (2..8).map(move |n| (it, n)))
    {
        let graph = Graph::new(&Mesh::new(
            Lattice::default(),
            Shape::FeedForward { modes, form },
        ))
        .unwrap();
        assert_eq!(
            (graph.couplers().count() as u32, graph.ports().len() as u32),
            (modes * (modes - 1) / 2, 2 * modes)
        );
        let net = |mode| {
            format!(
                "{{ name = {mode}, source = 'in{mode}', sinks = [{{ pin = 'out{}' }}] }}",
                modes - 1 - mode
            )
        };
        let nets = (0..modes).map(net).collect::<Vec<_>>().join(", ");
        let solution = route(
            &instance(&format!(
                "mesh = {{ shape = 'feed-forward', modes = {modes}, form = '{form}' }}\nnets = [{nets}]"
            )),
            "meander",
        );
        assert_eq!(
            solution.wire_length,
            Some(graph.capacity() as u64),
            "{form}, {modes}"
        );
        assert!(solution.couplers.iter().all(|setting| setting.ratio == 1.0));
    }
}
