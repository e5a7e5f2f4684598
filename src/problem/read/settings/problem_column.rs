//! The column of a table of settings that says which problem each row is for.

use std::collections::HashMap;

use crate::problem::chip_state::folded;
use crate::problem::read::coupler_table::{CouplerRow, CouplerTable, is_blank};
use crate::problem::read::headings::bare;
use crate::support::error::{Error, Result};
use crate::support::input::quoted;

/// A row must not end up under a name that nobody asks for, since it would then go unread. So a name
/// that is left out or spelt in another way is either plain from the other rows, or refused.
pub(super) struct ProblemColumn {
    column: Option<usize>,
    /// In the order of their first rows.
    names: Vec<String>,
    /// By a name's folded form: its place in `names`, and the line of its first row.
    places: HashMap<String, (usize, usize)>,
}

impl ProblemColumn {
    pub(super) fn of(table: &CouplerTable) -> Result<Self> {
        let column = table.sheet.column(|heading| bare(heading) == "problem")?;
        let mut names = Vec::new();
        let mut places = HashMap::new();
        table.rows(|row| {
            let Some(name) = name_in(&row, column) else {
                return Ok(());
            };
            let (place, line) = *places.entry(folded(name)).or_insert_with(|| {
                names.push(name.to_owned());
                (names.len() - 1, row.line)
            });
            if names[place] == name {
                return Ok(());
            }
            let [here, there] = [name, &names[place]].map(quoted);
            Err(Error::new(format!(
                "the problem is {here} here, and {there} on line {line}; spell them alike, or if they are two problems, rename one"
            )))
        })?;
        Ok(Self {
            column,
            names,
            places,
        })
    }

    /// The problems that the table is for. If it names none, it is for one with an empty name.
    pub(super) fn names(&self) -> Vec<&str> {
        match &self.names[..] {
            [] => vec![""],
            names => names.iter().map(String::as_str).collect(),
        }
    }

    /// The place among `names` of the problem that `row` is for.
    pub(super) fn place_of(&self, row: &CouplerRow<'_>) -> Result<usize> {
        match name_in(row, self.column) {
            Some(name) => Ok(self.places[&folded(name)].0),
            // Merged cells leave the name in their first row only.
            None if self.names.len() <= 1 => Ok(0),
            None => Err(Error::new(format!(
                "it names no problem, and the table is for {}; write the name in every row",
                self.names.len()
            ))),
        }
    }
}

/// Among figures, `none` marks a gap. Here it is more likely a name, as of a case with no faults.
fn name_in<'a>(row: &'a CouplerRow<'_>, column: Option<usize>) -> Option<&'a str> {
    let is_name = |cell: &&str| !is_blank(cell) || cell.eq_ignore_ascii_case("none");
    row.cell(column).filter(is_name)
}
