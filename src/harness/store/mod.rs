//! Result folders: writing their files and reading them back.
//!
//! Begin with `results`, which reads a folder, and `folder`, which writes one. Each kind of file
//! has its own module. `runs_csv` stores one row for each run. `details` stores each run's stages,
//! progress and failed figures. `solutions` stores the routings that a study keeps. `origin`
//! records which study, builds and machines produced the results.
//!
//! This folder may import from `plan`, and the folders that `harness` imports from.

mod alignment;
pub(super) mod cells;
mod details;
mod first_format;
pub(super) mod folder;
mod kept;
pub(super) mod origin;
pub(super) mod proofs;
mod provenance;
pub(super) mod report_files;
pub(super) mod results;
pub(super) mod runs_csv;
pub(super) mod solutions;
mod sources;
pub(super) mod stamp;
