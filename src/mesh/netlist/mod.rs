//! Chips given as any wiring of 2×2 couplers.
//! Nothing here assumes that one is planar, connected or regular.

mod chip;
mod components;
mod feed_forward;
mod landmarks;
mod lengths;
mod numbering;
mod read;
mod residues;
mod uneven_landmarks;

pub use chip::Netlist;
pub(crate) use chip::Placement;
pub use feed_forward::FeedForward;
pub(super) use landmarks::{LandmarkGoal, Landmarks};
pub(crate) use numbering::Numbering;
#[cfg(feature = "cli")]
pub(crate) use read::read_sax;
pub(super) use read::{NETLIST_KEYS, read_netlist, read_netlist_file};
pub(super) use residues::Residues;
pub(super) use uneven_landmarks::{UnevenGoal, UnevenLandmarks};
