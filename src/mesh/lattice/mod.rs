//! Meshes that are cut from a regular tiling of hexagons, squares or triangles.
//!
//! Begin with `tiling.rs`, which has the geometry of the endless lattice. `tiles.rs` numbers the
//! waveguides of one mesh, `ports.rs` numbers its ports, and `estimate.rs` bounds its distances.
//!
//! This folder may import from the folders that `mesh` imports from.

mod estimate;
mod ports;
mod tiles;
mod tiling;

pub(crate) use estimate::HexEstimate;
pub(super) use estimate::{FormulaGoal, Formulas};
pub(super) use ports::round_the_boundary;
pub(crate) use tiles::Tiles;
pub use tiling::Lattice;
