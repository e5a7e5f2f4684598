//! Problems with random devices that the router must place. These problems name no couplers, and
//! have no planted routing.

use rand_chacha::ChaCha8Rng;
use serde_json::json;

use super::family::{Family, Recipe};
use super::parameters::Parameters;
use crate::mesh::Graph;
use crate::problem::{Device, Problem};
use crate::support::random::Random;

pub(super) const FAMILY: Family = Family {
    name: "filters",
    about: "MZIs, rings, mirrors and filters of them, to be placed; not planted",
    defaults: &[
        ("radius", "3"),
        ("devices", "1"),
        ("stages", "2"),
        ("ports", "0.5"),
    ],
    recipe: Recipe::Drawn(filters),
};

fn filters(
    graph: &Graph,
    parameters: &Parameters,
    rng: &mut ChaCha8Rng,
    problem: &mut Problem,
) -> Option<()> {
    let period = graph.lookahead.period;
    let cell = graph.lookahead.ring;
    let mut ports = graph.ports().to_vec();
    rng.shuffle(&mut ports);
    for number in 0..parameters.devices {
        let has_ports = (rng.below(1000) as f64) < 1000.0 * parameters.ports;
        let mut pin = || {
            if has_ports {
                ports.pop().map(|port| graph.pin(port).to_string())
            } else {
                Some("any".into())
            }
        };
        // The length of a ring that encloses one, two or three cells in a row.
        let length = cell + (cell - 2).next_multiple_of(period) * rng.between(0, 2);
        let difference = period * rng.between(1, 3);
        let stages = rng.between(1, parameters.stages);
        let ratio = f64::from(rng.between(2, 8)) / 10.0;
        let mut device = match rng.below(8) {
            0 => json!({"type": "mzi", "difference": difference, "ratio": ratio}),
            1 => json!({"type": "ring", "length": length, "ratio": ratio}),
            2 => json!({"type": "ring", "length": length, "ratio": ratio, "drop": pin()?}),
            3 => {
                json!({"type": "lattice-filter", "stages": stages, "difference": difference, "ratios": ratio})
            }
            4 => {
                json!({"type": "coupled-rings", "rings": stages, "length": length, "ratios": ratio, "drop": pin()?})
            }
            5 => {
                json!({"type": "rings-in-series", "rings": stages, "length": length, "ratios": ratio})
            }
            6 => {
                json!({"type": "ring-loaded-mzi", "length": length, "difference": difference - period})
            }
            _ if period == 2 => json!({"type": "sagnac", "ratios": ratio}),
            // A Sagnac mirror needs light to reverse direction, which is possible only on the
            // hexagonal lattice. Other lattices get an MZI instead.
            _ => json!({"type": "mzi", "difference": -i64::from(difference)}),
        };
        device["name"] = format!("d{number}").into();
        device["input"] = pin()?.into();
        device["output"] = pin()?.into();
        problem
            .devices
            .push(Device::from_json(&device.to_string()).ok()?);
    }
    Some(())
}
