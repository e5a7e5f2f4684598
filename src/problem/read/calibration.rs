//! From a table of measurements to the loss of each coupler.

use std::path::Path;

use super::coupler_table::{CouplerTable, Origin, Source, decimal};
use super::headings::{Figure, bare, has_other_unit};
use crate::mesh::CouplerName;
use crate::problem::losses::CouplerLoss;
use crate::support::error::{Error, Result};
use crate::support::input::{quoted, read_bytes, source_name};

const HOW_TO_CHOOSE: &str =
    "head it loss_db, or name it with --loss-column or the problem's loss_column";

/// A figure as the table has it, with either sign.
struct Reading {
    coupler: CouplerName,
    decibels: f64,
    line: usize,
}

/// Reads a calibration: a CSV file with the columns `coupler` and `loss_db`. A blank loss counts as
/// not measured. [`Problem::notes`](crate::Problem::notes) tells if another column was taken, or if
/// signs were flipped.
pub fn read_losses(path: impl AsRef<Path>) -> Result<Vec<CouplerLoss>> {
    read_calibration(path.as_ref(), None)
}

/// As [`read_losses`], with the losses in the column of that `heading`.
pub fn read_loss_column(path: impl AsRef<Path>, heading: &str) -> Result<Vec<CouplerLoss>> {
    read_calibration(path.as_ref(), Some(heading))
}

pub(crate) fn read_calibration(path: &Path, chosen: Option<&str>) -> Result<Vec<CouplerLoss>> {
    let file = source_name(path);
    losses(&read_bytes(path)?, &file, chosen).map_err(|error| error.in_file(&file))
}

fn losses(bytes: &[u8], file: &str, chosen: Option<&str>) -> Result<Vec<CouplerLoss>> {
    let is_loss =
        |heading: &str| Figure::of(heading).is_some_and(|figure| figure != Figure::Transmission);
    let is_transmission = |heading: &str| Figure::of(heading) == Some(Figure::Transmission);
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
    if chosen.is_none() && Figure::of(heading) != Some(Figure::StandardLoss) {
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
    let source = Source::new(file, &notes);
    let loss = |Reading {
                    coupler,
                    decibels,
                    line,
                }| CouplerLoss {
        coupler,
        loss_db: decibels.abs(),
        origin: Origin::new(&source, line),
    };
    Ok(readings.into_iter().map(loss).collect())
}

/// The column with the surest heading, if no other is as sure.
fn likeliest_column(table: &CouplerTable) -> Result<usize> {
    let Some(surest) = table
        .headings()
        .filter_map(|(_, heading)| Figure::of(heading))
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
        .filter(|(_, heading)| Figure::of(heading) == Some(surest))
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

/// The column that is headed just so, or else so but for case, spaces and brackets.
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

fn readings(table: &CouplerTable, column: usize) -> Result<Vec<Reading>> {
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
        Ok(Some(Reading {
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

/// No coupler has gain, so a column that is negative throughout can only be a transmission.
fn are_negative(readings: &[Reading], heading: &str) -> Result<bool> {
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
        (None, Some(positive)) if Figure::of(heading) == Some(Figure::Transmission) => {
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
