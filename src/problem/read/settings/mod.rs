//! From a table or a document to the settings of a chip.

mod problem_column;
mod shifter_columns;

use self::problem_column::ProblemColumn;
use self::shifter_columns::ShifterColumns;
use super::coupler_table::{CouplerTable, Origin, Source, decimal, is_blank};
use super::headings::bare;
use super::solution::{heaters, phase_setting, solution};
use crate::mesh::CouplerName;
use crate::problem::chip_state::{ChipState, WANTED};
use crate::problem::solution::CouplerState;
use crate::support::error::{Error, Result};
use crate::support::input::{Field, Value, quoted};

const STATE_COLUMNS: [&str; 3] = ["state", "setting", "status"];
const RATIO_COLUMNS: [&str; 4] = ["ratio", "coupling", "couplingratio", "crossratio"];

impl ChipState {
    /// A solution, a list of settings as a solution has, or a table from couplers to states or
    /// ratios.
    pub(crate) fn from_value(value: &Value) -> Result<Self> {
        let root = Field::root(value);
        let table = root.open_table(&["status", "couplers", "phases"]).ok();
        if table
            .as_ref()
            .is_some_and(|table| table.get("status").is_some())
        {
            return Ok(Self::from(&solution(value)?));
        }
        let phases = table
            .as_ref()
            .filter(|table| table.get("couplers").is_some());
        let phases = phases.and_then(|table| table.get("phases"));
        let with_origin = |field| Ok((phase_setting(field)?, Origin::default()));
        let phases = phases.map(|field| field.each(with_origin)).transpose()?;
        let mut heated = Vec::new();
        let field = table
            .and_then(|table| table.get("couplers"))
            .unwrap_or(root);
        let ratios: Vec<_> = if let Value::List(_) = field.value {
            field.each(|field| {
                let table = field.open_table(&["coupler", "state", "ratio", "heaters"])?;
                let [state, share] =
                    ["state", "ratio"].map(|key| table.get(key).map_or(Ok(None), setting));
                let ratio = table.place(ratio_of(state?.as_deref(), share?.as_deref()))?;
                let name = table.require("coupler")?.name()?;
                let coupler = CouplerName::of_any_chip(&name);
                let both = table.optional("heaters", heaters)?;
                heated.extend(both.map(|both| (coupler, both, Origin::default())));
                Ok((name, ratio))
            })?
        } else {
            let entry = |(name, field): (&str, Field<'_>)| {
                let ratio = match field.one_or_each(setting)?.as_slice() {
                    [only] => ratio_of(only.as_deref(), None),
                    // A setting that Python saved as JSON.
                    [state, ratio] => ratio_of(state.as_deref(), ratio.as_deref()),
                    _ => Err(Error::new(format!(
                        "found a list that is no state and ratio; write {WANTED}"
                    ))),
                };
                Ok((name.to_owned(), field.place(ratio)?))
            };
            field.entries()?.map(entry).collect::<Result<_>>()?
        };
        let named =
            |(name, it): (String, Option<f64>)| Some((CouplerName::of_any_chip(&name), it?));
        let mut state = Self::from_ratios(ratios.into_iter().filter_map(named));
        state.heaters = heated;
        state.phases = phases;
        Ok(state)
    }
}

/// A state or a ratio as text; `None` for null and NaN.
fn setting(field: Field<'_>) -> Result<Option<String>> {
    if *field.value == Value::Null {
        return Ok(None);
    }
    let text = field
        .as_written()
        .map_err(|_| field.error(format!("write {WANTED}")))?;
    Ok(Some(text).filter(|text| !is_blank(text)))
}

/// Whether `heading` is one of `names`, perhaps with a `%`.
fn is_among(names: &[&str], heading: &str) -> bool {
    names.contains(&bare(heading).trim_end_matches("percent"))
}

/// The settings in a CSV file, apart for each value in its column `problem`.
pub(crate) fn states_of_sheet(bytes: &[u8], file: &str) -> Result<Vec<ChipState>> {
    let is_value =
        |heading: &str| is_among(&STATE_COLUMNS, heading) || is_among(&RATIO_COLUMNS, heading);
    let table = CouplerTable::read(bytes, &[&is_value], "state or ratio")?;
    let problems = ProblemColumn::of(&table)?;
    let states = table
        .sheet
        .column(|heading| is_among(&STATE_COLUMNS, heading))?
        .or(table.series_column());
    let ratios = table
        .sheet
        .column(|heading| is_among(&RATIO_COLUMNS, heading))?;
    // A number gets the `%` of its heading.
    let with_unit = |column: usize, cell: &str| {
        let is_percent =
            bare(&table.sheet.header[column]).ends_with("percent") && decimal(cell, "").is_some();
        if is_percent {
            format!("{cell}%")
        } else {
            cell.to_owned()
        }
    };
    match (states, ratios) {
        (None, None) => {
            let found = format!(
                "no heading is that of a setting (found {})",
                table.listed_headings()
            );
            return Err(table.header_error(format!("{found}; head a column state or ratio")));
        }
        // Where a row has both, each checks the other.
        (Some(_), Some(_))
            if table
                .rows(|row| Ok(row.value(states).is_some()))?
                .iter()
                .all(|&it| it) => {}
        (_, Some(column)) | (Some(column), None) => {
            table.refuse_decimal_commas(column, |cell| share(&with_unit(column, cell)).is_ok())?;
        }
    }
    let shifters = ShifterColumns::of(&table)?;
    let source = Source::new(file, &[]);
    let unset = |name| ChipState::named(name).read_from(file);
    let mut found = Vec::from_iter(problems.names().into_iter().map(unset));
    table.rows(|row| {
        let [state, ratio] =
            [states, ratios].map(|column| Some(with_unit(column?, row.value(column)?)));
        let ratio = ratio_of(state.as_deref(), ratio.as_deref())?;
        let place = problems.place_of(&row)?;
        let origin = Origin::new(&source, row.line);
        // A row that holds only a waveguide's shifter needs no coupler.
        if let Some(ratio) = ratio {
            let setting = (row.coupler()?, ratio, origin.clone());
            found[place].ratios.push(setting);
        }
        shifters.read(&row, &origin, &mut found[place])
    })?;
    Ok(found)
}

fn share(cell: &str) -> Result<f64> {
    let whole = if cell.trim_end().ends_with('%') {
        100.0
    } else {
        1.0
    };
    let share = decimal(cell, "%")
        .map(|number| number / whole)
        .filter(|share| (0.0..=1.0).contains(share));
    share.ok_or_else(|| Error::new(format!("found {}; write {WANTED}", quoted(cell))))
}

/// The share that crosses, by a state, a ratio or both; `None` for a coupler that is not set.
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
