//! Statistics over the runs of a study, and the tables that show them in a terminal.
//!
//! Begin with `totals`, which computes counts, sums and medians over a set of runs. `quantiles`
//! provides quantiles and confidence intervals, and `ablation` measures the benefit of each stage.
//! `summary` writes `summary.csv`, and `table` formats the results for a terminal.
//! `comparability` warns about times that were measured under different conditions.
//!
//! This folder may import from `plan`, `store`, and the folders that `harness` imports from.

pub(super) mod ablation;
pub(super) mod comparability;
mod own_figures;
pub(super) mod quantiles;
pub(super) mod summary;
mod table;
pub(super) mod totals;
