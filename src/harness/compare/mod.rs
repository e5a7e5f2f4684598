//! Finding what changed between two builds. Counts are compared exactly, and times are compared
//! with an allowance for noise.
//!
//! Start reading at `Comparison` below. Two modules can make a comparison: `stored` compares two
//! result folders, and `in_turn` runs two programs alternately. Both modules use the module
//! `counts`, and report their results with the types in `findings`. `in_turn` leaves the times to
//! `point_times`, whose statistical test is in `timing`.
//!
//! This folder may import from `plan`, `run`, `statistics`, `store`, and the folders that `harness`
//! imports from.

mod counts;
mod findings;
#[cfg(feature = "cli")]
mod follow_up;
mod in_turn;
#[cfg(feature = "cli")]
mod markdown;
mod moved_stages;
mod point_times;
mod refusals;
mod rules;
mod stored;
mod stored_times;
mod stored_waits;
mod timing;
mod turns;

use std::fmt;
use std::path::Path;

use self::findings::Findings;
#[cfg(feature = "cli")]
pub(crate) use self::follow_up::KnownRegression;
pub(crate) use self::rules::{AllowedChange, Rules};
use crate::harness::plan::Study;
use crate::harness::store::results::Results;
use crate::support::error::Result;

/// The changes in a study's results from one build to another. Printing a comparison shows the list
/// of changes and a verdict.
#[derive(Debug, Clone)]
pub struct Comparison(Findings);

impl Comparison {
    /// Compares each run in `new` with the run in `old` that has the same benchmark, problem and
    /// strategy. Stored times can reveal only a large slowdown. Use [`Self::in_turn`] to detect a
    /// small slowdown.
    pub fn new(old: &Results, new: &Results) -> Result<Self> {
        Self::of_results(old, new, AllowedChange::default())
    }

    pub(crate) fn of_results(
        old: &Results,
        new: &Results,
        tolerance: AllowedChange,
    ) -> Result<Self> {
        stored::compare(old, new, tolerance).map(Self::concluded)
    }

    fn concluded(mut findings: Findings) -> Self {
        findings.report_unsolved();
        Self(findings)
    }

    /// Runs the strategies of `study` with two `lmroute` programs. The programs may come from any
    /// release. They take turns on each problem, so that the machine's noise affects both equally.
    /// `progress` is called with the number of finished runs and the total number of runs.
    pub fn in_turn(
        study: &Study,
        old: impl AsRef<Path>,
        new: impl AsRef<Path>,
        progress: impl Fn(u64, u64),
    ) -> Result<Self> {
        let rules = Rules::new(AllowedChange::default());
        Self::of_builds(study, [old.as_ref(), new.as_ref()], &rules, &progress)
    }

    pub(crate) fn of_builds(
        study: &Study,
        programs: [&Path; 2],
        rules: &Rules,
        progress: &dyn Fn(u64, u64),
    ) -> Result<Self> {
        in_turn::compare(study, programs, rules, progress).map(Self::concluded)
    }

    /// Whether anything got worse from the old build to the new one. The result is also `true` if
    /// neither build solved any run, because such a comparison must not pass.
    pub fn has_regression(&self) -> bool {
        self.0.has_regression() || self.0.has_failure()
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
