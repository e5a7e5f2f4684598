//! Computes the drive that gives a chip with `heat` the light of its ideal phases.
//!
//! The ideal phases are only one of many settings that give the same light, because only the
//! couplers' ratios and the sums round the circuit's loops matter. So most shifters are free, and
//! each of the others must follow the free ones. The drive is found in these steps:
//!
//! 1. `tableau` records which shifters are free, and how the others follow them.
//! 2. `plan` leaves the free shifters undriven. It exchanges a free shifter with a follower
//!    whenever that lowers the cost, which `tariff` defines.
//! 3. `crosstalk` corrects the followers for the heat of all shifters, by solving a linear system.
//!
//! Begin with `set`, which repeats steps 2 and 3 until they agree. `record` writes the result into
//! the solution.
//!
//! This folder may import from the folders that `phases` imports from.

mod crosstalk;
mod plan;
mod record;
mod set;
mod tableau;
mod tariff;

pub(crate) use set::{EarlierDrive, set_drive};
