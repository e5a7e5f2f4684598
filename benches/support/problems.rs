//! Problems for benches and tests: the reference suites and the generated families.

use std::path::PathBuf;

use lmroute::generators::Generator;
use lmroute::{
    ArcName, CouplerName, Graph, Instance, Pin, Problem, Solution, read_problems, read_solutions,
};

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

/// The same problem on its lattice written as a netlist, without the positions.
#[allow(dead_code, reason = "the Criterion groups have no use for it")]
pub fn as_netlist(instance: &Instance) -> Instance {
    let graph = instance.graph();
    let mut problem = instance.problem().clone();
    let mut chip: serde_json::Value =
        serde_json::from_str(&lmroute::chip::mesh_netlist(graph)).unwrap();
    chip["placements"].take();
    problem.mesh = Problem::from_json(&serde_json::json!({"mesh": chip, "nets": []}).to_string())
        .unwrap()
        .mesh;
    let intact = Graph::new(&instance.problem().mesh).unwrap();
    let netlist = Graph::new(&problem.mesh).unwrap();
    // The ports keep their names, and bar and cross lead from them to every arc.
    let mut twins = vec![None; intact.arc_count()];
    let port = |number| {
        netlist
            .arc(ArcName::named(&format!("P{number}")))
            .unwrap()
            .opposite()
    };
    let mut open: Vec<_> = intact
        .ports()
        .iter()
        .copied()
        .zip((0..).map(port))
        .collect();
    while let Some((arc, twin)) = open.pop() {
        if twins[arc.index()].replace(netlist.name(twin)).is_none() {
            open.extend(
                intact
                    .successors(arc)
                    .iter()
                    .copied()
                    .zip(netlist.successors(twin).iter().copied()),
            );
        }
    }
    let pins = problem.nets.iter_mut().flat_map(|net| {
        net.sinks
            .iter_mut()
            .map(|sink| &mut sink.pin)
            .chain([&mut net.source])
    });
    for pin in pins {
        if let Pin::Arc(name) = pin {
            *name = twins[intact.arc(*name).unwrap().index()].unwrap();
        }
    }
    for fault in &mut problem.faults {
        let name = graph.coupler_name(fault.coupler).to_string();
        fault.coupler =
            CouplerName::named(&format!("c_{}", name.replace(',', "_").replace('-', "m")));
    }
    Instance::new(problem).unwrap()
}
