//! Result folders: their rows, their files and their formats.
//!
//! May use: `plan`, `report`, and what `harness` may use.

pub(super) mod details;
pub(super) mod first_format;
pub(super) mod folder;
pub(super) mod merge;
pub(super) mod origin;
pub(super) mod proofs;
pub(super) mod results;
pub(super) mod row;
pub(super) mod runs_csv;
mod sources;
pub(super) mod stamp;
