//! What a strategy tells the best-first loop: which path to extend next, and which paths to drop.

use super::node::Node;
use crate::mesh::{ArcId, Grains};

/// A partial path that is about to be queued by
/// [`Connection::best_first`](crate::Connection::best_first).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Candidate {
    /// The last arc of the path.
    pub arc: ArcId,
    /// The length of the path from the net's source, its last arc included. This is the paper's g.
    pub length: u32,
    /// A lower bound on the length from the path's end to the sink. This is the paper's h.
    pub estimate: u32,
    /// The length that the whole path must have, or the lower end of a range. This is the paper's
    /// L.
    pub target: u32,
}

impl Candidate {
    /// A lower bound on the path's length once it reaches the sink: g + h.
    #[inline]
    pub(crate) fn total(self) -> u32 {
        self.length + self.estimate
    }
}

/// The part of a best-first search that differs between strategies. A strategy may run several
/// rules on one queue, one after another.
pub(crate) trait Rule<'a> {
    /// Whether the search estimates the length that is left to the sink. If not, every estimate is
    /// 0.
    const ESTIMATES: bool = true;
    /// Whether the loop stops when it first takes the sink from the queue, even if the length is
    /// wrong.
    const ENDS_AT_SINK: bool = false;

    /// The key of a path in the queue. The path with the least key is extended first.
    fn key(&self, candidate: Candidate) -> u32;

    /// Whether the loop may queue a path that reaches the given arc at the given depth.
    fn admits(&mut self, _arc: ArcId, _depth: Grains) -> bool {
        true
    }

    /// Whether a node that was taken from the queue is expanded. If not, the loop drops it.
    fn expands(&mut self, _node: &'a Node<'a>) -> bool {
        true
    }

    /// The bytes that the rule's own tables take.
    fn bytes(&self) -> u64 {
        0
    }
}
