//! What a search cost.

use serde::Serialize;

/// The cost of a search. Every field except `seconds` is the same on every run, unless a time limit
/// ended the search.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Stats {
    /// The number of search nodes that were queued or, in a depth-first search, entered.
    pub pushes: u64,
    /// The number of search nodes that were taken from a queue.
    pub pops: u64,
    /// The peak memory used by search nodes and their queue, in bytes.
    pub peak_arena_bytes: u64,
    /// The time in seconds for all work that depends on the pins or the lengths. It does not
    /// include the time to read the problem, to build the graph, or to verify the result.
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
    /// The number of pushes made by the stage itself, not counting the stages that it called.
    pub pushes: u64,
    /// The stage's own time in seconds, which includes a little overhead for the counting.
    pub seconds: f64,
    /// The number of pushes made by the stage and by the stages that it called.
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
