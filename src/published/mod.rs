//! The method of Wang and Stroobandt (arXiv:2509.23463), whole: each strategy is a rule for one best-first loop.

mod best_first;
mod circuit;
mod connection;
mod ds_lm;
mod greedy;
mod h_lm;
mod lemar;
mod queue;
mod sequential;
mod tables;
mod trail;

pub(crate) use circuit::route_circuit;
pub use circuit::{Circuit, CircuitRouter};
pub use connection::{Connection, Outcome, Search, Start};
pub use ds_lm::DsLm;
pub use greedy::Greedy;
pub use h_lm::HLm;
pub use lemar::Lemar;
pub(crate) use sequential::{Scratch, Sequential};
