//! A table with a row for each coupler, as a spreadsheet saves it.

use csv::StringRecord;

use super::headings::bare;
use crate::mesh::CouplerName;
use crate::support::error::{Error, Result};
use crate::support::input::{Sheet, decode_sheet, quoted};
use crate::support::text::from_csv_cell;

/// The headings that the column of coupler names may have. They are grouped by likelihood, with the
/// most likely group first.
const COUPLER_COLUMNS: [&[&str]; 3] = [
    &["coupler", "couplers", "couplername", "couplerid"],
    &["instance", "tbu", "puc", "mzi"],
    &["name", "id"],
];
/// The headings that pandas gives to an index without a name. The heading is empty at first, and
/// becomes `Unnamed: 0` if pandas reads the file and writes it again.
const INDEX_COLUMNS: [&str; 2] = ["", "Unnamed: 0"];
/// The strings that people, pandas, R and spreadsheets use for a missing value.
const BLANKS: [&str; 11] = [
    "", "nan", "na", "n/a", "#n/a", "<na>", "none", "null", "-", "–", "—",
];

/// A table with a column of coupler names. Its errors include the line number, and the caller adds
/// the file name.
pub(crate) struct CouplerTable {
    pub(crate) sheet: Sheet,
    /// The index of the column that names the couplers.
    couplers: usize,
    /// The whole file, for checks that need its raw lines.
    text: String,
}

/// One row of a `CouplerTable`.
pub(crate) struct CouplerRow<'a> {
    pub(crate) line: usize,
    coupler_column: usize,
    cells: &'a StringRecord,
}

impl CouplerTable {
    /// Finds a table in `bytes` that has a column of couplers and a column of values. `wanted` is a
    /// list of tests that recognise the heading of the value column. The tests are tried in order.
    /// `values` is the name to use for that column in error messages.
    ///
    /// If no table has a value column, this falls back to any table with a column of couplers. The
    /// caller can then tell the user which columns that table has.
    pub(crate) fn read(
        bytes: &[u8],
        wanted: &[&dyn Fn(&str) -> bool],
        values: &str,
    ) -> Result<Self> {
        Self::read_with(bytes, &[], wanted, values)
    }

