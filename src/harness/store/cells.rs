//! How each kind of value is written to and read from the CSV files of a result folder.
//!
//! The readers also accept changes that a spreadsheet program may make, such as decimal commas.

use std::collections::HashMap;
use std::str::FromStr;

use csv::StringRecord;

use crate::support::error::{Error, Result};
use crate::support::input::{Sheet, quoted, whole_number};
use crate::support::text::{csv_cell, from_csv_cell};

/// How values of the type `T` are written into a cell, and read back.
pub(super) struct CellFormat<T> {
    pub(super) write: fn(&T) -> String,
    read: fn(&str) -> Result<T>,
}

/// Any text, escaped so that a spreadsheet does not take it for a formula.
pub(super) const TEXT: CellFormat<String> = CellFormat {
    write: |text| text_cell(text),
    read: |cell| Ok(from_csv_cell(cell).into()),
};
/// A hash. The reader accepts both upper-case and lower-case letters.
pub(super) const HASH: CellFormat<String> = CellFormat {
    write: |hash| text_cell(hash),
    read: |cell| Ok(from_csv_cell(cell).to_lowercase()),
};
pub(super) const COUNT: CellFormat<u64> = CellFormat {
    write: u64::to_string,
    read: count,
};
/// A truth value, written as 0 or 1.
pub(super) const FLAG: CellFormat<bool> = CellFormat {
    write: |&flag| u8::from(flag).to_string(),
    read: |cell| Ok(count(cell)? > 0),
};
pub(super) const SECONDS: CellFormat<f64> = CellFormat {
    write: |&seconds| seconds_cell(seconds),
    read: |cell| amount(cell, "a time in seconds, such as 0.0025"),
};
pub(super) const DECIBELS: CellFormat<f64> = CellFormat {
    write: f64::to_string,
    read: |cell| amount(cell, "a loss in decibels, such as 4.5"),
};
/// A wire length or a loss, whichever the run minimises.
pub(super) const COST: CellFormat<f64> = CellFormat {
    write: f64::to_string,
    read: |cell| amount(cell, "a wire length or a loss, such as 4.5"),
};

/// The value of a user's own figure, which may be negative.
pub(super) const FIGURE: CellFormat<f64> = CellFormat {
    write: |&value| figure_cell(value),
    read: figure,
};

/// The format of an enum whose variants have names, such as a status.
pub(super) fn word<T: ToString + FromStr<Err = Error>>() -> CellFormat<T> {
    CellFormat {
        write: T::to_string,
        read: T::from_str,
    }
}

pub(crate) fn text_cell(text: &str) -> String {
    csv_cell(text).into_owned()
}

pub(crate) fn seconds_cell(seconds: f64) -> String {
    format!("{seconds:.9}")
}

/// The cell for the value of a user's own figure. Only an extreme value gets an exponent.
pub(crate) fn figure_cell(value: f64) -> String {
    if value == 0.0 || (1e-9..1e18).contains(&value.abs()) {
        value.to_string()
    } else {
        format!("{value:e}")
    }
}

/// The cell for `value`, which is blank if there is no value.
pub(crate) fn or_blank(value: Option<impl ToString>) -> String {
    value.map_or(String::new(), |value| value.to_string())
}

fn count(cell: &str) -> Result<u64> {
    let count = whole_number(&cell.replace(',', ".")).and_then(|number| number.try_into().ok());
    count.ok_or_else(|| {
        let cure = "write a whole number, without thousands separators or an exponent";
        Error::new(format!("found {}; {cure}", quoted(cell)))
    })
}

/// Reads a number that is not negative. `wanted` describes the expected value, for the error
/// message. The files have no thousands separators, so a comma is taken as a decimal comma.
fn amount(cell: &str, wanted: &str) -> Result<f64> {
    match cell.replace(',', ".").parse() {
        Ok(amount) if (0.0..=1e12).contains(&amount) => Ok(amount),
        _ => Err(Error::new(format!(
            "found {}; write {wanted}",
            quoted(cell)
        ))),
    }
}

fn figure(cell: &str) -> Result<f64> {
    match cell.replace(',', ".").parse() {
        Ok(value) if f64::is_finite(value) => Ok(value),
        _ => Err(Error::new(format!(
            "found {}; write a number, or leave the cell blank",
            quoted(cell)
        ))),
    }
}

/// Reads `text` as a sheet. The header is the first line that contains the name `column`. Returns
/// `None` if there is no such line.
pub(super) fn sheet_with(text: &str, column: &str) -> Result<Option<Sheet>> {
    Sheet::below(text, |cells| {
        cells.iter().any(|it| it.eq_ignore_ascii_case(column))
    })
}

/// For each name in `columns`, its index in the header of `sheet`. Fails if a column is missing.
pub(super) fn places<'a>(
    sheet: &Sheet,
    columns: impl Iterator<Item = &'a str>,
) -> Result<HashMap<&'a str, usize>> {
    let mut places = HashMap::new();
    for column in columns {
        let Some(place) = sheet.column(|name| name.eq_ignore_ascii_case(column))? else {
            let message = format!("the column \"{column}\" is missing; restore it");
            return Err(Error::new(message).on_line(sheet.header_line));
        };
        places.insert(column, place);
    }
    Ok(places)
}

/// One line of a CSV file, whose cells are looked up by the names of their columns.
pub(super) struct CsvLine<'a> {
    pub(super) record: &'a StringRecord,
    /// Maps the name of each expected column to its index. A column that is not in the map reads as
    /// blank.
    pub(super) places: &'a HashMap<&'a str, usize>,
}

impl CsvLine<'_> {
    fn cell(&self, column: &str) -> &str {
        let cell = self.places.get(column).and_then(|&it| self.record.get(it));
        cell.unwrap_or("")
    }

    pub(super) fn has_column(&self, column: &str) -> bool {
        self.places.contains_key(column)
    }

    pub(super) fn is_blank(&self, column: &str) -> bool {
        self.cell(column).is_empty()
    }

    pub(super) fn read<T>(&self, column: &str, format: CellFormat<T>) -> Result<T> {
        (format.read)(self.cell(column)).map_err(|error| error.at(column))
    }

    /// The value in `column`, or `None` if the cell is blank.
    pub(super) fn optional<T>(&self, column: &str, format: CellFormat<T>) -> Result<Option<T>> {
        if self.is_blank(column) {
            return Ok(None);
        }
        self.read(column, format).map(Some)
    }
}

/// A table for Python, as the JSON array `[header, lines]`. Numeric cells become numbers, and blank
/// cells become null.
#[cfg(feature = "python")]
pub(super) fn records(
    header: &[String],
    lines: impl Iterator<Item = Vec<String>>,
) -> serde_json::Value {
    /// The columns that stay text even where a cell looks like a number.
    const NAMES: [&str; 7] = [
        "benchmark",
        "family",
        "problem",
        "strategy",
        "reason",
        "cpu",
        "figure",
    ];
    let value = |(column, cell): (&String, String)| match cell.parse::<serde_json::Number>() {
        _ if cell.is_empty() => serde_json::Value::Null,
        Ok(number) if !NAMES.contains(&column.as_str()) => number.into(),
        _ => from_csv_cell(&cell).into(),
    };
    let records: Vec<Vec<_>> = lines
        .map(|line| header.iter().zip(line).map(value).collect())
        .collect();
    serde_json::json!([header, records])
}
