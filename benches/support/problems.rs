//! Problems for benches and tests: the reference suites and the generated families.

use std::path::PathBuf;

use lmroute::generators::Generator;
use lmroute::{
    ArcId, ArcName, CouplerName, Graph, Instance, Pin, Problem, Solution, read_problems,
    read_solutions,
};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

pub fn suite_path(name: &str) -> PathBuf {
    [
        env!("CARGO_MANIFEST_DIR"),
        "tests",
        "data",
        "suites",
        &format!("{name}.jsonl"),
    ]
    .iter()
    .collect()
}

/// Each problem of a reference suite, with its known status and wire length.
pub fn suite(name: &str) -> Vec<(Instance, Solution)> {
    let problems = read_problems(suite_path(name))
        .unwrap()
        .into_iter()
        .map(|entry| entry.instance().unwrap());
    problems
        .zip(
            read_solutions(suite_path(&format!("{name}.expected")))
                .unwrap()
                .into_iter()
                .map(Result::unwrap),
        )
        .collect()
}

/// The first `count` instances of a family, with parameters such as `"radius=5 fill=0.3"`.
pub fn generated(family: &str, parameters: &str, count: u64) -> Vec<Instance> {
    let mut generator = Generator::new(family).unwrap();
    for (name, value) in parameters
        .split_whitespace()
        .filter_map(|setting| setting.split_once('='))
    {
        generator.set(name, value).unwrap();
    }
    (0..count)
        .map(|index| Instance::new(generator.instance(1, index).unwrap()).unwrap())
        .collect()
}

/// A copy of the problem with its lattice written as a netlist, without the couplers' positions.
#[allow(dead_code, reason = "the Criterion groups have no use for it")]
pub fn as_netlist(instance: &Instance) -> Instance {
    let graph = instance.graph();
    let mut problem = instance.problem().clone();
    let mut chip: Value = serde_json::from_str(&lmroute::chip::mesh_netlist(graph)).unwrap();
    chip["placements"].take();
    problem.mesh = Problem::from_json(&json!({"mesh": chip, "nets": []}).to_string())
        .unwrap()
        .mesh;
    let intact = Graph::new(&instance.problem().mesh).unwrap();
    let netlist = Graph::new(&problem.mesh).unwrap();
    let twins = matching_arcs(&intact, &netlist);
    for net in &mut problem.nets {
        let sinks = net.sinks.iter_mut().map(|sink| &mut sink.pin);
        for pin in sinks.chain([&mut net.source]) {
            if let Pin::Arc(name) = pin {
                *name = netlist.name(twins[intact.arc(*name).unwrap().index()].unwrap());
            }
        }
    }
    for fault in &mut problem.faults {
        let name = graph.coupler_name(fault.coupler).to_string();
        fault.coupler =
            CouplerName::named(&format!("c_{}", name.replace(',', "_").replace('-', "m")));
    }
    Instance::new(problem).unwrap()
}

/// For each arc of `lattice`, the same arc in `netlist`. The ports have the same names in both
/// graphs, so the arcs are matched by following bar and cross from the ports.
fn matching_arcs(lattice: &Graph, netlist: &Graph) -> Vec<Option<ArcId>> {
    let mut twins = vec![None; lattice.arc_count()];
    let port = |number| {
        let outward = netlist.arc(ArcName::named(&format!("P{number}")));
        outward.unwrap().opposite()
    };
    let mut open: Vec<_> = lattice
        .ports()
        .iter()
        .copied()
        .zip((0..).map(port))
        .collect();
    while let Some((arc, twin)) = open.pop() {
        if twins[arc.index()].is_none() {
            twins[arc.index()] = Some(twin);
            let onward = lattice.successors(arc).iter().copied();
            open.extend(onward.zip(netlist.successors(twin).iter().copied()));
        }
    }
    twins
}

/// A copy of a netlist problem, with all lengths multiplied by 1,000. Each waveguide's length then
/// gets a random error of up to ±3 units, and each required length gets a tolerance of ±400 units.
#[allow(dead_code, reason = "the Criterion groups have no use for it")]
pub fn in_a_fine_unit(instance: &Instance) -> Instance {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut problem: Value = serde_json::from_str(&instance.problem().to_json()).unwrap();
    let mesh = &problem["mesh"];
    let fine = |(one, other): (&String, &Value)| {
        let given = [one, other.as_str().unwrap()].map(|end| mesh["lengths"][end].as_u64());
        let length = 1000 * given[0].or(given[1]).unwrap_or(1);
        (one.clone(), length - 3 + rng.next_u64() % 7)
    };
    let connections = mesh["connections"].as_object().unwrap();
    problem["mesh"]["lengths"] = connections.iter().map(fine).collect();
    let widen = |spec: &mut Value, floor: i64| {
        if let Some(length) = spec.get_mut("length") {
            let [least, most] = [0, 1].map(|end| length.as_i64().or(length[end].as_i64()).unwrap());
            *length = json!([(1000 * least - 400).max(floor), 1000 * most + 400]);
        }
    };
    for net in problem["nets"].as_array_mut().unwrap() {
        let sinks = net["sinks"].as_array_mut().unwrap();
        sinks.iter_mut().for_each(|sink| widen(sink, 0));
    }
    let relations = problem.get_mut("relations").and_then(Value::as_array_mut);
    for relation in relations.into_iter().flatten() {
        widen(relation, i64::MIN);
    }
    Instance::new(Problem::from_json(&problem.to_string()).unwrap()).unwrap()
}
