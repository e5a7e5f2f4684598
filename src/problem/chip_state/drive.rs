//! Checks the drive that a chip's state lists against the chip.

use super::ChipState;
use crate::problem::heat::{Drive, Shifter};
use crate::problem::instance::Instance;
use crate::problem::instance::heat_model::{Angles, HeatModel};
use crate::problem::instance::shifter_map::ShifterId;
use crate::problem::origin::RowOrigin;
use crate::problem::shifters::PHASES;
use crate::support::error::{Error, Result};
use crate::support::text::{plain, rounded};

/// The most by which a drive's radians and milliwatts may disagree, in radians. It allows for a
/// table that has rounded both.
const ROUNDED_DRIVE: f64 = 0.02;

/// A drive as a file lists it. At least one of its two figures is given.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct ListedDrive {
    pub(crate) shifter: Shifter,
    pub(crate) rad: Option<f64>,
    pub(crate) mw: Option<f64>,
    pub(crate) origin: RowOrigin,
}

impl From<&Drive> for ListedDrive {
    fn from(drive: &Drive) -> Self {
        Self {
            shifter: drive.shifter,
            rad: Some(drive.rad),
            mw: drive.mw,
            origin: RowOrigin::default(),
        }
    }
}

impl ChipState {
    pub(super) fn heat_of<'a>(&self, chip: &'a Instance) -> Result<&'a HeatModel> {
        chip.heat.as_deref().ok_or_else(|| {
            let cure = "add `heat` to the problem, or give --crosstalk and --offsets";
            let message = format!("a drive says nothing without the chip's heat; {cure}");
            self.in_file(Error::new(message))
        })
    }

    fn drive_error(&self, listed: &ListedDrive, fault: &str) -> Error {
        let error = Error::new(plain(&format!("{} {fault}", listed.shifter)));
        self.in_file(listed.origin.place(error, "drive"))
    }

    /// Whether the state's drive can decide anything on `chip`. A table for several problems may
    /// have columns of drive that are empty for a chip without heat.
    pub(super) fn has_drive_for(&self, chip: &Instance) -> bool {
        (self.drive.as_ref()).is_some_and(|it| !it.is_empty() || chip.heat.is_some())
    }

    /// Each working shifter that the state lists, with its drive in radians.
    pub(super) fn working_drive(&self, chip: &Instance) -> Result<Vec<(ShifterId, f64)>> {
        let mut drive = self.drive_on(chip)?;
        drive.retain(|(shifter, _)| !shifter.is_broken(chip.graph()));
        Ok(drive)
    }

    /// Each shifter that the state lists, even if it is broken, with its drive in radians.
    pub(crate) fn drive_on(&self, chip: &Instance) -> Result<Vec<(ShifterId, f64)>> {
        let heat = self.heat_of(chip)?;
        let mut seen = Angles::default();
        let mut drive = Vec::new();
        for listed in self.drive.iter().flatten() {
            let refuse = |fault| Err(self.drive_error(listed, fault));
            let found = chip.shifters.find(chip.graph(), listed.shifter);
            let shifter = found.map_err(|it| self.in_file(listed.origin.place(it, "drive")))?;
            let by_power = || Some(listed.mw? / heat.mw_per_rad(shifter)?);
            let Some(rad) = listed.rad.or_else(by_power) else {
                return refuse("has a power, but the problem gives no power for π; add heat.pi_mw");
            };
            if !(0.0..=*PHASES.end()).contains(&rad) {
                return refuse("has a drive that no heater can give; write 0 to 10,000 radians");
            }
            match seen.insert(shifter, rad) {
                Some(other) if other != rad => return refuse("has two drives; keep one"),
                Some(_) => {}
                None => drive.push((shifter, rad)),
            }
        }
        Ok(drive)
    }

    /// Checks that the radians and the milliwatts of each drive agree.
    pub(super) fn check_powers(&self, chip: &Instance) -> Result<()> {
        let heat = self.heat_of(chip)?;
        for listed in self.drive.iter().flatten() {
            let shifter = ShifterId::of(chip.graph(), listed.shifter).ok();
            if let Some((rad, mw)) = listed.rad.zip(listed.mw)
                && let Some(price) = shifter.and_then(|it| heat.mw_per_rad(it))
                && (mw / price - rad).abs() > ROUNDED_DRIVE
            {
                let found = format!(
                    "has {mw} mW, but its {rad} rad take {}",
                    rounded(rad * price)
                );
                let fault =
                    format!("{found} mW; mend one, or after a new calibration route with --keep");
                return Err(self.drive_error(listed, &fault));
            }
        }
        Ok(())
    }
}
