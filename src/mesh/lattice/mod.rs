//! Meshes cut from a regular tiling. Only this folder knows what a cell looks like.
//!
//! May use: what `mesh` may use.

mod estimate;
mod ports;
mod tiles;
mod tiling;

pub(crate) use estimate::HexEstimate;
pub(super) use estimate::{FormulaGoal, Formulas};
pub(super) use ports::round_the_boundary;
pub(crate) use tiles::Tiles;
pub use tiling::Lattice;
