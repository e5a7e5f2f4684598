//! Results of format 1, filled in with what can still be known about them.

use super::origin::{Origin, is_one_cpu};
use crate::harness::row::{Clock, Row};
use crate::support::input::{Field, Value};
use crate::support::text::plain;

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
        // That format took a program's word for its figures, and stored 0 for those that it left
        // out.
        if programs.contains(&row.strategy) {
            row.clock = Clock::Reported;
            row.pushes_comparable = false;
            row.seconds_reported = Some(row.seconds).filter(|&seconds| seconds > 0.0);
        }
    }
}

fn outside_labels(study_text: &str) -> Option<Vec<String>> {
    let study = Value::from_toml(study_text).ok()?;
    let label = |field: Field<'_>| {
        let table = field.open_table(&["label", "command"]).ok()?;
        table
            .get("command")
            .and(Some(plain(table.get("label")?.text().ok()?.trim())))
    };
    let labels = Field::root(&study)
        .open_table(&["strategies"])
        .ok()?
        .each("strategies", |field| Ok(label(field)));
    Some(labels.ok()?.into_iter().flatten().collect())
}
