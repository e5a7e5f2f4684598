//! Moving the notes of figures and tables into captions, for a paper to `\input`.

use std::mem::take;

use super::document::ReportTable;
use super::tex_text::latex;
use crate::export::chart::{Chart, ChartKind};

/// Removes the note from `chart`. Returns a caption that says what the chart shows, followed by the
/// note.
pub(super) fn take_from_chart(chart: &mut Chart) -> String {
    let subject = if chart.kind == ChartKind::Bars {
        chart.x.label.clone()
    } else {
        format!("{} against {}", chart.y.label, chart.x.label)
    };
    let note = take(&mut chart.note);
    as_file(&format!("{}: {subject}. {note}", chart.title))
}

/// Removes the remarks from the rows of `table`. Returns a caption that has the table's heading,
/// the `explanation` of its columns, and the remarks.
pub(super) fn take_from_table(table: &mut ReportTable, explanation: &str) -> String {
    let mut caption = format!("{}. {explanation}", table.caption);
    for group in &mut table.groups {
        for row in group.rows.iter_mut().filter(|row| !row.remark.is_empty()) {
            let remark = take(&mut row.remark);
            caption += &format!(" {}, {}: {remark}.", group.title, row.cells[0]);
        }
    }
    as_file(&caption)
}

/// The final `%` keeps TeX from adding a space after the caption.
fn as_file(caption: &str) -> String {
    latex(caption.trim()) + "%\n"
}
