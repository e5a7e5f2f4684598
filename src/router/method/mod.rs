//! A whole problem: picks the method, improves what it finds, and checks and explains the answer.
//!
//! May use: `explain`, and what `router` may use.

mod answer;
mod devices;
mod matching;
mod room;
mod screen;
mod solver;
mod strategy;
pub(crate) mod targets;

pub(crate) use solver::{Finding, Solver};
pub use strategy::Strategy;
