//! Planning a study: from a study file to the list of its runs.
//!
//! Begin with `study`, which has the types. `read` builds them from a file, with the help of
//! `contenders` for the strategies and `points` for the problems. `task` numbers the runs, and
//! builds the problem of each.
//!
//! May use: what `harness` may use.

mod contenders;
mod fields;
mod files;
pub(super) mod limits;
mod points;
pub(super) mod programs;
mod read;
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
