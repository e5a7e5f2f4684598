//! A table with a row for each coupler, as a spreadsheet saves it.

use std::sync::Arc;

use csv::StringRecord;

use super::headings::bare;
use crate::mesh::CouplerName;
use crate::support::error::{Error, Result};
use crate::support::input::{Sheet, decode_sheet, quoted};
use crate::support::text::from_csv_cell;

/// What the column of the couplers may be called, likeliest first.
const COUPLER_COLUMNS: [&[&str]; 3] = [
    &["coupler", "couplers", "couplername", "couplerid"],
    &["instance", "tbu", "puc", "mzi"],
    &["name", "id"],
];
/// How pandas heads an index that has no name: as it writes it, and once it has read it back.
const INDEX_COLUMNS: [&str; 2] = ["", "Unnamed: 0"];
/// What people, pandas, R and spreadsheets write for a value that they do not have.
const BLANKS: [&str; 11] = [
    "", "nan", "na", "n/a", "#n/a", "<na>", "none", "null", "-", "–", "—",
];

/// A table's file, and what was assumed in reading it.
#[derive(Debug)]
pub(crate) struct Source {
    file: String,
    notes: Vec<String>,
}

/// The file and the line that a value was read from, for an error that only the chip can show.
#[derive(Debug, Clone, Default)]
pub(crate) struct Origin(Option<(Arc<Source>, usize)>);

/// Where a value stood makes no difference to it.
impl PartialEq for Origin {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Origin {
    pub(crate) fn new(source: &Arc<Source>, line: usize) -> Self {
        Self(Some((source.clone(), line)))
    }

    /// Gives `error` this place, or else `field`.
    pub(crate) fn place(&self, error: Error, field: &str) -> Error {
        match &self.0 {
            Some((source, line)) => error.on_line(*line).in_file(&source.file),
            None => error.at(field),
        }
    }

    pub(crate) fn notes(&self) -> &[String] {
        self.0.as_ref().map_or(&[], |(source, _)| &source.notes)
    }
}

impl Source {
    pub(crate) fn new(file: &str, notes: &[String]) -> Arc<Self> {
        Arc::new(Self {
            file: file.into(),
            notes: notes.iter().map(|note| format!("{file}: {note}")).collect(),
        })
    }
}

/// Its errors name their line, and leave the file to the caller.
pub(crate) struct CouplerTable {
    pub(crate) sheet: Sheet,
    couplers: usize,
    text: String,
}

/// One row of a `CouplerTable`.
pub(crate) struct CouplerRow<'a> {
    pub(crate) line: usize,
    coupler_column: usize,
    cells: &'a StringRecord,
}

impl CouplerTable {
    /// The table whose header has a column of couplers and one of `wanted`, which are tried in
    /// turn. Failing that, any table of couplers, so that the caller can say what its columns are.
    /// `values` names the wanted column for a user.
    pub(crate) fn read(
        bytes: &[u8],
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
        let found = (wanted.iter())
            .find_map(|is_value| find_table(&text, |cells| cells.iter().any(is_value)).transpose())
            .or_else(|| find_table(&text, is_series).transpose())
            .transpose()?;
        let any_table = || {
            find_table(&text, |cells| !cells[0].is_empty())
                .ok()
                .flatten()
        };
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

    /// Whether the couplers' names are taken from a column without a heading.
    pub(crate) fn is_indexed(&self) -> bool {
        INDEX_COLUMNS.contains(&&self.sheet.header[self.couplers])
    }

    /// The column of values, if the table is a pandas Series that has no name.
    pub(crate) fn series_column(&self) -> Option<usize> {
        is_series(&self.sheet.header).then_some(1)
    }

    /// The places and the headings of the columns beside that of the couplers.
    pub(crate) fn headings(&self) -> impl Iterator<Item = (usize, &str)> {
        self.sheet
            .header
            .iter()
            .enumerate()
            .filter(|&(place, heading)| place != self.couplers && !heading.is_empty())
    }

    /// The same for a message.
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

    /// Between commas, `0,4` may be one number or two cells. It is two if the next column has such
    /// digits in some row where they cannot be decimals. `is_valid` says what the column may hold.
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
            // Quotes or a space between the two set them apart as well.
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

/// The first table whose header `fits` and has a column of couplers, with the place of that.
fn find_table(text: &str, fits: impl Fn(&StringRecord) -> bool) -> Result<Option<(Sheet, usize)>> {
    for names in COUPLER_COLUMNS {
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

fn is_series(header: &StringRecord) -> bool {
    header.len() == 2 && &header[1] == "0"
}

/// Two stray quotes, such as ditto marks, make valid CSV of the rows between them.
fn refuse_swallowed_rows(sheet: &Sheet, text: &str) -> Result<()> {
    let is_value = |cell: &str| {
        decimal(cell, "db").is_some() || ["bar", "cross"].contains(&bare(cell).as_str())
    };
    // What stands between the quotes on both sides of a line break.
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

/// A spreadsheet may sort the header in among the rows. Those above it would pass for a title.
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

/// `name` with a 0 for each number in it, so that `c7` and `c12` are alike.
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

    /// `None` if the cell is empty, or there is no such column.
    pub(crate) fn cell(&self, column: Option<usize>) -> Option<&str> {
        self.cells
            .get(column?)
            .filter(|cell| !cell.is_empty())
            .map(from_csv_cell)
    }

    /// The same, and `None` for a word such as `NaN` too.
    pub(crate) fn value(&self, column: Option<usize>) -> Option<&str> {
        self.cell(column).filter(|cell| !is_blank(cell))
    }
}

pub(crate) fn is_blank(cell: &str) -> bool {
    BLANKS.iter().any(|blank| blank.eq_ignore_ascii_case(cell))
}

/// A small number with a point or a comma, and perhaps its `unit` in lower case. Such numbers have
/// no thousands.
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
