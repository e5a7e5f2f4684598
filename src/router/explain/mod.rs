//! Explains an answer to the user.
//!
//! `conflict.rs` finds the nets to blame for an impossible problem. `blockers.rs` finds the nets
//! that are in the way in an undecided problem. Begin with `reasons.rs`, which puts the cause into
//! words. `summary/` writes the lines that `lmroute route` prints.
//!
//! May use: what `router` may use.

pub(crate) mod blockers;
pub(crate) mod conflict;
pub(crate) mod reasons;
#[cfg(feature = "cli")]
pub(crate) mod summary;
