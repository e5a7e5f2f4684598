//! `lemar`: an A* wavefront that queues an arc once for each length.
//! Merging paths makes it incomplete.

use crate::engine::best_first::{Candidate, Frontier, Rule};
use crate::engine::connection::{Connection, Outcome, Search};
use crate::mesh::{ArcId, Grains};
use crate::support::hash::{IntSet, pair_key};

/// A key and its control byte, in a table that is at worst half empty and briefly there twice as it
/// grows.
const BYTES_PER_VISIT: u64 = 32;
/// Emptying a table costs its capacity, which a later short search must not pay for.
const KEPT_VISITS: usize = 1 << 14;

/// The search of `lemar`, an incomplete wavefront.
#[derive(Debug, Clone, Copy)]
pub struct Lemar;

struct Wavefront<'a> {
    /// `None` if arcs may be queued again.
    queued: Option<&'a mut IntSet<u64>>,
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
