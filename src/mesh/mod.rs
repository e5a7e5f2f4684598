//! The chip as geometry and as a graph. Only `lattice`, `shape` and `estimate` know what a cell looks like.

mod estimate;
mod graph;
mod lattice;
mod names;
mod ports;
mod shape;
mod states;
#[cfg(test)]
mod tests;

pub(crate) use estimate::{HexEstimate, Spot};
pub use graph::{ArcId, Graph};
pub use lattice::Lattice;
pub use names::{ArcName, CouplerName, FaultState, Pin, Turn};
pub(crate) use names::{Cell, MAX_COORDINATE, Pass};
pub(crate) use shape::MAX_CELLS;
pub use shape::{Mesh, Shape};
pub(crate) use states::ArcStates;
