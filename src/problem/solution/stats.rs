//! What a search cost.

use serde::Serialize;

/// What a search cost. Everything except `seconds` repeats exactly, unless a time limit ended the
/// search.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Stats {
    /// The number of search nodes that were queued or, in a depth-first search, entered.
    pub pushes: u64,
    /// The number of search nodes that were taken from a queue.
    pub pops: u64,
    /// The most bytes that search nodes and their queue took at once.
    pub peak_arena_bytes: u64,
    /// The time for all work that depends on the pins or the lengths. It excludes reading the
    /// problem, building the graph and the final check.
    pub seconds: f64,
}

/// What one stage cost. Comparisons for equality ignore the times, because times vary from run to
/// run.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct StageStats {
    /// The stage's name, as [`Tuning::stages`](crate::Tuning::stages) lists it.
    pub name: String,
    /// How often the stage ran.
    pub calls: u64,
    /// How often the stage succeeded, by finding a route, a proof or an improvement.
    pub answers: u64,
    /// The stage's own pushes, without the stages that it called.
    pub pushes: u64,
    /// The stage's own time in seconds, which includes a little overhead for the counting.
    pub seconds: f64,
    /// The stage's pushes, including the stages that it called.
    pub total_pushes: u64,
    /// The stage's time in seconds, including the stages that it called.
    pub total_seconds: f64,
}

impl PartialEq for StageStats {
    fn eq(&self, other: &Self) -> bool {
        let counts = |stage: &Self| [stage.calls, stage.answers, stage.pushes, stage.total_pushes];
        self.name == other.name && counts(self) == counts(other)
    }
}

impl StageStats {
    pub(crate) fn new(name: &str) -> Self {
        Self {
            name: name.into(),
            calls: 0,
            answers: 0,
            pushes: 0,
            seconds: 0.0,
            total_pushes: 0,
            total_seconds: 0.0,
        }
    }
}