    /// Reads a table like [`Self::read`]. In place of a column of couplers, the table may have a
    /// column with one of the headings in `other_keys`, which are given without punctuation.
    pub(crate) fn read_with(
        bytes: &[u8],
        other_keys: &[&str],
        wanted: &[&dyn Fn(&str) -> bool],
        values: &str,
    ) -> Result<Self> {
        if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xD0\xCF\x11\xE0") {
            return Err(Error::new("it is a workbook; save it as CSV"));
        }
        let text = decode_sheet(bytes)?;
        if text.trim().is_empty() {
            return Err(Error::new(
                "it is empty; check the path, or the command that wrote it",
            ));
        }
        let find_table = |fits: &dyn Fn(&StringRecord) -> bool| find_table(&text, other_keys, fits);
        let found = (wanted.iter())
            .find_map(|is_value| find_table(&|cells| cells.iter().any(is_value)).transpose())
            .or_else(|| find_table(&is_series).transpose())
            .transpose()?;
        let any_table = || find_table(&|cells| !cells[0].is_empty()).ok().flatten();
        let Some((sheet, couplers)) = found.or_else(any_table) else {
            return Err(Error::new(format!(
                "no line has the headings coupler and {values}; head the columns so"
            )));
        };
        refuse_swallowed_rows(&sheet, &text)?;
        refuse_row_above_header(&sheet, couplers, &text)?;
        Ok(Self {
            sheet,
            couplers,
            text,
        })
    }

    /// The column that names the couplers, or the column that `read_with` found in its place.
    pub(crate) fn key_column(&self) -> usize {
        self.couplers
    }

    /// Whether the couplers' names are taken from a column without a heading.
    pub(crate) fn is_indexed(&self) -> bool {
        INDEX_COLUMNS.contains(&&self.sheet.header[self.couplers])
    }

    /// The column of values, if the table is a pandas Series without a name.
    pub(crate) fn series_column(&self) -> Option<usize> {
        is_series(&self.sheet.header).then_some(1)
    }

    /// The index and the heading of each column. The column of coupler names is skipped, and so is
    /// any column without a heading.
    pub(crate) fn headings(&self) -> impl Iterator<Item = (usize, &str)> {
        self.sheet
            .header
            .iter()
            .enumerate()
            .filter(|&(place, heading)| place != self.couplers && !heading.is_empty())
    }

    /// The first few headings of the columns of values, as a list for a message.
    pub(crate) fn listed_headings(&self) -> String {
        const MOST: usize = 8;
        let mut headings: Vec<_> = self
            .headings()
            .take(MOST)
            .map(|(_, heading)| quoted(heading))
            .collect();
        headings.extend(self.headings().nth(MOST).map(|_| "…".into()));
        if headings.is_empty() {
            "no other heading".into()
        } else {
            headings.join(", ")
        }
    }

    pub(crate) fn header_error(&self, message: impl Into<String>) -> Error {
        Error::new(message).on_line(self.sheet.header_line)
    }

    /// Fails if the file separates cells by commas and `column` might also contain decimal commas.
    /// `is_valid` tests whether a text is a valid value for the column.
    ///
    /// In a comma-separated file, `0,4` could be one number or two cells. To decide, this function
    /// joins each cell of `column` to the digits in the next cell. If any row gives an invalid
    /// number, the cells count as separate in all rows.
    pub(crate) fn refuse_decimal_commas(
        &self,
        column: usize,
        is_valid: impl Fn(&str) -> bool,
    ) -> Result<()> {
        if self.sheet.separator != b',' {
            return Ok(());
        }
        let lines: Vec<_> = self.text.split('\n').collect();
        let mut doubtful = None;
        for (line, cells) in &self.sheet.rows {
            let (Some(whole), Some(decimals)) = (cells.get(column), cells.get(column + 1)) else {
                continue;
            };
            if !decimals.starts_with(|c: char| c.is_ascii_digit())
                || !is_valid(&format!("0,{decimals}"))
            {
                continue;
            }
            let joined = format!("{whole},{decimals}");
            // If quotes or a space stand between the two cells, they are not one number.
            if whole.is_empty() || !is_valid(&joined) || !lines[line - 1].contains(&joined) {
                return Ok(());
            }
            doubtful.get_or_insert((*line, whole, joined));
        }
        let Some((line, whole, joined)) = doubtful else {
            return Ok(());
        };
        let message = format!(
            "{} may be one number with a decimal comma, or two cells; write {} for the one, or {whole}.0 for the other",
            quoted(&joined),
            quoted(&joined.replace(',', ".")),
        );
        Err(Error::new(message).on_line(line))
    }

    /// Calls `read` on each row, and adds the row's line to any error.
    pub(crate) fn rows<T>(
        &self,
        mut read: impl FnMut(CouplerRow<'_>) -> Result<T>,
    ) -> Result<Vec<T>> {
        let row = |&(line, ref cells): &(usize, StringRecord)| {
            let row = CouplerRow {
                line,
                coupler_column: self.couplers,
                cells,
            };
            read(row).map_err(|error| error.on_line(line))
        };
        self.sheet.rows.iter().map(row).collect()
    }
}

/// Finds the first table that has a column of couplers and a header that passes the test `fits`.
/// Returns the table and the index of the column of couplers.
fn find_table(
    text: &str,
    other_keys: &[&str],
    fits: impl Fn(&StringRecord) -> bool,
) -> Result<Option<(Sheet, usize)>> {
    let [surest, likely, possible] = COUPLER_COLUMNS;
    let others = other_keys.chunks(1);
    for names in [surest, likely].into_iter().chain(others).chain([possible]) {
        let is_coupler = |heading: &str| names.contains(&bare(heading).as_str());
        if let Some(sheet) =
            Sheet::below(text, |cells| cells.iter().any(is_coupler) && fits(cells))?
        {
            let couplers = sheet.column(is_coupler)?.unwrap_or(0);
            return Ok(Some((sheet, couplers)));
        }
    }
    let indexed = Sheet::below(text, |cells| {
        INDEX_COLUMNS.contains(&&cells[0]) && fits(cells)
    })?;
    Ok(indexed.map(|sheet| (sheet, 0)))
}

/// Whether `header` is what pandas writes for a Series without a name.
fn is_series(header: &StringRecord) -> bool {
    header.len() == 2 && &header[1] == "0"
}

