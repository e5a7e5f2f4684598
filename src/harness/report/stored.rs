//! What the folder's copy of the study file says about the runs in a report: their limits, and the
//! pieces that the study asks for.

use super::cases::ReportCase;
use super::choices::find_quantity;
use super::quantities::Quantity;
use super::relabelling::Relabelling;
use super::selection::Selection;
use crate::harness::groups::distinct;
use crate::harness::plan::limits::limits_of;
use crate::harness::plan::pieces::{KnownNames, Piece, read_pieces};
use crate::harness::store::results::STUDY;
use crate::problem::options::Limits;
use crate::support::error::Result;
use crate::support::input::{Field, Value};

impl ReportCase<'_> {
    /// The limits of the case's runs, or `None` if the study file does not tell them.
    pub(super) fn limits(&self) -> Option<Limits> {
        let studies = self.selection.results.studies().into_iter();
        limits_of(&Vec::from_iter(studies.map(|it| it.text)), self.benchmark())
    }
}

impl Selection<'_> {
    /// The pieces that the study asks for. A study file that cannot be parsed asks for none.
    pub(super) fn pieces(&self) -> Result<Vec<Piece<&Quantity>>> {
        let Ok(study) = Value::from_toml(&self.results.study_text) else {
            return Ok(Vec::new());
        };
        let relabelling = Relabelling::of(self.results);
        let rows = &self.results.rows;
        let labels = rows.iter().map(|row| row.strategy.as_str());
        let known = KnownNames {
            benchmarks: distinct(rows.iter().map(|row| row.benchmark.as_str())),
            strategies: distinct(labels.chain(relabelling.originals())),
        };
        // An unfinished folder may still lack the runs and the figures that a piece names.
        let known = (self.results.missing() == 0).then_some(&known);
        let quantity = |written: &str| match find_quantity(written, &self.all_quantities) {
            Err(_) if known.is_none() => Ok(Quantity::absent()),
            found => found,
        };
        let read = |list| read_pieces(list, known, &quantity);
        let table = Field::root(&study).open_table(&["pieces"]);
        let pieces = table.and_then(|table| table.optional("pieces", read));
        let mut pieces = pieces.map_err(|it| it.in_file(STUDY))?.unwrap_or_default();
        for piece in &mut pieces {
            piece.strategies = relabelling.labels_for(&piece.strategies);
        }
        Ok(pieces)
    }
}
