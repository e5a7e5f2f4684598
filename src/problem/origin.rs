//! Records the file and line from which a table's value was read, so that later errors can cite
//! them.

use std::sync::Arc;

use crate::support::error::Error;

/// The file that a table came from, and the assumptions that were made in reading the table.
#[derive(Debug)]
pub(crate) struct SourceTable {
    file: String,
    notes: Vec<String>,
}

/// The file and the line from which a value was read, if the value came from a table. Some errors
/// can be detected only later, when the chip is known. The origin allows their messages to cite the
/// line.
#[derive(Debug, Clone, Default)]
pub(crate) struct RowOrigin(Option<(Arc<SourceTable>, usize)>);

/// All origins are equal, so that comparing two values ignores where they were read from.
impl PartialEq for RowOrigin {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl RowOrigin {
    pub(crate) fn new(source: &Arc<SourceTable>, line: usize) -> Self {
        Self(Some((source.clone(), line)))
    }

    /// Adds this origin's file and line to `error`. If the value did not come from a table, `field`
    /// is added instead, as the name of the faulty key.
    pub(crate) fn place(&self, error: Error, field: &str) -> Error {
        match &self.0 {
            Some((source, line)) => error.on_line(*line).in_file(&source.file),
            None => error.at(field),
        }
    }

    /// Notes on the assumptions that were made in reading the table that this value came from.
    pub(crate) fn notes(&self) -> &[String] {
        self.0.as_ref().map_or(&[], |(source, _)| &source.notes)
    }
}

impl SourceTable {
    pub(crate) fn new(file: &str, notes: &[String]) -> Arc<Self> {
        Arc::new(Self {
            file: file.into(),
            notes: notes.iter().map(|note| format!("{file}: {note}")).collect(),
        })
    }
}
