//! The method of Wang and Stroobandt (arXiv:2509.23463), whole: each strategy is a rule for one best-first loop.

mod best_first;
mod connection;
mod ds_lm;
mod greedy;
mod h_lm;
mod lemar;
mod queue;
mod sequential;
mod tables;
mod trail;

pub use connection::{Connection, Outcome, Search, Start};
pub(crate) use ds_lm::DsLm;
pub(crate) use greedy::Greedy;
pub(crate) use h_lm::HLm;
pub(crate) use lemar::Lemar;
pub(crate) use sequential::{Scratch, Sequential};
