//! Writing and reading `runs.csv`, which has a row for each run.
//!
//! `COLUMNS` declares the fixed columns. The header, the writer and the reader all use this one
//! declaration. The fixed columns are followed by one `figure_` column for each of the user's own
//! figures, and one `param_` column for each setting in the runs.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use csv::StringRecord;

use super::cells::{
    COUNT, CsvLine, DECIBELS, FIGURE, FLAG, HASH, SECONDS, TEXT, or_blank, places, sheet_with,
    text_cell, word,
};
use crate::harness::row::{Row, Size};
use crate::problem::Failure;
use crate::support::error::{Error, Result};
use crate::support::input::{Sheet, quoted};
use crate::support::text::from_csv_cell;

/// The prefix that marks a column as a setting.
const SETTING_PREFIX: &str = "param_";
/// The prefix that marks a column as one of the user's own figures.
pub(crate) const FIGURE_PREFIX: &str = "figure_";

/// A column of `runs.csv`.
struct RunColumn {
    name: &'static str,
    write: fn(&Row) -> String,
    /// Parses this column's cell in a line of the file, and stores the value in a row. Each row
    /// starts out as `Row::blank`.
    read: fn(&CsvLine<'_>, &mut Row) -> Result<()>,
}

/// Declares the column for the field of `Row` that has the same name.
///
/// - `field, FORMAT`: the cell always holds the field's value.
/// - `optional field, FORMAT`: the field is an `Option`, and a blank cell is `None`.
/// - `defaulted field, FORMAT`: a blank cell leaves the field as it is in `Row::blank`.
/// - `work field`: a count of search work, which is blank if the router does not count.
/// - `size field`: a field of the row's `Size`. The size is unknown if `couplers` is blank.
macro_rules! column {
    ($field:ident, $format:expr) => {
        RunColumn {
            name: stringify!($field),
            write: |row| ($format.write)(&row.$field),
            read: |line, row| {
                row.$field = line.read(stringify!($field), $format)?;
                Ok(())
            },
        }
    };
    (optional $field:ident, $format:expr) => {
        RunColumn {
            name: stringify!($field),
            write: |row| or_blank(row.$field.as_ref().map($format.write)),
            read: |line, row| {
                row.$field = line.optional(stringify!($field), $format)?;
                Ok(())
            },
        }
    };
    (defaulted $field:ident, $format:expr) => {
        RunColumn {
            name: stringify!($field),
            write: |row| ($format.write)(&row.$field),
            read: |line, row| {
                if let Some(value) = line.optional(stringify!($field), $format)? {
                    row.$field = value;
                }
                Ok(())
            },
        }
    };
    (work $field:ident) => {
        RunColumn {
            name: stringify!($field),
            write: |row| or_blank((row.$field > 0 || row.pushes_comparable).then_some(row.$field)),
            read: |line, row| {
                let may_be_blank = line.optional("pushes_comparable", FLAG)? == Some(false);
                if !(may_be_blank && line.is_blank(stringify!($field))) {
                    row.$field = line.read(stringify!($field), COUNT)?;
                }
                Ok(())
            },
        }
    };
    (size $field:ident) => {
        RunColumn {
            name: stringify!($field),
            write: |row| or_blank(row.size.map(|size| size.$field)),
            read: |line, row| {
                if !line.is_blank("couplers") {
                    let size = row.size.get_or_insert(Size::ZERO);
                    size.$field = line.read(stringify!($field), COUNT)?;
                }
                Ok(())
            },
        }
    };
}

/// Says which versions of `runs.csv` contain a given column.
#[derive(Clone, Copy, PartialEq)]
enum Since {
    /// A column that `runs.csv` has had since format 1.
    Format1,
    /// A column that `runs.csv` has had since format 2.
    Format2,
    /// A column that was added after format 2 was introduced. A file may lack it.
    Later,
}

/// The columns in the order in which they are written, grouped by when they were introduced. A new
/// column goes at the end, so that the others keep their places.
const COLUMNS: [(Since, &[RunColumn]); 3] = [
    (
        Since::Format1,
        &[
            column!(run, COUNT),
            column!(benchmark, TEXT),
            column!(family, TEXT),
            column!(parameters, TEXT),
            column!(seed, COUNT),
            column!(instance, COUNT),
            column!(problem, TEXT),
            column!(problem_hash, HASH),
            column!(strategy, TEXT),
            column!(status, word()),
            column!(optional limit, word()),
            column!(work pushes),
            column!(work pops),
            RunColumn {
                name: "peak_arena_bytes",
                write: |row| or_blank(Some(row.peak_arena_bytes).filter(|&bytes| bytes > 0)),
                read: |line, row| {
                    row.peak_arena_bytes = line.optional("peak_arena_bytes", COUNT)?.unwrap_or(0);
                    Ok(())
                },
            },
            column!(optional wire_length, COUNT),
            column!(reason, TEXT),
            column!(repetitions, COUNT),
            column!(seconds, SECONDS),
            column!(seconds_min, SECONDS),
            column!(seconds_q1, SECONDS),
            column!(seconds_q3, SECONDS),
            column!(seconds_yardstick, SECONDS),
        ],
    ),
    (
        Since::Format2,
        &[
            RunColumn {
                name: "outcome",
                write: |row| row.outcome().to_string(),
                // The outcome follows from other columns, so it is not read back.
                read: |_, _| Ok(()),
            },
            column!(defaulted clock, word()),
            column!(optional seconds_wall, SECONDS),
            column!(optional seconds_reported, SECONDS),
            column!(defaulted pushes_comparable, FLAG),
            column!(defaulted unconfirmed, FLAG),
            column!(cpu, TEXT),
            column!(content_hash, HASH),
            column!(size couplers),
            column!(size nets),
            column!(size sinks),
            column!(size length),
            column!(size total_length),
        ],
    ),
    (
        Since::Later,
        &[
            column!(optional wire_bound, COUNT),
            column!(optional loss_db, DECIBELS),
            column!(optional loss_bound_db, DECIBELS),
            column!(optional moved, COUNT),
            column!(optional fewest, FLAG),
            column!(optional conflict, COUNT),
            column!(optional failure, word()),
            column!(optional seconds_cpu, SECONDS),
            column!(build, HASH),
            column!(started, TEXT),
            column!(length_unit, TEXT),
            column!(optional estimator, word()),
            column!(optional shared_couplers, COUNT),
            column!(optional shared_bound, COUNT),
            column!(optional drive_rad, FIGURE),
            column!(optional drive_mw, FIGURE),
            column!(optional uncorrected_error, FIGURE),
        ],
    ),
];

fn columns() -> impl Iterator<Item = (Since, &'static RunColumn)> {
    COLUMNS
        .into_iter()
        .flat_map(|(since, columns)| columns.iter().map(move |column| (since, column)))
}

/// The names of the fixed columns.
pub(crate) fn column_names() -> impl Iterator<Item = &'static str> {
    columns().map(|(_, column)| column.name)
}

