//! `greedy`: the longest partial path first, with no estimate. Complete for one connection.

use super::best_first::{Frontier, Rule};
use super::connection::{Connection, Outcome, Search};

/// The search of `greedy`, which has no estimate.
#[derive(Debug, Clone, Copy)]
pub struct Greedy;

impl Rule<'_> for Greedy {
    const ESTIMATES: bool = false;

    fn key(least: u32, length: u32) -> u32 {
        least.saturating_sub(length)
    }
}

impl Search for Greedy {
    fn connect(&self, connection: &mut Connection<'_>) -> Outcome {
        Frontier::new(connection).search(&mut Self)
    }
}
