//! The stages that lower the loss or the leakage of a complete routing, and that prove a routing
//! optimal.
//!
//! This folder may import from `prove`, `subproblem`, and the folders that `meander` imports from.

mod cost;
mod wire;

pub(super) use cost::LeastCostJob;
pub(crate) use cost::{Cost, lower_cost};
pub(super) use wire::LeastWireJob;
pub(crate) use wire::prove_least_wire;