/// The names of the settings, and of the user's own figures, that have a column in a file.
#[derive(Default)]
pub(crate) struct NamedColumns {
    settings: BTreeSet<String>,
    pub(crate) figures: BTreeSet<String>,
}

impl NamedColumns {
    /// A column for each setting and each figure that any of `rows` has.
    pub(crate) fn of<'a>(rows: impl IntoIterator<Item = &'a Row>) -> Self {
        let mut columns = Self::default();
        for row in rows {
            columns.settings.extend(row.settings.keys().cloned());
            columns.figures.extend(row.figures.keys().cloned());
        }
        columns
    }

    /// Whether every setting and every figure of `row` has a column.
    pub(super) fn cover(&self, row: &Row) -> bool {
        row.settings.keys().all(|name| self.settings.contains(name))
            && row.figures.keys().all(|name| self.figures.contains(name))
    }

    /// The names of the settings' columns.
    pub(crate) fn header(&self) -> impl Iterator<Item = String> {
        let names = self.settings.iter();
        names.map(|name| format!("{SETTING_PREFIX}{name}"))
    }

    /// One cell for each setting. If all `rows` agree on the setting's value, the cell holds that
    /// value. Otherwise the cell is blank.
    pub(crate) fn cells(&self, rows: &[&Row]) -> impl Iterator<Item = String> {
        self.settings.iter().map(|name| {
            let first = rows[0].settings.get(name);
            let is_shared = rows.iter().all(|row| row.settings.get(name) == first);
            match first.filter(|_| is_shared) {
                // A number is not escaped, because escaping its minus sign would turn it into text.
                Some(value) if is_number(value) => value.clone(),
                Some(value) => text_cell(value),
                None => String::new(),
            }
        })
    }
}

fn is_number(text: &str) -> bool {
    text.parse().is_ok_and(f64::is_finite)
}

pub(super) fn header(settings: &NamedColumns) -> Vec<String> {
    let fixed = column_names().map(String::from);
    let figures = settings.figures.iter();
    let figures = figures.map(|name| format!("{FIGURE_PREFIX}{name}"));
    fixed.chain(figures).chain(settings.header()).collect()
}

