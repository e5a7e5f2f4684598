//! The stages `pack` and `slide`: they fit the groups onto a full chip, by negotiation.
//!
//! At first, groups may overlap. A waveguide that another group uses costs a toll, and the toll
//! rises for as long as the overlap lasts. Each overlapping group moves to a footprint that pays
//! less, until no overlap is left.
//!
//! A group has two ways to find a footprint. `pack` places it afresh, with a few neighbours out of
//! the way. `slide` keeps a shape that the group has had, and finds the cheapest place for that
//! shape.
//!
//! Begin with `packer.rs`, which runs the negotiation.
//!
//! This folder may import from the folders that `place` imports from.

mod footprint;
mod leads;
mod member;
mod packer;
mod shape;
mod slide;
mod tolls;

pub(crate) use packer::Packer;
