//! How to run a study.

use crate::harness::plan::shard::Shard;

/// How to run a study. These options do not affect a run's work counts, such as its pushes.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct RunOptions {
    /// How many problems run at once. The default is 1, which gives the most reliable times.
    pub jobs: usize,
    /// The part of the study to run, or `None` for the whole study.
    pub shard: Option<Shard>,
    /// Whether to discard the results that the folder holds, and start afresh.
    pub overwrite: bool,
    /// Whether to keep the stored rows even if another build made them.
    pub join: bool,
    /// The labels of strategies, and the names of benchmarks, whose stored rows are deleted and run
    /// again.
    pub redo: Vec<String>,
    /// Whether to delete the stored rows that no longer fit the study. Without this option, such
    /// rows cause an error.
    pub prune: bool,
}

impl Default for RunOptions {
    fn default() -> Self {
        Self {
            jobs: 1,
            shard: None,
            overwrite: false,
            join: false,
            redo: Vec::new(),
            prune: false,
        }
    }
}