pub(super) fn cells(row: &Row, settings: &NamedColumns) -> Vec<String> {
    let fixed = columns().map(|(_, column)| (column.write)(row));
    let figures = settings.figures.iter();
    let figures = figures.map(|name| or_blank(row.figures.get(name).map(FIGURE.write)));
    fixed.chain(figures).chain(settings.cells(&[row])).collect()
}

/// Reads the rows of `runs.csv`, and sorts them by run. The reader tolerates changes made in a
/// spreadsheet: a different separator, decimal commas, and moved or added columns.
pub(super) fn read_rows(text: &str, is_first_format: bool) -> Result<Vec<Row>> {
    let Some(sheet) = sheet_with(text, "problem_hash")? else {
        let first = columns().filter(|&(since, _)| since == Since::Format1);
        let names = Vec::from_iter(first.map(|(_, column)| column.name)).join(",");
        return Err(Error::new(format!(
            "it has no header; restore the line that begins {names}"
        )));
    };
    let places = places(&sheet, expected_columns(&sheet, is_first_format))?;
    let figure_places = figure_places(&sheet)?;
    let mut rows = Vec::new();
    let mut runs = HashSet::new();
    for (number, record) in &sheet.rows {
        let line = CsvLine {
            record,
            places: &places,
        };
        let mut row = read_row(&line).map_err(|error| error.on_line(*number))?;
        row.settings = read_settings(&sheet.header, record);
        row.figures =
            read_figures(&figure_places, record).map_err(|error| error.on_line(*number))?;
        if !runs.insert(row.run) {
            let message = format!("run {} stands twice; keep one", row.run);
            return Err(Error::new(message).on_line(*number));
        }
        rows.push(row);
    }
    rows.sort_by_key(|row| row.run);
    Ok(rows)
}

/// The names of the columns to read from `sheet`. These are the columns that the sheet's format
/// requires, plus any optional columns in its header.
fn expected_columns(sheet: &Sheet, is_first_format: bool) -> impl Iterator<Item = &'static str> {
    let has = |name: &str| sheet.header.iter().any(|it| it.eq_ignore_ascii_case(name));
    let expected = columns().filter(move |(since, column)| match since {
        Since::Format1 => true,
        Since::Format2 => !is_first_format,
        Since::Later => has(column.name),
    });
    expected.map(|(_, column)| column.name)
}

fn read_row(line: &CsvLine<'_>) -> Result<Row> {
    let mut row = Row::blank();
    for (_, column) in columns() {
        (column.read)(line, &mut row)?;
    }
    // Older files record a failure only in the wording of the reason.
    if !line.has_column("failure") {
        row.failure = Failure::from_old_reason(&row.reason);
    }
    Ok(row)
}

/// The settings in the `param_` columns of `record`, without the blank ones.
fn read_settings(header: &StringRecord, record: &StringRecord) -> BTreeMap<String, String> {
    let mut settings = BTreeMap::new();
    for (column, cell) in header.iter().zip(record) {
        if let Some(name) = column.strip_prefix(SETTING_PREFIX)
            && !cell.is_empty()
        {
            let with_point = cell.replace(',', ".");
            let value = if is_number(&with_point) {
                with_point
            } else {
                from_csv_cell(cell).into()
            };
            settings.insert(name.into(), value);
        }
    }
    settings
}

/// For each `figure_` column of `sheet`, its index in the header.
fn figure_places(sheet: &Sheet) -> Result<HashMap<&str, usize>> {
    let mut places = HashMap::new();
    for (place, column) in sheet.header.iter().enumerate() {
        if column.starts_with(FIGURE_PREFIX) && places.insert(column, place).is_some() {
            let message = format!("the column {} stands twice; keep one", quoted(column));
            return Err(Error::new(message).on_line(sheet.header_line));
        }
    }
    Ok(places)
}

/// The figures in `record`, without the blank ones. `places` comes from `figure_places`.
fn read_figures(
    places: &HashMap<&str, usize>,
    record: &StringRecord,
) -> Result<BTreeMap<String, f64>> {
    let line = CsvLine { record, places };
    let mut figures = BTreeMap::new();
    // The columns are sorted, so that a line with several bad cells always gives the same error.
    for column in BTreeSet::from_iter(places.keys()) {
        if let Some(value) = line.optional(column, FIGURE)? {
            figures.insert(column[FIGURE_PREFIX.len()..].into(), value);
        }
    }
    Ok(figures)
}
