//! `lemar` is an A* wavefront search that never queues the same arc twice with the same path
//! length. It is incomplete, because a path that it discards may be the only one that can be
//! extended to a solution.

use crate::engine::{Candidate, Connection, Frontier, Outcome, Rule, Search};
use crate::mesh::{ArcId, Grains};
use crate::support::hash::{IntSet, pair_key};

/// The estimated number of bytes for each entry in the set of visits. The estimate assumes that the
/// hash table is half empty, and includes the second copy that exists while the table is being
/// resized.
const BYTES_PER_VISIT: u64 = 32;
/// The maximum capacity, in entries, that the set of visits retains between searches. The time to
/// clear a set is proportional to its capacity, so keeping a large set would slow down any short
/// search that follows.
const KEPT_VISITS: usize = 1 << 14;

/// The search of `lemar`, which spreads as a wavefront and may miss a path that exists.
#[derive(Debug, Clone, Copy)]
pub struct Lemar;

struct Wavefront<'a> {
    /// The (length, arc) pairs that have been queued, or `None` if the options allow revisits.
    queued: Option<&'a mut IntSet<u64>>,
    /// Whether a path has been dropped as a revisit. If so, an empty queue proves nothing.
    merged: bool,
}

impl Rule<'_> for Wavefront<'_> {
    fn key(&self, path: Candidate) -> u32 {
        path.total()
    }

    fn admits(&mut self, arc: ArcId, depth: Grains) -> bool {
        let is_new = self
            .queued
            .as_mut()
            .is_none_or(|queued| queued.insert(pair_key(depth.entry(), arc.0)));
        self.merged |= !is_new;
        is_new
    }

    fn bytes(&self) -> u64 {
        self.queued
            .as_ref()
            .map_or(0, |queued| queued.len() as u64 * BYTES_PER_VISIT)
    }
}

impl Search for Lemar {
    fn connect(&self, connection: &mut Connection<'_>) -> Outcome {
        let revisit = connection.options().revisit;
        let (mut frontier, visits) = Frontier::with_visits(connection);
        let mut wavefront = Wavefront {
            queued: (!revisit).then_some(&mut visits.arcs_at_length),
            merged: false,
        };
        let outcome = match frontier.search(&mut wavefront) {
            Outcome::Impossible if wavefront.merged => Outcome::GaveUp,
            outcome => outcome,
        };
        visits.arcs_at_length.clear();
        visits.arcs_at_length.shrink_to(KEPT_VISITS);
        outcome
    }
}
