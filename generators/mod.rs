//! Seeded families of problems. Most build each instance together with a routing, which is verified
//! and thrown away.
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
//!
//! May use: `meander`, `mesh`, `problem`, `search`, `support`.

mod crowded;
mod custom;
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
mod refusal;
mod requests;
mod sketch;

use std::collections::BTreeMap;
use std::panic::{RefUnwindSafe, catch_unwind};
use std::sync::Arc;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

pub use self::custom::Draw;
use self::family::{Family, Method};
pub(crate) use self::parameters::PARAMETERS;
use self::parameters::Parameters;
use self::planter::{Effort, Planter};
use self::refusal::{cure, why_not_planted};
use crate::mesh::{FaultState, Graph, Mesh};
use crate::problem::{Fault, Length, Problem};
use crate::support::error::{Error, Result};
use crate::support::input::{keyword, quoted};
use crate::support::memory::BUILDING;
use crate::support::random::Random;
use crate::support::text::panic_message;

/// About what a broken coupler takes in the problem and in its graph.
const FAULT_BYTES: usize = 350;
/// About what the planter's tables, and a copy of the graph with faults, take for each arc.
const ARC_BYTES: usize = 30;
/// About what the flow that measures the room for `tight` adds, for each arc.
const FLOW_BYTES: usize = 100;

pub(crate) const FAMILIES: [Family; 13] = [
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
    requests::TIGHT,
    filters::FAMILY,
];

/// A family with its parameters.
#[derive(Clone)]
pub struct Generator {
    name: &'static str,
    kind: Kind,
    /// The parameters that have a value, as text.
    settings: BTreeMap<String, String>,
}

#[derive(Clone)]
enum Kind {
    BuiltIn(&'static Family, Parameters),
    Custom(Arc<custom::Make>),
}

impl Generator {
    /// The names of all built-in families.
    pub fn families() -> impl Iterator<Item = &'static str> {
        FAMILIES.iter().map(|family| family.name)
    }

    /// The family of that name, with its default parameters.
    pub fn new(family: &str) -> Result<Self> {
        let family = keyword(
            "family",
            family,
            FAMILIES.iter().map(|family| (family.name, family)),
        )?;
        let mut generator = Self {
            name: family.name,
            kind: Kind::BuiltIn(family, Parameters::default()),
            settings: BTreeMap::new(),
        };
        for (name, value) in [("lattice", "hexagonal"), ("faults", "0")]
            .iter()
            .chain(family.defaults)
        {
            if !value.is_empty() {
                generator.set(name, value)?;
            }
        }
        Ok(generator)
    }

    /// A family of your own, with the name and the default of each parameter. A study can
    /// [take it](crate::study::Study::load_with), and sweep those.
    pub fn custom(
        name: &'static str,
        parameters: &[(&str, &str)],
        make: impl Fn(&Draw<'_>) -> Result<Problem> + Send + Sync + RefUnwindSafe + 'static,
    ) -> Self {
        let settings = parameters
            .iter()
            .map(|&(name, value)| (name.into(), value.into()))
            .collect();
        Self {
            name,
            kind: Kind::Custom(Arc::new(make)),
            settings,
        }
    }

    /// The family's name.
    pub fn family(&self) -> &'static str {
        self.name
    }

    /// Whether its instances are known to have a routing, unless they are asked to be impossible.
    pub fn is_planted(&self) -> bool {
        matches!(
            self.kind,
            Kind::BuiltIn(
                Family {
                    method: Method::Planted(_),
                    ..
                },
                _
            )
        )
    }

    pub(crate) fn is_routable(&self) -> bool {
        self.is_planted()
            && matches!(&self.kind, Kind::BuiltIn(_, parameters) if !parameters.impossible)
    }

    pub(crate) fn is_custom(&self) -> bool {
        matches!(self.kind, Kind::Custom(_))
    }

    pub(crate) fn settings(&self) -> &BTreeMap<String, String> {
        &self.settings
    }

