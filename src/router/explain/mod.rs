//! Explains an answer to the user.
//!
//! Begin with `reasons.rs`, which describes in words why a problem was not routed. If a problem is
//! impossible, `conflict.rs` finds the nets that cause this. If a problem is undecided,
//! `blockers.rs` finds the routed nets that block the missing nets. `summary/` writes the lines
//! that `lmroute route` prints.
//!
//! This folder may import from the folders that `router` imports from.

pub(crate) mod blockers;
pub(crate) mod conflict;
pub(crate) mod reasons;
#[cfg(feature = "cli")]
pub(crate) mod summary;
