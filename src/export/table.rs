//! The settings of a chip as a table.

use std::collections::{HashMap, HashSet};
use std::fmt::Display;
use std::iter::once;

use indexmap::IndexMap;

use crate::problem::{
    CouplerSetting, DRIVE_COLUMNS, Drive, HEATER_COLUMNS, PHASE_COLUMNS, POWER_COLUMNS,
    PhaseSetting, Shifter, Solution,
};
use crate::support::text::{csv, csv_cell};

/// Formats the settings of `solutions` as CSV, with one row for each coupler.
///
/// The columns are `problem`, `coupler`, `state` and `ratio`. If the chip has heaters,
/// `heater0_rad` and `heater1_rad` follow, with a blank for an arm that has no heater. If a
/// solution sets phases, the columns `arc` and `phase_rad` list the shifters on the waveguides. A
/// shifter is unrelated to the coupler that happens to share its row.
///
/// If a solution has a drive, the heaters also get `drive0_rad` and `drive1_rad`, and the shifters
/// get `drive_rad`. If the power for π is known, the same columns follow in milliwatts.
///
/// If a solution sets idle couplers, the last column is `idle`, which holds `true` for each of
/// them.
pub fn settings_csv<'a>(solutions: impl IntoIterator<Item = &'a Solution>) -> String {
    let solutions = Vec::from_iter(solutions);
    let columns = Columns::of(&solutions);
    let header = columns.shown(Row {
        first: ["problem", "coupler", "state", "ratio"].map(String::from),
        heaters: HEATER_COLUMNS.map(String::from),
        phase: PHASE_COLUMNS.map(String::from),
        drives: DRIVE_COLUMNS.map(String::from),
        powers: POWER_COLUMNS.map(String::from),
        idle: "idle",
    });
    let rows = solutions.iter().flat_map(|solution| rows(solution));
    csv(once(header).chain(rows.map(|row| columns.shown(row))))
}

/// Which of the optional columns a table has.
struct Columns {
    has_heaters: bool,
    has_phases: bool,
    has_drive: bool,
    has_powers: bool,
    has_idle: bool,
}

/// Every cell that a row can have.
#[derive(Default)]
struct Row {
    first: [String; 4],
    heaters: [String; 2],
    phase: [String; 2],
    /// The drives of heater 0, of heater 1 and of the waveguide's shifter, in radians.
    drives: [String; 3],
    /// The same drives in milliwatts.
    powers: [String; 3],
    idle: &'static str,
}

impl Columns {
    fn of(solutions: &[&Solution]) -> Self {
        let couplers = || solutions.iter().flat_map(|solution| &solution.couplers);
        let drives = || solutions.iter().flat_map(|it| it.drive.iter().flatten());
        let drives_heaters = drives().any(|it| matches!(it.shifter, Shifter::Heater { .. }));
        let has_drive = solutions.iter().any(|solution| solution.drive.is_some());
        Self {
            has_heaters: drives_heaters || couplers().any(|setting| setting.heaters.is_some()),
            has_phases: solutions.iter().any(|solution| solution.phases.is_some()),
            has_drive,
            // No drive takes no power, whatever the power for π is.
            has_powers: drives().any(|it| it.mw.is_some()) || has_drive && drives().count() == 0,
            has_idle: couplers().any(|setting| setting.is_idle),
        }
    }

    /// The cells of `row` that the table shows, in their order.
    fn shown(&self, row: Row) -> Vec<String> {
        let [drive0, drive1, drive] = row.drives;
        let [power0, power1, power] = row.powers;
        let mut cells = Vec::from(row.first);
        if self.has_heaters {
            cells.extend(row.heaters);
            cells.extend(
                self.has_drive
                    .then_some([drive0, drive1])
                    .into_iter()
                    .flatten(),
            );
            cells.extend(
                self.has_powers
                    .then_some([power0, power1])
                    .into_iter()
                    .flatten(),
            );
        }
        if self.has_phases {
            cells.extend(row.phase);
            cells.extend(self.has_drive.then_some(drive));
            cells.extend(self.has_powers.then_some(power));
        }
        cells.extend(self.has_idle.then(|| row.idle.into()));
        cells
    }
}