    /// Sets a parameter, named and written as for `lmroute generate`.
    pub fn set(&mut self, parameter: &str, value: &str) -> Result<()> {
        let what = format!("{} parameter", self.name);
        let common = &["lattice", "faults", "impossible"][..if self.is_planted() { 3 } else { 2 }];
        let name = match &mut self.kind {
            Kind::BuiltIn(family, parameters) => {
                let own = family
                    .defaults
                    .iter()
                    .map(|&(name, _)| name)
                    .filter(|name| !common.contains(name));
                let name = keyword(
                    &what,
                    parameter,
                    own.chain(common.iter().copied()).map(|name| (name, name)),
                )?;
                parameters.set(name, value)?;
                name
            }
            Kind::Custom(_) => keyword(
                &what,
                parameter,
                self.settings.keys().map(|name| (&name[..], &name[..])),
            )?,
        };
        self.settings.insert(name.into(), value.into());
        Ok(())
    }

    /// Instance `index` of `seed`. It depends on nothing else but the parameters.
    pub fn instance(&self, seed: u64, index: u64) -> Result<Problem> {
        let name = format!("{}-{seed}-{index}", self.name);
        let make = match &self.kind {
            Kind::BuiltIn(family, parameters) => {
                return built_in(family, parameters, name, seed, index);
            }
            Kind::Custom(make) => make,
        };
        let mut problem = catch_unwind(|| {
            make(&Draw {
                seed,
                index,
                settings: &self.settings,
            })
        })
        .map_err(|panic| {
            Error::new(format!(
                "the family panicked on {name}, saying {}; mend it",
                quoted(panic_message(&*panic))
            ))
        })??;
        if problem.name.is_empty() {
            problem.name = name;
        }
        Ok(problem)
    }
}

fn built_in(
    family: &Family,
    parameters: &Parameters,
    name: String,
    seed: u64,
    index: u64,
) -> Result<Problem> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    rng.set_stream(index);
    let mut problem = Problem::new(
        Mesh::with_radius(parameters.lattice, parameters.radius),
        Vec::new(),
    );
    problem.name = name;
    let mut graph = Graph::new(&problem.mesh)?;
    let faults = parameters.faults * (graph.arc_count() / 4) as f64;
    let needs_flow = family.name == requests::TIGHT.name;
    let arc_bytes = ARC_BYTES + if needs_flow { FLOW_BYTES } else { 0 };
    BUILDING.ensure(arc_bytes * graph.arc_count() + FAULT_BYTES * faults as usize)?;
    if parameters.faults > 0.0 {
        problem.faults = draw_faults(&graph, parameters.faults, &mut rng);
        graph = graph.with_faults(
            problem
                .faults
                .iter()
                .map(|fault| (fault.coupler, fault.state)),
        )?;
    }
    let plant = match family.method {
        Method::Planted(plant) => plant,
        Method::Drawn(draw) => {
            let drawn = (0..Effort::FULL.attempts).find_map(|_| {
                let mut problem = problem.clone();
                draw(&graph, parameters, &mut rng, &mut problem).map(|()| problem)
            });
            return drawn.ok_or_else(|| {
                let why = format!(
                    "there are too few ports or waveguides; {}",
                    cure(family, parameters)
                );
                Error::new(format!("found no instance {}: {why}", problem.name))
            });
        }
    };
    let mut planter = Planter::new(&graph, rng);
    if !planter.try_to_plant(plant, parameters, Effort::FULL) {
        let why = why_not_planted(family, plant, parameters, &mut planter);
        return Err(Error::new(format!(
            "found no instance {}: {why}",
            problem.name
        )));
    }
    problem.nets = planter.into_nets()?;
    if parameters.impossible {
        // The planted length has the right parity, so the next one has not.
        let lengths = problem
            .nets
            .iter_mut()
            .flat_map(|net| &mut net.sinks)
            .filter_map(|sink| sink.length.as_mut());
        lengths
            .take(1)
            .for_each(|length| *length = Length::exact(length.least + 1));
    }
    Ok(problem)
}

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
