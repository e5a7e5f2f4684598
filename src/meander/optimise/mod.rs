//! Less wire and less loss for a routing that is complete, and bounds on both.
//!
//! May use: `prove`, `subproblem`, and what `meander` may use.

mod loss;
mod wire;

pub(crate) use loss::lower_loss;
pub(crate) use wire::prove_least_wire;
