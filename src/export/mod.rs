//! Files for people and for other tools: pictures, SAX netlists and tables of settings.
//!
//! Each `draw_` file makes one kind of picture. The pictures of a chip are drawn on a `Picture`, so
//! begin with `picture.rs`, and with `geometry.rs`, which says where the parts lie. `sax.rs` writes
//! a routed circuit, `sax_mesh.rs` a bare chip, and `table.rs` the settings.
//!
//! May use: `mesh`, `optics`, `problem`, `support`.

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
pub use sax::sax_netlist;
pub use sax_mesh::mesh_netlist;
#[cfg(feature = "cli")]
pub(crate) use sax_mesh::write_mesh_netlist;
pub use table::settings_csv;
