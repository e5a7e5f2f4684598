//! The stages that lower the loss of a complete routing, and prove the least wire or loss.
//!
//! May use: `prove`, `subproblem`, and what `meander` may use.

mod loss;
mod wire;

pub(super) use loss::LeastLossJob;
pub(crate) use loss::lower_loss;
pub(super) use wire::LeastWireJob;
pub(crate) use wire::prove_least_wire;
