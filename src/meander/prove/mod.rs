//! Refuting: arithmetic, a connection alone, chains of splitters, the room on the chip,
//! backjumping, fractional flows and the SAT formula.
//!
//! The last three are complete, and so may also come back with a routing.
//!
//! May use: `connect`, `nets`, and what `meander` may use.

mod alone;
mod arithmetic;
mod backjump;
mod chain;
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
pub(crate) use rings::is_ring;
