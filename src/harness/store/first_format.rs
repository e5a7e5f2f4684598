//! Upgrading results of format 1, which has fewer columns.

use super::origin::{Origin, is_one_cpu};
use crate::harness::row::{Clock, Row};
use crate::support::input::{Field, Value};
use crate::support::text::plain;

/// Fills in the fields that are missing from rows in format 1, wherever the values can be derived
/// from the folder's other files.
pub(crate) fn migrate(rows: &mut [Row], origin: &Origin, study_text: &str) {
    let programs = outside_labels(study_text).unwrap_or_default();
    for row in rows {
        row.settings = row
            .point()
            .map(|(name, value)| (name.into(), value.into()))
            .collect();
        if is_one_cpu(&origin.cpu) {
            row.cpu.clone_from(&origin.cpu);
        }
        // For an outside program, format 1 stored the program's own measurements without checking
        // them. A measurement that the program did not report was stored as 0.
        if programs.contains(&row.strategy) {
            row.clock = Clock::Reported;
            row.pushes_comparable = false;
            row.seconds_reported = Some(row.seconds).filter(|&seconds| seconds > 0.0);
        }
    }
}

/// The labels of the outside programs in a study file, or `None` if the file cannot be read.
fn outside_labels(study_text: &str) -> Option<Vec<String>> {
    let study = Value::from_toml(study_text).ok()?;
    let label = |field: Field<'_>| {
        let table = field.open_table(&["label", "command"]).ok()?;
        table.get("command")?;
        Some(plain(table.get("label")?.text().ok()?.trim()))
    };
    let table = Field::root(&study).open_table(&["strategies"]).ok()?;
    let labels = table.each("strategies", |field| Ok(label(field))).ok()?;
    Some(labels.into_iter().flatten().collect())
}
