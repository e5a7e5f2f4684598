//! Seeded families of problems. Most build each instance together with a routing, which is verified and thrown away.
//!
//! ```
//! use lmroute::generators::Generator;
//!
//! let mut rings = Generator::new("orr")?;
//! rings.set("length", "18")?;
//! assert_eq!(rings.instance(7, 0)?, rings.instance(7, 0)?);
//! assert_ne!(rings.instance(7, 0)?, rings.instance(7, 1)?);
//! # Ok::<(), lmroute::Error>(())
//! ```

mod crowded;
mod family;
mod filters;
mod long;
mod mixed;
mod multicast;
mod mzi;
mod orr;
mod ottd;
mod parameters;
mod planter;
mod requests;
mod sketch;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use self::family::{Family, Method};
pub(crate) use self::parameters::PARAMETERS;
use self::parameters::Parameters;
use self::planter::Planter;
use crate::dice::Dice;
use crate::error::{Error, Result};
use crate::input::keyword;
use crate::mesh::{FaultState, Graph, Mesh};
use crate::problem::{Fault, Length, Problem};

/// Pins are drawn anew this often before the parameters are blamed.
const ATTEMPTS: u32 = 2000;

pub(crate) const FAMILIES: [Family; 12] = [
    mzi::FAMILY,
    orr::FAMILY,
    ottd::FAMILY,
    multicast::FAMILY,
    long::LINES,
    long::RINGS,
    long::CHIPS,
    crowded::FAMILY,
    mixed::FAMILY,
    requests::REQUESTS,
    requests::PERMUTATIONS,
    filters::FAMILY,
];

/// A family with its parameters.
#[derive(Clone)]
pub struct Generator {
    family: &'static Family,
    parameters: Parameters,
}

impl Generator {
    /// The names of all families.
    pub fn families() -> impl Iterator<Item = &'static str> {
        FAMILIES.iter().map(|family| family.name)
    }

    /// The family of that name, with its default parameters.
    pub fn new(family: &str) -> Result<Self> {
        let family = keyword("family", family, FAMILIES.iter().map(|family| (family.name, family)))?;
        let mut parameters = Parameters::default();
        for (name, value) in family.defaults.iter().filter(|(_, value)| !value.is_empty()) {
            parameters.set(name, value)?;
        }
        Ok(Self { family, parameters })
    }

    /// The family's name.
    pub fn family(&self) -> &'static str {
        self.family.name
    }

    /// Whether its instances are known to have a routing, unless they are asked to be impossible.
    pub fn is_planted(&self) -> bool {
        matches!(self.family.method, Method::Planted(_))
    }

    /// Sets a parameter, named and written as for `lmroute generate`.
    pub fn set(&mut self, parameter: &str, value: &str) -> Result<()> {
        let own = self.family.defaults.iter().map(|&(name, _)| name);
        let common = &["lattice", "faults", "impossible"][..if self.is_planted() { 3 } else { 2 }];
        let takes = own.filter(|name| !common.contains(name)).chain(common.iter().copied()).map(|name| (name, name));
        let name = keyword(&format!("{} parameter", self.family.name), parameter, takes)?;
        self.parameters.set(name, value)
    }

    /// Instance `index` of `seed`. It depends on nothing else but the parameters.
    pub fn instance(&self, seed: u64, index: u64) -> Result<Problem> {
        let Self { family, parameters } = self;
        let mut dice = ChaCha8Rng::seed_from_u64(seed);
        dice.set_stream(index);
        let mut problem = Problem::new(Mesh::with_radius(parameters.lattice, parameters.radius), Vec::new());
        problem.name = format!("{}-{seed}-{index}", family.name);
        let mut graph = Graph::new(&problem.mesh)?;
        if parameters.faults > 0.0 {
            problem.faults = draw_faults(&graph, parameters.faults, &mut dice);
            graph = graph.with_faults(problem.faults.iter().map(|fault| (fault.coupler, fault.state)))?;
        }
        let plant = match family.method {
            Method::Planted(plant) => plant,
            Method::Drawn(draw) => {
                let drawn = (0..ATTEMPTS).find_map(|_| {
                    let mut problem = problem.clone();
                    draw(&graph, parameters, &mut dice, &mut problem).map(|()| problem)
                });
                let cure = "there are too few ports; use a larger mesh, or fewer nets or faults";
                return drawn.ok_or_else(|| Error::new(format!("found no instance {}: {cure}", problem.name)));
            }
        };
        let mut planter = Planter::new(&graph, dice);
        let is_planted =
            (1..=ATTEMPTS).any(|attempt| planter.start_over(attempt) && plant(&mut planter, parameters).is_some());
        if !is_planted {
            let cure = "check that the lengths have the right parity, or use a larger mesh or fewer faults";
            return Err(Error::new(format!("found no instance {} with these parameters; {cure}", problem.name)));
        }
        problem.nets = planter.into_nets()?;
        if parameters.impossible {
            // The planted length has the right parity, so the next one has not.
            let lengths =
                problem.nets.iter_mut().flat_map(|net| &mut net.sinks).filter_map(|sink| sink.length.as_mut());
            lengths.take(1).for_each(|length| *length = Length::exact(length.least + 1));
        }
        Ok(problem)
    }
}

fn draw_faults(graph: &Graph, share: f64, dice: &mut ChaCha8Rng) -> Vec<Fault> {
    let mut couplers: Vec<_> = graph.couplers().collect();
    dice.shuffle(&mut couplers);
    couplers.truncate((share * couplers.len() as f64).round() as usize);
    let states = [FaultState::Bar, FaultState::Cross, FaultState::Dead];
    couplers.into_iter().map(|coupler| Fault::new(coupler, states[dice.below(states.len())])).collect()
}
