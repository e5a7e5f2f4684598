//! Proofs that a problem has no routing, and lower bounds on its wire.
//!
//! Begin with `arithmetic`, whose proofs need no search. `alone`, `chain` and `room` refute a
//! single connection, a chain of splitters, and nets that need more room than the chip has.
//! `backjump`, `flow` and `sat` are complete searches, so they may also find a routing.
//! `counts` restates lengths as numbers of waveguides, so that these proofs apply to measured
//! chips. `docs/reference/proofs.md` gives each argument.
//!
//! This folder may import from `connect`, and the folders that `meander` imports from.

mod alone;
mod arithmetic;
mod backjump;
mod chain;
mod counts;
pub(crate) mod flow;
mod parity;
mod rings;
pub(crate) mod room;
pub(crate) mod sat;
pub(crate) mod suspects;

pub(crate) use alone::Doubts;
pub(crate) use arithmetic::{least_passes, plain_bound, plain_refutation, sum_proof};
pub(crate) use backjump::Backjump;
pub(crate) use chain::broken_chain;
pub(crate) use counts::{
    Clusters, in_lengths, relaxed_to_counts, with_likely_counts, with_possible_counts,
};
pub(crate) use rings::is_ring;
