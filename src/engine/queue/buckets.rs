//! The queue's part for small unsigned keys: an array with one list for each key.

use std::cell::Cell;

use bumpalo::Bump;

use super::list::List;
use crate::engine::node::LinkedNode;

/// The number of buckets that one word of `Buckets::used` describes.
const WORD: usize = u64::BITS as usize;

/// A priority queue of nodes. It has one bucket for every key, up to the largest key in use. The
/// buckets are stored in the arena.
#[derive(Clone, Copy)]
pub(super) struct Buckets<'a> {
    lists: &'a [List<'a>],
    /// A bit for each bucket, which is set if the bucket may hold a node. The bits let `pop` skip
    /// the gaps between keys that are far apart.
    used: &'a [Cell<u64>],
    /// The lowest bucket that may hold a node, or `usize::MAX` if all buckets are empty.
    least: usize,
}

impl<'a> Buckets<'a> {
    pub(super) const EMPTY: Self = Self {
        lists: &[],
        used: &[],
        least: usize::MAX,
    };

    /// Whether `key` already has a bucket.
    #[inline]
    pub(super) fn has(&self, key: usize) -> bool {
        key < self.lists.len()
    }

    /// A copy of the queue with a larger array, which has a bucket for `key`. The array has no
    /// bucket for `limit` or any greater key.
    #[cold]
    pub(super) fn with_room_for(self, key: usize, limit: usize, arena: &'a Bump) -> Self {
        let size = (2 * self.lists.len()).max(WORD / 2).clamp(key + 1, limit);
        Self {
            lists: enlarged(self.lists, size, arena),
            used: enlarged(self.used, size.div_ceil(WORD), arena),
            least: self.least,
        }
    }

    /// Adds `node` to the front or the back of the bucket for `key`.
    #[inline]
    pub(super) fn push(&mut self, key: usize, node: &'a LinkedNode<'a>, at_front: bool) {
        self.lists[key].push(node, at_front);
        self.used[key / WORD].update(|word| word | 1 << (key % WORD));
        self.least = self.least.min(key);
    }

    /// Removes and returns the first node of the non-empty bucket with the lowest key.
    #[inline]
    pub(super) fn pop(&mut self) -> Option<&'a LinkedNode<'a>> {
        loop {
            if let Some(node) = self.lists.get(self.least)?.pop_front() {
                return Some(node);
            }
            self.skip_least();
        }
    }

    /// Marks the bucket `least` as empty, and moves on to the next bucket that may hold a node.
    #[inline]
    fn skip_least(&mut self) {
        let mut index = self.least / WORD;
        let mut word = self.used[index].get() & !(1 << (self.least % WORD));
        self.used[index].set(word);
        while word == 0 {
            index += 1;
            let Some(next) = self.used.get(index) else {
                self.least = usize::MAX;
                return;
            };
            word = next.get();
        }
        self.least = index * WORD + word.trailing_zeros() as usize;
    }

    /// An upper bound on the bytes that the buckets occupy in the arena. This includes the old
    /// arrays that have been replaced by larger arrays.
    #[inline]
    pub(super) fn bytes(&self) -> u64 {
        2 * size_of_val(self.lists) as u64
    }
}

/// A copy of `old` in the arena, filled up to `size` with default values.
fn enlarged<'a, T: Clone + Default>(old: &[T], size: usize, arena: &'a Bump) -> &'a [T] {
    let new = arena.alloc_slice_fill_default(size);
    new[..old.len()].clone_from_slice(old);
    new
}
