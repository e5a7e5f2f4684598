//! The benchmark harness: studies, their reports, and the comparison and profiling of builds.
//!
//! A study passes through six modules in this order, and each module uses only earlier ones:
//!
//! 1. `plan` reads a study file, and spells it out as problems and strategies to run on them.
//! 2. `store` keeps the results in a folder, from which an interrupted study can resume.
//! 3. `statistics` sums the stored runs up as medians, totals and intervals.
//! 4. `run` does the runs that the folder lacks. It verifies, times and stores each, and then
//!    writes the summary.
//! 5. `report` turns the results into tables and charts.
//! 6. `compare` finds what changed between two result folders, or between two builds.
//!
//! `row` is the record of one run, which all six modules share, so begin there. `replay` takes a
//! run out of a study to route it again. Two modules are independent of studies: `history` builds
//! other git revisions, and `profile` samples where the time goes.
//!
//! May use: `export`, `generators`, `problem`, `router`, `support`.

mod compare;
mod groups;
#[cfg(feature = "cli")]
pub(crate) mod history;
mod plan;
#[cfg(feature = "profile")]
pub(crate) mod profile;
#[cfg(feature = "cli")]
mod replay;
mod report;
mod row;
mod run;
mod statistics;
mod store;

pub use compare::Comparison;
#[cfg(feature = "cli")]
pub(crate) use compare::{AllowedChange, Rules, Slowdown};
pub use plan::Study;
#[cfg(feature = "cli")]
pub(crate) use plan::programs::on_path;
pub use plan::shard::Shard;
#[cfg(feature = "cli")]
pub(crate) use replay::Replay;
pub use report::ReportOptions;
pub use row::{Clock, Row, RunOutcome, Size};
pub use run::RunOptions;
pub use run::merge::merge;
#[cfg(feature = "python")]
pub(crate) use store::origin::LIBRARY_FILE;
pub use store::results::Results;
