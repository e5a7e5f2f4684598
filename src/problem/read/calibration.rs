//! Reads the measured loss of each coupler: from a calibration table, or from a list in the
//! problem.

use std::path::Path;

use super::coupler_table::{CouplerTable, decimal};
use super::headings::{LossHeading, bare, has_other_unit};
use crate::mesh::CouplerName;
use crate::problem::losses::{CouplerLoss, MOST_DB};
use crate::problem::origin::{RowOrigin, SourceTable};
use crate::support::error::{Error, Result};
use crate::support::input::{Field, Value, quoted, read_bytes, source_name};

const HOW_TO_CHOOSE: &str =
    "head it loss_db, or name it with --loss-column or the problem's loss_column";

/// One coupler's figure as the table gives it. It is negative if the table lists transmissions.
struct LossReading {
    coupler: CouplerName,
    decibels: f64,
    line: usize,
}

/// Reads a calibration: a CSV file with the columns `coupler` and `loss_db`. A blank loss means
/// that the coupler was not measured. If necessary, the reader uses a column with another heading,
/// or flips the signs of the losses. [`Problem::notes`](crate::Problem::notes) reports both of
/// these choices.
pub fn read_losses(path: impl AsRef<Path>) -> Result<Vec<CouplerLoss>> {
    read_calibration(path.as_ref(), None)
}

/// Reads a calibration as [`read_losses`] does, but takes the losses from the column with this
/// `heading`.
pub fn read_loss_column(path: impl AsRef<Path>, heading: &str) -> Result<Vec<CouplerLoss>> {
    read_calibration(path.as_ref(), Some(heading))
}

/// Reads a calibration. `chosen` is the heading of the column of losses, if the user has named one.
pub(crate) fn read_calibration(path: &Path, chosen: Option<&str>) -> Result<Vec<CouplerLoss>> {
    let file = source_name(path);
    losses(&read_bytes(path)?, &file, chosen).map_err(|error| error.in_file(&file))
}

/// Reads the losses that are written directly in a problem. They are given either as a map from
/// couplers to losses, or as a list of entries with the keys `coupler` and `loss_db`. A loss of NaN
/// means that the coupler was not measured.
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

fn losses(bytes: &[u8], file: &str, chosen: Option<&str>) -> Result<Vec<CouplerLoss>> {
    let is_loss = |heading: &str| {
        LossHeading::of(heading).is_some_and(|figure| figure != LossHeading::Transmission)
    };
    let is_transmission =
        |heading: &str| LossHeading::of(heading) == Some(LossHeading::Transmission);
    let table = match chosen {
        Some(name) => CouplerTable::read(
            bytes,
            &[&|heading| bare(heading) == bare(name)],
            &quoted(name),
        )?,
        None => CouplerTable::read(bytes, &[&is_loss, &is_transmission], "loss_db")?,
    };
    let column = chosen.map_or_else(
        || likeliest_column(&table),
        |heading| named_column(&table, heading),
    )?;
    let heading = &table.sheet.header[column];
    let readings = readings(&table, column)?;

    let mut notes = Vec::new();
    if table.is_indexed() {
        notes.push(
            "the couplers' names were read from the first column, which has no heading".into(),
        );
    }
    if chosen.is_none() && LossHeading::of(heading) != Some(LossHeading::StandardLoss) {
        notes.push(format!(
            "the losses were read from the column {}; --loss-column picks another",
            quoted(heading)
        ));
    }
    if are_negative(&readings, heading)? {
        notes.push(format!(
            "{} is negative throughout, so it was read as a transmission in dB",
            quoted(heading)
        ));
    }
    let source = SourceTable::new(file, &notes);
    let loss = |reading: LossReading| CouplerLoss {
        coupler: reading.coupler,
        loss_db: reading.decibels.abs(),
        origin: RowOrigin::new(&source, reading.line),
    };
    Ok(readings.into_iter().map(loss).collect())
}

