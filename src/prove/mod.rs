//! Refuting: arithmetic, a connection alone, chains of splitters, backjumping and the SAT formula.
//!
//! The last two are complete, and so may also come back with a routing.

mod alone;
mod arithmetic;
mod backjump;
mod chain;
mod parity;
mod rings;
pub(crate) mod sat;
pub(crate) mod suspects;

pub(crate) use alone::Doubts;
pub(crate) use arithmetic::{least_passes, plain_bound, plain_refutation, sum_proof};
pub(crate) use backjump::Backjump;
pub(crate) use chain::broken_chain;
