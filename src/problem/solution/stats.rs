//! What a search cost.

use serde::Serialize;

/// What a search cost. All but `seconds` repeat exactly unless a time limit cut in.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Stats {
    /// Search nodes queued or, in a depth-first search, entered.
    pub pushes: u64,
    /// Search nodes taken from a queue.
    pub pops: u64,
    /// The most bytes that search nodes and their queue took at once.
    pub peak_arena_bytes: u64,
    /// All work that depends on the pins or lengths; not reading, building the graph or the final
    /// check.
    pub seconds: f64,
}

/// What one stage cost. Two are equal if all but their times are, since those never repeat.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct StageStats {
    /// As in [`Tuning::stages`](crate::Tuning::stages).
    pub name: String,
    /// How often it ran.
    pub calls: u64,
    /// How often it gave the answer that it was asked for: a route, a proof or an improvement.
    pub answers: u64,
    /// Its own pushes, without those of the stages that it called.
    pub pushes: u64,
    /// Its own time, which counting makes a little longer.
    pub seconds: f64,
    /// Its pushes with those of the stages that it called.
    pub total_pushes: u64,
    /// Its time with theirs.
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
