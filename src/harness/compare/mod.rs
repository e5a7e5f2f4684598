//! What changed between two builds: counts exactly, and times only as far as their noise allows.
//!
//! May use: `plan`, `run`, `statistics`, `store`, and what `harness` may use.

mod counts;
mod findings;
#[cfg(feature = "cli")]
mod follow_up;
mod in_turn;
#[cfg(feature = "cli")]
mod markdown;
mod moved_stages;
mod stored_times;
mod turns;

use std::collections::HashMap;
use std::fmt;
use std::path::Path;

pub(crate) use self::counts::Tolerance;
use self::findings::{Findings, Kind};
#[cfg(feature = "cli")]
pub(crate) use self::follow_up::Slowdown;
use self::moved_stages::MovedStages;
use super::plan::Study;
use crate::harness::store::results::Results;
use crate::problem::Limit;
use crate::support::error::{Error, Result};
use crate::support::text::plain;

/// What changed between two runs of a study. It prints as a list with a verdict.
#[derive(Debug, Clone)]
pub struct Comparison(Findings);

/// What two builds are compared on.
#[derive(Debug, Clone)]
pub(crate) struct Rules {
    pub(crate) tolerance: Tolerance,
    /// Only the runs with these numbers, if there are any.
    pub(crate) runs: Vec<u64>,
    pub(crate) are_times_compared: bool,
}

impl Rules {
    pub(crate) fn new(tolerance: Tolerance) -> Self {
        Self {
            tolerance,
            runs: Vec::new(),
            are_times_compared: true,
        }
    }
}

impl Comparison {
    /// Compares the runs of `new` with those of `old` that have the same benchmark, problem and
    /// strategy. Stored times can show only a large slowdown; [`Self::in_turn`] shows a small one.
    pub fn new(old: &Results, new: &Results) -> Result<Self> {
        Self::of_results(old, new, Tolerance::default())
    }

    pub(crate) fn of_results(old: &Results, new: &Results, tolerance: Tolerance) -> Result<Self> {
        let mut unmatched: HashMap<_, _> = new
            .rows
            .iter()
            .map(|row| ((row.problem_key(), &row.strategy), row))
            .collect();
        let mut findings = Findings {
            sides: [old, new].map(|it| plain(&it.origin.build())),
            ..Findings::default()
        };
        let mut lost = Vec::new();
        let mut pairs = Vec::new();
        for before in &old.rows {
            match unmatched.remove(&(before.problem_key(), &before.strategy)) {
                Some(after) if after.problem_hash == before.problem_hash => {
                    let stages = || MovedStages::of([[&before.stages, &after.stages]]).counts();
                    counts::compare(&mut findings, [before, after], tolerance, stages);
                    pairs.push([before, after]);
                }
                after => lost.push((
                    before,
                    if after.is_some() {
                        "are on other problems now"
                    } else {
                        "are missing now"
                    },
                )),
            }
        }
        if pairs.is_empty() {
            return Err(Error::new(
                "the two folders have no run in common; compare results of one study",
            ));
        }
        for runs in lost.chunk_by(|a, b| (&a.0.benchmark, a.1) == (&b.0.benchmark, b.1)) {
            findings.add(
                Kind::Regression,
                format!("{}: {} runs {}", runs[0].0.benchmark, runs.len(), runs[0].1),
            );
        }
        if pairs.iter().any(|runs| {
            runs.iter().all(|row| row.limit == Some(Limit::Pushes))
                && runs[0].pushes != runs[1].pushes
        }) {
            findings.add(
                Kind::Note,
                "some runs stop at another number of pushes now; the limits may differ".into(),
            );
        }
        if !unmatched.is_empty() {
            findings.add(Kind::Note, format!("{} runs are new", unmatched.len()));
        }
        stored_times::compare(&mut findings, [&old.origin, &new.origin], pairs);
        Ok(Self(findings))
    }

    /// Runs the built-in strategies of `study` on two `lmroute` programs of any release in turn,
    /// problem by problem, so that the machine's noise hits both alike. `progress` hears the runs
    /// done and in all.
    pub fn in_turn(
        study: &Study,
        old: impl AsRef<Path>,
        new: impl AsRef<Path>,
        progress: impl Fn(u64, u64),
    ) -> Result<Self> {
        let rules = Rules::new(Tolerance::default());
        Self::of_builds(study, [old.as_ref(), new.as_ref()], &rules, &progress)
    }

    pub(crate) fn of_builds(
        study: &Study,
        programs: [&Path; 2],
        rules: &Rules,
        progress: &dyn Fn(u64, u64),
    ) -> Result<Self> {
        in_turn::compare(study, programs, rules, progress).map(Self)
    }

    /// Whether anything got worse.
    pub fn has_regression(&self) -> bool {
        self.0.of_kind(Kind::Regression).next().is_some()
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
