//! Routing many nets between known pins: directly, by negotiation, or by exchanging stretches; and
//! shortening what that gives.
//!
//! May use: `connect`, and what `meander` may use.

mod anneal;
pub(crate) mod direct;
pub(crate) mod exchange;
mod forest;
mod line;
mod negotiate;
mod shorten;
mod tighten;
mod tools;
mod tree;

pub(crate) use negotiate::Negotiation;
pub(crate) use shorten::shorten;
pub(crate) use tools::Tools;
