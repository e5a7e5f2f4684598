//! The method of Wang and Stroobandt (arXiv:2509.23463).
//!
//! Each strategy has a short file, which defines a rule for the engine's best-first loop. These
//! files use only lmroute's public interface, so you can copy one into your own crate. Begin with
//! `h_lm.rs`.
//!
//! `sequential.rs` is the paper's router, which calls a strategy for one connection at a time.
//! `circuit.rs` lets a user build a router from the same operations. If such a router sets prices,
//! `cheapest.rs` routes the sinks that have no required length.
//!
//! This folder may import from `engine`, `mesh`, `problem`, `search`, `support`.

mod cheapest;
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
