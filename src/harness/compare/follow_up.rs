//! Investigating regressions from the command line. This module attaches a profiling command to
//! each regression. It also lets `bisect` test whether another build has a given regression.

use std::path::Path;

use super::findings::{ChangeVerdict, Evidence, RunFigure};
use super::rules::Rules;
use super::{Comparison, in_turn};
use crate::harness::part::Part;
use crate::harness::plan::Study;
use crate::support::error::Result;

/// The most runs that are listed in the profiling command for one regression.
const MOST_PROFILED: usize = 12;

/// One regression, with the data that is needed to test other builds for it.
pub(crate) struct KnownRegression {
    pub(crate) text: String,
    evidence: Evidence,
    rules: Rules,
}

impl RunFigure {
    fn is_time(self) -> bool {
        matches!(self, Self::PartTime(_) | Self::CommandTime | Self::Time)
    }

    /// How serious a regression in this figure is. All times are equally serious.
    fn rank(self) -> Self {
        if self.is_time() { Self::Time } else { self }
    }

    /// The flag that restricts a profile to the part in which this figure changes.
    fn profile_flag(self) -> String {
        match self {
            Self::CommandTime => String::new(),
            Self::PartTime(part) => format!(" --part {part}"),
            _ => format!(" --part {}", Part::Search),
        }
    }
}

impl Comparison {
    /// Sets the names under which the old build and the new build are printed.
    pub(crate) fn name_sides(&mut self, sides: [String; 2]) {
        self.0.sides = sides;
    }

    pub(crate) fn add_note(&mut self, text: String) {
        self.0.add(ChangeVerdict::Note, text);
    }

    /// Attaches a profiling command to each regression. The callback `command` returns the
    /// command's text. It receives the regression's number (starting at 1) and the numbers of the
    /// affected runs.
    pub(crate) fn add_commands(&mut self, command: impl Fn(usize, &[u64]) -> String) {
        let regressions = self
            .0
            .list
            .iter_mut()
            .filter(|it| it.verdict == ChangeVerdict::Regression);
        for (number, finding) in (1..).zip(regressions) {
            // A build cannot profile the runs that it refuses.
            let evidence = finding.evidence.as_ref();
            let Some(evidence) = evidence.filter(|it| it.figure != RunFigure::Refusal) else {
                continue;
            };
            let mut runs = Vec::from_iter(evidence.runs.iter().copied().take(MOST_PROFILED));
            runs.sort_unstable();
            finding.command = Some(command(number, &runs) + &evidence.figure.profile_flag());
        }
    }

    pub(crate) fn markdown(&self) -> String {
        self.0.markdown()
    }

    /// Picks the most serious regression, for further investigation. A changed outcome ranks above
    /// a longer time, and a longer time ranks above a worse count. Within each kind, the regression
    /// with the largest ratio ranks highest.
    pub(crate) fn worst(&self, rules: &Rules) -> Option<KnownRegression> {
        let regressions = self.0.with_verdict(ChangeVerdict::Regression);
        let regressions = regressions.filter_map(|it| Some((&it.text, it.evidence.as_ref()?)));
        let (text, evidence) = regressions.max_by(|(_, one), (_, other)| {
            let by_rank = one.figure.rank().cmp(&other.figure.rank());
            by_rank.then(one.ratio.total_cmp(&other.ratio))
        })?;
        Some(KnownRegression {
            text: text.clone(),
            evidence: evidence.clone(),
            rules: Rules {
                runs: evidence.runs.clone(),
                only: Some(evidence.figure),
                ..rules.clone()
            },
        })
    }
}

impl KnownRegression {
    /// The rules that compare only the runs of this regression.
    pub(crate) fn rules(&self) -> &Rules {
        &self.rules
    }

    /// Whether this regression and `other` are in the same figure, such as the time.
    pub(crate) fn is_like(&self, other: &Self) -> bool {
        self.evidence.figure == other.evidence.figure
    }

    /// The new time divided by the old time, if this regression is a slowdown.
    pub(crate) fn time_ratio(&self) -> Option<f64> {
        self.evidence
            .figure
            .is_time()
            .then_some(self.evidence.ratio)
    }

    /// Tests whether the second of the `programs` has this regression, relative to the first.
    /// Returns the answer and an explanation. The answer is `None` if the second program cannot
    /// finish the runs.
    ///
    /// Code layout alone changes times by a few percent, so a small slowdown may be due to chance.
    /// A slowdown therefore counts only if its ratio exceeds the square root of the original
    /// regression's ratio.
    pub(crate) fn is_in(
        &self,
        study: &Study,
        programs: [&Path; 2],
    ) -> Result<(Option<bool>, String)> {
        let findings = in_turn::compare(study, programs, &self.rules, &|_, _| {})?;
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
        } else if let Some(finding) = worse(RunFigure::Refusal).or(worse(RunFigure::Outcome)) {
            (None, finding.text.clone())
        } else if self.evidence.figure.is_time() {
            (None, "the runs reach a limit, or cannot be timed".into())
        } else {
            (Some(false), "no worse".into())
        })
    }
}
