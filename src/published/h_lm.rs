//! `h-lm` first extends the path with the least slack, L − g − h, so its detours come near the
//! source. It is complete for one connection.

use crate::engine::{Candidate, Connection, Frontier, Outcome, Rule, Search};

/// The search of `h-lm`, which makes its detours near the source.
#[derive(Debug, Clone, Copy)]
pub struct HLm;

impl Rule<'_> for HLm {
    fn key(&self, path: Candidate) -> u32 {
        path.target.saturating_sub(path.total())
    }
}

impl Search for HLm {
    fn connect(&self, connection: &mut Connection<'_>) -> Outcome {
        Frontier::new(connection).search(&mut Self)
    }
}
