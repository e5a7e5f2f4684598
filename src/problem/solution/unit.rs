//! The physical unit of a solution's lengths.

use serde::Serialize;

use crate::problem::devices::target::Quantity;
use crate::problem::instance::Instance;

/// The physical amount that a length of 1 stands for.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Unit {
    /// A length of 1 is this many micrometres of waveguide.
    LengthUm(f64),
    /// A length of 1 is this many picoseconds. The delay of each waveguide between couplers
    /// includes one coupler pass.
    DelayPs(f64),
}

impl Unit {
    /// The physical unit of the lengths in `instance`. Returns `None` if the lengths are counts of
    /// waveguides.
    pub fn of(instance: &Instance) -> Option<Self> {
        instance
            .ruler
            .unit
            .map(|(quantity, amount)| match quantity {
                Quantity::LengthUm => Self::LengthUm(amount),
                _ => Self::DelayPs(amount),
            })
    }
}
