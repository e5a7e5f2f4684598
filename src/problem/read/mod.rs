//! Reads problems, solutions, calibrations and settings from files.
//!
//! Begin with `files`, which splits a file into documents. `problem`, `device`, `heat` and
//! `solution` turn one document into its type. `calibration`, `heat_tables` and `settings` read CSV
//! tables, by way of `coupler_table`.
//!
//! This folder may import from `chip_state`, `devices`, `instance`, `phases`, `solution`, and the
//! folders that `problem` imports from.

pub(super) mod calibration;
mod coupler_table;
mod device;
pub(super) mod files;
mod headings;
mod heat;
pub(super) mod heat_tables;
mod names;
pub(super) mod problem;
mod settings;
pub(super) mod solution;
mod target;
