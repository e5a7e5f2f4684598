//! Chips given as any wiring of 2×2 couplers.
//! Nothing here assumes that one is planar, connected or regular.
//!
//! May use: what `mesh` may use.

mod bypass;
mod chip;
mod draft;
mod feed_forward;
mod gdsfactory;
mod landmarks;
mod lengths;
mod numbering;
mod read;
mod residues;
mod uneven_landmarks;
mod write;

pub use chip::Netlist;
pub(crate) use chip::{Concern, Placement, Warning};
pub use feed_forward::FeedForward;
pub(super) use gdsfactory::{DECLARATION_KEYS, Declarations, NETLIST_KEYS, is_recursive};
pub(super) use landmarks::{LandmarkGoal, Landmarks};
pub(crate) use numbering::Numbering;
pub(super) use read::read_netlist_file;
pub(crate) use read::{parse_json, read_netlist};
pub(super) use residues::Residues;
pub(super) use uneven_landmarks::{UnevenGoal, UnevenLandmarks};
