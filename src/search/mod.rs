//! Finding one connection.

mod best_first;
mod budget;
mod connection;
mod distances;
pub(crate) mod meander;
pub(crate) mod published;
mod queue;
mod shortest;
mod stamped;
mod strategy;
mod trail;

pub(crate) use budget::Budget;
pub(crate) use connection::Scratch;
pub use connection::{Connection, Outcome, Search, Start};
pub(crate) use distances::Distances;
pub(crate) use shortest::{Shortest, ShortestPath};
pub(crate) use stamped::Stamped;
pub(crate) use strategy::Method;
pub use strategy::Strategy;
