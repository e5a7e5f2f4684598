//! The settings of a chip as a table.

use std::fmt::Display;
use std::iter::once;

use crate::problem::{CouplerSetting, HEATER_COLUMNS, PHASE_COLUMNS, PhaseSetting, Solution};
use crate::support::text::{csv, csv_cell};

/// Formats the settings of `solutions` as CSV, with one row for each coupler.
///
/// The columns are `problem`, `coupler`, `state` and `ratio`. If the chip has heaters,
/// `heater0_rad` and `heater1_rad` follow. If a solution sets phases, the columns `arc` and
/// `phase_rad` list the shifters on the waveguides. A shifter is unrelated to the coupler that
/// happens to share its row.
pub fn settings_csv<'a>(solutions: impl IntoIterator<Item = &'a Solution>) -> String {
    let solutions = Vec::from_iter(solutions);
    let mut couplers = solutions.iter().flat_map(|solution| &solution.couplers);
    let has_heaters = couplers.any(|setting| setting.heaters.is_some());
    let has_phases = solutions.iter().any(|solution| solution.phases.is_some());
    let line = |first: [String; 4], heaters: [String; 2], phase: [String; 2]| {
        let heaters = heaters.into_iter().filter(move |_| has_heaters);
        let phase = phase.into_iter().filter(move |_| has_phases);
        first.into_iter().chain(heaters).chain(phase)
    };
    let header = line(
        ["problem", "coupler", "state", "ratio"].map(String::from),
        HEATER_COLUMNS.map(String::from),
        PHASE_COLUMNS.map(String::from),
    );
    let lines = solutions.iter().flat_map(|solution| {
        rows(solution).map(|(setting, phase)| {
            let [coupler, state, ratio] = setting.map(coupler_cells).unwrap_or_default();
            let heaters = setting.and_then(|it| Some(it.heaters?.map(|it| it.to_string())));
            line(
                [csv_cell(&solution.name).into(), coupler, state, ratio],
                heaters.unwrap_or_default(),
                phase.map(phase_cells).unwrap_or_default(),
            )
        })
    });
    csv(once(header).chain(lines))
}

/// The coupler and the shifter for each row of the table. If there are more shifters than couplers,
/// the extra rows repeat the last coupler.
fn rows(
    solution: &Solution,
) -> impl Iterator<Item = (Option<&CouplerSetting>, Option<&PhaseSetting>)> {
    let couplers = &solution.couplers;
    let phases = solution.phases.as_deref().unwrap_or_default();
    let row = |row| (couplers.get(row).or(couplers.last()), phases.get(row));
    (0..couplers.len().max(phases.len())).map(row)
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
