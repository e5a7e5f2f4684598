//! Making one instance of a built-in family: the mesh, its faults, and then the nets.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::family::{Family, Recipe};
use super::parameters::Parameters;
use super::planter::{Patience, Planter};
use super::refusal::{cure, why_not_planted};
use super::requests;
use crate::mesh::{FaultState, Graph, Mesh};
use crate::problem::{Fault, Length, Problem};
use crate::support::error::{Error, Result};
use crate::support::memory::BUILDING;
use crate::support::random::Random;

/// About how many bytes a broken coupler takes in the problem and in its graph.
const FAULT_BYTES: usize = 350;
/// About how many bytes the planter's tables and a copy of the graph take, for each arc.
const ARC_BYTES: usize = 30;
/// About how many more bytes the family `tight` takes for each arc, to compute a maximum flow.
const FLOW_BYTES: usize = 100;

/// The instance of `family` for a `seed` and an `index`, with the given `name`.
pub(super) fn instance(
    family: &Family,
    parameters: &Parameters,
    name: String,
    seed: u64,
    index: u64,
) -> Result<Problem> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    rng.set_stream(index);
    let mesh = Mesh::with_radius(parameters.lattice, parameters.radius);
    let mut problem = Problem::new(mesh, Vec::new());
    problem.name = name;
    let mut graph = Graph::new(&problem.mesh)?;
    ensure_room(family, parameters, &graph)?;
    if parameters.faults > 0.0 {
        problem.faults = draw_faults(&graph, parameters.faults, &mut rng);
        let faults = problem.faults.iter().map(|it| (it.coupler, it.state));
        graph = graph.with_faults(faults)?;
    }
    let why_not = match family.recipe {
        Recipe::Planted(plant) => {
            let mut planter = Planter::new(&graph, rng);
            if planter.try_to_plant(plant, parameters, Patience::FULL) {
                problem.nets = planter.into_nets()?;
                if parameters.impossible {
                    break_parity(&mut problem);
                }
                return Ok(problem);
            }
            why_not_planted(family, plant, parameters, &mut planter)
        }
        Recipe::Drawn(draw) => {
            for _ in 0..Patience::FULL.attempts {
                let mut drawn = problem.clone();
                if draw(&graph, parameters, &mut rng, &mut drawn).is_some() {
                    return Ok(drawn);
                }
            }
            let cure = cure(family, parameters);
            format!("there are too few ports or waveguides; {cure}")
        }
    };
    let name = problem.name;
    Err(Error::new(format!("found no instance {name}: {why_not}")))
}

/// Refuses to go on if generating a problem on `graph` would not fit into memory.
fn ensure_room(family: &Family, parameters: &Parameters, graph: &Graph) -> Result<()> {
    let faults = parameters.faults * (graph.arc_count() / 4) as f64;
    let needs_flow = family.name == requests::TIGHT.name;
    let arc_bytes = ARC_BYTES + if needs_flow { FLOW_BYTES } else { 0 };
    BUILDING.ensure(arc_bytes * graph.arc_count() + FAULT_BYTES * faults as usize)
}

/// Makes a planted `problem` impossible, by adding 1 to its first length. The planted length has
/// the right parity, so adding 1 gives the wrong parity.
fn break_parity(problem: &mut Problem) {
    let mut sinks = problem.nets.iter_mut().flat_map(|net| &mut net.sinks);
    if let Some(length) = sinks.find_map(|sink| sink.length.as_mut()) {
        *length = Length::exact(length.least + 1);
    }
}

/// Breaks a `share` of the couplers. Both the couplers and their faults are drawn at random.
fn draw_faults(graph: &Graph, share: f64, rng: &mut ChaCha8Rng) -> Vec<Fault> {
    let mut couplers: Vec<_> = graph.couplers().collect();
    rng.shuffle(&mut couplers);
    couplers.truncate((share * couplers.len() as f64).round() as usize);
    let states = [FaultState::Bar, FaultState::Cross, FaultState::Dead];
    couplers
        .into_iter()
        .map(|coupler| Fault::new(coupler, states[rng.below(states.len())]))
        .collect()
}
