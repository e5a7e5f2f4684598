//! The method of Wang and Stroobandt (arXiv:2509.23463).
//!
//! Each strategy is a short file with a rule for the engine's best-first loop. Begin with
//! `h_lm.rs`. In the keys, L is the target length, g is a path's length so far, and h estimates the
//! rest. `sequential.rs` is the paper's router, which calls a strategy for one connection after
//! another. `circuit.rs` offers the steps of that router to a user's own router.
//!
//! May use: `engine`, `mesh`, `problem`, `search`, `support`.

mod circuit;
mod ds_lm;
mod greedy;
mod h_lm;
mod lemar;
mod sequential;
mod tree;

pub(crate) use circuit::route_circuit;
pub use circuit::{Circuit, CircuitRouter};
pub use ds_lm::DsLm;
pub use greedy::Greedy;
pub use h_lm::HLm;
pub use lemar::Lemar;
pub(crate) use sequential::{Scratch, Sequential};
