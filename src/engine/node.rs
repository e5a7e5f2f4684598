//! The nodes of a search. Each node is a partial path, and lives in the arena.

use std::cell::Cell;

use crate::mesh::{ArcId, Waveguides};

/// A partial path, stored as its last arc and a link to its parent node.
pub(super) struct Node<'a> {
    /// The path without its last arc, or `None` if the path consists only of its start arc.
    pub(super) parent: Option<&'a Node<'a>>,
    /// The last arc of the path.
    pub(super) arc: ArcId,
    /// The length of the path from the net's source. A sink always adds at least 1 to the depth,
    /// even if it is a port of length 0. This ensures that a child is deeper than its parent.
    pub(super) depth: u32,
}

/// A node as the arena stores it: with a link, by which the node joins a list of the queue.
pub(super) struct LinkedNode<'a> {
    pub(super) node: Node<'a>,
    pub(super) next: ListLink<'a>,
}

/// A pointer to the next node of a list, or `None` at the list's end.
pub(super) type ListLink<'a> = Cell<Option<&'a LinkedNode<'a>>>;

/// The bytes that one node takes in the arena.
pub(super) const NODE_BYTES: u64 = size_of::<LinkedNode<'_>>() as u64;
const _: () = assert!(NODE_BYTES <= 24);

impl<'a> LinkedNode<'a> {
    /// A node that is in no list yet.
    #[inline]
    pub(super) fn new(parent: Option<&'a Node<'a>>, arc: ArcId, depth: u32) -> Self {
        Self {
            node: Node { parent, arc, depth },
            next: Cell::new(None),
        }
    }
}

impl Node<'_> {
    /// The arcs of the path, from its start to this node. `likely_size` only sets the vector's
    /// initial capacity.
    pub(super) fn path(&self, likely_size: Waveguides) -> Vec<ArcId> {
        let mut path = Vec::with_capacity(likely_size.count() as usize + 2);
        path.extend(std::iter::successors(Some(self), |node| node.parent).map(|node| node.arc));
        path.reverse();
        path
    }
}
