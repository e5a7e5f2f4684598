//! Making rows that were stored at different times agree on what their columns mean.

use std::collections::{BTreeSet, HashMap};

use crate::generators::Generator;
use crate::harness::plan::STRATEGY_PREFIX;
use crate::harness::plan::outline::Outline;
use crate::harness::row::Row;
use crate::problem::{Status, WAVEGUIDES};

/// Fills in the unit of length in rows from older releases, wherever the unit is known. Their wire
/// lengths can then be added to those of newer rows.
pub(super) fn fill_in_units(rows: &mut [Row]) {
    let mut known = HashMap::new();
    for row in rows.iter().filter(|row| !row.length_unit.is_empty()) {
        known.insert(row.problem_hash.clone(), row.length_unit.clone());
    }
    let lacks_unit = |row: &&mut Row| row.length_unit.is_empty() && row.status != Status::Invalid;
    for row in rows.iter_mut().filter(lacks_unit) {
        if let Some(unit) = known.get(&row.problem_hash) {
            row.length_unit.clone_from(unit);
        } else if Generator::families().any(|family| family == row.family) {
            row.length_unit = WAVEGUIDES.into();
        }
    }
}

/// Keeps each parameter of a strategy in one column.
///
/// A strategy's `width` is stored as `strategy_width` once the study gains a problem that has a
/// `width` too. The strategy's earlier rows must follow, or one column would mix both meanings.
pub(super) fn align_parameters(rows: &mut [Row], outline: &Outline) {
    let mut moved = BTreeSet::new();
    for row in rows.iter() {
        let names = row.settings.keys();
        let names = names.filter_map(|name| name.strip_prefix(STRATEGY_PREFIX));
        moved.extend(names.map(String::from));
    }
    for name in moved {
        let prefixed = format!("{STRATEGY_PREFIX}{name}");
        for row in rows.iter_mut() {
            let strategy = outline.strategy(&row.strategy);
            if strategy.is_some_and(|it| it.has_parameter(&name))
                && !row.settings.contains_key(&prefixed)
                && let Some(value) = row.settings.remove(&name)
            {
                row.settings.insert(prefixed.clone(), value);
            }
        }
    }
}
