//! Random circuits, and the file formats in which their settings are read back.

use std::fs;

use lmroute::chip::settings_csv;
use lmroute::{ChipState, Instance, Options, Problem, Solution, read_states};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use crate::scale::{seed_count, seeds};
use crate::support::{below, options};

/// Runs `check` on many seeds, and fails if any seed gives a fault. A full run has `full_cases`
/// seeds.
pub(super) fn on_seeds(
    full_cases: usize,
    mut check: impl FnMut(&mut ChaCha8Rng) -> Result<(), String>,
) {
    let cases = seed_count(full_cases);
    let fault = |seed| {
        let fault = check(&mut ChaCha8Rng::seed_from_u64(seed)).err()?;
        Some(format!("seed {seed}: {fault}"))
    };
    let mut faults = Vec::from_iter(seeds(full_cases).filter_map(fault));
    faults.sort_by_key(String::len);
    let shortest = faults[..faults.len().min(5)].join("\n\n");
    let count = faults.len();
    assert!(count == 0, "{count} of {cases} cases fail:\n{shortest}");
}

pub(super) fn pick<T: Copy>(rng: &mut ChaCha8Rng, choices: &[T]) -> T {
    choices[below(rng, choices.len())]
}

/// A random phase from -3 to 3 radians.
pub(super) fn phase(rng: &mut ChaCha8Rng) -> f64 {
    below(rng, 6_000_000) as f64 / 1e6 - 3.0
}

/// A problem without nets on a hexagon, with a random kind of phase shifter.
pub(super) fn empty_problem(rng: &mut ChaCha8Rng, radius: usize) -> Value {
    json!({
        "mesh": {"shape": "hexagon", "radius": radius},
        "shifters": pick(rng, &["waveguides", "couplers"]),
        "nets": [], "devices": [], "splitters": [], "faults": [],
    })
}

pub(super) fn list<'a>(problem: &'a mut Value, key: &str) -> &'a mut Vec<Value> {
    problem[key].as_array_mut().unwrap()
}

/// A ring or an MZI whose outputs are `any`.
pub(super) fn device(rng: &mut ChaCha8Rng, name: &str, input: &str) -> Value {
    let mut device = match below(rng, 3) {
        0 => json!({"type": "ring", "length": 6}),
        1 => json!({"type": "ring", "length": 6, "drop": "any"}),
        _ => json!({"type": "mzi", "difference": pick(rng, &[0, 2, 4])}),
    };
    device["name"] = name.into();
    device["input"] = input.into();
    device["phase"] = phase(rng).into();
    device
}

/// A net with one sink. Half of the time it asks for a phase.
pub(super) fn net(rng: &mut ChaCha8Rng, name: &str, source: &str, sink: &str) -> Value {
    let mut net = json!({"name": name, "source": source, "sinks": [{"pin": sink}]});
    if below(rng, 2) == 0 {
        net["phase"] = phase(rng).into();
    }
    net
}

/// Reads and checks `problem`. Returns `None` if it is refused, for example because its pins clash.
pub(super) fn checked(problem: &Value) -> Option<Instance> {
    let problem = Problem::from_json(&problem.to_string());
    problem.and_then(Instance::new).ok()
}

/// Options with a low limit on pushes, so that a circuit that does not fit is soon given up.
pub(super) fn impatient(rng: &mut ChaCha8Rng) -> Options {
    let mut options = options("meander");
    options.seed = below(rng, 100) as u64;
    options.limits.pushes = 200_000;
    options
}

pub(super) fn through_json(solution: &Solution) -> ChipState {
    ChipState::from(&Solution::from_json(&solution.to_json()).unwrap())
}

pub(super) fn through_table(solution: &Solution) -> ChipState {
    let folder = tempfile::tempdir().unwrap();
    let table = folder.path().join("settings.csv");
    fs::write(&table, settings_csv([solution])).unwrap();
    read_states(&table).unwrap().remove(0)
}
