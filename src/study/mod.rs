//! Studies: running many problems with many strategies, and reading what came of it.
//!
//! ```
//! use lmroute::study::{RunOptions, Study};
//!
//! let text = r#"
//!     name = "rings"
//!     strategies = ["h-lm", "meander"]
//!     benchmarks = [{ family = "orr", count = 3, length = [10, 14] }]
//! "#;
//! let folder = tempfile::tempdir().unwrap();
//! let results = Study::from_toml(text, &[])?.run(folder.path(), &RunOptions::default(), |_, _| {})?;
//! assert_eq!(results.rows().len(), 12);
//! results.write_report(folder.path())?;
//! # Ok::<(), lmroute::Error>(())
//! ```

mod compare;
mod figures;
mod plan;
#[cfg(feature = "cli")]
mod replay;
mod report;
mod run;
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
pub use run::RunOptions;
pub use store::merge::merge;
#[cfg(feature = "python")]
pub(crate) use store::origin::LIBRARY_FILE;
pub use store::results::Results;
pub use store::row::{Clock, Row, RunOutcome, Size};
