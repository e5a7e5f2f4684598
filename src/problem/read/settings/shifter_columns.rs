//! Reads the columns for heaters, phases and drive in a table of settings.

use crate::mesh::ArcName;
use crate::problem::chip_state::{ChipState, ListedDrive};
use crate::problem::heat::Shifter;
use crate::problem::origin::RowOrigin;
use crate::problem::read::coupler_table::{CouplerRow, CouplerTable, decimal};
use crate::problem::read::headings::bare;
use crate::problem::read::heat_tables::NameColumns;
use crate::problem::shifters::{
    DRIVE_COLUMNS, HEATER_COLUMNS, PHASE_COLUMNS, PHASE_CURE, PHASES, POWER_COLUMNS, PhaseSetting,
};
use crate::support::error::{Error, Result};
use crate::support::input::quoted;

/// Each field holds the columns that have the headings of the constant with the same name.
pub(super) struct ShifterColumns {
    heaters: [Option<usize>; 2],
    phases: [Option<usize>; 2],
    drives: [Option<usize>; 3],
    powers: [Option<usize>; 3],
    /// The columns that name the shifter of `drive_rad` and `drive_mw`.
    names: NameColumns,
}

/// Whether a column with this heading sets shifters.
pub(super) fn sets_shifters(heading: &str) -> bool {
    let mut known = HEATER_COLUMNS
        .iter()
        .chain(&DRIVE_COLUMNS)
        .chain(&POWER_COLUMNS);
    known.any(|name| bare(name) == bare(heading))
}

fn columns<const N: usize>(table: &CouplerTable, names: [&str; N]) -> Result<[Option<usize>; N]> {
    let mut found = [None; N];
    for (column, name) in found.iter_mut().zip(names) {
        *column = table.sheet.column(|heading| bare(heading) == bare(name))?;
    }
    Ok(found)
}

impl ShifterColumns {
    pub(super) fn of(table: &CouplerTable) -> Result<Self> {
        Ok(Self {
            heaters: columns(table, HEATER_COLUMNS)?,
            phases: columns(table, PHASE_COLUMNS)?,
            drives: columns(table, DRIVE_COLUMNS)?,
            powers: columns(table, POWER_COLUMNS)?,
            names: NameColumns::of(table)?,
        })
    }

    /// The phases of the heaters in `row`, by arm.
    pub(super) fn heaters(&self, row: &CouplerRow<'_>) -> Result<[Option<f64>; 2]> {
        let [one, other] = self.heaters.map(|it| row.value(it).map(angle).transpose());
        Ok([one?, other?])
    }

    /// Adds the phase of the waveguide in `row` to `state`.
    pub(super) fn read_phase(
        &self,
        row: &CouplerRow<'_>,
        origin: &RowOrigin,
        state: &mut ChipState,
    ) -> Result<()> {
        if !self.phases.contains(&None) {
            state.phases.get_or_insert_default();
        }
        let has_drive = row.value(self.drives[2]).or(row.value(self.powers[2]));
        match self.phases.map(|column| row.value(column)) {
            [None, None] => {}
            [Some(_), None]
                if has_drive.is_some() || self.phases[1].is_none() && self.has_drive() => {}
            [Some(arc), Some(phase)] => {
                let arc = ArcName::of_any_chip(arc);
                let phase = angle(phase)?;
                let phases = state.phases.get_or_insert_default();
                phases.push((PhaseSetting { arc, phase }, origin.clone()));
            }
            _ => {
                return Err(Error::new(
                    "a phase goes with an arc; give both, under arc and phase_rad, or neither",
                ));
            }
        }
        Ok(())
    }

    fn has_drive(&self) -> bool {
        self.drives.iter().chain(&self.powers).any(Option::is_some)
    }

    /// Adds each drive in `row` to `state`.
    pub(super) fn read_drive(
        &self,
        row: &CouplerRow<'_>,
        origin: &RowOrigin,
        state: &mut ChipState,
    ) -> Result<()> {
        if !self.has_drive() {
            return Ok(());
        }
        let listed = state.drive.get_or_insert_default();
        for ((rad, mw), place) in self.drives.into_iter().zip(self.powers).zip(0..) {
            let rad = row.value(rad).map(angle).transpose()?;
            let mw = row.value(mw).map(milliwatts).transpose()?;
            if rad.or(mw).is_none() {
                continue;
            }
            let shifter = match place {
                arm @ (0 | 1) => Shifter::Heater {
                    coupler: row.coupler()?,
                    arm,
                },
                _ => self.names.shifter(row)?,
            };
            listed.push(ListedDrive {
                shifter,
                rad,
                mw,
                origin: origin.clone(),
            });
        }
        Ok(())
    }
}

fn angle(cell: &str) -> Result<f64> {
    let angle = decimal(cell, "rad").filter(|it| PHASES.contains(it));
    angle.ok_or_else(|| Error::new(format!("found {}; {PHASE_CURE}", quoted(cell))))
}

fn milliwatts(cell: &str) -> Result<f64> {
    let cure = "write a power in milliwatts, such as 12.5";
    decimal(cell, "mw").ok_or_else(|| Error::new(format!("found {}; {cure}", quoted(cell))))
}
