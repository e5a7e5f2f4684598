//! Families of problems. Each problem is generated from parameters and a seed.
//!
//! Most families are planted: they build each problem together with a routing, so the problem is
//! known to be routable. That routing is verified and then discarded.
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
//! Each built-in family is a short file, and `orr.rs` is the simplest. The planted families place
//! their nets with `planter.rs`, which gets its random paths from `sketch.rs`. The family `packed`
//! plants whole filters instead: `filter_kinds.rs` lists them, and `fitter.rs` finds room for each.
//!
//! This folder may import from `meander`, `mesh`, `problem`, `search`, `support`.

mod built_in;
mod crowded;
mod custom;
mod family;
mod filter_kinds;
mod filters;
mod fitter;
mod long;
mod measured;
mod mixed;
mod multicast;
mod mzi;
mod orr;
mod ottd;
mod packed;
mod parameters;
mod planter;
mod refusal;
mod requests;
mod sketch;

use std::collections::BTreeMap;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

pub use self::custom::Draw;
use self::family::{Family, Recipe};
pub(crate) use self::parameters::PARAMETERS;
use self::parameters::Parameters;
use crate::problem::Problem;
use crate::support::error::Result;
use crate::support::input::keyword;

/// All built-in families.
pub(crate) const FAMILIES: [Family; 15] = [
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
    packed::FAMILY,
    measured::FAMILY,
];

/// A family of problems, with values for its parameters.
#[derive(Clone)]
pub struct Generator {
    name: &'static str,
    kind: FamilyKind,
    /// The value of each parameter that has one, as text.
    settings: BTreeMap<String, String>,
}

#[derive(Clone)]
enum FamilyKind {
    BuiltIn(&'static Family, Parameters),
    Custom(Arc<custom::Make>),
}

impl Generator {
    /// The names of all built-in families.
    pub fn families() -> impl Iterator<Item = &'static str> {
        FAMILIES.iter().map(|family| family.name)
    }

    /// The built-in family called `family`, with its default parameters.
    pub fn new(family: &str) -> Result<Self> {
        let family = keyword(
            "family",
            family,
            FAMILIES.iter().map(|family| (family.name, family)),
        )?;
        let mut generator = Self {
            name: family.name,
            kind: FamilyKind::BuiltIn(family, Parameters::default()),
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

    /// Defines your own family. `parameters` lists the name and default value of each parameter,
    /// and the function `make` builds one problem. To use the family in a study and sweep its
    /// parameters, pass it to [`Study::load_with`](crate::study::Study::load_with).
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
            kind: FamilyKind::Custom(Arc::new(make)),
            settings,
        }
    }

    /// The family's name.
    pub fn family(&self) -> &'static str {
        self.name
    }

    /// Whether the family builds each problem together with a routing. The problems of such a
    /// family can always be routed, unless the parameter `impossible` is set.
    pub fn is_planted(&self) -> bool {
        match self.kind {
            FamilyKind::BuiltIn(family, _) => !matches!(family.recipe, Recipe::Drawn(_)),
            FamilyKind::Custom(_) => false,
        }
    }

    /// Whether every problem is known to have a routing.
    pub(crate) fn is_routable(&self) -> bool {
        self.is_planted()
            && matches!(&self.kind, FamilyKind::BuiltIn(_, parameters) if !parameters.impossible)
    }

    pub(crate) fn is_custom(&self) -> bool {
        matches!(self.kind, FamilyKind::Custom(_))
    }

    pub(crate) fn settings(&self) -> &BTreeMap<String, String> {
        &self.settings
    }

    /// Sets `parameter` to `value`. A built-in family takes the same parameters here as in
    /// `lmroute generate`.
    pub fn set(&mut self, parameter: &str, value: &str) -> Result<()> {
        let what = format!("{} parameter", self.name);
        let common: &[&str] = if self.is_planted() {
            &["lattice", "faults", "impossible"]
        } else {
            &["lattice", "faults"]
        };
        let name = match &mut self.kind {
            FamilyKind::BuiltIn(family, parameters) => {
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
            FamilyKind::Custom(_) => keyword(
                &what,
                parameter,
                self.settings.keys().map(|name| (&name[..], &name[..])),
            )?,
        };
        self.settings.insert(name.into(), value.into());
        Ok(())
    }

    /// The problem numbered `index` for `seed`. The same seed, index and parameters always give the
    /// same problem.
    pub fn instance(&self, seed: u64, index: u64) -> Result<Problem> {
        let name = format!("{}-{seed}-{index}", self.name);
        match &self.kind {
            FamilyKind::BuiltIn(family, parameters) => {
                built_in::instance(family, parameters, name, seed, index)
            }
            FamilyKind::Custom(make) => {
                let draw = Draw {
                    seed,
                    index,
                    settings: &self.settings,
                };
                custom::instance(make.as_ref(), &draw, name)
            }
        }
    }
}
