//! Reads the settings of a chip, from a CSV table or from a document.
//!
//! Begin with `states_of_sheet` for tables, and `ChipState::from_value` for documents. Both are in
//! this file. `problem_column` and `shifter_columns` read the optional columns of a table.
//!
//! This folder may import from the folders that `read` imports from.

mod problem_column;
mod shifter_columns;

use self::problem_column::ProblemColumn;
use self::shifter_columns::{ShifterColumns, sets_shifters};
use super::coupler_table::{CouplerRow, CouplerTable, decimal, is_blank};
use super::headings::bare;
use super::heat::listed_drive;
use super::names::phase;
use super::solution::{ARMS_CURE, phase_setting, solution};
use crate::mesh::CouplerName;
use crate::problem::chip_state::{ChipState, SETTING_FORMS};
use crate::problem::origin::{RowOrigin, SourceTable};
use crate::problem::phases::ratio_of_heaters;
use crate::problem::solution::CouplerState;
use crate::support::error::{Error, Result};
use crate::support::input::{Field, Value, quoted};

const STATE_COLUMNS: [&str; 3] = ["state", "setting", "status"];
const RATIO_COLUMNS: [&str; 4] = ["ratio", "coupling", "couplingratio", "crossratio"];

impl ChipState {
    /// Reads a chip's state from a document. The document may be a solution, a list of settings in
    /// the format of a solution's `couplers`, a solution's `drive` under that key, or a map from
    /// each coupler to its state or ratio.
    pub(crate) fn from_value(value: &Value) -> Result<Self> {
        let root = Field::root(value);
        let mut state = Self::default();
        let mut couplers = root;
        if let Ok(table) = root.open_table(&["status", "couplers", "phases", "drive"]) {
            if table.get("status").is_some() {
                return Ok(Self::from(&solution(value)?));
            }
            // In a map from couplers to states, "drive" can only be the name of a coupler.
            if let Some(field) = table.get("drive").filter(|it| is_list_of_drives(it.value)) {
                state.drive = Some(field.each(listed_drive)?);
                if table.get("couplers").is_none() {
                    return Ok(state);
                }
            }
            if let Some(field) = table.get("couplers") {
                couplers = field;
                let with_origin = |field| Ok((phase_setting(field)?, RowOrigin::default()));
                state.phases = table
                    .get("phases")
                    .map(|field| field.each(with_origin))
                    .transpose()?;
            }
        }
        if let Value::List(_) = couplers.value {
            couplers.each(|field| state.add_listed(field))?;
        } else {
            for (name, field) in couplers.entries()? {
                let coupler = CouplerName::of_any_chip(name);
                state.add_coupler(
                    coupler,
                    keyed_ratio(field)?,
                    [None; 2],
                    &RowOrigin::default(),
                );
            }
        }
        Ok(state)
    }

    /// Adds one entry of a list of settings.
    fn add_listed(&mut self, field: Field<'_>) -> Result<()> {
        let table = field.open_table(&["coupler", "state", "ratio", "heaters", "idle"])?;
        let [state, share] = ["state", "ratio"].map(|key| table.get(key).map_or(Ok(None), setting));
        let ratio = table.place(ratio_of(state?.as_deref(), share?.as_deref()))?;
        let coupler = CouplerName::of_any_chip(&table.require("coupler")?.name()?);
        let arms = table.optional("heaters", arms)?.unwrap_or_default();
        self.add_coupler(coupler, ratio, arms, &RowOrigin::default());
        if table
            .get("idle")
            .is_some_and(|field| field.switch() == Ok(true))
        {
            self.marked_idle.push(coupler);
        }
        Ok(())
    }

