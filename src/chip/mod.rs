//! What a routing means on a chip: coupler settings, a netlist for simulation, and a picture.

mod arrange;
mod drawing;
mod geometry;
mod picture;
mod point;
mod sax;
mod table;

pub use drawing::{draw_mesh, draw_routing};
pub use sax::{mesh_netlist, sax_netlist};
pub use table::settings_csv;
