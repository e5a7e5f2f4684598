//! Reads the `problem` column of a table of settings. This column assigns each row to a problem.

use std::collections::HashMap;

use crate::problem::chip_state::folded;
use crate::problem::read::coupler_table::{CouplerRow, CouplerTable, is_blank};
use crate::problem::read::headings::bare;
use crate::support::error::{Error, Result};
use crate::support::input::quoted;

/// Assigns the rows of a table of settings to problems.
///
/// If a row's problem name were mistyped, the row would be ignored without warning. To catch this
/// mistake, two names that differ only in case or spacing are an error. A row without a name is
/// also an error if the table has several problems.
pub(super) struct ProblemColumn {
    column: Option<usize>,
    /// The problems' names, in the order of their first rows.
    names: Vec<String>,
    /// Maps each name to its index in `names` and to the line of its first row. The keys are in
    /// lower case, with spaces removed.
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

    /// The names of the problems in the table. A table without names is for one problem, whose name
    /// is empty.
    pub(super) fn names(&self) -> Vec<&str> {
        match &self.names[..] {
            [] => vec![""],
            names => names.iter().map(String::as_str).collect(),
        }
    }

    /// The index in `names` of the problem that `row` belongs to.
    pub(super) fn place_of(&self, row: &CouplerRow<'_>) -> Result<usize> {
        match name_in(row, self.column) {
            Some(name) => Ok(self.places[&folded(name)].0),
            // A spreadsheet with merged cells writes the name only in the first row.
            None if self.names.len() <= 1 => Ok(0),
            None => Err(Error::new(format!(
                "it names no problem, and the table is for {}; write the name in every row",
                self.names.len()
            ))),
        }
    }
}

/// The name of the problem in `row`, if the row gives a name. In other columns, the word `none`
/// marks a missing value. In this column it is kept as a name, because a user might call a problem
/// without faults `none`.
fn name_in<'a>(row: &'a CouplerRow<'_>, column: Option<usize>) -> Option<&'a str> {
    let is_name = |cell: &&str| !is_blank(cell) || cell.eq_ignore_ascii_case("none");
    row.cell(column).filter(is_name)
}
