//! Chips as gdsfactory writes them.
//!
//! `tests/data/layouts/` has netlists made with gdsfactory's generic PDK. The expected couplers,
//! connections and lengths come from simulating those netlists in SAX with ideal models.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;

use lmroute::{
    Graph, Instance, Mesh, Net, Netlist, Pin, Problem, Shape, Sink, Solution, Status, chip, verify,
};
use serde_json::{Value, json};

use crate::support::{example, in_repository, lmroute, route};

mod declarations;
mod doubtful;
mod drawn;
mod limits;
mod released;
mod samples;
mod shifters;
mod targets;

fn folder() -> PathBuf {
    in_repository("tests/data/layouts")
}

fn stored_json(file: &str) -> Value {
    serde_json::from_str(&fs::read_to_string(folder().join(file)).unwrap()).unwrap()
}

/// The problem in the file `NAME.toml`.
fn stored(name: &str) -> Result<Instance, String> {
    let entries = lmroute::read_problems(folder().join(format!("{name}.toml"))).unwrap();
    entries[0].instance().map_err(|error| error.to_string())
}

fn read(netlist: &Value) -> Result<Mesh, String> {
    Problem::from_json(&json!({"mesh": netlist, "nets": []}).to_string())
        .map(|problem| problem.mesh)
        .map_err(|error| error.to_string())
}

/// A copy of `netlist` with the keys of `more` added.
fn with(netlist: &Value, more: Value) -> Value {
    let mut netlist = netlist.clone();
    let keys = netlist.as_object_mut().unwrap();
    keys.extend(more.as_object().unwrap().clone());
    netlist
}

#[track_caller]
fn assert_says(text: &str, words: &[&str]) {
    for words in words {
        assert!(text.contains(words), "{words} is not in: {text}");
    }
}

#[track_caller]
fn assert_refused(netlist: &Value, words: &[&str]) {
    assert_says(&read(netlist).expect_err("it is refused"), words);
}

fn units(mesh: &Mesh) -> Vec<String> {
    let graph = Graph::new(mesh).unwrap();
    graph.couplers().map(|it| it.to_string()).collect()
}

fn ports(mesh: &Mesh) -> Vec<String> {
    let graph = Graph::new(mesh).unwrap();
    let ports = graph.ports().iter();
    ports
        .map(|it| graph.name(it.opposite()).to_string())
        .collect()
}

/// The netlist that `lmroute mesh --netlist` writes for `mesh`. Asserts that a netlist reads back
/// as the same mesh.
fn written(mesh: &Mesh) -> Value {
    let netlist = serde_json::from_str(&chip::mesh_netlist(&Graph::new(mesh).unwrap())).unwrap();
    if let Shape::Netlist(_) = mesh.shape {
        assert_eq!(read(&netlist).as_ref(), Ok(mesh));
    }
    netlist
}

/// The description that `lmroute mesh` prints for a file in `tests/data/layouts`.
fn account(file: &str) -> String {
    let (status, _, account) = lmroute(&folder(), &format!("mesh {file}"), "");
    assert_eq!(status, 0, "{account}");
    account
}

/// The paths and the coupler states of a routed problem, by name.
struct Routing {
    paths: Vec<Vec<String>>,
    states: BTreeMap<String, String>,
    /// The length of each path in micrometres, if the chip is measured.
    micrometres: Option<Vec<f64>>,
}

impl Routing {
    /// Routes and verifies `instance`. Returns `None` if it is infeasible.
    fn of(instance: &Instance) -> Option<Self> {
        let solution = Solution::from_json(&route(instance, "meander").to_json()).unwrap();
        if solution.status == Status::Infeasible {
            return None;
        }
        assert_eq!(verify(instance, &solution), Ok(()));
        let paths: Vec<Vec<_>> = (solution.nets.iter())
            .map(|net| net.paths[0].iter().map(ToString::to_string).collect())
            .collect();
        let netlist = written(&instance.problem().mesh);
        let states = solution.couplers.iter();
        Some(Self {
            micrometres: paths.iter().map(|it| micrometres(&netlist, it)).collect(),
            states: states
                .map(|it| (it.coupler.to_string(), it.state.to_string()))
                .collect(),
            paths,
        })
    }

