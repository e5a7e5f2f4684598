//! The buffers that outlive a best-first search, so that the next one allocates nothing.

use bumpalo::Bump;

use super::trail::TrailSpace;
use crate::hash::IntSet;
use crate::mesh::{ArcId, Graph};
use crate::search::Stamped;

/// An arena that has grown past this is given back after its problem. Fresh pages double the cost of a push.
const KEPT_ARENA_BYTES: usize = 512 << 20;

/// A successor of an arc, and what going there adds to g + h.
#[derive(Clone, Copy, Default)]
pub(super) struct Exit {
    pub(super) arc: ArcId,
    pub(super) ahead: u32,
    /// The greatest depth at which g + h is still within the length; 0 if the arc is closed.
    pub(super) deepest: u32,
}

#[derive(Default)]
pub(super) struct Tables {
    pub(super) arena: Bump,
    /// Worked out when an arc is first expanded: a long search meets the same arcs again and again.
    pub(super) exits: Stamped<[Exit; 2]>,
    pub(super) trail: TrailSpace,
    pub(super) visits: Visits,
}

/// For a rule that remembers where it has been.
#[derive(Default)]
pub(super) struct Visits {
    pub(super) arcs: Stamped<bool>,
    pub(super) arcs_at_length: IntSet<u64>,
}

impl Tables {
    pub(super) fn prepare(&mut self, graph: &Graph) {
        self.exits.reset(graph.arc_count());
        self.trail.prepare(graph);
        self.visits.arcs.reset(graph.arc_count());
    }

    /// Gives back what an unusually large search took.
    pub(super) fn trim(&mut self) {
        if self.arena.allocated_bytes() > KEPT_ARENA_BYTES {
            self.arena = Bump::new();
        }
    }
}
