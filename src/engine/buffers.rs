//! The buffers that outlive a best-first search, so that the next one allocates nothing.

use bumpalo::Bump;

use super::trail::TrailSpace;
use crate::mesh::{ArcId, Graph};
use crate::search::Stamped;
use crate::support::hash::IntSet;

/// An arena that has grown past this is given back after its problem.
/// Fresh pages double the cost of a push.
const KEPT_ARENA_BYTES: usize = 512 << 20;

/// A successor of an arc, and what going there adds to g + h.
#[derive(Clone, Copy, Default)]
pub(crate) struct Exit {
    pub(crate) arc: ArcId,
    pub(crate) ahead: u32,
    /// From a depth below this, g + h is still within the length; 0 if the arc is closed.
    pub(crate) deepest: u32,
}

#[derive(Default)]
pub(crate) struct Tables {
    pub(crate) arena: Bump,
    /// Worked out when an arc is first expanded: a long search meets the same arcs again and again.
    pub(crate) exits: Stamped<[Exit; 2]>,
    pub(super) trail: TrailSpace,
    pub(crate) visits: Visits,
}

/// For a rule that remembers where it has been.
#[derive(Default)]
pub(crate) struct Visits {
    pub(crate) arcs: Stamped<bool>,
    pub(crate) arcs_at_length: IntSet<u64>,
}

impl Tables {
    pub(crate) fn prepare(&mut self, graph: &Graph) {
        self.exits.reset(graph.arc_count());
        self.trail.prepare(graph);
        self.visits.arcs.reset(graph.arc_count());
    }

    /// Gives back what an unusually large search took.
    pub(crate) fn trim(&mut self) {
        if self.arena.allocated_bytes() > KEPT_ARENA_BYTES {
            self.arena = Bump::new();
        }
    }
}
