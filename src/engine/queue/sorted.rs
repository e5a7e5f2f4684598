//! The queue's part for all keys that have no bucket, such as floats, pairs and large integers.
//!
//! A binary heap of nodes would be several times slower than the buckets. But a new key is nearly
//! always close to the least key, and many nodes share each key. So the few least keys are kept in
//! a sorted array, each with a list of its nodes. Only the greater keys go into a heap.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use arrayvec::ArrayVec;

use super::list::List;
use crate::engine::node::LinkedNode;

/// The most keys in the sorted array. A longer array spares the heap more often, but takes longer
/// to search.
const NEAR_KEYS: usize = 32;

/// A priority queue of nodes, whose keys have been converted to ranks of the type `R`.
pub(in crate::engine) struct Sorted<'a, R> {
    /// The least ranks with their nodes, in falling order. Each of these ranks is less than every
    /// rank in `far`. A list here may be empty, but a list in `far` never is.
    near: ArrayVec<(R, List<'a>), NEAR_KEYS>,
    far: BinaryHeap<FarList<'a, R>>,
    /// The number of lists that have been added to `far`.
    added: i64,
}

/// Some nodes of one rank, in the heap. The heap may hold several lists with the same rank.
struct FarList<'a, R> {
    rank: R,
    /// Among lists of equal rank, the list with the least `turn` is taken first.
    turn: i64,
    nodes: List<'a>,
}

impl<'a, R: Ord + Copy> Sorted<'a, R> {
    #[inline]
    pub(in crate::engine) fn new() -> Self {
        Self {
            near: ArrayVec::new(),
            far: BinaryHeap::new(),
            added: 0,
        }
    }

    /// Adds `node` before or after all other nodes of the same `rank`.
    #[inline]
    pub(super) fn push(&mut self, rank: R, node: &'a LinkedNode<'a>, at_front: bool) {
        let mut place = self.near.len();
        for (near_rank, nodes) in self.near.iter().rev() {
            if *near_rank == rank {
                return nodes.push(node, at_front);
            } else if *near_rank > rank {
                break;
            }
            place -= 1;
        }
        let nodes = List::default();
        nodes.push(node, at_front);
        if place == self.near.len() && place > 0 && !self.near.is_full() {
            self.near.push((rank, nodes));
        } else {
            self.insert(place, rank, nodes, at_front);
        }
    }

    /// Adds the `nodes` of a rank that is not in `near`. `place` is the number of greater ranks in
    /// `near`.
    #[inline(never)]
    fn insert(&mut self, place: usize, rank: R, nodes: List<'a>, at_front: bool) {
        let is_behind_heap = self.far.peek().is_some_and(|least| least.rank <= rank);
        if place == 0 && (is_behind_heap || self.near.is_full()) {
            self.push_far(rank, nodes, at_front);
        } else if self.near.is_full() {
            let (greatest, its_nodes) = self.near.remove(0);
            if !its_nodes.is_empty() {
                self.push_far(greatest, its_nodes, at_front);
            }
            self.near.insert(place - 1, (rank, nodes));
        } else {
            self.near.insert(place, (rank, nodes));
        }
    }

    fn push_far(&mut self, rank: R, nodes: List<'a>, at_front: bool) {
        self.added += 1;
        let turn = if at_front { -self.added } else { self.added };
        self.far.push(FarList { rank, turn, nodes });
    }

    /// Removes and returns the first node of the least rank.
    #[inline]
    pub(super) fn pop(&mut self) -> Option<&'a LinkedNode<'a>> {
        while let Some((_, nodes)) = self.near.last() {
            if let Some(node) = nodes.pop_front() {
                return Some(node);
            }
            self.near.pop();
        }
        self.pop_far()
    }

    /// Moves all nodes of the heap's least rank into `near`, and takes the first of these nodes.
    #[inline(never)]
    fn pop_far(&mut self) -> Option<&'a LinkedNode<'a>> {
        let rank = self.far.peek()?.rank;
        let joined = List::default();
        while self.far.peek().is_some_and(|least| least.rank == rank) {
            let nodes = self.far.pop()?.nodes;
            while let Some(node) = nodes.pop_front() {
                joined.push(node, false);
            }
        }
        let first = joined.pop_front();
        self.near.push((rank, joined));
        first
    }

    /// The bytes that the heap takes, with room for it to double.
    #[inline]
    pub(super) fn bytes(&self) -> u64 {
        (2 * self.far.capacity() * size_of::<FarList<'a, R>>()) as u64
    }
}

/// The order is reversed, so that the heap yields the least rank first.
impl<R: Ord> Ord for FarList<'_, R> {
    fn cmp(&self, other: &Self) -> Ordering {
        (&other.rank, other.turn).cmp(&(&self.rank, self.turn))
    }
}

impl<R: Ord> PartialOrd for FarList<'_, R> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<R: Ord> PartialEq for FarList<'_, R> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<R: Ord> Eq for FarList<'_, R> {}
