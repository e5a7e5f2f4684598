//! The measured losses of couplers, and the choice of what the router minimises.

use serde::Serialize;

use crate::mesh::CouplerName;
use crate::problem::origin::RowOrigin;
use crate::support::input::{keywords, serialize_as_text};

/// The greatest loss that a coupler may have, in decibels.
pub(super) const MOST_DB: f64 = 1000.0;

/// The measured loss of one pass through a coupler.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CouplerLoss {
    /// The coupler that was measured.
    pub coupler: CouplerName,
    /// The loss in decibels. It must not be negative.
    pub loss_db: f64,
    #[serde(skip)]
    pub(super) origin: RowOrigin,
}

/// What the router minimises.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Objective {
    /// The wire length.
    #[default]
    Wire,
    /// The sum of the losses of all paths.
    Loss,
    /// The number of shared couplers, and then the wire length. A coupler is shared if nets pass it
    /// twice, so that each pass leaks into the other.
    Leakage,
}

const OBJECTIVES: [(&str, Objective); 3] = [
    ("wire", Objective::Wire),
    ("loss", Objective::Loss),
    ("leakage", Objective::Leakage),
];
keywords!(Objective, "objective", OBJECTIVES);
serialize_as_text!(Objective);

impl CouplerLoss {
    /// A coupler and its loss.
    pub fn new(coupler: CouplerName, loss_db: f64) -> Self {
        Self {
            coupler,
            loss_db,
            origin: RowOrigin::default(),
        }
    }
}

/// The share of the power that is left after a loss of `loss_db` decibels.
pub(crate) fn left_after(loss_db: f64) -> f64 {
    10f64.powf(-loss_db / 10.0)
}
