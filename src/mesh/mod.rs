//! The chip as a graph, and what a search may ask of it.
//! A lattice and a netlist are two ways to build both.
//!
//! May use: `support`.

mod arc;
mod cache;
mod coordinates;
mod graph;
mod lattice;
mod lexicon;
mod lookahead;
mod names;
mod naming;
mod netlist;
mod read;
mod shape;
mod site;
mod spot;
mod states;
mod steps;
mod terminal;
#[cfg(test)]
mod tests;
mod units;
mod word;

pub use arc::{ArcId, FaultState};
pub(crate) use arc::{Pass, TERMINALS};
pub(crate) use cache::GraphCache;
pub use coordinates::Turn;
pub(crate) use coordinates::{Cell, LatticeCoupler};
pub use graph::Graph;
pub use lattice::Lattice;
pub(crate) use lattice::{HexEstimate, Tiles};
pub(crate) use lookahead::{LARGEST_RING, Reach};
pub use names::{ArcName, CouplerName, PartName, Pin};
pub(crate) use naming::Layout;
#[cfg(feature = "cli")]
pub(crate) use netlist::read_netlist;
pub(crate) use netlist::{Concern, Placement, parse_json};
pub use netlist::{FeedForward, Netlist};
pub(crate) use read::MeshReader;
pub use shape::{Mesh, Shape};
pub(crate) use site::Site;
pub(crate) use spot::Spot;
pub(crate) use states::ArcStates;
pub(crate) use steps::{MAX_LENGTH, Steps};
#[cfg(test)]
pub(crate) use tests::random_netlist;
pub(crate) use units::{Grain, Grains, PerWaveguide, Waveguides};
