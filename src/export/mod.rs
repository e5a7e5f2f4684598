//! Files for people and for other tools: pictures, SAX netlists and tables of settings.
//!
//! Each `draw_` file makes one kind of picture. All pictures of a chip are built with `Picture`, so
//! start reading at `picture.rs`. Then read `geometry.rs`, which computes the positions of the
//! chip's parts. `sax.rs` writes a routed circuit, `sax_mesh.rs` writes a bare chip, and `table.rs`
//! writes the settings.
//!
//! This folder may import from `mesh`, `optics`, `problem`, `support`.

mod arrange;
pub(crate) mod chart;
mod draw_mesh;
mod draw_routing;
mod draw_search;
mod draw_spectrum;
mod draw_trace;
mod frame;
mod geometry;
mod legend;
mod memory;
mod netlist_frames;
mod picture;
mod point;
#[cfg(feature = "python")]
mod positions;
mod sax;
mod sax_mesh;
mod sax_names;
mod symbol;
mod table;

pub use draw_mesh::draw_mesh;
pub use draw_routing::draw_routing;
pub use draw_search::draw_search;
pub use draw_spectrum::draw_spectrum;
pub use draw_trace::draw_trace;
#[cfg(feature = "cli")]
pub(crate) use memory::Export;
#[cfg(feature = "python")]
pub(crate) use positions::Positions;
pub use sax::sax_netlist;
pub use sax_mesh::mesh_netlist;
#[cfg(feature = "cli")]
pub(crate) use sax_mesh::write_mesh_netlist;
pub use table::settings_csv;
