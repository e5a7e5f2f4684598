//! The stage `place`: it finds sites for splitters, ports for `any` pins, and lengths for related
//! paths.
//!
//! Begin with `planner.rs`, which places the groups of a schematic in turn. `attempts.rs` tries
//! each group several times, and `placer.rs` makes one try. If the groups do not fit in turn,
//! `pack/` lets them negotiate.
//!
//! This folder may import from `connect`, `prove`, and the folders that `meander` imports from.

mod attempts;
mod floorplan;
mod group;
mod outline;
mod pack;
mod paths;
mod placer;
mod planner;
mod ports;
mod ranges;
mod sites;
mod trees;

pub(crate) use floorplan::Floorplan;
pub(crate) use pack::Packer;
pub(crate) use planner::{Planner, Unplaced};
