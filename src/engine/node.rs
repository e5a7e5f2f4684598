//! The nodes of a search. Each node is a partial path, and lives in the arena.

use std::cell::Cell;

use crate::mesh::{ArcId, Waveguides};

/// A pointer to the next node of a list, or `None` at the list's end.
pub(super) type ListLink<'a> = Cell<Option<&'a Node<'a>>>;

/// A partial path, stored as its last arc and a link to its parent node. The node also serves as
/// the queue entry for the path.
pub(crate) struct Node<'a> {
    /// The path without its last arc, or `None` if the path consists only of its start arc.
    pub(super) parent: Option<&'a Node<'a>>,
    /// The node that follows this one in its bucket of the queue, or in another list.
    pub(super) next: ListLink<'a>,
    /// The last arc of the path.
    pub(crate) arc: ArcId,
    /// The length of the path from the net's source. A sink always adds at least 1 to the depth,
    /// even if it is a port of length 0. This ensures that a child is deeper than its parent.
    pub(super) depth: u32,
}

/// The bytes that one node takes in the arena.
pub(super) const NODE_BYTES: u64 = size_of::<Node<'_>>() as u64;
const _: () = assert!(NODE_BYTES <= 24);

impl<'a> Node<'a> {
    /// A node that is in no list yet.
    #[inline]
    pub(super) fn new(parent: Option<&'a Self>, arc: ArcId, depth: u32) -> Self {
        Self {
            parent,
            next: Cell::new(None),
            arc,
            depth,
        }
    }

    /// The arcs of the path, from its start to this node. `likely_size` only sets the vector's
    /// initial capacity.
    pub(super) fn path(&self, likely_size: Waveguides) -> Vec<ArcId> {
        let mut path = Vec::with_capacity(likely_size.count() as usize + 1);
        path.extend(std::iter::successors(Some(self), |node| node.parent).map(|node| node.arc));
        path.reverse();
        path
    }
}