    /// Sets `coupler` to `ratio`, and its heaters to the phases in `arms`. Without a ratio, the
    /// heaters give the ratio. Without either, the coupler stays unset.
    fn add_coupler(
        &mut self,
        coupler: CouplerName,
        mut ratio: Option<f64>,
        arms: [Option<f64>; 2],
        origin: &RowOrigin,
    ) {
        if arms != [None; 2] {
            ratio.get_or_insert(ratio_of_heaters(arms.map(|it| it.unwrap_or(0.0))));
            self.heaters.push((coupler, arms, origin.clone()));
        }
        self.ratios
            .extend(ratio.map(|ratio| (coupler, ratio, origin.clone())));
    }
}

/// Reads the phases of a coupler's two arms. An arm without a heater may be null.
fn arms(field: Field<'_>) -> Result<[Option<f64>; 2]> {
    let arm = |field: Field<'_>| {
        (*field.value != Value::Null)
            .then(|| phase(field))
            .transpose()
    };
    let both = field.each(arm)?.try_into();
    both.map_err(|_| field.error(ARMS_CURE))
}

fn is_list_of_drives(value: &Value) -> bool {
    matches!(value, Value::List(entries) if entries.iter().all(|it| matches!(it, Value::Table(_))))
}

/// Reads the value under a coupler's name: a state, a ratio, or a pair of both.
fn keyed_ratio(field: Field<'_>) -> Result<Option<f64>> {
    let ratio = match field.one_or_each(setting)?.as_slice() {
        [only] => ratio_of(only.as_deref(), None),
        // Python saves a setting to JSON as a pair of a state and a ratio.
        [state, ratio] => ratio_of(state.as_deref(), ratio.as_deref()),
        _ => Err(Error::new(format!(
            "found a list that is no state and ratio; write {SETTING_FORMS}"
        ))),
    };
    field.place(ratio)
}

/// Reads a state or a ratio as text. It returns `None` for null and for placeholders such as NaN.
fn setting(field: Field<'_>) -> Result<Option<String>> {
    if *field.value == Value::Null {
        return Ok(None);
    }
    let text = field
        .as_written()
        .map_err(|_| field.error(format!("write {SETTING_FORMS}")))?;
    Ok(Some(text).filter(|text| !is_blank(text)))
}

/// Whether `heading` is one of `names`, ignoring a `%` at its end.
fn is_among(names: &[&str], heading: &str) -> bool {
    names.contains(&bare(heading).trim_end_matches("percent"))
}

/// The columns of a table that hold the couplers' states and ratios.
struct RatioColumns<'a> {
    table: &'a CouplerTable,
    states: Option<usize>,
    ratios: Option<usize>,
}

impl<'a> RatioColumns<'a> {
    /// Finds the columns, and checks that their numbers are not split at decimal commas.
    fn of(table: &'a CouplerTable) -> Result<Self> {
        let states = table
            .sheet
            .column(|heading| is_among(&STATE_COLUMNS, heading))?
            .or(table.series_column());
        let ratios = table
            .sheet
            .column(|heading| is_among(&RATIO_COLUMNS, heading))?;
        let columns = Self {
            table,
            states,
            ratios,
        };
        let Some(column) = ratios.or(states) else {
            if table.headings().any(|(_, heading)| sets_shifters(heading)) {
                return Ok(columns);
            }
            let found = format!(
                "no heading is that of a setting (found {})",
                table.listed_headings()
            );
            return Err(table.header_error(format!(
                "{found}; head a column state or ratio, or as `route --csv` does, such as drive0_mw"
            )));
        };
        // If every row with a ratio has a state too, there is no need to check for decimal
        // commas. A ratio that was cut at its decimal comma would disagree with the row's state, so
        // the row would be rejected anyway.
        let is_cross_checked = states.is_some()
            && ratios.is_some()
            && !table
                .rows(|row| Ok(row.value(states).is_some() || row.value(ratios).is_none()))?
                .contains(&false);
        if !is_cross_checked {
            let is_valid = |cell: &str| share(&columns.with_unit(column, cell)).is_ok();
            table.refuse_decimal_commas(column, is_valid)?;
        }
        Ok(columns)
    }

