//! What changed between two builds: counts exactly, and times only as far as their noise allows.

mod findings;
mod in_turn;
mod stored_times;

use std::collections::HashMap;
use std::fmt;
use std::path::Path;

use self::findings::{Findings, Kind};
use super::plan::Study;
use crate::error::{Error, Result};
use crate::problem::Limit;
use crate::study::store::results::Results;

/// What changed between two runs of a study. It prints as a list with a verdict.
#[derive(Debug, Clone)]
pub struct Comparison(Findings);

impl Comparison {
    /// Compares the runs of `new` with those of `old` that have the same benchmark, problem and
    /// strategy. Stored times can show only a large slowdown; [`Self::in_turn`] shows a small one.
    pub fn new(old: &Results, new: &Results) -> Result<Self> {
        let mut unmatched: HashMap<_, _> = new
            .rows
            .iter()
            .map(|row| ((row.problem_key(), &row.strategy), row))
            .collect();
        let mut findings = Findings::default();
        let mut lost = Vec::new();
        let mut pairs = Vec::new();
        for before in &old.rows {
            match unmatched.remove(&(before.problem_key(), &before.strategy)) {
                Some(after) if after.problem_hash == before.problem_hash => {
                    findings.compare_counts(before, after);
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
        in_turn::compare(study, [old.as_ref(), new.as_ref()], &progress).map(Self)
    }

    /// Whether anything got worse.
    pub fn has_regression(&self) -> bool {
        self.0.count(Kind::Regression) > 0
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
