//! Two kinds of priority queue for the shortest-path search.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::mesh::ArcId;

/// A priority queue of the arcs that a search still has to expand. Each arc is stored with the
/// number of steps taken to reach it. The arc with the least key is popped first.
pub(super) trait Agenda {
    fn clear(&mut self);

    fn push(&mut self, key: u32, arc: ArcId, steps: u32);

    fn pop(&mut self) -> Option<(ArcId, u32)>;
}

/// An agenda with a stack for each key. It is the faster agenda when keys are small.
#[derive(Default)]
pub(super) struct Stacks {
    stacks: Vec<Vec<(ArcId, u32)>>,
    /// All stacks below this index are empty.
    least: usize,
    /// The number of stacks that the current search uses. Stacks with a higher index may hold stale
    /// entries from an earlier search.
    in_use: usize,
}

impl Agenda for Stacks {
    #[inline]
    fn clear(&mut self) {
        self.least = 0;
        self.in_use = 0;
    }

    #[inline]
    fn push(&mut self, key: u32, arc: ArcId, steps: u32) {
        let key = key as usize;
        if key >= self.in_use {
            let count = self.stacks.len().max(key + 1);
            self.stacks.resize_with(count, Vec::new);
            for stale in &mut self.stacks[self.in_use..=key] {
                stale.clear();
            }
            self.in_use = key + 1;
        }
        self.stacks[key].push((arc, steps));
        // The lookahead gives weaker bounds for distances that its table does not cover. A new key
        // can therefore be less than the last key that was popped.
        self.least = self.least.min(key);
    }

    #[inline]
    fn pop(&mut self) -> Option<(ArcId, u32)> {
        while self.least < self.in_use {
            if let Some(entry) = self.stacks[self.least].pop() {
                return Some(entry);
            }
            self.least += 1;
        }
        None
    }
}

/// An agenda for keys of any size. If two keys are equal, the arc that took more steps to reach is
/// popped first.
#[derive(Default)]
pub(super) struct Heap(BinaryHeap<(Reverse<u32>, u32, ArcId)>);

impl Agenda for Heap {
    fn clear(&mut self) {
        self.0.clear();
    }

    fn push(&mut self, key: u32, arc: ArcId, steps: u32) {
        self.0.push((Reverse(key), steps, arc));
    }

    fn pop(&mut self) -> Option<(ArcId, u32)> {
        self.0.pop().map(|(_, steps, arc)| (arc, steps))
    }
}
