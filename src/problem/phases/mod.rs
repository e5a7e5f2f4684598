//! Models how a programmed chip changes the optical field, and sets the chip's shifters so that the
//! chip acts like the schematic.
//!
//! Begin with the module `set`, which turns a routing into settings. `optics` models the chip,
//! `equations` builds an equation for each path's phase, and `congruences` solves those equations.
//! `mistuning` evaluates settings that already exist.
//!
//! This folder may import from `instance`, `solution`, and the folders that `problem` imports from.

mod congruences;
mod equations;
mod mistuning;
mod optics;
mod set;

pub(crate) use congruences::wrapped;
pub(super) use equations::{Equations, Need, PhaseNeed};
pub(crate) use mistuning::mistuning;
pub(crate) use optics::Optics;
pub(super) use optics::{HEATER_ERROR, crossing_share};
pub(crate) use set::{EarlierPhases, set_phases};
