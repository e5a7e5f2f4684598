//! Figures over many runs: statistics, totals, and the tables for a terminal.
//!
//! May use: `plan`, `store`, and what `harness` may use.

pub(super) mod ablation;
pub(super) mod quantiles;
pub(super) mod summary;
pub(super) mod table;
