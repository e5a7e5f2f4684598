//! Solves a whole problem with the chosen strategy, and checks the answer.
//!
//! Begin with `answer.rs`, which runs the search in `solver.rs` and turns the verdict into a
//! solution. `strategy.rs` lists the strategies, and `parameters.rs` makes a user's strategy from
//! its parameters. `targets.rs` picks a length for each device size that has a tolerance.
//! `matching.rs` keeps the sizes within one device close to each other.
//!
//! This folder may import from `explain`, and the folders that `router` imports from.

mod answer;
mod devices;
mod matching;
mod parameters;
mod retries;
mod room;
mod screen;
mod size_ranges;
mod solver;
mod strategy;
pub(crate) mod targets;
mod values;

pub(crate) use retries::RetryQueue;
pub(crate) use solver::{Finding, Solver};
pub use strategy::Strategy;
pub use values::ParameterValues;
