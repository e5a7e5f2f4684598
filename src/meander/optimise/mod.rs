//! The stages that lower the loss of a complete routing, and prove the least wire or loss.
//!
//! This folder may import from `prove`, `subproblem`, and the folders that `meander` imports from.

mod loss;
mod wire;

pub(super) use loss::LeastLossJob;
pub(crate) use loss::lower_loss;
pub(super) use wire::LeastWireJob;
pub(crate) use wire::prove_least_wire;
