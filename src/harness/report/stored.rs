//! What the folder's copy of the study file says about the runs in a report: their limits, and the
//! pieces that the study asks for.

use super::cases::ReportCase;
use crate::harness::groups::distinct;
use crate::harness::plan::limits::limits_of;
use crate::harness::plan::pieces::{KnownNames, Piece, read_pieces};
use crate::harness::row::Row;
use crate::harness::store::origin::StoredStudy;
use crate::harness::store::results::{Results, STUDY};
use crate::problem::options::Limits;
use crate::support::error::Result;
use crate::support::input::{Field, Value};

/// The results as they are stored, with the copy of the study file.
pub(super) struct StudyCopy<'a> {
    results: &'a Results,
}

impl<'a> StudyCopy<'a> {
    pub(super) fn new(results: &'a Results) -> Self {
        Self { results }
    }

    /// The limits of the runs in `case`, or `None` if the study file does not tell them.
    pub(super) fn limits(&self, case: &ReportCase<'_>) -> Option<Limits> {
        let studies = self.results.studies();
        let limits = |study: &StoredStudy| limits_of(&study.text, case.benchmark());
        studies.iter().find_map(limits)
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
        distinct(self.results.rows.iter().map(name))
    }
}
