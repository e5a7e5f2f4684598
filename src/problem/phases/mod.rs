//! Phases: what a programmed chip does to the field, and how to set its shifters so that this is
//! what the schematic does.
//!
//! `optics` is the chip, `equations` says what each path needs, `congruences` solves that, and `set`
//! turns the result into settings. `mistuning` judges settings that are given.
//!
//! May use: `instance`, `solution`, and what `problem` may use.

mod congruences;
mod equations;
mod mistuning;
mod optics;
mod set;

pub(crate) use congruences::wrapped;
pub(super) use equations::{Equations, Need};
pub(crate) use mistuning::mistuning;
pub(crate) use optics::Optics;
pub(super) use optics::{HEATER_ERROR, crossing_share};
pub(crate) use set::{Earlier, set_phases};
