//! Advice on what would work: the lengths that a connection or a device can have, and ways out of
//! an impossible problem.
//!
//! Begin with `adviser.rs`, which has a method for each kind of advice. All advice is tried out and
//! verified in `trial.rs` before it is given.
//!
//! This folder may import from `explain`, `method`, and the folders that `router` imports from.

mod adviser;
mod lengths;
mod nearest;
mod sizes;
mod sweep;
mod trial;
mod ways_out;

pub(crate) use adviser::Adviser;
#[cfg(feature = "cli")]
pub(crate) use adviser::AllLengths;
pub use lengths::Lengths;
pub use sizes::DeviceLengths;
