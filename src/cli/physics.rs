//! The flags that describe the chip's physics, in place of the problem file.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::problem::{
    Crosstalk, Entry, GROUP_INDICES, PHYSICAL, SHARES, Shifters, read_calibration, read_crosstalk,
    read_offsets,
};
use crate::support::error::Error;
use crate::support::text::number_within;

#[derive(clap::Args)]
#[command(next_help_heading = "The chip's physics, in place of the file's")]
pub(super) struct PhysicsFlags {
    /// The delay of one coupler pass
    #[arg(long, value_name = "PS", value_parser = physical)]
    delay_ps: Option<f64>,
    /// The group index of a layout's waveguides
    #[arg(long, value_name = "N", value_parser = group_index)]
    group_index: Option<f64>,
    /// Where the chip has its phase shifters, unless its layout draws them: waveguides or couplers
    #[arg(long, value_name = "WHERE")]
    shifters: Option<Shifters>,
    /// The share of a shifter's drive that reaches each neighbour, or a table of measured pairs
    #[arg(long, value_name = "SHARE|FILE.csv", allow_negative_numbers = true)]
    crosstalk: Option<PathBuf>,
    /// Each shifter's calibration: a table with the columns coupler and arm, or arc, and offset_rad
    /// or pi_mw
    #[arg(long, value_name = "FILE.csv")]
    offsets: Option<PathBuf>,
    /// The loss of one coupler pass
    #[arg(long, value_name = "DB", value_parser = physical)]
    loss_db: Option<f64>,
    /// Each coupler's own loss: a table with the columns coupler and loss_db
    #[arg(long, value_name = "FILE.csv")]
    pub(super) losses: Option<PathBuf>,
    /// The heading of the column in the --losses file that holds the losses, in decibels
    #[arg(long, value_name = "NAME", requires = "losses")]
    loss_column: Option<String>,
}

impl PhysicsFlags {
    /// Overrides the physics of each problem in `entries` with the flags that were given.
    pub(super) fn apply(&self, entries: &mut [Entry]) -> Result<(), Error> {
        let read = |path| read_calibration(path, self.loss_column.as_deref()).map(Arc::from);
        let losses = self.losses.as_deref().map(read).transpose()?;
        let crosstalk = self.crosstalk.as_deref().map(crosstalk).transpose()?;
        let offsets = self.offsets.as_deref().map(read_offsets).transpose()?;
        for entry in entries {
            if let Ok(problem) = &mut entry.problem {
                problem.set_pass(self.delay_ps, self.loss_db);
                problem.group_index = self.group_index.or(problem.group_index);
                if let Some(shifters) = self.shifters {
                    (problem.shifters, problem.shifter_places) = (shifters, None);
                }
                if let Some(crosstalk) = &crosstalk {
                    problem.heat.get_or_insert_default().crosstalk = crosstalk.clone();
                }
                if let Some(offsets) = &offsets {
                    problem.heat.get_or_insert_default().offsets = offsets.clone();
                }
            }
            let tables = self.crosstalk.iter().chain(&self.offsets);
            entry.named_files.extend(tables.cloned());
            entry.losses.clone_from(&losses);
        }
        Ok(())
    }
}

/// Reads the value of `--crosstalk`, which is a number or the path of a table.
fn crosstalk(given: &Path) -> Result<Crosstalk, Error> {
    let is_numeric = |c: char| c.is_ascii_digit() || "+-.,%e".contains(c);
    match given.to_str().filter(|text| text.chars().all(is_numeric)) {
        Some(text) => match number_within(SHARES, text) {
            Ok(share) => Ok(Crosstalk::Share(share)),
            Err(cure) => Err(Error::new(format!("{cure}, such as 0.02 for 2%")).at("--crosstalk")),
        },
        None => read_crosstalk(given).map(Crosstalk::Pairs),
    }
}

pub(super) fn physical(text: &str) -> Result<f64, String> {
    number_within(PHYSICAL, text)
}

pub(super) fn group_index(text: &str) -> Result<f64, String> {
    number_within(GROUP_INDICES, text)
}
