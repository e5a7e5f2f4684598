//! Chips given as any wiring of 2×2 couplers.
//! Nothing here assumes that one is planar, connected or regular.

mod chip;
mod components;
mod feed_forward;
mod landmarks;
mod numbering;
mod phases;
mod read;

pub use chip::Netlist;
pub(crate) use chip::Placement;
pub use feed_forward::FeedForward;
pub(super) use landmarks::{LandmarkGoal, Landmarks};
pub(crate) use numbering::Numbering;
pub(super) use phases::Phases;
#[cfg(feature = "cli")]
pub(crate) use read::read_sax;
pub(super) use read::{NETLIST_KEYS, read_netlist, read_netlist_file};
