//! Chips that are given as a wiring of 2×2 couplers. A chip need not be planar, connected or
//! regular.
//!
//! Begin with `chip.rs`, which has the checked [`Netlist`]. `read.rs` and `feed_forward.rs` use
//! `draft.rs` to build a netlist. `gdsfactory/` reduces a drawn layout to its couplers.
//! `numbering.rs` turns a netlist into a graph. `landmarks.rs`, `uneven_landmarks.rs` and
//! `residues.rs` build the tables for that graph's lookahead.
//!
//! This folder may import from the folders that `mesh` imports from.

mod bypass;
mod chip;
mod draft;
mod feed_forward;
mod gdsfactory;
mod landmarks;
mod lengths;
mod numbering;
mod read;
mod read_shifters;
mod residues;
mod shifters;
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
