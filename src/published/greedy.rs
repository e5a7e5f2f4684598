//! `greedy` always extends the longest partial path, and does not estimate the remaining length. It
//! is complete for one connection.

use crate::engine::{Candidate, Connection, Frontier, Outcome, Rule, Search};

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
