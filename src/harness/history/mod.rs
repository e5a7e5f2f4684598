//! Building other git revisions of lmroute, and searching among them for the first bad one.
//!
//! Begin with `repository`, which reads the user's clone. `builds` compiles its commits in a cache,
//! and `suspects` picks the commits that `bisect` tries.
//!
//! This folder may import from the folders that `harness` imports from.

mod builds;
mod repository;
mod suspects;

pub(crate) use builds::{Built, Cache};
pub(crate) use repository::{Commit, Repository};
pub(crate) use suspects::Suspects;
