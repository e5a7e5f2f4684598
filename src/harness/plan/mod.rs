//! Planning a study: from a study file to the list of its runs.
//!
//! Begin with `study`, which defines the types. `read` builds these types from a file. It calls
//! `contenders` to read the strategies, and `points` to read the problems. `task` numbers the runs,
//! and builds the problem for each run.
//!
//! This folder may import from the folders that `harness` imports from.

mod contenders;
mod fields;
mod files;
pub(super) mod limits;
pub(super) mod pieces;
mod points;
pub(super) mod programs;
mod read;
pub(super) mod report_options;
pub(super) mod shard;
#[cfg(feature = "cli")]
mod stored;
mod study;
mod task;
mod variation;

pub(super) use contenders::WITHOUT;
pub use study::Study;
pub(super) use study::{Contender, Headline, Program, Trust};
pub(super) use task::StudyTask;
