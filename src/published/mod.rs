//! The method of Wang and Stroobandt (arXiv:2509.23463): each strategy is a rule for the engine's
//! best-first loop.
//!
//! May use: `engine`, `mesh`, `problem`, `search`, `support`.

mod circuit;
mod ds_lm;
mod greedy;
mod h_lm;
mod lemar;
mod sequential;

pub(crate) use circuit::route_circuit;
pub use circuit::{Circuit, CircuitRouter};
pub use ds_lm::DsLm;
pub use greedy::Greedy;
pub use h_lm::HLm;
pub use lemar::Lemar;
pub(crate) use sequential::{Scratch, Sequential};
