//! A table with a row for each coupler, as a spreadsheet saves it.

use std::sync::Arc;

use csv::StringRecord;

use crate::error::{Error, Result};
use crate::input::{Sheet, decode_sheet, quoted};
use crate::mesh::CouplerName;
use crate::text::from_csv_cell;

/// What the column of the couplers may be called, likeliest first.
const COUPLER_COLUMNS: [&[&str]; 3] =
    [&["coupler", "couplers", "couplername", "couplerid"], &["instance", "tbu", "puc", "mzi"], &["name", "id"]];

/// The file and the line that a value was read from, for an error that only the chip can show.
#[derive(Debug, Clone, Default)]
pub(super) struct Origin(Option<(Arc<str>, usize)>);

/// Where a value stood makes no difference to it.
impl PartialEq for Origin {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Origin {
    /// Gives `error` this place, or else `field`.
    pub(super) fn place(&self, error: Error, field: &str) -> Error {
        match &self.0 {
            Some((file, line)) => error.on_line(*line).in_file(file),
            None => error.at(field),
        }
    }
}

pub(super) struct CouplerTable {
    sheet: Sheet,
    couplers: usize,
    file: Arc<str>,
}

/// One row of a `CouplerTable`.
pub(super) struct CouplerRow<'a> {
    pub(super) coupler: CouplerName,
    pub(super) origin: Origin,
    cells: &'a StringRecord,
}

/// A heading's letters and digits, in lower case: `Loss (dB)` is `lossdb`, and `%` is `percent`.
fn bare(heading: &str) -> String {
    heading.replace('%', "percent").chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

impl CouplerTable {
    /// The table whose header has a column of couplers and one whose bare name `is_value`. `values` names that for a user.
    pub(super) fn read(bytes: &[u8], file: &str, is_value: impl Fn(&str) -> bool, values: &str) -> Result<Self> {
        let read = || {
            let text = decode_sheet(bytes)?;
            for names in COUPLER_COLUMNS {
                let is_coupler = |heading: &str| names.contains(&bare(heading).as_str());
                let is_header =
                    |cells: &StringRecord| cells.iter().any(is_coupler) && cells.iter().any(|it| is_value(&bare(it)));
                if let Some(sheet) = Sheet::below(&text, is_header)? {
                    return Ok(Self { couplers: sheet.column(is_coupler)?.unwrap_or(0), sheet, file: file.into() });
                }
            }
            let cure =
                if bytes.starts_with(b"PK\x03\x04") { "save the workbook as CSV" } else { "head the columns so" };
            Err(Error::new(format!("no line has the headings coupler and {values}; {cure}")))
        };
        read().map_err(|error| error.in_file(file))
    }

    /// The column whose bare name `fits`. Two of them are an error.
    pub(super) fn column(&self, fits: impl Fn(&str) -> bool) -> Result<Option<usize>> {
        self.sheet.column(|heading| fits(&bare(heading))).map_err(|error| error.in_file(&self.file))
    }

    pub(super) fn rows<T>(&self, mut read: impl FnMut(CouplerRow<'_>) -> Result<T>) -> Result<Vec<T>> {
        let row = |(line, cells): &(usize, StringRecord)| {
            let (name, origin) = (cells.get(self.couplers).unwrap_or(""), Origin(Some((self.file.clone(), *line))));
            let row = match from_csv_cell(name) {
                "" => Err(Error::new("it names no coupler; add one, or remove the row")),
                name => read(CouplerRow { coupler: CouplerName::of_any_chip(name), origin: origin.clone(), cells }),
            };
            row.map_err(|error| origin.place(error, ""))
        };
        self.sheet.rows.iter().map(row).collect()
    }
}

impl CouplerRow<'_> {
    /// `None` if the cell is blank, or there is no such column.
    pub(super) fn cell(&self, column: Option<usize>) -> Option<&str> {
        self.cells.get(column?).filter(|cell| !cell.is_empty()).map(from_csv_cell)
    }
}

/// A small number with a point or a comma, and perhaps its `unit` in lower case. Such numbers have no thousands.
pub(super) fn decimal(cell: &str, unit: &str, wanted: &str) -> Result<f64> {
    let text = cell.to_lowercase().replace(',', ".").replace('−', "-");
    let number = text.strip_suffix(unit).unwrap_or(&text).trim().parse().ok().filter(|it: &f64| it.is_finite());
    number.ok_or_else(|| Error::new(format!("found {}; write {wanted}", quoted(cell))))
}
