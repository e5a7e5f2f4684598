//! An entry of a priority queue, packed so that comparing two entries is one instruction.

/// Entries sort by their rank, and entries of equal rank by their ticket.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Ranked(u64);

impl Ranked {
    #[inline]
    pub(super) fn new(rank: u32, ticket: u32) -> Self {
        Self(u64::from(rank) << 32 | u64::from(ticket))
    }

    #[inline]
    pub(super) fn rank(self) -> u32 {
        (self.0 >> 32) as u32
    }

    #[inline]
    pub(super) fn ticket(self) -> u32 {
        self.0 as u32
    }
}
