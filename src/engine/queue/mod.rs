//! The priority queue of a best-first search. It takes any [`Key`], and keeps the nodes of equal
//! keys in the order that the tie-break asks for.
//!
//! A small unsigned key is an index into an array of lists (`buckets.rs`). Every other key goes to
//! `sorted.rs`. Both parts link the nodes of one key into a list (`list.rs`), so a queued node
//! needs no entry of its own.
//!
//! This folder may import from the folders that `engine` imports from.

mod buckets;
mod list;
mod sorted;

use bumpalo::Bump;

use self::buckets::Buckets;
pub(super) use self::list::List;
pub(super) use self::sorted::Sorted;
use super::key::Key;
use super::node::LinkedNode;
use crate::mesh::Grains;

/// Keys below this number always get a bucket. More buckets would take longer to set up than a
/// short search takes to run.
const SMALL_KEYS: usize = 1024;

/// A priority queue of nodes. Every key in the buckets is less than every key in `sorted`.
pub(super) struct Queue<'a, 's, K: Key> {
    arena: &'a Bump,
    buckets: Buckets<'a>,
    /// The least key that gets no bucket.
    bucket_limit: usize,
    /// The large part of the queue is borrowed, so that the other fields can stay in registers.
    sorted: &'s mut Sorted<'a, K::Rank>,
}

impl<'a, 's, K: Key> Queue<'a, 's, K> {
    /// An empty queue. Keys up to the required `length` get buckets too, because most keys are
    /// lengths.
    #[inline]
    pub(super) fn new(
        length: Grains,
        arena: &'a Bump,
        sorted: &'s mut Sorted<'a, K::Rank>,
    ) -> Self {
        Self {
            arena,
            buckets: Buckets::EMPTY,
            bucket_limit: SMALL_KEYS + length.entry() as usize,
            sorted,
        }
    }

    /// Adds `node` before or after all other nodes with the same `key`. Once a node has been added
    /// at the front, all later nodes must also be added at the front.
    #[inline(always)]
    pub(super) fn push(&mut self, key: K, node: &'a LinkedNode<'a>, at_front: bool) {
        if !K::IS_UNSIGNED {
            return self.sorted.push(key.rank(), node, at_front);
        }
        let bucket = key.bucket();
        if !self.buckets.has(bucket) {
            if bucket >= self.bucket_limit {
                let sorted = &mut *self.sorted;
                return out_of_line(move || sorted.push(key.rank(), node, at_front));
            }
            self.buckets = self
                .buckets
                .with_room_for(bucket, self.bucket_limit, self.arena);
        }
        self.buckets.push(bucket, node, at_front);
    }

    /// Removes and returns the first node with the least key.
    #[inline(always)]
    pub(super) fn pop(&mut self) -> Option<&'a LinkedNode<'a>> {
        if K::IS_UNSIGNED {
            let sorted = &mut *self.sorted;
            self.buckets.pop().or_else(|| out_of_line(|| sorted.pop()))
        } else {
            self.sorted.pop()
        }
    }

    /// The bytes that the queue takes, apart from its nodes.
    #[inline]
    pub(super) fn bytes(&self) -> u64 {
        self.buckets.bytes() + self.sorted.bytes()
    }
}

/// Runs `work` in a function of its own. The search loop is then optimised for small keys, as if
/// the code of `work` did not exist.
#[cold]
#[inline(never)]
fn out_of_line<T>(work: impl FnOnce() -> T) -> T {
    work()
}

#[cfg(test)]
mod tests {
    use std::cmp::Reverse;
    use std::collections::BinaryHeap;

    use rand::SeedableRng;
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::mesh::{ArcId, Grain};
    use crate::support::random::Random;

    /// Pushes and pops at random, and checks each pop against a binary heap. `key` maps a number to
    /// a key, and must keep the order of the numbers. The numbers in the queue drift down and up,
    /// as the keys of a search do. `spread` says how far a number may stray from that drift.
    fn agrees_with_a_heap<K: Key>(spread: u32, key: impl Fn(u32) -> K) {
        for at_front in [false, true] {
            let mut rng = ChaCha8Rng::seed_from_u64(spread.into());
            let arena = Bump::new();
            let mut sorted = Sorted::new();
            let mut queue = Queue::new(Grain::FINEST.measure(300), &arena, &mut sorted);
            let mut heap = BinaryHeap::new();
            for serial in 0..20_000u32 {
                // The queue grows and shrinks in turn, so that it is both full and empty at times.
                let push_percent = if serial / 1000 % 2 == 0 { 70 } else { 28 };
                if rng.between(0, 99) < push_percent {
                    let number = (serial % 5000).abs_diff(2500) / 4 + rng.between(0, spread - 1);
                    let node = arena.alloc(LinkedNode::new(None, ArcId(serial), 0));
                    queue.push(key(number), node, at_front);
                    let turn = if at_front { !serial } else { serial };
                    heap.push(Reverse((number, turn, serial)));
                } else {
                    let expected = heap.pop().map(|Reverse((.., serial))| ArcId(serial));
                    assert_eq!(queue.pop().map(|it| it.node.arc), expected, "{spread}");
                }
            }
        }
    }

    #[test]
    fn every_kind_of_key_leaves_the_queue_in_the_order_of_a_heap() {
        for spread in [1, 5, 33, 100, 1500, 400_000] {
            agrees_with_a_heap(spread, |number| number);
            agrees_with_a_heap(spread, |number| 100 * number);
            agrees_with_a_heap(spread, |number| u64::from(number) << 40);
            agrees_with_a_heap(spread, |number| f64::from(number) / 3.0 - 7.0);
            agrees_with_a_heap(spread, |number| (number / 4, Reverse(3 - number % 4)));
        }
    }
}
