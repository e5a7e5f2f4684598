//! From a table or a document to the settings of a chip.

use super::chip_state::{ChipState, WANTED};
use super::coupler_table::{CouplerRow, CouplerTable, decimal};
use super::read_solution::solution;
use super::solution::CouplerState;
use crate::error::{Error, Result};
use crate::input::{Field, Value, quoted};
use crate::mesh::CouplerName;

const STATE_COLUMNS: [&str; 3] = ["state", "setting", "status"];
const RATIO_COLUMNS: [&str; 4] = ["ratio", "coupling", "couplingratio", "crossratio"];

impl ChipState {
    /// A solution, a list of settings as a solution has, or a table from couplers to states or ratios.
    pub(crate) fn from_value(value: &Value) -> Result<Self> {
        let root = Field::root(value);
        let table = root.open_table(&["status", "couplers"]).ok();
        if table.as_ref().is_some_and(|table| table.get("status").is_some()) {
            return Ok(Self::from(&solution(value)?));
        }
        let field = table.and_then(|table| table.get("couplers")).unwrap_or(root);
        let ratios: Vec<_> = if let Value::List(_) = field.value {
            field.each(|field| {
                let table = field.open_table(&["coupler", "state", "ratio"])?;
                let [state, share] = ["state", "ratio"].map(|key| table.optional(key, |field| field.as_written()));
                let ratio = table.place(ratio_of(state?.as_deref(), share?.as_deref()))?;
                Ok((table.require("coupler")?.name()?, ratio))
            })?
        } else {
            let entry = |(name, field): (&str, Field<'_>)| {
                // A setting that Python saved as JSON is a state and a ratio.
                let field = field.one_or_each(Ok)?.pop().unwrap_or(field);
                let text = field.as_written().map_err(|_| field.error(format!("write {WANTED}")))?;
                Ok((name.to_owned(), field.place(ratio_of(Some(&text), None))?))
            };
            field.entries()?.map(entry).collect::<Result<_>>()?
        };
        Ok(Self::from_ratios(ratios.into_iter().filter_map(|(name, it)| Some((CouplerName::of_any_chip(&name), it?)))))
    }
}

/// The settings in a CSV file, apart for each value in its column `problem`.
pub(super) fn states_of_sheet(bytes: &[u8], file: &str) -> Result<Vec<ChipState>> {
    let is_value =
        |name: &str| STATE_COLUMNS.contains(&name) || RATIO_COLUMNS.contains(&name.trim_end_matches("percent"));
    let table = CouplerTable::read(bytes, file, is_value, "state or ratio")?;
    let [problems, states, ratios] = [&["problem"][..], &STATE_COLUMNS, &RATIO_COLUMNS]
        .map(|names| table.column(|name| names.contains(&name.trim_end_matches("percent"))));
    let is_percent =
        table.column(|name| name.strip_suffix("percent").is_some_and(|it| RATIO_COLUMNS.contains(&it)))?.is_some();
    let ([problems, states, ratios], mut found) = ([problems?, states?, ratios?], Vec::<ChipState>::new());
    table.rows(|row: CouplerRow<'_>| {
        let share = row
            .cell(ratios)
            .map(|cell| if is_percent { format!("{}%", cell.trim_end_matches('%')) } else { cell.into() });
        let (name, ratio) = (row.cell(problems).unwrap_or(""), ratio_of(row.cell(states), share.as_deref())?);
        let place = found.iter().rposition(|state| state.name == name).unwrap_or_else(|| {
            found.push(ChipState::named(name).read_from(file));
            found.len() - 1
        });
        found[place].ratios.extend(ratio.map(|ratio| (row.coupler, ratio, row.origin)));
        Ok(())
    })?;
    Ok(if found.is_empty() { vec![ChipState::default()] } else { found })
}

/// The share that crosses, by a state, a ratio or both; `None` for a coupler that is not set.
fn ratio_of(state: Option<&str>, ratio: Option<&str>) -> Result<Option<f64>> {
    let share = |cell: &str| {
        let share = decimal(cell, "%", WANTED)? / if cell.ends_with('%') { 100.0 } else { 1.0 };
        let unfit = || Error::new(format!("found {}; write {WANTED}", quoted(cell)));
        Some(share).filter(|share| (0.0..=1.0).contains(share)).ok_or_else(unfit)
    };
    let (Some(state), ratio) = (state, ratio.map(share).transpose()?) else { return ratio.map(share).transpose() };
    let implied = match state.parse() {
        Ok(CouplerState::Partial) => ratio.ok_or_else(|| Error::new("a partial coupler needs its ratio; add it"))?,
        Ok(state) => f64::from(u8::from(state == CouplerState::Cross)),
        Err(_) => share(state)?,
    };
    match ratio.filter(|&ratio| ratio != implied) {
        Some(ratio) => Err(Error::new(format!("the state {} cannot have the ratio {ratio}; mend one", quoted(state)))),
        None => Ok(Some(implied)),
    }
}
