//! Finding the run that crashed the whole process, so that a resumed study can get past it.
//!
//! A user's strategy runs inside the study's process, and can abort it. So the result folder
//! records each such run before it begins. A run that was begun but has no row was under way when
//! the process died.

use std::collections::HashSet;

use crate::harness::store::folder::ResultFolder;
use crate::problem::Failure;

/// A run counts as crashed once the process has died this many times during that run. A single
/// death may only mean that the user killed the study.
const MOST_DEATHS: usize = 2;

/// The runs during which the study's process has died. A run is listed once for each death.
pub(super) struct Deaths(Vec<u64>);

impl Deaths {
    pub(super) fn in_folder(folder: &ResultFolder) -> Self {
        let rows = folder.results.rows.iter();
        let survived = rows.filter(|row| row.failure != Some(Failure::Fatal));
        let survived: HashSet<_> = survived.map(|row| row.run).collect();
        let mut runs = folder.risked();
        runs.retain(|run| !survived.contains(run));
        Self(runs)
    }

    pub(super) fn runs(&self) -> &[u64] {
        &self.0
    }

    /// Whether the process has died at least once during `run`.
    pub(super) fn is_suspect(&self, run: u64) -> bool {
        self.0.contains(&run)
    }

    /// Whether the process has died during `run` so often that the run is not tried again.
    pub(super) fn is_culprit(&self, run: u64) -> bool {
        self.0.iter().filter(|&&other| other == run).count() >= MOST_DEATHS
    }
}
