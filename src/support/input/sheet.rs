//! Reads CSV files that spreadsheets have saved. A file may use any common separator, and may have
//! a title above its header.

use std::cmp::Reverse;

use csv::StringRecord;

use super::words::quoted;
use crate::support::error::{Error, Result};

/// The separators to try. If two separators split the header into the same number of cells, the one
/// listed first is used.
const SEPARATORS: [u8; 4] = *b",;\t|";
/// The number of lines at the start of a file that are searched for the header.
const HEAD_LINES: usize = 10_000;

/// The header and the rows of a CSV file.
pub(crate) struct Sheet {
    pub(crate) header: StringRecord,
    /// The line number of the header, counted from 1.
    pub(crate) header_line: usize,
    pub(crate) separator: u8,
    /// The rows that are not blank, each with its line number. The cells are trimmed, and any cell
    /// beyond the header's last column is empty.
    pub(crate) rows: Vec<(usize, StringRecord)>,
}

/// One row of a CSV file. A row spans several lines if one of its quoted cells contains a line
/// break.
struct CsvRow {
    cells: StringRecord,
    /// The number of the row's first line, counted from 1.
    line: usize,
    /// Whether a stray quote has made this row swallow the next line.
    runs_on: bool,
    /// Whether this row opens a quote that is still open at the end of the file.
    is_left_open: bool,
}

fn reader(text: &[u8], separator: u8) -> csv::Reader<&[u8]> {
    let mut builder = csv::ReaderBuilder::new();
    builder
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .trim(csv::Trim::All)
        .from_reader(text)
}

/// The rows of `text`. `first_line` is the line number in the file at which `text` starts.
fn records(text: &str, separator: u8, first_line: usize) -> impl Iterator<Item = CsvRow> {
    let mut reader = reader(text.as_bytes(), separator);
    std::iter::from_fn(move || {
        let start = reader.position().clone();
        let mut cells = StringRecord::new();
        // The reader cannot fail: the text is valid UTF-8 in memory, and a row may have any number
        // of cells.
        reader
            .read_record(&mut cells)
            .ok()
            .filter(|&is_read| is_read)?;
        let end = reader.position().byte() as usize;
        let written = &text.as_bytes()[start.byte() as usize..end];
        let blank_lines = written.iter().take_while(|&&byte| byte == b'\n').count();
        let runs_on = written.trim_ascii().contains(&b'\n') && !is_well_quoted(written, separator);
        let is_left_open = end == text.len() && ends_in_quotes(written, separator);
        Some(CsvRow {
            cells,
            line: first_line + start.line() as usize - 1 + blank_lines,
            runs_on,
            is_left_open,
        })
    })
}

/// Whether each quoted cell of `record` ends at its closing quote. The CSV reader itself accepts
/// text after a closing quote.
fn is_well_quoted(record: &[u8], separator: u8) -> bool {
    let pieces: Vec<_> = record.split(|&byte| byte == b'"').collect();
    let ends_cell = |after: &&[u8]| {
        after
            .iter()
            .find(|&&it| it != b' ')
            .is_none_or(|it| [separator, b'\n'].contains(it))
    };
    pieces.len() % 2 == 1 && pieces.iter().step_by(2).skip(1).all(ends_cell)
}

/// Whether `record` ends inside an open quote, so that another line would become part of it.
fn ends_in_quotes(record: &[u8], separator: u8) -> bool {
    reader(&[record, b"\nmore"].concat(), separator)
        .byte_records()
        .count()
        == 1
}

/// Returns `text` without its first `count` lines.
fn after_lines(text: &str, count: usize) -> &str {
    text.splitn(count + 1, '\n').nth(count).unwrap_or("")
}

/// The first row that has several cells and satisfies `is_header`.
fn find_header(
    text: &str,
    separator: u8,
    is_header: impl Fn(&StringRecord) -> bool,
) -> Option<CsvRow> {
    let mut rest = &text[..text.len() - after_lines(text, HEAD_LINES).len()];
    let mut first_line = 1;
    loop {
        let is_found = |record: &CsvRow| record.cells.len() > 1 && is_header(&record.cells);
        let record = records(rest, separator, first_line)
            .find(|record| record.runs_on || is_found(record))?;
        if !record.runs_on {
            return Some(record);
        }
        // A line above the header has a stray quote, which may swallow the header. Skip that line.
        rest = after_lines(rest, record.line + 1 - first_line);
        first_line = record.line + 1;
    }
}

impl CsvRow {
    /// Refuses a row that has a stray quote, or that has a non-empty cell beyond the header's last
    /// column. `columns` is the number of columns in the header.
    fn check(&self, columns: usize, separator: u8) -> Result<()> {
        let refuse = |message: &str| Err(Error::new(message).on_line(self.line));
        if self.runs_on || self.is_left_open && self.cells.len() < columns {
            return refuse("a quote opens here and takes in what follows; close it, or remove it");
        }
        if self.cells.iter().skip(columns).any(|cell| !cell.is_empty()) {
            let cure = match separator {
                b',' => "quote the cells that hold a comma, and write a decimal comma as a point",
                _ => "quote the cells that hold a separator",
            };
            return refuse(&format!("it has more cells than the header; {cure}"));
        }
        Ok(())
    }
}

impl Sheet {
    /// Reads the table whose header is the first row that satisfies `is_header`. `None` if there is
    /// no such row.
    pub(crate) fn below(
        text: &str,
        is_header: impl Fn(&StringRecord) -> bool,
    ) -> Result<Option<Self>> {
        let reading = |separator| Some((find_header(text, separator, &is_header)?, separator));
        let readings = SEPARATORS.into_iter().filter_map(reading);
        let Some((header, separator)) =
            readings.min_by_key(|(it, _)| (it.line, Reverse(it.cells.len())))
        else {
            return Ok(None);
        };
        let mut rows = Vec::new();
        for record in records(after_lines(text, header.line - 1), separator, header.line).skip(1) {
            record.check(header.cells.len(), separator)?;
            if record.cells.iter().any(|cell| !cell.is_empty()) {
                rows.push((record.line, record.cells));
            }
        }
        Ok(Some(Self {
            header: header.cells,
            header_line: header.line,
            separator,
            rows,
        }))
    }

    /// The cells in the line above the header. `text` must be the source text of this sheet.
    pub(crate) fn cells_above(&self, text: &str) -> Option<StringRecord> {
        let line = text.split('\n').nth(self.header_line.checked_sub(2)?)?;
        let record = records(line, self.separator, 1).next()?;
        Some(record.cells)
    }

    /// The index of the column whose name satisfies `fits`, if there is one. It is an error if two
    /// columns match.
    pub(crate) fn column(&self, fits: impl Fn(&str) -> bool) -> Result<Option<usize>> {
        let mut found = self
            .header
            .iter()
            .enumerate()
            .filter(|(_, name)| fits(name));
        match (found.next(), found.next()) {
            (Some((_, one)), Some((_, other))) => {
                let columns = format!("the columns {} and {}", quoted(one), quoted(other));
                Err(
                    Error::new(format!("{columns} mean the same; remove or rename one"))
                        .on_line(self.header_line),
                )
            }
            (first, _) => Ok(first.map(|(place, _)| place)),
        }
    }
}
