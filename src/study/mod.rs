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

mod ablation;
mod compare;
mod first_format;
mod folder;
mod measure;
mod merge;
mod origin;
mod plan;
mod processes;
mod program;
mod proofs;
mod read_contenders;
mod read_plan;
mod read_points;
mod read_program;
mod report;
mod results;
mod row;
mod run;
mod runs_csv;
mod shard;
mod stages_csv;
mod statistics;
mod summary;
mod supervise;
mod table;
mod variation;

pub use compare::Comparison;
pub use merge::merge;
#[cfg(feature = "python")]
pub(crate) use origin::LIBRARY_FILE;
pub use plan::Study;
pub use report::ReportOptions;
pub use results::Results;
pub use row::{Clock, Row, RunOutcome, Size};
pub use run::RunOptions;
pub use shard::Shard;
