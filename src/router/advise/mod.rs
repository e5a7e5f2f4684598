//! What would work instead: the lengths that a connection or a device can have, and ways out of an
//! impossible problem.
//!
//! May use: `explain`, `method`, and what `router` may use.

mod adviser;
mod lengths;
mod nearest;
mod sizes;
mod sweep;
mod trial;
mod ways_out;

pub(crate) use adviser::Adviser;
pub use lengths::Lengths;
pub use sizes::DeviceLengths;
