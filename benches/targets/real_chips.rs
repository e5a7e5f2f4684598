//! The speed targets for the features of real chips: netlists, lengths in fine units, phases, and
//! reading a layout.

use lmroute::{Instance, Problem, Shifters, Solution};
use serde_json::{Value, json};

use crate::measure::{Scope, mean_seconds, meander, total_seconds};
use crate::problems;
use crate::table::Threshold::AtMost;
use crate::table::report;

/// The number of bends and straights in each waveguide of the generated layout.
const PIECES: usize = 5;

/// Compares the search time on lattices with the time on the same chips written as netlists.
pub fn netlists(scope: Scope) {
    for name in ["chip", "long", "crowded", "multicast"] {
        let suite = scope.suite(name, |_| true);
        let lattices: Vec<_> = suite.into_iter().map(|(instance, _)| instance).collect();
        let netlists: Vec<_> = lattices.iter().map(problems::as_netlist).collect();
        let mut on_lattices = || total_seconds(&lattices);
        let mut on_netlists = || total_seconds(&netlists);
        let [lattice, netlist] = scope.race([&mut on_lattices, &mut on_netlists]);
        let what = format!("`{name}` as netlists over lattices: total time");
        report(&what, netlist / lattice, "", AtMost(3.0));
    }
}

pub fn run(scope: Scope) {
    fine_lengths(scope);
    phases(scope, Shifters::Waveguides, "on waveguides");
    phases(scope, Shifters::Couplers, "in couplers");
    layout(scope);
}

fn fine_lengths(scope: Scope) {
    let suite = problems::suite("uneven");
    let coarse: Vec<_> = suite.into_iter().map(|(instance, _)| instance).collect();
    let fine: Vec<_> = coarse.iter().map(problems::in_a_fine_unit).collect();
    for (coarse, fine) in coarse.iter().zip(&fine) {
        assert_eq!(meander().route(coarse).status, meander().route(fine).status);
    }
    let [coarse, fine] = scope.race([&mut || total_seconds(&coarse), &mut || total_seconds(&fine)]);
    let what = "`uneven` in a unit 1,000 times as fine over `uneven`: total time";
    report(what, fine / coarse, "the same answers", AtMost(5.0));
}

/// Two problems, of which the second has ten times as many filters. The chip is so large that each
/// filter needs the same wire length in both.
pub fn filter_banks(scope: Scope) -> [Instance; 2] {
    let sizes = scope.pick(
        ["radius=200 devices=20", "radius=200 devices=200"],
        ["radius=10 devices=1", "radius=10 devices=2"],
    );
    sizes.map(|size| problems::generated("filters", &format!("{size} ports=0"), 1).remove(0))
}

/// Reports how the time to work out settings and phases grows with the number of filters.
fn phases(scope: Scope, shifters: Shifters, place: &str) {
    let [small, large] = filter_banks(scope).map(|bank| {
        let mut problem = bank.problem().clone();
        problem.shifters = shifters;
        let instance = Instance::new(problem).unwrap();
        (meander().route(&instance), instance)
    });
    let settle = |(routed, instance): &(Solution, Instance)| {
        mean_seconds(20, || {
            Solution::routed(instance, &routed.nets, &routed.drains).unwrap()
        })
    };
    let [few, many] = scope.race([&mut || settle(&small), &mut || settle(&large)]);
    let couplers = |(routed, _): &(Solution, Instance)| routed.couplers.len();
    report(
        &format!("from paths to checked settings, phases {place}: 200 devices over 20"),
        many / few,
        &format!(
            "{:.1} and {:.2} ms, for {} and {} couplers",
            1e3 * many,
            1e3 * few,
            couplers(&large),
            couplers(&small)
        ),
        AtMost(12.0),
    );
}

fn layout(scope: Scope) {
    let units = scope.pick(10_000, 10);
    let text = json!({"mesh": ladder(units), "nets": []}).to_string();
    let read = || Instance::new(Problem::from_json(&text).unwrap()).unwrap();
    assert_eq!(read().graph().couplers().count(), units);
    let [seconds] = scope.race([&mut || mean_seconds(1, read)]);
    report(
        "a layout of 10,000 units: seconds to read it and build its graph",
        seconds,
        &format!("{} MB of JSON", text.len() / 1_000_000),
        AtMost(1.0),
    );
}

/// A layout with a row of `units` couplers, built from the parts of the example layout. Two chains
/// of bends and straights join each coupler to the next.
fn ladder(units: usize) -> Value {
    let example: Value = serde_json::from_str(include_str!("../../examples/layout.json")).unwrap();
    let [unit, bend, straight] = ["mzi", "bend_euler", "straight"].map(|component| {
        let mut parts = example["instances"].as_object().unwrap().values();
        parts.find(|part| part["component"] == component).unwrap()
    });
    let mut instances = json!({"u0": unit});
    let mut nets = Vec::new();
    for number in 1..units {
        instances[format!("u{number}")] = unit.clone();
        for (output, input) in [("o3", "o2"), ("o4", "o1")] {
            let mut end = format!("u{},{output}", number - 1);
            for piece in 0..PIECES {
                let name = format!("w{number}_{input}_{piece}");
                instances[&name] = [straight, bend][piece % 2].clone();
                nets.push(json!({"p1": end, "p2": format!("{name},o1")}));
                end = format!("{name},o2");
            }
            nets.push(json!({"p1": end, "p2": format!("u{number},{input}")}));
        }
    }
    json!({"instances": instances, "nets": nets, "ports": {"in": "u0,o1"}})
}
