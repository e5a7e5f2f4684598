//! The buffers that outlive a best-first search, so that the next search can reuse their memory.

use std::cell::{Cell, RefCell};

use bumpalo::Bump;

use super::exits::ArcExit;
use super::trail::TrailSpace;
use super::visited::VisitTables;
use crate::mesh::Graph;
use crate::search::Stamped;

/// An arena of up to this many bytes is kept for the next problem. Keeping an arena ties up memory,
/// but it saves time: a push takes twice as long in newly allocated pages as in reused pages.
const KEPT_ARENA_BYTES: usize = 512 << 20;

/// The memory that a best-first search and its rule work in. The two parts are in cells, because
/// the search and the rule take them through a shared reference to their connection.
#[derive(Default)]
pub(crate) struct SearchBuffers {
    pub(super) of_loop: RefCell<LoopBuffers>,
    pub(super) of_rule: Cell<VisitTables>,
}

/// The memory that the best-first loop works in.
#[derive(Default)]
pub(super) struct LoopBuffers {
    /// Holds the nodes and the queue's buckets.
    pub(super) arena: Bump,
    /// The exits of each arc, cached when the arc is first expanded. A long search expands the same
    /// arcs many times.
    pub(super) exits: Stamped<[ArcExit; 2]>,
    pub(super) trail: TrailSpace,
    /// For each number of arcs, how many paths of that size have been extended. The list is empty
    /// unless the rule limits the width.
    pub(super) extended: Vec<u32>,
}

impl SearchBuffers {
    /// Sizes the buffers for `graph`.
    pub(crate) fn prepare(&mut self, graph: &Graph) {
        let of_loop = self.of_loop.get_mut();
        of_loop.exits.reset(graph.arc_count());
        of_loop.trail.prepare(graph);
        self.of_rule.get_mut().arcs.reset(graph.arc_count());
    }

    /// Frees the arena if a search has made it unusually large.
    pub(crate) fn trim(&mut self) {
        let arena = &mut self.of_loop.get_mut().arena;
        if arena.allocated_bytes() > KEPT_ARENA_BYTES {
            *arena = Bump::new();
        }
    }
}
