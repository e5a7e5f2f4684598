//! Finding sites for splitters, ports for open pins, and lengths for related paths.
//!
//! `floorplan` takes the groups of a schematic in turn, `attempts` tries each several times, and
//! `placer` is one try.
//!
//! May use: `connect`, `nets`, `prove`, and what `meander` may use.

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
