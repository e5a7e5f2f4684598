//! Heat. Under its drive, a chip with offsets and crosstalk passes the light of the ideal chip.
//!
//! `model` is a second, plain model of a warm chip, against which the drive is judged.

mod drive;
mod keeping;
mod model;
mod shifters;
mod tables;

use lmroute::chip::{Curve, Sweep, spectrum};
use lmroute::{ChipState, Instance, Pin, Problem, Solution, Status, verify};
use serde_json::{Value, json};

use crate::support::route;

const SHIFTERS: [&str; 2] = ["waveguides", "couplers"];

fn checked(problem: &Value) -> Instance {
    Instance::new(Problem::from_json(&problem.to_string()).unwrap()).unwrap()
}

fn routed(instance: &Instance) -> Solution {
    let solution = route(instance, "meander");
    assert_eq!(solution.status, Status::Routed, "{:?}", solution.reason);
    assert_eq!(verify(instance, &solution), Ok(()));
    solution
}

/// One of several kinds of filter, tuned away from the centre.
fn filter(kind: usize, name: &str, input: &str) -> Value {
    let mut device = match kind % 4 {
        0 => json!({"type": "mzi", "difference": 4}),
        1 => json!({"type": "ring", "length": 12, "drop": "any"}),
        2 => json!({"type": "coupled-rings", "rings": 2, "length": 6, "drop": "any"}),
        _ => json!({"type": "lattice-filter", "stages": 2, "difference": 2}),
    };
    device["name"] = name.into();
    device["input"] = input.into();
    device["phase"] = 0.7.into();
    device
}

/// The curves that carry light from `source`, sorted by their ends.
fn light(chip: &Instance, state: &ChipState, source: &str) -> Vec<Curve> {
    let mut sweep = Sweep::default();
    (sweep.span, sweep.points) = (Some(0.23), 7);
    let source = source
        .parse()
        .ok()
        .filter(|_| !chip.graph().cells().is_empty())
        .unwrap_or(Pin::named(source));
    let mut curves = spectrum(chip, state, &[source], sweep).unwrap().curves;
    curves.sort_by(|one, other| one.to.cmp(&other.to));
    curves
}

/// The greatest difference in power between two sets of curves. It is 1 if their ends differ.
fn difference(one: &[Curve], other: &[Curve]) -> f64 {
    if !one
        .iter()
        .map(|it| &it.to)
        .eq(other.iter().map(|it| &it.to))
    {
        return 1.0;
    }
    let [one, other] = [one, other].map(|curves| curves.iter().flat_map(|it| &it.power));
    let differences = one.zip(other).map(|(one, other)| (one - other).abs());
    differences.fold(0.0, f64::max)
}
