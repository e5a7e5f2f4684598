//! What the commands do with a comparison: say how to profile its regressions, and follow one of
//! them through other builds.

use std::path::Path;

use super::findings::{Evidence, Figure, Kind};
use super::{Comparison, Rules};
use crate::harness::plan::Study;
use crate::support::error::Result;

/// A command that profiles a regression names at most this many of its runs.
const MOST_PROFILED: usize = 12;

/// One regression, to be looked for in other builds.
pub(crate) struct Slowdown {
    pub(crate) text: String,
    evidence: Evidence,
    rules: Rules,
}

impl Comparison {
    pub(crate) fn name_sides(&mut self, sides: [String; 2]) {
        self.0.sides = sides;
    }

    /// `command` gets the number of a regression, from 1, and its runs.
    pub(crate) fn add_commands(&mut self, command: impl Fn(usize, &[u64]) -> String) {
        let regressions = self
            .0
            .changes
            .iter_mut()
            .filter(|it| it.kind == Kind::Regression);
        for (number, change) in (1..).zip(regressions) {
            let runs = change.evidence.as_ref().map_or(&[][..], |it| &it.runs);
            let mut runs = Vec::from_iter(runs.iter().copied().take(MOST_PROFILED));
            runs.sort_unstable();
            change.command = (!runs.is_empty()).then(|| command(number, &runs));
        }
    }

    pub(crate) fn markdown(&self) -> String {
        self.0.markdown()
    }

    /// A changed outcome before a longer time, and that before the counts; of each, the greatest.
    pub(crate) fn worst(&self, rules: &Rules) -> Option<Slowdown> {
        let regressions = self.0.of_kind(Kind::Regression);
        let regressions = regressions.filter_map(|it| Some((&it.text, it.evidence.as_ref()?)));
        let (text, evidence) = regressions.max_by(|(_, one), (_, other)| {
            one.figure
                .cmp(&other.figure)
                .then(one.ratio.total_cmp(&other.ratio))
        })?;
        Some(Slowdown {
            text: text.clone(),
            evidence: evidence.clone(),
            rules: Rules {
                runs: evidence.runs.clone(),
                are_times_compared: evidence.figure == Figure::Time,
                ..rules.clone()
            },
        })
    }
}

impl Slowdown {
    /// Those that compare just its runs.
    pub(crate) fn rules(&self) -> &Rules {
        &self.rules
    }

    /// Whether the second of `programs` has it and the first does not, and why; or `None`, if the
    /// second cannot do these runs at all.
    ///
    /// A time must have half of the slowdown, since builds differ by a few percent through the luck
    /// of their layout alone.
    pub(crate) fn is_in(
        &self,
        study: &Study,
        programs: [&Path; 2],
    ) -> Result<(Option<bool>, String)> {
        let findings = Comparison::of_builds(study, programs, &self.rules, &|_, _| {})?.0;
        // No time is compared unless that is what got worse.
        if let Some(&ratio) = findings.time_ratios.first() {
            let is_bad = ratio > self.evidence.ratio.sqrt();
            return Ok((Some(is_bad), format!("time x{ratio:.2}")));
        }
        let worse = |figure| {
            let mut regressions = findings.of_kind(Kind::Regression);
            regressions.find(|it| it.evidence.as_ref().is_some_and(|it| it.figure == figure))
        };
        Ok(if let Some(change) = worse(self.evidence.figure) {
            (Some(true), change.text.clone())
        } else if let Some(change) = worse(Figure::Outcome) {
            (None, change.text.clone())
        } else if self.evidence.figure == Figure::Time {
            (None, "the runs reach a limit".into())
        } else {
            (Some(false), "no worse".into())
        })
    }
}
