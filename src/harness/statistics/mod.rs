//! Statistics over the runs of a study, and the tables that show them in a terminal.
//!
//! Begin with `totals`, which has the counts, sums and medians over a set of runs. `quantiles` has
//! the mathematics, and `ablation` works out what each stage gains. `summary` writes `summary.csv`,
//! and `table` writes the terminal's table.
//!
//! May use: `plan`, `store`, and what `harness` may use.

pub(super) mod ablation;
pub(super) mod quantiles;
pub(super) mod summary;
mod table;
pub(super) mod totals;
