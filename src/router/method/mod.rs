//! Solves a whole problem with the strategy that the options name, and checks the answer.
//!
//! Begin with `answer.rs`, which runs the search in `solver.rs` and makes a solution of its
//! verdict. `strategy.rs` lists the strategies. `targets.rs` picks lengths for the devices whose
//! sizes have a tolerance, and `matching.rs` keeps the sizes of one device near each other.
//!
//! May use: `explain`, and what `router` may use.

mod answer;
mod devices;
mod matching;
mod retries;
mod room;
mod screen;
mod size_ranges;
mod solver;
mod strategy;
pub(crate) mod targets;

pub(crate) use retries::RetryQueue;
pub(crate) use solver::{Finding, Solver};
pub use strategy::Strategy;
