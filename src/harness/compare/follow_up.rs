//! What the command line does with a comparison: it prints how to profile each regression, and
//! `bisect` looks for one regression in other builds.

use std::path::Path;

use super::Comparison;
use super::findings::{ChangeVerdict, Evidence, RunFigure};
use super::rules::Rules;
use crate::harness::plan::Study;
use crate::support::error::Result;

/// The most runs that are listed in the profiling command for one regression.
const MOST_PROFILED: usize = 12;

/// One regression, to be looked for in other builds.
pub(crate) struct Slowdown {
    pub(crate) text: String,
    evidence: Evidence,
    rules: Rules,
}

impl Comparison {
    /// Sets the names under which the old build and the new build are printed.
    pub(crate) fn name_sides(&mut self, sides: [String; 2]) {
        self.0.sides = sides;
    }

    /// Gives each regression a command that profiles it. `command` is called with the regression's
    /// number, counted from 1, and the numbers of its runs.
    pub(crate) fn add_commands(&mut self, command: impl Fn(usize, &[u64]) -> String) {
        let regressions = self
            .0
            .list
            .iter_mut()
            .filter(|it| it.verdict == ChangeVerdict::Regression);
        for (number, finding) in (1..).zip(regressions) {
            let runs = finding.evidence.as_ref().map_or(&[][..], |it| &it.runs);
            let mut runs = Vec::from_iter(runs.iter().copied().take(MOST_PROFILED));
            runs.sort_unstable();
            finding.command = (!runs.is_empty()).then(|| command(number, &runs));
        }
    }

    pub(crate) fn markdown(&self) -> String {
        self.0.markdown()
    }

    /// The regression to follow up. A changed outcome has the highest priority, then a longer time,
    /// and then a worse count. Among regressions of one kind, the one with the largest ratio is
    /// picked.
    pub(crate) fn worst(&self, rules: &Rules) -> Option<Slowdown> {
        let regressions = self.0.with_verdict(ChangeVerdict::Regression);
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
                are_times_compared: evidence.figure == RunFigure::Time,
                ..rules.clone()
            },
        })
    }
}

impl Slowdown {
    /// The rules that compare only the runs of this regression.
    pub(crate) fn rules(&self) -> &Rules {
        &self.rules
    }

    /// Whether the second program shows this regression when compared with the first program. Also
    /// returns the reason as text. The answer is `None` if the second program cannot finish the
    /// runs.
    ///
    /// A slowdown counts only if its ratio exceeds the square root of the original regression's
    /// ratio. A smaller difference may be chance, since code layout alone changes times by a few
    /// percent.
    pub(crate) fn is_in(
        &self,
        study: &Study,
        programs: [&Path; 2],
    ) -> Result<(Option<bool>, String)> {
        let findings = Comparison::of_builds(study, programs, &self.rules, &|_, _| {})?.0;
        // Time ratios exist only if the regression is a slowdown.
        if let Some(&ratio) = findings.time_ratios.first() {
            let is_bad = ratio > self.evidence.ratio.sqrt();
            return Ok((Some(is_bad), format!("time x{ratio:.2}")));
        }
        let worse = |figure| {
            let mut regressions = findings.with_verdict(ChangeVerdict::Regression);
            regressions.find(|it| it.evidence.as_ref().is_some_and(|it| it.figure == figure))
        };
        Ok(if let Some(finding) = worse(self.evidence.figure) {
            (Some(true), finding.text.clone())
        } else if let Some(finding) = worse(RunFigure::Outcome) {
            (None, finding.text.clone())
        } else if self.evidence.figure == RunFigure::Time {
            (None, "the runs reach a limit".into())
        } else {
            (Some(false), "no worse".into())
        })
    }
}