    fn between(mesh: &Mesh, source: &str, sink: &str) -> Option<Self> {
        let net = Net::new(
            "n",
            Pin::named(source),
            vec![Sink::new(Pin::named(sink), None)],
        );
        Self::of(&Instance::new(Problem::new(mesh.clone(), vec![net])).unwrap())
    }

    /// The couplers' states as text, such as `a cross, b bar`.
    fn setting(&self) -> String {
        let states = self
            .states
            .iter()
            .map(|(unit, state)| format!("{unit} {state}"));
        Vec::from_iter(states).join(", ")
    }

    fn crossed(&self, prefix: &str, suffix: &str) -> usize {
        let is_meant = |unit: &str| unit.starts_with(prefix) && unit.ends_with(suffix);
        let states = self.states.iter();
        states
            .filter(|(unit, state)| is_meant(unit) && *state == "cross")
            .count()
    }
}

/// The sum of `lengths_um` along a path, to the nanometre.
fn micrometres(netlist: &Value, path: &[String]) -> Option<f64> {
    let lengths = netlist.get("lengths_um")?;
    let length = |arc: &String| {
        let mut connections = netlist["connections"].as_object().unwrap().iter();
        let start = connections
            .find(|(_, end)| *end == arc)
            .map(|it| it.0.as_str());
        let terminal = netlist["ports"][arc].as_str().or(start).unwrap_or(arc);
        lengths[terminal].as_f64().unwrap()
    };
    Some((path.iter().map(length).sum::<f64>() * 1e3).round() / 1e3)
}

/// The names of the ports that light from `source` can reach, separated by spaces.
fn reach(mesh: &Mesh, source: &str) -> String {
    let mut sinks = ports(mesh);
    sinks.retain(|sink| sink != source && Routing::between(mesh, source, sink).is_some());
    sinks.join(" ")
}

#[test]
fn the_example_routes_nets_and_has_room_for_a_ring_and_an_mzi() {
    let instance = example("layout");
    let mesh = &instance.problem().mesh;
    assert_eq!((units(mesh).len(), ports(mesh).len()), (17, 20));
    assert!(Routing::of(&instance).unwrap().micrometres.is_some());
    for device in [
        json!({"type": "ring", "name": "d", "input": "any", "output": "any", "length": 4}),
        json!({"type": "mzi", "name": "d", "input": "any", "output": "any", "difference": 4}),
    ] {
        let problem = json!({"mesh": mesh, "devices": [device]}).to_string();
        let instance = Instance::new(Problem::from_json(&problem).unwrap()).unwrap();
        assert_eq!(route(&instance, "meander").status, Status::Routed);
    }
}

#[test]
fn the_account_goes_where_it_disturbs_no_program() {
    let scratch = tempfile::tempdir().unwrap();
    fs::copy(
        folder().join("heaters.json"),
        scratch.path().join("chip.json"),
    )
    .unwrap();
    let run = |args: &str| lmroute(scratch.path(), &format!("mesh chip.json {args}"), "");
    let account = "2 couplers, 2 waveguides between couplers, 4 ports\nunits: 2 mzi\n\
                   ignored as metal: 6 straight, 4 wire_corner, 2 pad, 2 taper\n\
                   shifters: a heater on arm 1 in 2 of 2 couplers, a shifter on 0 of 2 waveguides, \
                   a shifter on 0 of 4 leads\n\
                   warning: the phases of the heaters are for units with equal arms, but the arms differ \
                   by 10 µm in \"a\", by 10 µm in \"b\"; draw them equal (gdsfactory's delta_length is 10 \
                   unless set to 0), or calibrate each unit's own phase at your wavelength\n";
    assert_eq!(
        run("--netlist out.json"),
        (0, account.into(), String::new())
    );
    for (args, start) in [("", "<svg"), ("--ports", "in0\tin a,o1")] {
        let (_, output, told) = run(args);
        assert!(output.starts_with(start), "{output}");
        assert_eq!(told, account);
    }
    let chip = |file| Netlist::read(scratch.path().join(file)).unwrap();
    assert_eq!(chip("out.json"), chip("chip.json"));
}