/// The rows of `solution`. If there are more shifters than couplers, the extra rows repeat the last
/// coupler.
fn rows(solution: &Solution) -> impl Iterator<Item = Row> {
    let couplers = &solution.couplers;
    let phases = solution.phases.as_deref().unwrap_or_default();
    let drives = DriveCells::of(solution);
    let count = couplers.len().max(phases.len());
    let row = move |number: usize| {
        let (setting, phase) = (couplers.get(number).or(couplers.last()), phases.get(number));
        let [coupler, state, ratio] = setting.map(coupler_cells).unwrap_or_default();
        let [heater0, heater1] = [0, 1].map(|arm| heater(setting?, arm));
        let shifters = [
            heater0.map(|(shifter, _)| shifter),
            heater1.map(|(shifter, _)| shifter),
            phase.map(|it| Shifter::Waveguide { arc: it.arc }),
        ];
        let is_idle = setting.is_some_and(|it| it.is_idle);
        Row {
            first: [csv_cell(&solution.name).into(), coupler, state, ratio],
            heaters: [heater0, heater1].map(|it| number_cell(it.map(|(_, phase)| phase))),
            phase: phase.map(phase_cells).unwrap_or_default(),
            drives: shifters.map(|it| number_cell(it.and_then(|it| drives.rad(it)))),
            powers: shifters.map(|it| number_cell(it.and_then(|it| drives.mw(it)))),
            idle: if is_idle { "true" } else { "" },
        }
    };
    (0..count).map(row).chain(rows_of_other_heaters(solution))
}

/// A row for each coupler that `solution` drives but does not set. Under `--keep`, such a coupler
/// keeps an earlier drive that belongs to no net.
fn rows_of_other_heaters(solution: &Solution) -> impl Iterator<Item = Row> {
    let set: HashSet<_> = solution.couplers.iter().map(|it| it.coupler).collect();
    let mut rows = IndexMap::<_, Row>::new();
    for drive in solution.drive.iter().flatten() {
        if let Shifter::Heater {
            coupler,
            arm: arm @ 0..=1,
        } = drive.shifter
            && !set.contains(&coupler)
        {
            let row = rows.entry(coupler).or_default();
            row.first[0] = csv_cell(&solution.name).into();
            row.first[1] = name_cell(coupler, coupler.on_lattice().is_some());
            row.drives[usize::from(arm)] = drive.rad.to_string();
            row.powers[usize::from(arm)] = number_cell(drive.mw);
        }
    }
    rows.into_values()
}

/// The heater on `arm` of the coupler of `setting`, and its phase, if that arm has a heater.
fn heater(setting: &CouplerSetting, arm: u8) -> Option<(Shifter, f64)> {
    let phase = setting.heaters?[usize::from(arm)];
    let coupler = setting.coupler;
    (setting.heated_arm.is_none_or(|only| only == arm))
        .then_some((Shifter::Heater { coupler, arm }, phase))
}

/// The drive of one solution, by shifter. A shifter that the solution does not list has 0.
struct DriveCells<'a> {
    /// It is `None` if the solution has no drive.
    listed: Option<HashMap<Shifter, &'a Drive>>,
    has_powers: bool,
}

impl<'a> DriveCells<'a> {
    fn of(solution: &'a Solution) -> Self {
        let by_shifter = |all: &'a Vec<Drive>| all.iter().map(|it| (it.shifter, it)).collect();
        Self {
            listed: solution.drive.as_ref().map(by_shifter),
            has_powers: solution.drive.iter().flatten().all(|it| it.mw.is_some()),
        }
    }

    fn rad(&self, shifter: Shifter) -> Option<f64> {
        Some(self.listed.as_ref()?.get(&shifter).map_or(0.0, |it| it.rad))
    }

    fn mw(&self, shifter: Shifter) -> Option<f64> {
        let listed = self.listed.as_ref().filter(|_| self.has_powers)?;
        listed.get(&shifter).map_or(Some(0.0), |it| it.mw)
    }
}

fn number_cell(number: Option<f64>) -> String {
    number.map(|it| it.to_string()).unwrap_or_default()
}

fn coupler_cells(setting: &CouplerSetting) -> [String; 3] {
    let coupler = name_cell(setting.coupler, setting.coupler.on_lattice().is_some());
    [
        coupler,
        setting.state.to_string(),
        setting.ratio.to_string(),
    ]
}

fn phase_cells(setting: &PhaseSetting) -> [String; 2] {
    let arc = name_cell(setting.arc, setting.arc.on_lattice().is_some());
    [arc, setting.phase.to_string()]
}

/// The CSV cell for a name. The name is escaped so that a spreadsheet does not treat it as a
/// formula. Lattice coordinates may start with a minus sign, but they are harmless and are not
/// escaped.
fn name_cell(name: impl Display, is_coordinates: bool) -> String {
    let name = name.to_string();
    if is_coordinates {
        name
    } else {
        csv_cell(&name).into()
    }
}
