//! The state of each arc, stored in bitsets. The states tell the arena engine which arcs it may
//! use.
//!
//! Only the published strategies maintain these states. `meander` tracks arcs on its own boards.

use bitvec::vec::BitVec;

use super::arc::ArcId;
use super::bits::Bits;

/// The state of every arc, in three bitsets. Each arc is in exactly one bitset.
#[derive(Default)]
pub(crate) struct ArcStates {
    /// The arcs that a search may use.
    free: BitVec,
    /// The arcs that carry a net.
    activated: BitVec,
    /// The opposites of the activated arcs, and both arcs of each reserved pin.
    forbidden: BitVec,
    /// The arcs that have been taken so far, in order. An undo only needs to visit these arcs.
    journal: Vec<ArcId>,
}

impl ArcStates {
    /// Frees every arc, and makes room for a graph with the given number of arcs.
    pub(crate) fn reset(&mut self, arcs: usize) {
        self.undo_to(0);
        if self.free.len() < arcs {
            self.free.resize(arcs, true);
            self.activated.resize(arcs, false);
            self.forbidden.resize(arcs, false);
        }
    }

    #[inline]
    pub(crate) fn is_free(&self, arc: ArcId) -> bool {
        self.free[arc.index()]
    }

    /// A bit for each arc, which is set if the arc is free.
    pub(crate) fn free_arcs(&self) -> Bits<'_> {
        Bits::of(&self.free)
    }

    #[inline]
    pub(crate) fn of(&self, arc: ArcId) -> ArcState {
        if self.activated[arc.index()] {
            ArcState::Activated
        } else if self.forbidden[arc.index()] {
            ArcState::Forbidden
        } else {
            ArcState::Free
        }
    }

    /// Forbids both arcs of a pin's waveguide, so that only a search for that pin can use it.
    pub(crate) fn reserve(&mut self, pin: ArcId) {
        self.take(pin, ArcState::Forbidden);
    }

    /// Marks `arc` as carrying a net, and forbids the opposite arc.
    pub(crate) fn activate(&mut self, arc: ArcId) {
        self.take(arc, ArcState::Activated);
    }

    /// Frees the waveguide of `arc`.
    pub(crate) fn release(&mut self, arc: ArcId) {
        self.set(arc, ArcState::Free);
        self.set(arc.opposite(), ArcState::Free);
    }

    fn take(&mut self, arc: ArcId, state: ArcState) {
        self.journal.push(arc);
        self.set(arc, state);
        self.set(arc.opposite(), ArcState::Forbidden);
    }

    /// Returns a checkpoint. Pass it to [`Self::undo_to`] to restore the current states.
    pub(crate) fn mark(&self) -> usize {
        self.journal.len()
    }

    /// Frees every waveguide that was activated or reserved since `mark`.
    pub(crate) fn undo_to(&mut self, mark: usize) {
        for i in mark..self.journal.len() {
            self.release(self.journal[i]);
        }
        self.journal.truncate(mark);
    }

    fn set(&mut self, arc: ArcId, state: ArcState) {
        let index = arc.index();
        self.free.set(index, state == ArcState::Free);
        self.activated.set(index, state == ArcState::Activated);
        self.forbidden.set(index, state == ArcState::Forbidden);
    }
}

/// The state of an arc while a search runs.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ArcState {
    /// No net and no pin holds the arc's waveguide.
    Free,
    /// The arc carries a net. That net may be the one whose next sink is being searched for.
    Activated,
    /// The opposite arc carries a net, or the waveguide is reserved for a pin.
    Forbidden,
}
