//! The benchmark harness. It runs studies, writes their reports, and compares and profiles builds.
//!
//! A study passes through six modules in this order, and each module uses only earlier ones:
//!
//! 1. `plan` reads a study file, and expands it into a list of runs.
//! 2. `store` keeps the results in a folder, from which an interrupted study can resume.
//! 3. `statistics` summarises the stored runs as medians, totals and intervals.
//! 4. `run` executes the runs that are not in the folder yet. It verifies, times and stores each
//!    run, and then writes the summary.
//! 5. `report` turns the results into tables and charts.
//! 6. `compare` finds what changed between two result folders, or between two builds.
//!
//! Begin with `row`, because all six modules use its record of a run. `replay` extracts one run
//! from a study, so that the run can be repeated. Two modules are independent of studies: `history`
//! builds other git revisions, and `profile` measures which functions take the time.
//! `part` names the parts of the command that `compare` and `profile` time.
//!
//! This folder may import from `export`, `generators`, `optics`, `problem`, `router`, `support`.

mod compare;
mod figure;
mod groups;
#[cfg(feature = "cli")]
pub(crate) mod history;
pub(crate) mod part;
mod plan;
#[cfg(feature = "profile")]
pub(crate) mod profile;
#[cfg(feature = "cli")]
mod replay;
mod report;
mod routing_figure;
mod row;
mod run;
mod statistics;
mod store;

pub use compare::Comparison;
#[cfg(feature = "cli")]
pub(crate) use compare::{AllowedChange, KnownRegression, Rules};
pub use figure::Figure;
pub use plan::Study;
#[cfg(feature = "cli")]
pub(crate) use plan::additions::Additions;
#[cfg(feature = "cli")]
pub(crate) use plan::programs::on_path;
pub use plan::report_options::{Average, ReportOptions};
pub use plan::shard::Shard;
#[cfg(feature = "cli")]
pub(crate) use replay::Replay;
pub use row::{Clock, Row, RunOutcome, Size};
pub use run::figures::add_figures;
pub use run::merge::merge;
#[cfg(feature = "cli")]
pub(crate) use run::merge::merge_named;
pub use run::options::RunOptions;
pub use store::results::Results;
#[cfg(feature = "python")]
pub(crate) use store::stamp::LIBRARY_FILE;
