//! The table of coupler settings that `lmroute route --csv` writes, as one file for all problems.

use std::path::Path;
use std::sync::Arc;

use super::exit::note;
use crate::export::settings_csv;
use crate::problem::Solution;
use crate::support::error::Result;
use crate::support::memory::{MemoryMeter, TABULATING};
use crate::support::output::write_whole;

/// The approximate size of a solution, in bytes per coupler setting.
const COUPLER_BYTES: usize = 200;

/// Collects the routed solutions. The table is written only at the end, because any solution may
/// add columns to it.
pub(super) struct SettingsTable<'a> {
    path: &'a Path,
    /// The solutions collected so far, or an error if they no longer fit in memory.
    solutions: Result<Vec<Arc<Solution>>>,
    memory: MemoryMeter,
}

impl<'a> SettingsTable<'a> {
    pub(super) fn new(path: &'a Path) -> Self {
        Self {
            path,
            solutions: Ok(Vec::new()),
            memory: TABULATING.meter(),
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
