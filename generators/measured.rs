//! Devices with targets in GHz or ps, on a chip whose waveguides differ slightly, as they do on a
//! chip that was drawn or measured. The chip is a lattice, written as a netlist.
//!
//! With `spread` 0, the chip has no lengths of its own, and the delay of a waveguide is part of the
//! pass through a coupler. That problem is the ideal twin: it has the same wiring and the same
//! devices as the problem with any other `spread`.

use std::collections::BTreeMap;

use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use super::family::{Family, Recipe};
use super::parameters::Parameters;
use crate::mesh::{ArcId, Graph, TERMINALS};
use crate::problem::Problem;
use crate::support::hash::IntMap;
use crate::support::random::Random;

pub(super) const FAMILY: Family = Family {
    name: "measured",
    about: "devices in GHz or ps on a netlist whose waveguides differ slightly; not planted",
    defaults: &[("radius", "2"), ("devices", "1"), ("spread", "0.3")],
    recipe: Recipe::Drawn(measured),
};

/// The nominal length of a waveguide.
const WAVEGUIDE_NM: u32 = 300_000;
/// The delay of a coupler alone.
const COUPLER_PS: f64 = 4.5;
const GROUP_INDEX: f64 = 4.2;
const LIGHT_NM_PER_PS: f64 = 299_792.458;
/// The delay of a coupler and a nominal waveguide.
const STEP_PS: f64 = COUPLER_PS + WAVEGUIDE_NM as f64 * GROUP_INDEX / LIGHT_NM_PER_PS;
/// The most by which a target differs from a whole number of steps, in millionths. This is less
/// than half of the default tolerance, so a routing of the ideal twin usually serves as well.
const MOST_DETUNING: u32 = 20_000;

fn measured(
    graph: &Graph,
    parameters: &Parameters,
    rng: &mut ChaCha8Rng,
    problem: &mut Problem,
) -> Option<()> {
    let devices = (0..parameters.devices).map(|number| device(graph, number, rng));
    let devices: Vec<_> = devices.collect::<Option<_>>()?;
    let mut written = wiring(graph, problem, rng)?;
    written["name"] = problem.name.as_str().into();
    written["devices"] = devices.into();
    written["coupler_pass"] = json!({"delay_ps": STEP_PS});
    // The lengths are drawn last, so that `spread` changes nothing else.
    if parameters.spread > 0.0 {
        let spread = (1000.0 * parameters.spread).ceil() as u32;
        let mut length = || rng.between(WAVEGUIDE_NM - spread, WAVEGUIDE_NM + spread);
        let waveguides = written["mesh"]["connections"].as_object()?.keys();
        let lengths = waveguides.map(|end| (end.clone(), f64::from(length()) / 1000.0));
        written["mesh"]["lengths_um"] = lengths.collect();
        written["coupler_pass"] = json!({"delay_ps": COUPLER_PS});
        written["group_index"] = GROUP_INDEX.into();
    }
    *problem = Problem::from_json(&written.to_string()).ok()?;
    Some(())
}

/// A random device, whose target is near a size that the lattice has.
fn device(graph: &Graph, number: u32, rng: &mut ChaCha8Rng) -> Option<Value> {
    let period = graph.lookahead.period;
    let cell = graph.lookahead.ring;
    let differences = [period, 2 * period, 3 * period];
    let rings = [cell, cell + (cell - 2).next_multiple_of(period), 2 * cell];
    let (mut device, sizes): (_, &[u32]) = match rng.below(6) {
        0 => (json!({"type": "mzi"}), &differences),
        1 => (json!({"type": "ring", "drop": "any"}), &rings),
        2 => (
            json!({"type": "lattice-filter", "stages": 2}),
            &differences[..2],
        ),
        3 => (
            json!({"type": "coupled-rings", "rings": 2, "drop": "any"}),
            &rings[..1],
        ),
        4 => (json!({"type": "rings-in-series", "rings": 2}), &rings[..2]),
        _ => (
            json!({"type": "beamformer", "input": "any", "outputs": ["any", "any", "any"]}),
            &[1, 2],
        ),
    };
    let size = f64::from(rng.pick(sizes)?);
    let millionths = rng.between(1_000_000 - MOST_DETUNING, 1_000_000 + MOST_DETUNING);
    let delay = size * STEP_PS * f64::from(millionths) / 1e6;
    let (key, target) = if device["type"] == "beamformer" {
        ("delay_ps", delay)
    } else {
        ("fsr_ghz", 1000.0 / delay)
    };
    device[key] = ((1000.0 * target).round() / 1000.0).into();
    device["name"] = format!("d{number}").into();
    Some(device)
}

/// The mesh and the faults of `problem`, with the mesh as a netlist. The couplers are numbered in
/// random order, so that their names say nothing about their places.
fn wiring(graph: &Graph, problem: &Problem, rng: &mut ChaCha8Rng) -> Option<Value> {
    let mut couplers: Vec<_> = graph.couplers().collect();
    rng.shuffle(&mut couplers);
    let mut numbers = IntMap::default();
    let mut terminals = IntMap::default();
    for (number, &coupler) in couplers.iter().enumerate() {
        numbers.insert(coupler, number);
        for (entry, terminal) in graph.entries(coupler).ok()?.into_iter().zip(TERMINALS) {
            terminals.insert(entry, format!("c{number},{terminal}"));
        }
    }
    let ends = |arc: ArcId| terminals.get(&arc).zip(terminals.get(&arc.opposite()));
    let connections: BTreeMap<_, _> = graph.arcs().step_by(2).filter_map(ends).collect();
    let port = |(number, entry)| (format!("P{number}"), &terminals[entry]);
    let ports: BTreeMap<_, _> = graph.ports().iter().enumerate().map(port).collect();
    let faults = problem.faults.iter().map(
        |fault| json!({"coupler": format!("c{}", numbers[&fault.coupler]), "state": fault.state}),
    );
    Some(json!({
        "mesh": {"shape": "netlist", "connections": connections, "ports": ports},
        "faults": Vec::from_iter(faults),
    }))
}
