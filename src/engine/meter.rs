//! Enforces the limits on pushes, time and memory in the best-first loop.

use bumpalo::Bump;

use super::node::NODE_BYTES;
use crate::mesh::ArcId;
use crate::problem::Limit;
use crate::search::Budget;

/// Hands out pushes in batches. The loop counts a batch down in a register, and the limits are
/// checked only between batches.
pub(super) struct PushMeter<'a> {
    pub(super) budget: &'a mut Budget,
    /// The budget's count of pushes when the search began. Each later push made one node.
    pushes_before: u64,
}

impl<'a> PushMeter<'a> {
    pub(super) fn new(budget: &'a mut Budget) -> Self {
        Self {
            pushes_before: budget.pushes(),
            budget,
        }
    }

    fn node_bytes(&self) -> u64 {
        (self.budget.pushes() - self.pushes_before) * NODE_BYTES
    }

    /// Counts the `spent` pushes of the last batch, and returns the size of the next batch, or 0
    /// if a limit is reached. `other_bytes` is the memory that the search takes besides its nodes,
    /// and `arc` is where the next push takes place.
    #[cold]
    pub(super) fn renew(&mut self, spent: u64, other_bytes: u64, arena: &Bump, arc: ArcId) -> u64 {
        self.budget.spend(spent);
        let used_bytes = self.node_bytes() + other_bytes;
        let nodes_that_fit = self.budget.max_bytes().saturating_sub(used_bytes) / NODE_BYTES;
        if nodes_that_fit == 0 || !can_grow(arena) {
            self.budget.stop(Limit::Memory);
        }
        let granted = self.budget.grant().min(nodes_that_fit);
        if granted > 0 {
            self.budget.locate(arc);
        }
        granted
    }

    /// Reports the final figures to the budget when the loop ends: the `spent` pushes of the last
    /// batch, the pops, and the memory in use.
    pub(super) fn settle(&mut self, spent: u64, pops: u64, other_bytes: u64) {
        self.budget.spend(spent);
        self.budget.pops += pops;
        self.budget.note_memory(self.node_bytes() + other_bytes);
    }
}

/// Whether the arena can take another batch of nodes. The arena panics if the system refuses it
/// memory. So when the arena will soon need a large chunk, this makes a test allocation first.
fn can_grow(arena: &Bump) -> bool {
    const MEBIBYTE: usize = 1 << 20;
    let needs_large_chunk =
        arena.chunk_capacity() < MEBIBYTE / 4 && arena.allocated_bytes() > MEBIBYTE;
    !needs_large_chunk
        || std::hint::black_box(&mut Vec::<u8>::new())
            .try_reserve_exact(arena.allocated_bytes() + 4 * MEBIBYTE)
            .is_ok()
}
