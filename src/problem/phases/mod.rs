//! Models how a programmed chip changes the optical field, and sets the chip's shifters so that the
//! chip acts like the schematic.
//!
//! Begin with the module `set`, which turns a routing into settings. `optics` models the chip,
//! `equations` builds an equation for each path's phase, and `congruences` solves those equations.
//! `mistuning` evaluates settings that already exist.
//!
//! `shifter_equations` writes the same equations for single shifters. `signs` uses them to tune
//! splitters that have only one heater, and `drive` to turn the phases into the heaters' drive.
//!
//! This folder may import from `instance`, `solution`, and the folders that `problem` imports from.

mod congruences;
mod drive;
mod equations;
mod mistuning;
mod optics;
mod set;
mod shifter_equations;
mod signs;

pub(crate) use congruences::wrapped;
pub(crate) use drive::EarlierDrive;
pub(super) use drive::set_drive;
pub(super) use equations::{Equations, Need, PhaseNeed};
pub(crate) use mistuning::mistuning;
pub(crate) use optics::Optics;
pub(super) use optics::{HEATER_ERROR, crossing_share, ratio_of_heaters};
pub(crate) use set::{EarlierPhases, set_phases};
