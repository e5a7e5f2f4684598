//! The one table of settings that `lmroute route` writes for all its problems.

use std::path::Path;
use std::sync::Arc;

use super::exit::note;
use crate::export::settings_csv;
use crate::problem::Solution;
use crate::support::error::Result;
use crate::support::memory::{Gauge, TABULATING};
use crate::support::output::write_whole;

/// About what a solution takes for each coupler that it sets.
const COUPLER_BYTES: usize = 200;

/// The solutions are kept to the end, since together they decide the table's columns.
pub(super) struct SettingsTable<'a> {
    path: &'a Path,
    /// The error is set once they no longer fit into memory.
    solutions: Result<Vec<Arc<Solution>>>,
    memory: Gauge,
}

impl<'a> SettingsTable<'a> {
    pub(super) fn new(path: &'a Path) -> Self {
        Self {
            path,
            solutions: Ok(Vec::new()),
            memory: TABULATING.gauge(),
        }
    }

    pub(super) fn add(&mut self, solution: Arc<Solution>) {
        let Ok(solutions) = &mut self.solutions else {
            return;
        };
        let bytes = size_of::<Solution>() + COUPLER_BYTES * solution.couplers.len();
        match self.memory.add(bytes) {
            Ok(()) => solutions.push(solution),
            Err(error) => self.solutions = Err(error.in_file(self.path.display())),
        }
    }

    pub(super) fn write(self) -> Result<()> {
        let solutions = self.solutions?;
        if solutions.is_empty() {
            let path = self.path.display();
            note(format_args!("{path} was not written: nothing was routed"));
            return Ok(());
        }
        write_whole(self.path, settings_csv(solutions.iter().map(Arc::as_ref)))
    }
}
