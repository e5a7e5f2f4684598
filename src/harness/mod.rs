//! The benchmark harness: studies, their reports, and the comparison and profiling of builds.
//!
//! May use: `export`, `generators`, `problem`, `router`, `support`.

mod compare;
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
pub(crate) use compare::{Rules, Slowdown, Tolerance};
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
