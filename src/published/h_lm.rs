//! `h-lm`: the least slack L − g − h first, so detours come near the source. Complete for one connection.

use super::best_first::{Frontier, Rule};
use super::connection::{Connection, Outcome, Search};

/// The search of `h-lm`, which makes its detours near the source.
#[derive(Debug, Clone, Copy)]
pub struct HLm;

impl Rule<'_> for HLm {
    fn key(least: u32, total: u32) -> u32 {
        least.saturating_sub(total)
    }
}

impl Search for HLm {
    fn connect(&self, connection: &mut Connection<'_>) -> Outcome {
        Frontier::new(connection).search(&mut Self)
    }
}
