//! One connection through the waveguides that are free: the board that says which those are, and
//! the searches on it.
//!
//! May use: what `meander` may use.

mod board;
mod branch_and_bound;
mod capacity;
mod connector;
mod depth_first;
mod grow;
mod outlets;
mod priced;
mod range;
#[cfg(test)]
mod tests;
mod workspace;

pub(crate) use board::Board;
pub(crate) use capacity::Network;
pub(crate) use connector::Connector;
pub(crate) use depth_first::DepthFirst;
pub(crate) use grow::{Grower, Growth};
pub(crate) use outlets::{Exit, Outlets};
pub(crate) use priced::{PricedSearch, Request};
pub(crate) use range::{IMPROVEMENT, least_saving};
pub(crate) use workspace::{Link, Workspace};
