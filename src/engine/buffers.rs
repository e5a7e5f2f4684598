//! The buffers that outlive a best-first search, so that the next search can reuse their memory.

use bumpalo::Bump;

use super::trail::TrailSpace;
use crate::mesh::{ArcId, Graph};
use crate::search::Stamped;
use crate::support::hash::IntSet;

/// An arena of up to this many bytes is kept for the next problem. Keeping an arena ties up memory,
/// but it saves time: a push takes twice as long in newly allocated pages as in reused pages.
const KEPT_ARENA_BYTES: usize = 512 << 20;

/// One successor of an arc, with the values that the best-first loop needs in order to queue it.
#[derive(Clone, Copy, Default)]
pub(super) struct ArcExit {
    pub(super) arc: ArcId,
    /// The successor's own length, plus the estimate from the successor to the sink.
    pub(super) ahead: u32,
    /// A node may take this exit only if the node's depth is less than this limit. From a deeper
    /// node, any path to the sink through this exit would be too long. The limit is 0 if the exit
    /// cannot be used.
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
    /// A set of (length, arc) pairs. `pair_key` packs each pair into one integer.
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
