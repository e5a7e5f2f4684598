//! `h-lm` always extends the partial path with the least slack, so its detours lie near the source.
//! The slack is the required length, minus the length so far, minus the estimated remaining length.
//! `h-lm` is complete for one connection.

use crate::{Connection, Outcome, PartialPath, Rule, Search};

/// The search of `h-lm`, which makes its detours near the source.
#[derive(Debug, Clone, Copy)]
pub struct HLm;

impl Rule for HLm {
    type Key = u32;

    #[inline]
    fn key(&mut self, path: &PartialPath<'_>) -> Option<u32> {
        Some(path.in_grains(path.slack()))
    }
}

impl Search for HLm {
    fn connect(&self, connection: &mut Connection<'_>) -> Outcome {
        connection.search(&mut Self)
    }
}
