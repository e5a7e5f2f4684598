//! Reads the columns for heaters and phases in a table of settings.

use crate::mesh::ArcName;
use crate::problem::chip_state::ChipState;
use crate::problem::origin::RowOrigin;
use crate::problem::read::coupler_table::{CouplerRow, CouplerTable, decimal};
use crate::problem::read::headings::bare;
use crate::problem::shifters::{HEATER_COLUMNS, PHASE_COLUMNS, PHASE_CURE, PHASES, PhaseSetting};
use crate::support::error::{Error, Result};
use crate::support::input::quoted;
use crate::support::text::from_csv_cell;

pub(super) struct ShifterColumns {
    /// The columns of the heaters on arms 0 and 1, if the table has them.
    heaters: [Option<usize>; 2],
    /// The column of arcs and the column of their phases, if the table has them.
    phases: [Option<usize>; 2],
}

impl ShifterColumns {
    pub(super) fn of(table: &CouplerTable) -> Result<Self> {
        let column = |name: &str| table.sheet.column(|heading| bare(heading) == bare(name));
        Ok(Self {
            heaters: [column(HEATER_COLUMNS[0])?, column(HEATER_COLUMNS[1])?],
            phases: [column(PHASE_COLUMNS[0])?, column(PHASE_COLUMNS[1])?],
        })
    }

    /// Adds the heaters and the phase in `row` to `state`.
    pub(super) fn read(
        &self,
        row: &CouplerRow<'_>,
        origin: &RowOrigin,
        state: &mut ChipState,
    ) -> Result<()> {
        match self.heaters.map(|column| row.value(column)) {
            [None, None] => {}
            [Some(one), Some(other)] => {
                let both = [angle(one)?, angle(other)?];
                state.heaters.push((row.coupler()?, both, origin.clone()));
            }
            _ => {
                return Err(Error::new(
                    "a coupler has two heaters; give both, or neither",
                ));
            }
        }
        if !self.phases.contains(&None) {
            state.phases.get_or_insert_default();
        }
        match self.phases.map(|column| row.value(column)) {
            [None, None] => {}
            [Some(arc), Some(phase)] => {
                let arc = ArcName::of_any_chip(from_csv_cell(arc));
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
}

fn angle(cell: &str) -> Result<f64> {
    let angle = decimal(cell, "rad").filter(|it| PHASES.contains(it));
    angle.ok_or_else(|| Error::new(format!("found {}; {PHASE_CURE}", quoted(cell))))
}