/// Fails if a quoted cell seems to contain whole rows. This happens when a file has two stray
/// quotation marks (for example, ditto marks), because CSV treats everything between them as one
/// cell.
fn refuse_swallowed_rows(sheet: &Sheet, text: &str) -> Result<()> {
    let is_value = |cell: &str| {
        decimal(cell, "db").is_some() || ["bar", "cross"].contains(&bare(cell).as_str())
    };
    // Whether the quoted text around a line break looks like a whole row. The text must have more
    // cells than the header has, and one of those cells must be a number or a state.
    let holds_row = |above: &str, below: &str| {
        let quoted = above.rsplit('"').take(1).chain(below.split('"').take(1));
        let cells: Vec<_> = quoted
            .flat_map(|part| part.split(char::from(sheet.separator)))
            .collect();
        cells.len() > sheet.header.len() && cells.into_iter().any(is_value)
    };
    let is_empty_row = |line: &str| {
        line.split(char::from(sheet.separator))
            .all(|it| ["", "\"\""].contains(&it.trim()))
    };
    let mut starts = sheet.rows.iter().map(|&(line, _)| line).peekable();
    // The line on which the current row starts.
    let mut current = None;
    let mut above = "";
    for (number, line) in (1..).zip(text.split('\n')) {
        match (starts.next_if_eq(&number), current) {
            (Some(start), _) => current = Some(start),
            (None, Some(start)) if !is_empty_row(line) && holds_row(above, line) => {
                let message = format!(
                    "a quote opens here and takes in line {number}, which looks like a row"
                );
                return Err(
                    Error::new(format!("{message}; close the quote, or join the lines"))
                        .on_line(start),
                );
            }
            (None, _) => {}
        }
        above = line;
    }
    Ok(())
}

/// Fails if the line above the header looks like a data row. Sorting a spreadsheet can move the
/// header into the middle of the data. Without this check, the rows above the header would be
/// mistaken for a title and skipped.
fn refuse_row_above_header(sheet: &Sheet, couplers: usize, text: &str) -> Result<()> {
    let is_filled = |cells: &StringRecord| {
        cells.len() == sheet.header.len() && cells.iter().filter(|it| !it.is_empty()).count() > 1
    };
    let Some(above) = sheet.cells_above(text).filter(is_filled) else {
        return Ok(());
    };
    let pattern = name_pattern(&above[couplers]);
    let mut names_below = sheet.rows.iter().filter_map(|(_, row)| row.get(couplers));
    let is_like_the_rest =
        sheet.rows.is_empty() || names_below.any(|name| name_pattern(name) == pattern);
    if pattern.contains(&'0') && is_like_the_rest {
        let message = "it looks like a row, but stands above the header; move the header up, or if this is a title, put an empty line below it";
        return Err(Error::new(message).on_line(sheet.header_line - 1));
    }
    Ok(())
}

/// `name` with each number replaced by a 0, so that `c7` and `c12` have the same pattern.
fn name_pattern(name: &str) -> Vec<char> {
    let unsigned = name.chars().filter(|&it| it != '-');
    let mut pattern = Vec::from_iter(unsigned.map(|it| if it.is_ascii_digit() { '0' } else { it }));
    pattern.dedup();
    pattern
}

impl CouplerRow<'_> {
    pub(crate) fn coupler(&self) -> Result<CouplerName> {
        let name = self.cell(Some(self.coupler_column));
        name.map(CouplerName::of_any_chip)
            .ok_or_else(|| Error::new("it names no coupler; add one, or remove the row"))
    }

    /// The row's cell in `column`, or `None` if the cell is empty or there is no such column.
    pub(crate) fn cell(&self, column: Option<usize>) -> Option<&str> {
        self.cells
            .get(column?)
            .filter(|cell| !cell.is_empty())
            .map(from_csv_cell)
    }

    /// The row's cell in `column`, or `None` if it is missing, empty, or a placeholder such as
    /// `NaN`.
    pub(crate) fn value(&self, column: Option<usize>) -> Option<&str> {
        self.cell(column).filter(|cell| !is_blank(cell))
    }
}

pub(crate) fn is_blank(cell: &str) -> bool {
    BLANKS.iter().any(|blank| blank.eq_ignore_ascii_case(cell))
}

/// Parses a number with a decimal point or a decimal comma, perhaps followed by `unit`. The unit
/// must be given in lower case. The numbers in these tables are small, so a comma never separates
/// thousands.
pub(crate) fn decimal(cell: &str, unit: &str) -> Option<f64> {
    let text = cell
        .trim()
        .to_lowercase()
        .replace(',', ".")
        .replace('−', "-");
    text.strip_suffix(unit)
        .unwrap_or(&text)
        .trim()
        .parse()
        .ok()
        .filter(|it: &f64| it.is_finite())
}
