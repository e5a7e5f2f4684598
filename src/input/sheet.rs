//! A CSV file as a spreadsheet saves it: any usual separator, and perhaps a title above the header.

use csv::StringRecord;

use super::words::quoted;
use crate::error::{Error, Result};

const SEPARATORS: [u8; 4] = *b"|\t;,";

pub(crate) struct Sheet {
    pub(crate) header: StringRecord,
    pub(crate) header_line: usize,
    /// The rows that are not blank, with their lines. Their cells are trimmed, and none lies beyond the header.
    pub(crate) rows: Vec<(usize, StringRecord)>,
}

fn reader(text: &str, separator: u8) -> csv::Reader<&[u8]> {
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(separator).has_headers(false).flexible(true).trim(csv::Trim::All).from_reader(text.as_bytes())
}

impl Sheet {
    /// The table below the first line that `is_header`.
    pub(crate) fn below(text: &str, is_header: impl Fn(&StringRecord) -> bool) -> Result<Option<Self>> {
        let as_header = |line, separator| {
            let cells = reader(line, separator).records().next()?.ok()?;
            (cells.iter().filter(|cell| !cell.is_empty()).count() > 1 && is_header(&cells))
                .then_some((cells, separator))
        };
        let header = text.split('\n').enumerate().find_map(|(above, line)| {
            let readings = SEPARATORS.into_iter().filter_map(|separator| as_header(line, separator));
            Some((above + 1, readings.max_by_key(|(cells, _)| cells.len())?))
        });
        let Some((header_line, (header, separator))) = header else { return Ok(None) };
        let (body, mut rows) = (text.splitn(header_line + 1, '\n').nth(header_line).unwrap_or(""), Vec::new());
        for record in reader(body, separator).records() {
            let record = record.map_err(|cause| Error::new(format!("not valid CSV ({cause}); restore the file")))?;
            // The reader puts a record at the blank lines before it.
            let (start, line) = record.position().map_or((0, 0), |at| (at.byte() as usize, at.line() as usize));
            let line = header_line + line + body.bytes().skip(start).take_while(|&byte| byte == b'\n').count();
            if record.iter().skip(header.len()).any(|cell| !cell.is_empty()) {
                let message = "it has more cells than the header; quote the cells that hold a separator";
                return Err(Error::new(message).on_line(line));
            } else if record.iter().any(|cell| !cell.is_empty()) {
                rows.push((line, record));
            }
        }
        Ok(Some(Self { header, header_line, rows }))
    }

    /// The place of the column whose name `fits`. Two of them are an error.
    pub(crate) fn column(&self, fits: impl Fn(&str) -> bool) -> Result<Option<usize>> {
        let mut found = self.header.iter().enumerate().filter(|(_, name)| fits(name));
        match (found.next(), found.next()) {
            (Some((_, one)), Some((_, other))) => {
                let message = format!("the columns {} and {} mean the same; keep one", quoted(one), quoted(other));
                Err(Error::new(message).on_line(self.header_line))
            }
            (first, _) => Ok(first.map(|(place, _)| place)),
        }
    }
}