/// The column whose heading most clearly names a loss. A tie between two columns is an error.
fn likeliest_column(table: &CouplerTable) -> Result<usize> {
    let Some(surest) = table
        .headings()
        .filter_map(|(_, heading)| LossHeading::of(heading))
        .min()
    else {
        return table.series_column().ok_or_else(|| {
            let found = format!(
                "no heading is that of a loss in decibels (found {})",
                table.listed_headings()
            );
            table.header_error(format!("{found}; if a column holds one, {HOW_TO_CHOOSE}"))
        });
    };
    let columns: Vec<_> = table
        .headings()
        .filter(|(_, heading)| LossHeading::of(heading) == Some(surest))
        .collect();
    let [(_, one), (_, other), ..] = columns[..] else {
        return Ok(columns[0].0);
    };
    let mentions = |state| {
        columns
            .iter()
            .any(|(_, heading)| bare(heading).contains(state))
    };
    let cure = if mentions("bar") && mentions("cross") {
        "a coupler has one loss for both states, so choose one or add a column with their mean"
    } else {
        "choose one"
    };
    let found = format!(
        "the columns {} and {} could each be the loss",
        quoted(one),
        quoted(other)
    );
    Err(table.header_error(format!("{found}; {cure}, and {HOW_TO_CHOOSE}")))
}

/// Finds the column with the heading `name`. If there is no exact match, the search is repeated,
/// ignoring case, spaces and punctuation.
fn named_column(table: &CouplerTable, name: &str) -> Result<usize> {
    let column = match table.sheet.column(|heading| heading == name.trim())? {
        None => table.sheet.column(|heading| bare(heading) == bare(name))?,
        exact => exact,
    };
    match table.headings().find(|&(place, _)| Some(place) == column) {
        Some((_, heading)) if has_other_unit(heading) => Err(table.header_error(format!(
            "the column {} is not in decibels; convert it",
            quoted(heading)
        ))),
        Some((place, _)) => Ok(place),
        None => {
            let found = format!(
                "no column of figures is headed {} (found {})",
                quoted(name),
                table.listed_headings()
            );
            Err(table.header_error(format!("{found}; name one of those")))
        }
    }
}

fn readings(table: &CouplerTable, column: usize) -> Result<Vec<LossReading>> {
    table.refuse_decimal_commas(column, |cell| decimal(cell, "db").is_some())?;
    let readings = table.rows(|row| {
        let coupler = row.coupler()?;
        let Some(cell) = row.value(Some(column)) else {
            return Ok(None);
        };
        let unfit = || {
            Error::new(format!(
                "found {}; write a loss in decibels, such as 0.45",
                quoted(cell)
            ))
        };
        Ok(Some(LossReading {
            coupler,
            decibels: decimal(cell, "db").ok_or_else(unfit)?,
            line: row.line,
        }))
    })?;
    let readings: Vec<_> = readings.into_iter().flatten().collect();
    if readings.is_empty() {
        Err(Error::new("it has no losses below its header; add them"))
    } else {
        Ok(readings)
    }
}

/// Whether the readings are negative. A coupler cannot amplify light, so a negative reading must be
/// a transmission in decibels rather than a loss. Returns an error if the readings have mixed
/// signs, or if they are positive although `heading` calls them transmissions.
fn are_negative(readings: &[LossReading], heading: &str) -> Result<bool> {
    let negative = readings.iter().find(|it| it.decibels < 0.0);
    let positive = readings.iter().find(|it| it.decibels > 0.0);
    match (negative, positive) {
        (Some(negative), Some(positive)) => {
            let found = format!(
                "found {}, and {} on line {}",
                negative.decibels, positive.decibels, positive.line
            );
            Err(
                Error::new(format!("{found}; give all losses the same sign"))
                    .on_line(negative.line),
            )
        }
        (None, Some(positive)) if LossHeading::of(heading) == Some(LossHeading::Transmission) => {
            let found = format!(
                "a transmission of {} may be a share of the power or a loss",
                positive.decibels
            );
            let cure = "write it in decibels, below 0, or head a column of losses loss_db";
            Err(Error::new(format!("{found}; {cure}")).on_line(positive.line))
        }
        _ => Ok(negative.is_some()),
    }
}