    /// The text of `cell`. If the cell is a number and the heading of `column` ends in `%`, a `%`
    /// is appended to the text.
    fn with_unit(&self, column: usize, cell: &str) -> String {
        let heading = bare(&self.table.sheet.header[column]);
        if heading.ends_with("percent") && decimal(cell, "").is_some() {
            format!("{cell}%")
        } else {
            cell.to_owned()
        }
    }

    /// The share of the power that crosses the coupler of `row`, or `None` if the row does not set
    /// it.
    fn ratio(&self, row: &CouplerRow<'_>) -> Result<Option<f64>> {
        let [state, ratio] = [self.states, self.ratios]
            .map(|column| Some(self.with_unit(column?, row.value(column)?)));
        ratio_of(state.as_deref(), ratio.as_deref())
    }
}

/// Reads the settings in a CSV file. Returns one `ChipState` for each name in the file's `problem`
/// column.
pub(crate) fn states_of_sheet(bytes: &[u8], file: &str) -> Result<Vec<ChipState>> {
    let is_value =
        |heading: &str| is_among(&STATE_COLUMNS, heading) || is_among(&RATIO_COLUMNS, heading);
    let table = CouplerTable::read_with(
        bytes,
        &["arc"],
        &[&is_value, &sets_shifters],
        "state or ratio",
    )?;
    let problems = ProblemColumn::of(&table)?;
    let ratios = RatioColumns::of(&table)?;
    let shifters = ShifterColumns::of(&table)?;
    let idle = table.sheet.column(|heading| bare(heading) == "idle")?;
    let source = SourceTable::new(file, &[]);
    let unset = |name| ChipState::named(name).read_from(file);
    let mut found = Vec::from_iter(problems.names().into_iter().map(unset));
    table.rows(|row| {
        let ratio = ratios.ratio(&row)?;
        let place = problems.place_of(&row)?;
        let origin = RowOrigin::new(&source, row.line);
        // A row may set only the shifter of a waveguide. In that case, the row need not name a
        // coupler.
        let arms = shifters.heaters(&row)?;
        if ratio.is_some() || arms != [None; 2] {
            found[place].add_coupler(row.coupler()?, ratio, arms, &origin);
            if row
                .value(idle)
                .is_some_and(|it| it.eq_ignore_ascii_case("true"))
            {
                found[place].marked_idle.push(row.coupler()?);
            }
        }
        shifters.read_phase(&row, &origin, &mut found[place])?;
        shifters.read_drive(&row, &origin, &mut found[place])
    })?;
    Ok(found)
}

/// Parses a share of the power, written as a number from 0 to 1 or as a percentage.
fn share(cell: &str) -> Result<f64> {
    let whole = if cell.trim_end().ends_with('%') {
        100.0
    } else {
        1.0
    };
    let share = decimal(cell, "%")
        .map(|number| number / whole)
        .filter(|share| (0.0..=1.0).contains(share));
    share.ok_or_else(|| Error::new(format!("found {}; write {SETTING_FORMS}", quoted(cell))))
}

/// The share of the power that crosses a coupler, from its state, its ratio or both. It is `None`
/// if neither is given.
fn ratio_of(state: Option<&str>, ratio: Option<&str>) -> Result<Option<f64>> {
    let ratio = ratio.map(share).transpose()?;
    let Some(state) = state else { return Ok(ratio) };
    let implied = match state.parse() {
        Ok(CouplerState::Partial) => {
            ratio.ok_or_else(|| Error::new("a partial coupler needs its ratio; add it"))?
        }
        Ok(state) => f64::from(u8::from(state == CouplerState::Cross)),
        Err(_) => share(state)?,
    };
    match ratio.filter(|&ratio| ratio != implied) {
        Some(ratio) => Err(Error::new(format!(
            "the state {} cannot have the ratio {ratio}; mend one",
            quoted(state)
        ))),
        None => Ok(Some(implied)),
    }
}
