//! Moving the notes of figures and tables into captions, for a paper to `\input`.

use std::mem::take;

use super::document::ReportTable;
use super::tex_text::latex;
use crate::export::chart::{Chart, ChartKind};

/// Removes the note from `chart`. Returns a caption that says what the chart shows, followed by the
/// note.
pub(super) fn take_from_chart(chart: &mut Chart) -> String {
    let subject = match chart.kind {
        ChartKind::Bars => chart.x.label.clone(),
        ChartKind::Columns => chart.y.label.clone(),
        _ => format!("{} against {}", chart.y.label, chart.x.label),
    };
    let note = take(&mut chart.note);
    as_file(&format!("{}: {subject}. {note}", chart.title))
}

/// Removes the note from `table`, and the remarks from its rows. Returns a caption that has the
/// table's heading, its note and its remarks. The text of the table's section follows the
/// heading, unless the table explains itself.
pub(super) fn take_from_table(table: &mut ReportTable, section_text: &str) -> String {
    let mut caption = format!("{}.", table.caption);
    if !table.explains_itself {
        caption += &format!(" {section_text}");
    }
    if !table.note.is_empty() {
        caption += &format!(" {}", take(&mut table.note));
    }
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
