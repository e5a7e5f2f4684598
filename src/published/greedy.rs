//! `greedy`: the longest partial path first, with no estimate. Complete for one connection.

use crate::engine::best_first::{Candidate, Frontier, Rule};
use crate::engine::connection::{Connection, Outcome, Search};

/// The search of `greedy`, which has no estimate.
#[derive(Debug, Clone, Copy)]
pub struct Greedy;

impl Rule<'_> for Greedy {
    const ESTIMATES: bool = false;

    fn key(&self, path: Candidate) -> u32 {
        path.target.saturating_sub(path.length)
    }
}

impl Search for Greedy {
    fn connect(&self, connection: &mut Connection<'_>) -> Outcome {
        Frontier::new(connection).search(&mut Self)
    }
}
