//! The interface by which a strategy tells the best-first loop which path to extend next, and which
//! paths to drop.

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
    /// The required length of the whole path, which the paper calls L. If a range of lengths is
    /// allowed, this is the lower end of the range.
    pub target: u32,
}

impl Candidate {
    /// A lower bound on the length that the path will have when it reaches the sink: g + h.
    #[inline]
    pub(crate) fn total(self) -> u32 {
        self.length + self.estimate
    }
}

/// The part of a best-first search that differs between strategies. A strategy may run several
/// rules on one queue, one after another.
pub(crate) trait Rule<'a> {
    /// Whether the search estimates the remaining length to the sink. If it does not, every
    /// estimate is 0.
    const ESTIMATES: bool = true;
    /// Whether the search stops as soon as a path to the sink is taken from the queue, even if that
    /// path has the wrong length.
    const ENDS_AT_SINK: bool = false;

    /// The key of a path in the queue. The path with the least key is extended first.
    fn key(&self, candidate: Candidate) -> u32;

    /// Whether the loop may queue a path that reaches the given arc at the given depth.
    fn admits(&mut self, _arc: ArcId, _depth: Grains) -> bool {
        true
    }

    /// Whether the loop should expand a node that it has just taken from the queue. If the answer
    /// is `false`, the loop skips the node.
    fn expands(&mut self, _node: &'a Node<'a>) -> bool {
        true
    }

    /// The bytes that the rule's own tables take.
    fn bytes(&self) -> u64 {
        0
    }
}
