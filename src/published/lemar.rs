//! `lemar` is an A* wavefront search that never queues the same arc twice with the same path
//! length. It is incomplete, because a path that it discards may be the only one that can be
//! extended to a solution.

use crate::{Connection, Outcome, PartialPath, Rule, Search, Visited};

/// The search of `lemar`, which spreads as a wavefront and may miss a path that exists.
#[derive(Debug, Clone, Copy)]
pub struct Lemar;

struct Wavefront<'a> {
    /// The pairs of an arc and a length that have been queued.
    queued: Visited<'a>,
    /// Whether the options allow a pair to be queued again.
    may_revisit: bool,
}

impl Rule for Wavefront<'_> {
    type Key = u32;

    #[inline]
    fn key(&mut self, path: &PartialPath<'_>) -> Option<u32> {
        let length = path.in_grains(path.length);
        let may_queue = self.may_revisit || self.queued.insert_pair(path.arc, length);
        may_queue.then_some(path.in_grains(path.total()))
    }

    #[inline]
    fn bytes(&self) -> u64 {
        self.queued.bytes()
    }
}

impl Search for Lemar {
    fn connect(&self, connection: &mut Connection<'_>) -> Outcome {
        connection.search(&mut Wavefront {
            queued: connection.visited(),
            may_revisit: connection.options().revisit,
        })
    }
}
