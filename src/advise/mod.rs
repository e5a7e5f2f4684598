//! What would work instead: the lengths that a connection or a device can have, and ways out of an
//! impossible problem.

pub(crate) mod lengths;
pub(crate) mod sizes;
mod sweep;
mod ways_out;

pub use lengths::Lengths;
pub use sizes::DeviceLengths;
pub(crate) use ways_out::ways_out;
