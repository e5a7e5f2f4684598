//! What a routing means on a chip: coupler settings, a netlist for simulation, and a picture.

mod drawing;
mod layout;
mod netlist;
mod settings;

pub use drawing::{draw_mesh, draw_routing};
pub use netlist::sax_netlist;
pub use settings::settings_csv;
pub(crate) use settings::{arrivals, settings};
