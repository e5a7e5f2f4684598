//! What a comparison looks at, and how large a change it tolerates.

use super::findings::RunFigure;

/// How much a run's figures may change, in percent, before the change is reported.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct AllowedChange {
    pub(crate) pushes: f64,
    /// The tolerance for the wire length, and also for the loss and the shared couplers.
    pub(crate) wire: f64,
}

/// Selects the runs and the measurements that are used to compare two builds.
#[derive(Debug, Clone)]
pub(crate) struct Rules {
    pub(crate) tolerance: AllowedChange,
    /// The numbers of the runs to compare. An empty list stands for all runs.
    pub(crate) runs: Vec<u64>,
    /// If this is set, no time other than this figure is measured. Counts are always compared.
    pub(crate) only: Option<RunFigure>,
}

impl Rules {
    /// The rules that compare the counts and the times of all runs.
    pub(crate) fn new(tolerance: AllowedChange) -> Self {
        Self {
            tolerance,
            runs: Vec::new(),
            only: None,
        }
    }

    /// Whether the time `figure` is compared.
    pub(super) fn looks_at(&self, figure: RunFigure) -> bool {
        self.only.is_none_or(|only| only == figure)
    }
}
