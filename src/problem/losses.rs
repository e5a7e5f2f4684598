//! Measured losses, as a problem or a calibration gives them.

use serde::Serialize;

use crate::mesh::CouplerName;
use crate::problem::read::coupler_table::Origin;
use crate::support::error::Result;
use crate::support::input::{Field, Value, keywords, serialize_as_text};

pub(super) const MOST_DB: f64 = 1000.0;

/// What one pass through a coupler was measured to lose.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CouplerLoss {
    /// Which one.
    pub coupler: CouplerName,
    /// In decibels, from 0 up.
    pub loss_db: f64,
    #[serde(skip)]
    pub(super) origin: Origin,
}

/// What the router keeps low.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Objective {
    /// The wire length.
    #[default]
    Wire,
    /// The sum of the losses of all paths.
    Loss,
}

const OBJECTIVES: [(&str, Objective); 2] = [("wire", Objective::Wire), ("loss", Objective::Loss)];
keywords!(Objective, "objective", OBJECTIVES);
serialize_as_text!(Objective);

impl CouplerLoss {
    /// A coupler and its loss.
    pub fn new(coupler: CouplerName, loss_db: f64) -> Self {
        Self {
            coupler,
            loss_db,
            origin: Origin::default(),
        }
    }
}

/// A table from names to losses, or a list of `coupler` and `loss_db`. NaN is not measured.
pub(super) fn listed_losses(field: Field<'_>) -> Result<Vec<CouplerLoss>> {
    let loss = |name: &str, field: Field<'_>| {
        if field.as_number().is_some_and(f64::is_nan) {
            return Ok(None);
        }
        Ok(Some(CouplerLoss::new(
            CouplerName::of_any_chip(name),
            field.number(0.0..=MOST_DB)?,
        )))
    };
    if field.as_number().is_some() {
        return Err(field.error(
            "found one number; give a loss for each coupler, or the same for all as loss_db",
        ));
    } else if let Value::Table(_) = field.value {
        return field
            .entries()?
            .filter_map(|(name, field)| loss(name, field).transpose())
            .collect();
    }
    let losses = field.each(|field| {
        let table = field.table(&["coupler", "loss_db"])?;
        loss(
            &table.require("coupler")?.name()?,
            table.require("loss_db")?,
        )
    })?;
    Ok(losses.into_iter().flatten().collect())
}
