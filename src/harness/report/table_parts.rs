//! Splitting a table that is too wide into parts, which stand one below the other. Each part
//! repeats the table's first column. All widths are in ems.

use std::ops::Range;

use super::document::{ReportTable, TableRow};
use crate::export::chart::lettering::{lines, widest};

/// The room for a table that spans a page.
pub(super) const WIDE: f64 = 62.0;
/// The room for a table in one column of a two-column paper, or in a narrow window.
pub(super) const NARROW: f64 = 34.0;
/// The width at which the text of a cell wraps.
pub(super) const CELL_WIDTH: f64 = 13.5;
/// The width at which the name of a row wraps. A word in a heading is also broken at this width.
pub(super) const NAME_WIDTH: f64 = 9.0;
/// The gap between two columns.
pub(super) const GAP: f64 = 1.0;

/// Some neighbouring columns of a table, which are shown after its first column.
pub(super) struct TablePart<'a> {
    pub(super) table: &'a ReportTable,
    pub(super) columns: Range<usize>,
    /// The widths of the first column and of `columns`.
    pub(super) widths: Vec<f64>,
}

impl<'a> TablePart<'a> {
    /// Splits `table` into the fewest parts that each fit into `room`, and makes the parts about
    /// equally wide. The columns under one span stay together.
    pub(super) fn all(table: &'a ReportTable, room: f64) -> Vec<Self> {
        let widths = Vec::from_iter((0..table.header.len()).map(|it| column_width(table, it)));
        let split = |room: f64| split(&widths, table.span_length(), room);
        let fewest = split(room).len();
        let narrower = (0..room as u32).map(|less| split(room - f64::from(less)));
        let even = narrower.take_while(|parts| parts.len() == fewest).last();
        let part = |columns: Range<usize>| Self {
            table,
            widths: [&widths[..1], &widths[columns.clone()]].concat(),
            columns,
        };
        even.into_iter().flatten().map(part).collect()
    }

    /// The indices of all columns that the part shows.
    pub(super) fn shown(&self) -> impl Iterator<Item = usize> + use<> {
        [0].into_iter().chain(self.columns.clone())
    }

    pub(super) fn width(&self) -> f64 {
        self.widths.iter().map(|width| width + GAP).sum::<f64>() - GAP
    }

    /// The spans above the part's columns.
    pub(super) fn spans(&self) -> &'a [String] {
        let length = self.table.span_length();
        let range = (self.columns.start - 1) / length..(self.columns.end - 1) / length;
        self.table.spans.get(range).unwrap_or_default()
    }

    /// Whether `row` has anything to show in this part.
    pub(super) fn shows(&self, row: &TableRow) -> bool {
        let cells = &row.cells[self.columns.clone()];
        cells.iter().any(|cell| !cell.is_empty())
    }

    /// The remark on `row`. Only the first part of a table shows remarks.
    pub(super) fn remark<'b>(&self, row: &'b TableRow) -> &'b str {
        if self.columns.start == 1 {
            &row.remark
        } else {
            ""
        }
    }
}

/// The width at which the cells of `column` wrap.
pub(super) fn cell_width(column: usize) -> f64 {
    if column == 0 { NAME_WIDTH } else { CELL_WIDTH }
}

/// The width of `column`: enough for its cells, and for the longest word in its headings.
fn column_width(table: &ReportTable, column: usize) -> f64 {
    let word_width = |text: &str| widest(text.split(' ')).min(NAME_WIDTH);
    let rows = table.groups.iter().flat_map(|group| &group.rows);
    let cells = widest(rows.flat_map(|row| lines(&row.cells[column], cell_width(column))));
    let length = table.span_length();
    let span = column
        .checked_sub(1)
        .and_then(|it| table.spans.get(it / length));
    let share_of_span = span.map_or(0.0, |span| word_width(span) / length as f64);
    cells
        .max(word_width(&table.header[column]))
        .max(share_of_span)
}

/// Fills one part after another with `step` columns at a time, as long as they fit into `room`.
fn split(widths: &[f64], step: usize, room: f64) -> Vec<Range<usize>> {
    let width = |columns: Range<usize>| widths[columns].iter().map(|it| it + GAP).sum::<f64>();
    let mut parts = Vec::<Range<usize>>::new();
    for start in (1..widths.len()).step_by(step) {
        let end = start + step;
        match parts.last_mut() {
            Some(last) if widths[0] + width(last.start..end) <= room => last.end = end,
            _ => parts.push(start..end),
        }
    }
    parts
}
