//! Statistics over the runs of a study, and the tables that show them in a terminal.
//!
//! Begin with `totals`, which computes counts, sums and medians over a set of runs. `quantiles`
//! provides quantiles and confidence intervals, and `ablation` measures the benefit of each stage.
//! `summary` writes `summary.csv`, and `table` formats the results for a terminal.
//!
//! May use: `plan`, `store`, and what `harness` may use.

pub(super) mod ablation;
pub(super) mod quantiles;
pub(super) mod summary;
mod table;
pub(super) mod totals;
