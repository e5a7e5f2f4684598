//! Result folders: their files, and how those are written and read back.
//!
//! Begin with `results`, which reads a folder, and `folder`, which writes one. Each file has a
//! module: `runs_csv` has a row for each run, `details` has the stages and the progress of the
//! runs, and `origin` says which study, build and machine made them.
//!
//! May use: `plan`, and what `harness` may use.

pub(super) mod cells;
mod details;
mod first_format;
pub(super) mod folder;
pub(super) mod origin;
pub(super) mod proofs;
pub(super) mod report_files;
pub(super) mod results;
pub(super) mod runs_csv;
mod sources;
pub(super) mod stamp;
