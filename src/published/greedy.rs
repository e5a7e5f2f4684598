//! `greedy` always extends the longest partial path, and does not estimate the remaining length. It
//! is complete for one connection.

use crate::{ArcId, Connection, Outcome, PartialPath, Rule, Search};

/// The search of `greedy`, which has no estimate.
#[derive(Debug, Clone, Copy)]
pub struct Greedy;

impl Rule for Greedy {
    type Key = u32;

    #[inline]
    fn key(&mut self, path: &PartialPath<'_>) -> Option<u32> {
        Some(path.in_grains(path.target.saturating_sub(path.length)))
    }

    #[inline]
    fn estimate(&mut self, _: &Connection<'_>, _: ArcId) -> Option<u32> {
        Some(0)
    }
}

impl Search for Greedy {
    fn connect(&self, connection: &mut Connection<'_>) -> Outcome {
        connection.search(&mut Self)
    }
}
