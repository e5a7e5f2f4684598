//! Builds of other revisions, and the search among them for the first bad one.
//!
//! May use: what `harness` may use.

mod builds;
mod repository;
mod suspects;

pub(crate) use builds::{Built, Cache};
pub(crate) use repository::{Commit, Repository};
pub(crate) use suspects::Suspects;
