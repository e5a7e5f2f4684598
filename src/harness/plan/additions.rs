//! The strategies, families and figures that a user's program adds to the built-in ones.

use std::path::Path;

use super::read::find_family;
use super::study::Study;
use crate::generators::Generator;
use crate::harness::figure::Figure;
use crate::router::method::Strategy;
use crate::support::error::Result;

/// The strategies, families and figures that a user's program adds. `lmroute` adds none.
#[derive(Clone, Default)]
pub(crate) struct Additions {
    pub(crate) strategies: Vec<Strategy>,
    pub(crate) families: Vec<Generator>,
    pub(crate) figures: Vec<Figure>,
}

impl Additions {
    /// The added strategies, and then the built-in strategies.
    pub(crate) fn all_strategies(&self) -> Vec<Strategy> {
        [&self.strategies[..], &Strategy::builtin()].concat()
    }

    /// The added or built-in family called `name`.
    pub(crate) fn family(&self, name: &str) -> Result<Generator> {
        find_family(name, &self.families)
    }

    /// Reads a study, which may use the added strategies and families.
    pub(crate) fn study(&self, name_or_path: &Path) -> Result<Study> {
        Study::load_with(name_or_path, &self.strategies, &self.families)
    }
}
