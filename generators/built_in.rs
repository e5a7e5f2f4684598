//! Making one instance of a built-in family: the mesh, its faults, and then the nets.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::family::{Family, Recipe};
use super::parameters::Parameters;
use super::planter::{Patience, Planter};
use super::refusal::{cure, why_not_planted};
use super::{measured, requests};
use crate::mesh::{FaultState, Graph};
use crate::problem::{Fault, Length, Problem};
use crate::support::error::{Error, Result};
use crate::support::memory::BUILDING;
use crate::support::random::Random;

/// The approximate number of bytes that one faulty coupler adds to the problem and its graph.
const FAULT_BYTES: usize = 350;
/// The approximate memory, in bytes per arc, for the planter's tables and one copy of the graph.
const ARC_BYTES: usize = 30;
/// The approximate extra memory, in bytes per arc, that the family `tight` needs to compute a
/// maximum flow.
const FLOW_BYTES: usize = 100;
/// The approximate extra memory, in bytes per arc, that the family `measured` needs to write its
/// netlist as JSON and to read it back.
const NETLIST_BYTES: usize = 500;

/// Generates the instance of `family` that `seed` and `index` select, and gives it the `name`.
pub(super) fn instance(
    family: &Family,
    parameters: &Parameters,
    name: String,
    seed: u64,
    index: u64,
) -> Result<Problem> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    rng.set_stream(index);
    let mut problem = Problem::new(parameters.mesh(), Vec::new());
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
        Recipe::Placed(place) => match place(&graph, parameters, &mut rng, &mut problem) {
            Ok(()) => return Ok(problem),
            Err(why_not) => why_not.to_string(),
        },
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
    let arc_bytes = match family.name {
        name if name == requests::TIGHT.name => ARC_BYTES + FLOW_BYTES,
        name if name == measured::FAMILY.name => ARC_BYTES + NETLIST_BYTES,
        _ => ARC_BYTES,
    };
    BUILDING.ensure(arc_bytes * graph.arc_count() + FAULT_BYTES * faults as usize)
}

/// Makes a planted `problem` impossible by adding 1 to its first required length. That length had
/// the right parity, so it now has the wrong parity.
fn break_parity(problem: &mut Problem) {
    let mut sinks = problem.nets.iter_mut().flat_map(|net| &mut net.sinks);
    if let Some(length) = sinks.find_map(|sink| sink.length.as_mut()) {
        *length = Length::exact(length.least + 1);
    }
}

/// Gives a fault to the fraction `share` of the couplers. The couplers and their faults are chosen
/// at random.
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
