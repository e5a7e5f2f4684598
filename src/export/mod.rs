//! Files for people and for other tools: pictures, SAX netlists and tables of settings.
//!
//! May use: `mesh`, `optics`, `problem`, `support`.

mod arrange;
pub(crate) mod chart;
mod draw_mesh;
mod draw_routing;
mod draw_search;
mod draw_spectrum;
mod draw_trace;
mod geometry;
mod memory;
mod picture;
mod point;
mod sax;
mod sax_names;
mod table;

pub use draw_mesh::draw_mesh;
pub use draw_routing::draw_routing;
pub use draw_search::draw_search;
pub use draw_spectrum::draw_spectrum;
pub use draw_trace::draw_trace;
pub(crate) use memory::Export;
pub(crate) use sax::write_mesh_netlist;
pub use sax::{mesh_netlist, sax_netlist};
pub use table::settings_csv;
