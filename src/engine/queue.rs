//! The bucket queue. Each bucket is a linked list, whose links are stored in the nodes themselves.

use std::cell::Cell;

use bumpalo::Bump;

use super::node::{ListLink, Node};
use crate::mesh::Grains;

/// A singly linked list of nodes. A node can be in only one list at a time.
pub(crate) struct List<'a> {
    first: ListLink<'a>,
    /// The last node's link, where `push_back` attaches the next node. If this is `None`, the next
    /// node goes into `first` instead.
    end: Cell<Option<&'a ListLink<'a>>>,
}

impl<'a> List<'a> {
    pub(super) fn new() -> Self {
        Self {
            first: Cell::new(None),
            end: Cell::new(None),
        }
    }

    /// Appends `node`, which must not be in any list.
    #[inline]
    pub(crate) fn push_back(&'a self, node: &'a Node<'a>) {
        self.end
            .replace(Some(&node.next))
            .unwrap_or(&self.first)
            .set(Some(node));
    }

    /// Prepends `node`. This does not update `end`, so `push_back` must not be used on the list
    /// afterwards.
    #[inline]
    fn push_front(&self, node: &'a Node<'a>) {
        node.next.set(self.first.replace(Some(node)));
    }

    #[inline]
    pub(super) fn pop_front(&self) -> Option<&'a Node<'a>> {
        let node = self.first.get()?;
        let next = node.next.take();
        self.first.set(next);
        // Avoid a branch here, because the processor cannot predict whether the list is now empty.
        self.end.set(std::hint::select_unpredictable(
            next.is_none(),
            None,
            self.end.get(),
        ));
        Some(node)
    }
}

/// A priority queue of nodes. It has one bucket for every key, up to the largest key in use. The
/// buckets are stored in the arena.
#[derive(Clone, Copy)]
pub(super) struct Queue<'a> {
    arena: &'a Bump,
    buckets: &'a [List<'a>],
    /// The lowest bucket that may hold a node.
    least: usize,
    bytes: u64,
}

impl<'a> Queue<'a> {
    pub(super) fn new(arena: &'a Bump) -> Self {
        Self {
            arena,
            buckets: &[],
            least: 0,
            bytes: 0,
        }
    }

    /// Adds `node` to the front or the back of the bucket for `key`. Once a node has been added at
    /// the front, all later nodes must also be added at the front.
    #[inline]
    pub(super) fn push(&mut self, key: Grains, node: &'a Node<'a>, at_front: bool) {
        let key = key.entry() as usize;
        if key >= self.buckets.len() {
            self.buckets = with_room_for(key, self.buckets, self.arena);
            self.bytes += size_of_val(self.buckets) as u64;
        }
        if at_front {
            self.buckets[key].push_front(node);
        } else {
            self.buckets[key].push_back(node);
        }
        self.least = self.least.min(key);
    }

    /// Removes and returns the first node of the non-empty bucket with the lowest key.
    #[inline]
    pub(super) fn pop(&mut self) -> Option<&'a Node<'a>> {
        loop {
            if let Some(node) = self.buckets.get(self.least)?.pop_front() {
                return Some(node);
            }
            self.least += 1;
        }
    }

    /// The number of bytes that the buckets occupy in the arena. This includes old arrays that have
    /// been replaced by larger arrays.
    #[inline]
    pub(super) fn bytes(&self) -> u64 {
        self.bytes
    }
}

/// Copies the `old` buckets into a larger array, which has a bucket for `key`.
#[cold]
fn with_room_for<'a>(key: usize, old: &[List<'a>], arena: &'a Bump) -> &'a [List<'a>] {
    arena.alloc_slice_fill_with((key + 1).max(2 * old.len()).max(32), |key| {
        old.get(key).map_or_else(List::new, |list| List {
            first: list.first.clone(),
            end: list.end.clone(),
        })
    })
}
