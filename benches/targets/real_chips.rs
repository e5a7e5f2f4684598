//! The targets for what a real chip brings: fine lengths, phases, and a layout to read.

use std::hint::black_box;

use lmroute::{Instance, Problem, Shifters, Solution};
use serde_json::{Value, json};

use super::{Bench, meander, problems, report, seconds_of, total_seconds};

/// The parts that make up each waveguide of the layout.
const PIECES: usize = 5;

impl Bench {
    pub(super) fn real_chips(self) {
        self.fine_lengths();
        self.phases();
        self.layout();
    }

    fn fine_lengths(self) {
        let coarse = Vec::from_iter(problems::suite("uneven").into_iter().map(|it| it.0));
        let fine = Vec::from_iter(coarse.iter().map(problems::in_a_fine_unit));
        for (coarse, fine) in coarse.iter().zip(&fine) {
            assert_eq!(meander().route(coarse).status, meander().route(fine).status);
        }
        let [coarse, fine] =
            self.race([&mut || total_seconds(&coarse), &mut || total_seconds(&fine)]);
        let what = "`uneven` in a unit 1,000 times as fine over `uneven`: total time";
        report(what, fine / coarse, "the same answers", "at most", 5.0);
    }

    fn phases(self) {
        // On a chip so large that each device has the same wire in both banks.
        let sizes = match self.is_smoke_test {
            true => ["radius=10 devices=1", "radius=10 devices=2"],
            false => ["radius=200 devices=20", "radius=200 devices=200"],
        };
        for (shifters, place) in [
            (Shifters::Waveguides, "on waveguides"),
            (Shifters::Couplers, "in couplers"),
        ] {
            let [small, large] = sizes.map(|size| {
                let bank = problems::generated("filters", &format!("{size} ports=0"), 1);
                let mut problem = bank[0].problem().clone();
                problem.shifters = shifters;
                let instance = Instance::new(problem).unwrap();
                (meander().route(&instance), instance)
            });
            let settle = |(routed, instance): &(Solution, Instance)| {
                let settings = || Solution::routed(instance, &routed.nets, &routed.drains).unwrap();
                seconds_of(|| (0..20).for_each(|_| _ = black_box(settings()))) / 20.0
            };
            let [few, many] = self.race([&mut || settle(&small), &mut || settle(&large)]);
            report(
                &format!("from paths to checked settings, phases {place}: 200 devices over 20"),
                many / few,
                &format!(
                    "{:.1} and {:.2} ms, for {} and {} couplers",
                    1e3 * many,
                    1e3 * few,
                    large.0.couplers.len(),
                    small.0.couplers.len()
                ),
                "at most",
                12.0,
            );
        }
    }

    fn layout(self) {
        let units = if self.is_smoke_test { 10 } else { 10_000 };
        let text = json!({"mesh": ladder(units), "nets": []}).to_string();
        let read = || Instance::new(Problem::from_json(&text).unwrap()).unwrap();
        assert_eq!(read().graph().couplers().count(), units);
        let [seconds] = self.race([&mut || seconds_of(|| _ = black_box(read()))]);
        report(
            "a layout of 10,000 units: seconds to read it and build its graph",
            seconds,
            &format!("{} MB of JSON", text.len() / 1_000_000),
            "at most",
            1.0,
        );
    }
}

/// A row of the example layout's units, each joined to the next by two chains of its bends and
/// straights.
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
