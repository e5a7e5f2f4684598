//! What the folder's copy of the study file says about the runs in a report: their limits, and the
//! pieces that the study asks for.

use std::collections::HashMap;

use super::cases::ReportCase;
use crate::harness::groups::grouped;
use crate::harness::plan::limits::limits_of;
use crate::harness::plan::pieces::{KnownNames, Piece, read_pieces};
use crate::harness::row::Row;
use crate::harness::store::results::{Results, STUDY};
use crate::problem::options::Limits;
use crate::support::error::Result;
use crate::support::input::{Field, Value};

/// The results as they are stored. Their rows have the names that the study file uses, even if the
/// report shows other names.
pub(super) struct StoredStudy<'a> {
    results: &'a Results,
    by_run: HashMap<u64, &'a Row>,
}

impl<'a> StoredStudy<'a> {
    pub(super) fn new(results: &'a Results) -> Self {
        let by_run = results.rows.iter().map(|row| (row.run, row)).collect();
        Self { results, by_run }
    }

    /// The stored row of the run that the report shows as `shown`.
    pub(super) fn row(&self, shown: &Row) -> &'a Row {
        self.by_run[&shown.run]
    }

    /// The name that the study file gives to the benchmark of `case`.
    pub(super) fn benchmark(&self, case: &ReportCase<'_>) -> &'a str {
        &self.row(case.entrants[0].rows[0]).benchmark
    }

    /// The limits of the runs in `case`, or `None` if the study file does not tell them.
    pub(super) fn limits(&self, case: &ReportCase<'_>) -> Option<Limits> {
        limits_of(&self.results.study_text, self.benchmark(case))
    }

    /// The pieces that the study asks for. A study file that cannot be parsed asks for none.
    pub(super) fn pieces(&self) -> Result<Vec<Piece>> {
        let Ok(study) = Value::from_toml(&self.results.study_text) else {
            return Ok(Vec::new());
        };
        let known = KnownNames {
            benchmarks: self.names(|row| &row.benchmark),
            strategies: self.names(|row| &row.strategy),
        };
        // An unfinished folder may still lack the runs that a piece names.
        let known = (self.results.missing() == 0).then_some(&known);
        let pieces = Field::root(&study)
            .open_table(&["pieces"])
            .and_then(|table| table.optional("pieces", |list| read_pieces(list, known)));
        Ok(pieces.map_err(|it| it.in_file(STUDY))?.unwrap_or_default())
    }

    /// The distinct names that `name` finds in the rows.
    fn names(&self, name: fn(&Row) -> &str) -> Vec<&'a str> {
        let groups = grouped(&self.results.rows, |&row| name(row));
        groups.into_iter().map(|(name, _)| name).collect()
    }
}
