//! Search nodes, and the bucket queue that runs through them.

use std::cell::Cell;

use bumpalo::Bump;

use crate::mesh::{ArcId, Grains};

pub(crate) type Link<'a> = Cell<Option<&'a Node<'a>>>;

/// A partial path: its last arc and a link to the rest. It is its own queue entry.
pub(crate) struct Node<'a> {
    pub(crate) parent: Option<&'a Node<'a>>,
    pub(crate) next: Link<'a>,
    pub(crate) arc: ArcId,
    /// The length so far. A sink that is a port counts too, so that a child is always above its
    /// parent by its steps.
    pub(crate) depth: u32,
}

pub(crate) const NODE_BYTES: u64 = size_of::<Node<'_>>() as u64;
const _: () = assert!(NODE_BYTES <= 24);

/// A list of nodes. `end` points at the link to fill next, so appending never asks whether it is
/// empty.
pub(crate) struct List<'a> {
    first: Link<'a>,
    end: Cell<Option<&'a Link<'a>>>,
}

impl<'a> List<'a> {
    pub(crate) fn new() -> Self {
        Self {
            first: Cell::new(None),
            end: Cell::new(None),
        }
    }

    /// `node` must be in no list.
    #[inline]
    pub(crate) fn push_back(&'a self, node: &'a Node<'a>) {
        self.end
            .replace(Some(&node.next))
            .unwrap_or(&self.first)
            .set(Some(node));
    }

    #[inline]
    fn push_front(&self, node: &'a Node<'a>) {
        node.next.set(self.first.replace(Some(node)));
    }

    #[inline]
    pub(crate) fn pop_front(&self) -> Option<&'a Node<'a>> {
        let node = self.first.get()?;
        let next = node.next.take();
        self.first.set(next);
        self.end.set(std::hint::select_unpredictable(
            next.is_none(),
            None,
            self.end.get(),
        ));
        Some(node)
    }
}

/// Keys are small integers, so each has a list of its own.
#[derive(Clone, Copy)]
pub(crate) struct Queue<'a> {
    arena: &'a Bump,
    buckets: &'a [List<'a>],
    /// No bucket below this holds a node.
    least: usize,
    bytes: u64,
}

impl<'a> Queue<'a> {
    pub(crate) fn new(arena: &'a Bump) -> Self {
        Self {
            arena,
            buckets: &[],
            least: 0,
            bytes: 0,
        }
    }

    /// Queues `node` before or behind those with the same key.
    /// Once one went before, all later ones must.
    #[inline]
    pub(crate) fn push(&mut self, key: Grains, node: &'a Node<'a>, before: bool) {
        let key = key.entry() as usize;
        if key >= self.buckets.len() {
            self.buckets = with_room_for(key, self.buckets, self.arena);
            self.bytes += size_of_val(self.buckets) as u64;
        }
        if before {
            self.buckets[key].push_front(node);
        } else {
            self.buckets[key].push_back(node);
        }
        self.least = self.least.min(key);
    }

    #[inline]
    pub(crate) fn pop(&mut self) -> Option<&'a Node<'a>> {
        loop {
            if let Some(node) = self.buckets.get(self.least)?.pop_front() {
                return Some(node);
            }
            self.least += 1;
        }
    }

    /// The arena bytes that the buckets took.
    #[inline]
    pub(crate) fn bytes(&self) -> u64 {
        self.bytes
    }
}

#[cold]
fn with_room_for<'a>(key: usize, old: &[List<'a>], arena: &'a Bump) -> &'a [List<'a>] {
    arena.alloc_slice_fill_with((key + 1).max(2 * old.len()).max(32), |key| {
        old.get(key).map_or_else(List::new, |list| List {
            first: list.first.clone(),
            end: list.end.clone(),
        })
    })
}
