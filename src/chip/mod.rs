//! What a routing means on a chip: coupler settings, a netlist for simulation, and a picture; and
//! the way back from settings to light and its spectrum.

mod arrange;
mod draw_mesh;
mod draw_routing;
mod draw_search;
mod draw_spectrum;
mod draw_trace;
mod export;
mod geometry;
mod network;
mod picture;
mod point;
mod sax;
mod sax_names;
mod spectrum;
mod table;
mod trace;
mod tracer;

pub use draw_mesh::draw_mesh;
pub use draw_routing::draw_routing;
pub use draw_search::draw_search;
pub use draw_spectrum::draw_spectrum;
pub use draw_trace::draw_trace;
#[cfg(feature = "cli")]
pub(crate) use export::Export;
#[cfg(feature = "cli")]
pub(crate) use sax::write_mesh_netlist;
pub use sax::{mesh_netlist, sax_netlist};
pub use spectrum::{Curve, Spectrum, Sweep, spectrum};
pub use table::settings_csv;
pub use trace::{Coherent, Echo, EndKind, LitArc, Trace, TraceEnd};
#[cfg(feature = "cli")]
pub(crate) use tracer::traces;
pub use tracer::{trace, trace_ports};
