//! The names and values of the user's own figures in a set of runs, and notes on missing values.

use std::collections::BTreeSet;

use crate::harness::groups::grouped;
use crate::harness::row::Row;
use crate::problem::Status;
use crate::support::input::quoted;

/// The names of the figures that have a value in any of `rows`, in alphabetical order.
pub(super) fn names<'a>(rows: impl IntoIterator<Item = &'a Row>) -> BTreeSet<&'a String> {
    let names = rows.into_iter().flat_map(|row| row.figures.keys());
    names.collect()
}

/// The values of the figure `name`. A row without a value is skipped.
pub(super) fn values(rows: &[&Row], name: &str) -> Vec<f64> {
    let values = rows.iter().filter_map(|row| row.figures.get(name));
    values.copied().collect()
}

/// One note for each figure that has failed in any of `rows`. The note gives the first reason.
pub(super) fn error_notes(rows: &[Row]) -> Vec<String> {
    let mut errors = Vec::new();
    for row in rows {
        errors.extend(row.figure_errors.iter().map(|(name, why)| (name, row, why)));
    }
    let mut notes = Vec::new();
    for (name, errors) in grouped(errors, |&(name, ..)| name) {
        let (_, row, why) = errors[0];
        let more = match errors.len() - 1 {
            0 => String::new(),
            others => format!(" and {others} more"),
        };
        notes.push(format!(
            "The figure {} has no value in run {}{more}: {why}.",
            quoted(name),
            row.run
        ));
    }
    notes
}

/// One note for each figure that a strategy has in only some of its routed runs. A run in which the
/// figure has failed is left to `error_notes`.
pub(super) fn gap_notes(rows: &[&Row]) -> Vec<String> {
    let routed = rows.iter().filter(|row| row.status == Status::Routed);
    let mut notes = Vec::new();
    for (strategy, rows) in grouped(routed.copied(), |row| &row.strategy) {
        for name in names(rows.iter().copied()) {
            let lacks_it = |row: &&&Row| {
                !row.figures.contains_key(name) && !row.figure_errors.contains_key(name)
            };
            let gaps = rows.iter().filter(lacks_it).count();
            if gaps > 0 {
                notes.push(format!(
                    "{strategy} lacks the figure {} in {gaps} of its {} routed runs.",
                    quoted(name),
                    rows.len()
                ));
            }
        }
    }
    notes
}
