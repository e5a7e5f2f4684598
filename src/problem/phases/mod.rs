//! Phases: what a programmed chip does to the optical field, and how to set its shifters so that it
//! acts like the schematic.
//!
//! Begin with `set`, which turns a routing into settings. `optics` models the chip, `equations`
//! states what each path needs, and `congruences` solves those equations. `mistuning` judges
//! settings that already exist.
//!
//! May use: `instance`, `solution`, and what `problem` may use.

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
