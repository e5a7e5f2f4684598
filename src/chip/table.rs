//! Coupler settings as a table.

use crate::problem::Solution;
use crate::text::{csv, csv_cell};

/// The coupler settings of `solutions` as CSV, with the columns `problem`, `coupler`, `state` and
/// `ratio`.
pub fn settings_csv<'a>(solutions: impl IntoIterator<Item = &'a Solution>) -> String {
    let rows = solutions.into_iter().flat_map(|solution| {
        solution.couplers.iter().map(|setting| {
            [
                csv_cell(&solution.name).into(),
                match setting.coupler.on_lattice() {
                    // Coordinates may start with a minus, and are no formula.
                    Some(_) => setting.coupler.to_string(),
                    None => csv_cell(&setting.coupler.to_string()).into(),
                },
                setting.state.to_string(),
                setting.ratio.to_string(),
            ]
        })
    });
    csv(std::iter::once(["problem", "coupler", "state", "ratio"].map(String::from)).chain(rows))
}
