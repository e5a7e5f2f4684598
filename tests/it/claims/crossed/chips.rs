//! Random chips of up to about 200 couplers, with their lengths, losses and faults.

use lmroute::{Graph, Problem};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use crate::claims::draw::{one_in, one_of, random_wiring, shuffled};
use crate::claims::edit::text;
use crate::support::below;

/// How the waveguides of a chip differ.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Waveguides {
    Equal,
    SmallWhole,
    ShortAndVeryLong,
    /// Lengths in micrometres that differ slightly, as on a measured lattice.
    NearlyEqual,
    /// A few different lengths in micrometres, as on a layout that is drawn from a few kinds of
    /// link.
    FewLengths,
}

impl Waveguides {
    pub const MEASURED: [Self; 2] = [Self::NearlyEqual, Self::FewLengths];

    pub fn draw(rng: &mut ChaCha8Rng) -> Self {
        use Waveguides::*;
        let kinds = [
            Equal,
            Equal,
            Equal,
            SmallWhole,
            SmallWhole,
            SmallWhole,
            ShortAndVeryLong,
            NearlyEqual,
            FewLengths,
            FewLengths,
        ];
        one_of(rng, &kinds)
    }

    fn length(self, rng: &mut ChaCha8Rng) -> Value {
        match self {
            Self::Equal => 1.into(),
            Self::SmallWhole => one_of(rng, &[1, 1, 1, 2, 2, 3]).into(),
            Self::ShortAndVeryLong => one_of(rng, &[1, 1, 1, 2, 2, 3, 100_000, 100_001]).into(),
            Self::NearlyEqual => ((280_000 + below(rng, 40_000)) as f64 / 1000.0).into(),
            Self::FewLengths => one_of(rng, &[60.0, 143.274, 143.274, 143.274, 286.548]).into(),
        }
    }
}

/// Draws the size of a chip, given as the radius of a hexagon with about as many couplers.
pub fn any_scale(rng: &mut ChaCha8Rng) -> usize {
    one_of(rng, &[1, 1, 2, 2, 2, 3, 4])
}

/// Draws a chip, as a problem that has no nets yet.
pub fn chip(waveguides: Waveguides, scale: usize, rng: &mut ChaCha8Rng) -> Value {
    let mut mesh = wiring(scale, rng);
    if waveguides != Waveguides::Equal || one_in(rng, 4) {
        mesh = as_netlist(&mesh);
    }
    let couplers = shuffled(couplers_of(&mesh), rng);
    add_lengths(&mut mesh, waveguides, rng);
    let mut problem = json!({
        "mesh": mesh,
        "coupler_pass": {"delay_ps": one_of(rng, &[4.5, 10.0, 11.25])},
        "group_index": one_of(rng, &[2.0, 4.2]),
        "shifters": one_of(rng, &["waveguides", "couplers"]),
        "nets": [], "splitters": [], "relations": [], "devices": [],
    });
    let faulty = one_of(rng, &[0, 0, 0, 1, 2, couplers.len() / 16]);
    let faults = couplers.iter().take(faulty).map(|it| fault(it, rng));
    problem["faults"] = faults.collect();
    if !one_in(rng, 3) {
        add_losses(&mut problem, &couplers, rng);
    }
    problem
}

pub fn fault(coupler: &str, rng: &mut ChaCha8Rng) -> Value {
    json!({"coupler": coupler, "state": one_of(rng, &["bar", "cross", "dead"])})
}

/// Draws a mesh: a lattice, a feed-forward mesh, or couplers that are joined at random.
pub fn wiring(scale: usize, rng: &mut ChaCha8Rng) -> Value {
    match below(rng, 10) {
        0..=4 => json!({"shape": "hexagon", "radius": scale}),
        5 => {
            json!({"shape": "rectangle", "rows": 2 * scale + 1, "cols": 2 * scale + 1, "lattice": "square"})
        }
        6 => {
            json!({"shape": "rectangle", "rows": 2 * scale, "cols": 3 * scale + 3, "lattice": "triangular"})
        }
        7 => json!({"shape": "feed-forward", "modes": 5 * scale}),
        _ => random_wiring(8 + below(rng, 12 * scale * scale), rng),
    }
}

fn graph_of(mesh: &Value) -> Graph {
    let chip = Problem::from_json(&json!({"mesh": mesh, "nets": []}).to_string()).unwrap();
    Graph::new(&chip.mesh).unwrap()
}

fn couplers_of(mesh: &Value) -> Vec<String> {
    graph_of(mesh).couplers().map(|it| it.to_string()).collect()
}

fn as_netlist(mesh: &Value) -> Value {
    if mesh["shape"] == "netlist" {
        return mesh.clone();
    }
    let written = lmroute::chip::mesh_netlist(&graph_of(mesh));
    let netlist: Value = serde_json::from_str(&written).unwrap();
    json!({"shape": "netlist", "connections": netlist["connections"], "ports": netlist["ports"]})
}

/// Gives `mesh` new random lengths. On half of the chips that are measured in micrometres, the
/// ports get lengths too.
fn add_lengths(mesh: &mut Value, waveguides: Waveguides, rng: &mut ChaCha8Rng) {
    mesh.as_object_mut().unwrap().remove("lengths");
    let key = match waveguides {
        Waveguides::Equal => return,
        Waveguides::SmallWhole | Waveguides::ShortAndVeryLong => "lengths",
        Waveguides::NearlyEqual | Waveguides::FewLengths => "lengths_um",
    };
    let connections = mesh["connections"].as_object().unwrap();
    let mut terminals = Vec::from_iter(connections.keys().map(String::as_str));
    if key == "lengths_um" && one_in(rng, 2) {
        terminals.extend(mesh["ports"].as_object().unwrap().values().map(text));
    }
    let lengths = terminals.into_iter().map(|it| (it, waveguides.length(rng)));
    mesh[key] = lengths.collect();
}

fn add_losses(problem: &mut Value, couplers: &[String], rng: &mut ChaCha8Rng) {
    problem["coupler_pass"]["loss_db"] = one_of(rng, &[0.0, 0.1, 0.5]).into();
    let measured = one_of(rng, &[0, couplers.len() / 2, couplers.len()]);
    let loss = |coupler| (coupler, (20 + below(rng, 60)) as f64 / 100.0);
    problem["losses"] = couplers.iter().take(measured).map(loss).collect();
    problem["objective"] = one_of(rng, &["wire", "loss", "loss"]).into();
}
