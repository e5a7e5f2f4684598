//! Planning a study: from a study file to the list of its runs.
//!
//! Begin with `study`, which defines the types. `read` builds these types from a file. It calls
//! `contenders` to read the strategies, and `points` to read the problems. `task` builds each run's
//! problem. `numbering`, `outline` and `renamed_points` let a study recognise its runs in a result
//! folder.
//!
//! This folder may import from the folders that `harness` imports from.

#[cfg(feature = "cli")]
pub(super) mod additions;
mod conditions;
mod contenders;
mod extras;
mod fields;
mod files;
pub(super) mod limits;
pub(super) mod numbering;
pub(super) mod outline;
pub(super) mod pieces;
mod points;
pub(super) mod programs;
mod read;
pub(super) mod renamed_points;
pub(super) mod report_options;
pub(super) mod shard;
mod stored;
mod study;
mod task;
mod variation;

pub(super) use crate::problem::options::WITHOUT;
pub(super) use contenders::STRATEGY_PREFIX;
pub use study::Study;
pub(super) use study::{Contender, Headline, Program, Trust};
pub(super) use task::StudyTask;
