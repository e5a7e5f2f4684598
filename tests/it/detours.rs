//! The generators' parameter `detours`, which gives a length as the shortest plus some detours.

use std::fs;

use lmroute::generators::Generator;
use lmroute::study::{RunOptions, Study};
use lmroute::{ArcId, Graph, Instance, Length, Pin, Status};

use crate::problems::generated;
use crate::support::route;

/// Each family that takes `detours`, with the name of the net whose length `detours` sets. An empty
/// name stands for the only net.
const FAMILIES: [(&str, &str); 7] = [
    ("ottd", ""),
    ("orr", "ring"),
    ("mzi", "long"),
    ("multicast", ""),
    ("long-line", ""),
    ("long-ring", ""),
    ("chip", ""),
];
const PERIODS: [(&str, u32); 3] = [("hexagonal", 2), ("square", 4), ("triangular", 3)];

/// Whether `path` can be extended to a legal path to `sink` with at most `most` further arcs. The
/// function tries every extension.
fn reaches(graph: &Graph, path: &mut Vec<ArcId>, sink: ArcId, most: u32) -> bool {
    let last = path[path.len() - 1];
    if last == sink || most == 0 {
        return last == sink;
    }
    graph.successors(last).iter().any(|&next| {
        if path.contains(&next) || path.contains(&next.opposite()) {
            return false;
        }
        path.push(next);
        let is_found = reaches(graph, path, sink, most - 1);
        path.pop();
        is_found
    })
}

/// How much longer the first path of the net `name` must be than its shortest legal path.
fn excess(instance: &Instance, name: &str) -> u32 {
    let graph = instance.graph();
    let nets = &instance.problem().nets;
    let net = nets.iter().find(|net| net.name.starts_with(name)).unwrap();
    let [source, sink] = [net.source, net.sinks[0].pin].map(|pin| match pin {
        Pin::Arc(name) => graph.arc(name).unwrap(),
        _ => panic!("a planted pin is an arc"),
    });
    let steps = (1..).find(|&most| reaches(graph, &mut vec![source], sink, most));
    let shortest = steps.unwrap() - 1 + graph.length(source) + graph.length(sink);
    net.sinks[0].length.unwrap().least - shortest
}

#[test]
fn a_length_is_the_shortest_legal_path_plus_its_detours() {
    for (family, net) in FAMILIES {
        let size = match family {
            "multicast" => "radius=2 fanout=3",
            "ottd" | "mzi" | "orr" => "radius=4",
            _ => "radius=2",
        };
        for (lattice, period) in PERIODS {
            for (detours, faults) in [(0, 0.0), (0, 0.08), (2, 0.08), (3, 0.0)] {
                let settings =
                    format!("{size} lattice={lattice} detours={detours} faults={faults}");
                for instance in generated(family, &settings, 3) {
                    let excess = excess(&instance, net);
                    assert_eq!(excess, detours * period, "{family} {settings}");
                }
            }
        }
    }
}

#[test]
fn detours_combine_with_impossible() {
    for (impossible, status) in [(false, Status::Routed), (true, Status::Infeasible)] {
        for instance in generated("orr", &format!("detours=2 impossible={impossible}"), 3) {
            assert_eq!(route(&instance, "meander").status, status);
        }
    }
}

#[test]
fn detours_exclude_the_other_ways_to_set_a_length() {
    for [first, second] in [
        ["length", "detours"],
        ["detours", "length"],
        ["fill", "detours"],
        ["detours", "fill"],
    ] {
        let mut generator = Generator::new("chip").unwrap();
        generator.set(first, "1").unwrap();
        let error = generator.set(second, "1").unwrap_err().to_string();
        assert_eq!(
            error,
            format!("{first} and {second} both set the length; give only one of them")
        );
    }
}

#[test]
fn detours_that_do_not_exist_are_answered_with_numbers_that_do() {
    for instance in generated("ottd", "lattice=triangular radius=4 detours=0", 5) {
        let mut problem = instance.problem().clone();
        problem.nets[0].sinks[0].length = Some(Length::exact(8 + 3));
        let solution = route(&Instance::new(problem).unwrap(), "meander");
        assert_eq!(solution.status, Status::Infeasible);
    }
    let mut generator = Generator::new("ottd").unwrap();
    generator.set("lattice", "triangular").unwrap();
    generator.set("radius", "4").unwrap();
    for (detours, cure) in [
        ("1", "set detours to 0 or 2"),
        ("100000000", "lower one of: distance"),
    ] {
        generator.set("detours", detours).unwrap();
        let error = generator.instance(0, 0).unwrap_err().to_string();
        assert!(error.ends_with(cure), "{error}");
    }
}

/// No hexagonal ring has length 8, so one detour needs pins whose shortest ring has length 10.
#[test]
fn pins_that_lack_the_length_are_passed_over() {
    for instance in generated("orr", "radius=3 detours=1", 5) {
        let length = instance.problem().nets[0].sinks[0].length;
        assert_eq!(length, Some(Length::exact(12)));
    }
}

#[test]
fn a_study_sweeps_detours_and_plots_against_them() {
    let text = r#"
        name = "detours"
        strategies = ["h-lm"]
        repetitions = 1
        benchmarks = [{ family = "ottd", count = 2, radius = 4, lattice = "square", detours = [0, 2] }]
    "#;
    let folder = tempfile::tempdir().unwrap();
    let study = Study::from_toml(text, &[]).unwrap();
    let results = study.run(folder.path(), &RunOptions::default(), |_, _| {});
    results.unwrap().write_report(folder.path()).unwrap();

    let mut runs = csv::Reader::from_path(folder.path().join("runs.csv")).unwrap();
    let header = runs.headers().unwrap().clone();
    let columns = ["param_detours", "length"].map(|name| header.iter().position(|it| it == name));
    let cells = |row: csv::StringRecord| columns.map(|column| row[column.unwrap()].to_owned());
    let rows = Vec::from_iter(runs.records().map(Result::unwrap).map(cells));
    assert_eq!(rows, [["0", "8"], ["0", "8"], ["2", "16"], ["2", "16"]]);
    let report = fs::read_to_string(folder.path().join("report.html")).unwrap();
    assert!(report.contains(">detours</text>"));
}
