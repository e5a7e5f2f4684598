//! The stages that route one connection through the free waveguides.
//!
//! `board.rs` says which waveguides are free. `range.rs` is the entry point, and `joining.rs` is
//! the job that runs the searches. Most of the other files hold one search each. The router's
//! `Context` holds the searches' tables, and most searches are methods of `Context`.
//!
//! This folder may import from the folders that `meander` imports from.

mod board;
mod branch_and_bound;
mod capacity;
mod depth_first;
mod grow;
mod joining;
mod link;
mod outlets;
mod priced;
mod range;
mod ranked;
#[cfg(test)]
mod tests;

pub(crate) use board::Board;
pub(super) use branch_and_bound::BranchAndBound;
pub(super) use capacity::FlowNetwork;
pub(super) use depth_first::DepthFirst;
pub(super) use grow::Growth;
pub(super) use joining::Joining;
pub(super) use link::Link;
pub(super) use outlets::{ChipExit, Outlets};
pub(super) use priced::{PricedRequest, PricedTables};
pub(super) use range::Ranging;
pub(crate) use range::least_saving;
