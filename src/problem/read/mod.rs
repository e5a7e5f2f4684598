//! From files to problems, solutions, calibrations and settings.
//!
//! May use: `devices`, `instance`, `solution`, and what `problem` may use.

pub(super) mod calibration;
pub(super) mod coupler_table;
pub(super) mod device;
pub(super) mod files;
pub(super) mod headings;
pub(super) mod names;
pub(super) mod problem;
pub(super) mod settings;
pub(super) mod solution;
mod target;
