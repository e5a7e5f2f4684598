//! Finding the run that crashed the whole process, so that a resumed study can skip it.
//!
//! A user's strategy runs inside the study's process, and can abort that process. So each run of a
//! user's strategy is recorded in the result folder before it starts. If a recorded run has no row
//! of results, it was still in progress when the process died.

use std::collections::HashSet;

use crate::harness::store::folder::ResultFolder;
use crate::harness::store::origin::Origin;
use crate::problem::Failure;

/// A run counts as crashed once the process has died this many times during that run. A single
/// death may only mean that the user killed the study.
const MOST_DEATHS: usize = 2;

/// The runs that were in progress when the study's process died. A run appears once for each time
/// that this happened.
pub(super) struct Deaths(Vec<u64>);

impl Deaths {
    /// The deaths that `folder` has recorded. They are forgotten if the study or the build differs
    /// in `here`, because the change may have mended the crash.
    pub(super) fn in_folder(folder: &ResultFolder, here: &Origin) -> Self {
        let stored = &folder.results.origin;
        if stored.study_hash != here.study_hash || stored.build.hash != here.build.hash {
            return Self(Vec::new());
        }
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

    /// Whether `run` has crashed the process so many times that it should not be tried again.
    pub(super) fn is_culprit(&self, run: u64) -> bool {
        self.0.iter().filter(|&&other| other == run).count() >= MOST_DEATHS
    }
}
