//! The chip as a graph: a node for each arc, and an edge for each way through a coupler.
//!
//! Begin with `graph.rs`, whose [`Graph`] is what every router searches. Then:
//!
//! | for | read |
//! |---|---|
//! | The numbers of arcs, and the CSR arrays of their successors | `arc.rs`, `csr.rs` |
//! | The bitset arc states, which the arena engine uses and `meander` does not | `states.rs` |
//! | Waveguides of unequal length, and the units of a search | `steps.rs`, `spread.rs`, `units.rs` |
//! | Lower bounds on distance, and parity | `lookahead.rs`, `spot.rs` |
//! | What a problem says of its mesh | `shape.rs`, `read.rs` |
//! | The two ways to build a graph | `lattice/`, `netlist/` |
//! | Names as files write them | `names.rs`, `coordinates.rs`, `terminal.rs` |
//! | How a name is stored in 16 bytes | `word.rs`, `lexicon.rs` |
//! | From names to numbers and back | `naming.rs` |
//! | The position of a splitter | `site.rs` |
//! | Reusing a graph for the next problem | `cache.rs` |
//!
//! A coupler has four terminals, at which its waveguides end. A pass is one way through a coupler.
//! The coupler ahead of an arc is the coupler that the arc enters.
//!
//! This folder may import from `support`.

mod arc;
mod bits;
mod cache;
mod coordinates;
mod csr;
mod graph;
mod lattice;
mod lexicon;
mod lookahead;
mod names;
mod naming;
mod netlist;
mod read;
mod shape;
mod shifter_places;
mod site;
mod spot;
mod spread;
mod states;
mod steps;
mod terminal;
#[cfg(test)]
mod tests;
mod units;
mod word;

pub use arc::{ArcId, FaultState};
pub(crate) use arc::{Pass, TERMINALS};
pub(crate) use bits::Bits;
pub(crate) use cache::GraphCache;
pub use coordinates::Turn;
pub(crate) use coordinates::{Cell, LatticeCoupler};
pub use graph::Graph;
pub use lattice::Lattice;
pub(crate) use lattice::{HexEstimate, Tiles};
pub(crate) use lookahead::{LARGEST_RING, Reach};
pub use names::{ArcName, CouplerName, PartName, Pin};
pub(crate) use naming::Naming;
#[cfg(feature = "cli")]
pub(crate) use netlist::read_netlist;
pub(crate) use netlist::{Concern, Placement, parse_json};
pub use netlist::{FeedForward, Netlist};
pub(crate) use read::MeshReader;
pub use shape::{Mesh, Shape};
pub use shifter_places::{Heaters, Selection, ShifterPlaces};
pub(crate) use site::Site;
pub(crate) use spot::Spot;
pub(crate) use spread::Spread;
pub use states::ArcState;
pub(crate) use states::ArcStates;
pub(crate) use steps::{MAX_LENGTH, Steps};
#[cfg(test)]
pub(crate) use tests::random_netlist;
pub(crate) use units::{Grain, Grains, PerWaveguide, Waveguides};
