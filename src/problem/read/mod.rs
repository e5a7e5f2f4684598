//! Reads problems, solutions, calibrations and settings from files.
//!
//! Begin with `files`, which splits a file into documents. `problem`, `device` and `solution` turn
//! one document into its type. `calibration` and `settings` also read CSV tables, by way of
//! `coupler_table`.
//!
//! This folder may import from `devices`, `instance`, `solution`, and the folders that `problem`
//! imports from.

pub(super) mod calibration;
mod coupler_table;
mod device;
pub(super) mod files;
mod headings;
mod names;
pub(super) mod problem;
mod settings;
pub(super) mod solution;
mod target;
