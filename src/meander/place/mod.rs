//! The stage `place`: it finds sites for splitters, ports for `any` pins, and lengths for related
//! paths.
//!
//! Begin with `floorplan.rs`, which places the groups of a schematic in turn. `attempts.rs` tries
//! each group several times, and `placer.rs` makes one try.
//!
//! This folder may import from `connect`, `prove`, and the folders that `meander` imports from.

mod attempts;
mod floorplan;
mod group;
mod outline;
mod paths;
mod placer;
mod ports;
mod ranges;
mod sites;

pub(crate) use floorplan::{Floorplan, Planner, Unplaced};
