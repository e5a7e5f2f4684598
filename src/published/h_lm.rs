//! `h-lm` always extends the partial path with the least slack, so its detours lie near the source.
//! The slack is the required length, minus the length so far, minus the estimated remaining length.
//! `h-lm` is complete for one connection.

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
