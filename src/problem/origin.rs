//! Where in a table a value was read, for errors that are found later.

use std::sync::Arc;

use crate::support::error::Error;

/// A table's file, and what was assumed in reading it.
#[derive(Debug)]
pub(crate) struct SourceTable {
    file: String,
    notes: Vec<String>,
}

/// The file and the line that a value was read from, if it came from a table. Some errors are found
/// only once the chip is known, and the origin lets those errors cite the line.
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

    /// Adds this file and line to `error`. For a value that came from no table, it adds the key
    /// `field` instead.
    pub(crate) fn place(&self, error: Error, field: &str) -> Error {
        match &self.0 {
            Some((source, line)) => error.on_line(*line).in_file(&source.file),
            None => error.at(field),
        }
    }

    /// Notes on what was assumed in reading the value's table.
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
