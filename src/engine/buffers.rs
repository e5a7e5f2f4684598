//! The buffers that outlive a best-first search, so that the next search can reuse their memory.

use bumpalo::Bump;

use super::trail::TrailSpace;
use crate::mesh::{ArcId, Graph};
use crate::search::Stamped;
use crate::support::hash::IntSet;

/// The largest arena, in bytes, that is kept from one problem to the next. Keeping an arena ties up
/// memory, but a push costs twice as much in fresh pages as in reused pages.
const KEPT_ARENA_BYTES: usize = 512 << 20;

/// One successor of an arc, with the figures that the loop needs to queue it.
#[derive(Clone, Copy, Default)]
pub(super) struct ArcExit {
    pub(super) arc: ArcId,
    /// The successor's own length, plus the estimate from the successor to the sink.
    pub(super) ahead: u32,
    /// A node may take this exit only if its depth is below this limit. A deeper node would reach
    /// the sink with too long a path. The limit is 0 if the exit is closed.
    pub(super) depth_limit: u32,
}

/// The memory that a best-first search works in.
#[derive(Default)]
pub(crate) struct SearchBuffers {
    /// Holds the nodes and the queue's buckets.
    pub(super) arena: Bump,
    /// The exits of each arc, cached when the arc is first expanded. A long search expands the same
    /// arcs many times.
    pub(super) exits: Stamped<[ArcExit; 2]>,
    pub(super) trail: TrailSpace,
    pub(super) visits: Visits,
}

/// Tables in which a rule can remember where the search has been. The rule must clear them itself.
#[derive(Default)]
pub(crate) struct Visits {
    /// A set of arcs, by their indices.
    pub(crate) arcs: Stamped<bool>,
    /// A set of pairs of a length and an arc, each packed by `pair_key`.
    pub(crate) arcs_at_length: IntSet<u64>,
}

impl SearchBuffers {
    /// Sizes the buffers for `graph`.
    pub(crate) fn prepare(&mut self, graph: &Graph) {
        self.exits.reset(graph.arc_count());
        self.trail.prepare(graph);
        self.visits.arcs.reset(graph.arc_count());
    }

    /// Frees the arena if a search has made it unusually large.
    pub(crate) fn trim(&mut self) {
        if self.arena.allocated_bytes() > KEPT_ARENA_BYTES {
            self.arena = Bump::new();
        }
    }
}
