//! Which arcs a search may use.

use bitvec::vec::BitVec;

use super::arc::ArcId;

/// Every arc is free, activated (it carries a net) or forbidden (its opposite does, or it is a
/// reserved pin).
#[derive(Default)]
pub(crate) struct ArcStates {
    free: BitVec,
    activated: BitVec,
    forbidden: BitVec,
    /// The arcs changed so far, so that undoing costs no more than doing.
    journal: Vec<ArcId>,
}

impl ArcStates {
    /// Frees everything and makes room for `arcs` arcs.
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

    pub(crate) fn is_activated(&self, arc: ArcId) -> bool {
        self.activated[arc.index()]
    }

    /// Keeps both arcs of a pin's waveguide from every search that does not end there.
    pub(crate) fn reserve(&mut self, pin: ArcId) {
        self.take(pin, ArcState::Forbidden);
    }

    /// Puts a net on `arc` and forbids its opposite.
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

    /// A point to return to with [`Self::undo_to`].
    pub(crate) fn mark(&self) -> usize {
        self.journal.len()
    }

    /// Frees every waveguide taken since `mark`, pins too.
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

#[derive(Clone, Copy, PartialEq)]
enum ArcState {
    Free,
    Activated,
    Forbidden,
}
