//! Enforces the limits on pushes, time and memory in the best-first loop.

use bumpalo::Bump;

use super::node::NODE_BYTES;
use crate::mesh::ArcId;
use crate::problem::Limit;
use crate::search::Budget;

/// Grants pushes to the search loop in batches. Within a batch, the loop only decrements a counter
/// in a register. The limits are checked between batches.
pub(super) struct PushMeter<'a> {
    pub(super) budget: &'a mut Budget,
    /// How many of the budget's pushes have created no node of this search. Most of them were made
    /// before the search began.
    other_pushes: u64,
}

/// The pushes that the loop may make before the limits are checked again.
#[derive(Clone, Copy, Default)]
pub(super) struct Batch {
    granted: u64,
    /// How many of the granted pushes are unused.
    pub(super) left: u64,
}

impl<'a> PushMeter<'a> {
    pub(super) fn new(budget: &'a mut Budget) -> Self {
        Self {
            other_pushes: budget.pushes(),
            budget,
        }
    }

    /// The bytes of the search's nodes, plus `other_bytes`.
    fn used_bytes(&self, other_bytes: u64) -> u64 {
        let nodes = self.budget.pushes() - self.other_pushes;
        other_bytes.saturating_add(nodes * NODE_BYTES)
    }

    /// Records the pushes of the `last` batch, and returns the next batch. That batch is empty if a
    /// limit has been reached.
    ///
    /// `other_bytes` is the memory that the search uses in addition to its nodes. `arc` is the arc
    /// of the next push.
    #[cold]
    pub(super) fn renew(
        &mut self,
        last: Batch,
        other_bytes: u64,
        arena: &Bump,
        arc: ArcId,
    ) -> Batch {
        self.budget.spend(last.granted - last.left);
        let used_bytes = self.used_bytes(other_bytes);
        let nodes_that_fit = self.budget.max_bytes().saturating_sub(used_bytes) / NODE_BYTES;
        if nodes_that_fit == 0 || !can_grow(arena) {
            self.budget.stop(Limit::Memory);
        }
        let granted = self.budget.grant().min(nodes_that_fit);
        if granted > 0 {
            self.budget.locate(arc);
        }
        Batch {
            granted,
            left: granted,
        }
    }

    /// Checks the memory and the clock, during work that makes no pushes.
    pub(super) fn is_within_limits(&mut self, other_bytes: u64) -> bool {
        self.budget.note_memory(self.used_bytes(other_bytes)) && self.budget.has_time()
    }

    /// Counts a push that creates no node. Returns `false` if a limit has been reached.
    pub(super) fn push_without_node(&mut self) -> bool {
        let is_allowed = self.budget.push();
        self.other_pushes += u64::from(is_allowed);
        is_allowed
    }

    /// Updates the budget when the search loop ends. It records the pushes of the `last` batch,
    /// the number of pops, and the memory in use.
    pub(super) fn settle(&mut self, last: Batch, pops: u64, other_bytes: u64) {
        self.budget.spend(last.granted - last.left);
        self.budget.pops += pops;
        self.budget.note_memory(self.used_bytes(other_bytes));
    }
}

/// Returns whether the arena can hold another batch of nodes. The arena panics if an allocation
/// fails. To avoid that panic, this function makes a test allocation whenever the arena is about to
/// need a large chunk.
fn can_grow(arena: &Bump) -> bool {
    const MEBIBYTE: usize = 1 << 20;
    let needs_large_chunk =
        arena.chunk_capacity() < MEBIBYTE / 4 && arena.allocated_bytes() > MEBIBYTE;
    !needs_large_chunk
        || std::hint::black_box(&mut Vec::<u8>::new())
            .try_reserve_exact(arena.allocated_bytes() + 4 * MEBIBYTE)
            .is_ok()
}
