//! Measured losses, as a problem or a calibration gives them.

use std::path::Path;

use serde::Serialize;

use super::coupler_table::{CouplerTable, Origin, decimal};
use crate::error::{Error, Result};
use crate::input::{Field, Value, keywords, read_bytes, serialize_as_text, source_name};
use crate::mesh::CouplerName;

pub(super) const MOST_DB: f64 = 1000.0;
/// A column with one of these in its heading is no insertion loss in decibels.
const OTHER_FIGURES: [&str; 11] =
    ["std", "dev", "sigma", "err", "uncert", "return", "polari", "percent", "lin", "fraction", "cm"];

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
        Self { coupler, loss_db, origin: Origin::default() }
    }
}

/// Reads a calibration: a CSV file with the columns `coupler` and `loss_db`. A blank loss counts as not measured.
pub fn read_losses(path: impl AsRef<Path>) -> Result<Vec<CouplerLoss>> {
    let is_plain =
        |name: &str| ["loss", "losses", "insertionloss", "il"].contains(&name.strip_suffix("db").unwrap_or(name));
    let is_loss = |name: &str| {
        let is_named = name.contains("loss") || ["insertion", "ilmean", "ilavg"].iter().any(|it| name.starts_with(it));
        is_plain(name) || name == "db" || is_named && !OTHER_FIGURES.iter().any(|word| name.contains(word))
    };
    let (bytes, file) = (read_bytes(path.as_ref())?, source_name(path.as_ref()));
    let table = CouplerTable::read(&bytes, &file, is_loss, "loss_db")?;
    let column = table.column(is_plain)?.map_or_else(|| table.column(is_loss), |column| Ok(Some(column)))?;
    let losses = table.rows(|row| {
        let loss_db = row.cell(column).map(|cell| decimal(cell, "db", "a loss in decibels, such as 0.45"));
        Ok(loss_db.transpose()?.map(|loss_db| CouplerLoss { coupler: row.coupler, loss_db, origin: row.origin }))
    })?;
    let losses: Vec<_> = losses.into_iter().flatten().collect();
    if losses.is_empty() {
        Err(Error::new("it has no losses below its header; add them").in_file(file))
    } else {
        Ok(losses)
    }
}

/// A table from names to losses, or a list of `coupler` and `loss_db`.
pub(super) fn listed_losses(field: Field<'_>) -> Result<Vec<CouplerLoss>> {
    let loss = |name: &str, field: Field<'_>| {
        Ok(CouplerLoss::new(CouplerName::of_any_chip(name), field.number(0.0..=MOST_DB)?))
    };
    if field.as_number().is_some() {
        return Err(field.error("found one number; give a loss for each coupler, or the same for all as loss_db"));
    } else if let Value::Table(_) = field.value {
        return field.entries()?.map(|(name, field)| loss(name, field)).collect();
    }
    field.each(|field| {
        let table = field.table(&["coupler", "loss_db"])?;
        loss(&table.require("coupler")?.name()?, table.require("loss_db")?)
    })
}
