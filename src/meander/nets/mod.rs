//! The stages that route many nets between known pins, and shorten the routes.
//!
//! `direct` routes a few nets one after another, and `exchange` is for nets that only just fit.
//! Everything else belongs to negotiation, so begin with `negotiate.rs`. A net with one sink is a
//! `line`, and a net with several is a `tree`. `shorten` runs `tighten` and `anneal` on the result.
//!
//! This folder may import from `connect`, and the folders that `meander` imports from.

mod anneal;
mod branching;
pub(super) mod direct;
pub(super) mod exchange;
mod forest;
mod line;
mod negotiate;
mod shorten;
mod state;
mod tighten;
mod tree;
mod wire;

pub(super) use branching::Branching;
pub(super) use negotiate::Negotiation;
pub(super) use shorten::{Shortening, shorten};
