//! Answers for people: the nets to blame, the nets in the way, the reason in words, and the
//! summary.
//!
//! May use: what `router` may use.

pub(crate) mod blockers;
pub(crate) mod conflict;
pub(crate) mod reasons;
#[cfg(feature = "cli")]
pub(crate) mod summary;
