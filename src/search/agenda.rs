//! The arcs that a search for the shortest path has yet to expand.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::mesh::ArcId;

/// The least key goes first.
pub(super) trait Agenda {
    fn clear(&mut self);

    fn push(&mut self, key: u32, arc: ArcId, steps: u32);

    fn pop(&mut self) -> Option<(ArcId, u32)>;
}

/// A stack for each key, which suits small ones.
#[derive(Default)]
pub(super) struct Stacks {
    stacks: Vec<Vec<(ArcId, u32)>>,
    /// No stack below this holds an arc.
    least: usize,
    /// The stacks from here on hold what an earlier search has left.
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
            self.stacks[self.in_use..=key]
                .iter_mut()
                .for_each(Vec::clear);
            self.in_use = key + 1;
        }
        self.stacks[key].push((arc, steps));
        // The bound drops where its table ends, so a key can lie below the current one.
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

/// For keys of any size. Of equal ones, the most steps go first.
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
