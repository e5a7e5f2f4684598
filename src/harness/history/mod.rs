//! Building other git revisions of lmroute or of a user's crate, and searching among them for the
//! first bad one.
//!
//! Begin with `builds`, which keeps the built programs in a cache. `repository` reads the user's
//! clone, and `checkout` copies a commit out of that clone. `manifests` and `binary` find out what
//! to build. `settings`, `inputs` and `build_folder` track what else a program depends on.
//! `suspects` picks the commits that `bisect` tries.
//!
//! This folder may import from `plan`, and the folders that `harness` imports from.

mod binary;
mod build_folder;
mod builds;
mod cargo;
mod checkout;
mod inputs;
mod manifests;
mod repository;
mod settings;
mod suspects;

pub(crate) use builds::{Built, Cache};
pub(crate) use repository::{Commit, Repository};
pub(crate) use settings::BuildSettings;
pub(crate) use suspects::Suspects;
