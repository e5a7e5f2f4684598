//! The list of changes between two builds, and how to print that list as text.

use std::fmt;

use crate::harness::part::Part;
use crate::support::text::plain;

/// How a change is judged. `Note` only gives information, and `Unsure` marks a change that may be
/// noise. `Failure` says that the comparison as a whole shows nothing.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum ChangeVerdict {
    Note,
    Unsure,
    Improvement,
    Regression,
    Failure,
}

/// The verdicts with their labels, in the order in which they are printed. Regressions come last,
/// next to the conclusion.
const VERDICTS: [(ChangeVerdict, &str); 5] = [
    (ChangeVerdict::Note, "note"),
    (ChangeVerdict::Unsure, "cannot tell"),
    (ChangeVerdict::Improvement, "better"),
    (ChangeVerdict::Regression, "REGRESSION"),
    (ChangeVerdict::Failure, "FAILED"),
];

/// A measurement of a run that can change. The variants are ordered from least to most serious, and
/// the most serious regression is the one to investigate.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum RunFigure {
    Wire,
    Loss,
    Leakage,
    Pushes,
    /// The time of a part other than the search.
    PartTime(Part),
    /// The time of a build's process, from its start to its end.
    CommandTime,
    /// The time of the search.
    Time,
    Outcome,
    /// Whether a build accepts the run's flags and problem.
    Refusal,
}

/// The runs that show a change, so that a command can repeat them.
#[derive(Debug, Clone)]
#[cfg_attr(
    not(feature = "cli"),
    expect(dead_code, reason = "only commands follow it up")
)]
pub(super) struct Evidence {
    pub(super) figure: RunFigure,
    /// The new value divided by the old.
    pub(super) ratio: f64,
    /// The numbers that the runs have in the study or in the new results. The run with the largest
    /// regression comes first.
    pub(super) runs: Vec<u64>,
}

/// One change between two builds, or a note on the comparison.
#[derive(Debug, Clone)]
pub(super) struct ComparisonFinding {
    pub(super) verdict: ChangeVerdict,
    pub(super) text: String,
    pub(super) evidence: Option<Evidence>,
    /// For a regression: a description of the stages whose work changed, if that is known.
    pub(super) stages: Option<String>,
    /// For a regression: the command that profiles its runs.
    pub(super) command: Option<String>,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Findings {
    /// The names of the old build and the new build.
    pub(super) sides: [String; 2],
    pub(super) list: Vec<ComparisonFinding>,
    /// The number of runs that were compared.
    pub(super) compared: usize,
    /// The number of compared runs that neither side solved.
    pub(super) unsolved: usize,
    /// For each time that was compared, the median ratio of the new time to the old time. The list
    /// is empty unless two builds were run in turn.
    pub(super) time_ratios: Vec<f64>,
}

impl ChangeVerdict {
    pub(super) fn of_change(is_worse: bool) -> Self {
        if is_worse {
            Self::Regression
        } else {
            Self::Improvement
        }
    }
}

impl Findings {
    /// Adds a finding, and returns it so that its details can be filled in.
    pub(super) fn add(&mut self, verdict: ChangeVerdict, text: String) -> &mut ComparisonFinding {
        self.list.push(ComparisonFinding {
            verdict,
            text: plain(&text),
            evidence: None,
            stages: None,
            command: None,
        });
        self.list.last_mut().expect("one was just added")
    }

    pub(super) fn with_verdict(
        &self,
        wanted: ChangeVerdict,
    ) -> impl Iterator<Item = &ComparisonFinding> {
        self.list
            .iter()
            .filter(move |finding| finding.verdict == wanted)
    }

    pub(super) fn has_regression(&self) -> bool {
        self.with_verdict(ChangeVerdict::Regression)
            .next()
            .is_some()
    }

    pub(super) fn has_failure(&self) -> bool {
        self.with_verdict(ChangeVerdict::Failure).next().is_some()
    }

    /// Reports the runs that neither side solved. If no run at all was solved, the comparison
    /// fails, because its lack of regressions would mean nothing.
    pub(super) fn report_unsolved(&mut self) {
        let count = self.unsolved;
        if count > 0 && count == self.compared {
            let text = format!(
                "nothing was solved: neither side solved any of the {count} runs; raise the \
                 study's limits, or use easier problems"
            );
            self.add(ChangeVerdict::Failure, text);
        } else if count > 0 {
            let text = format!("neither side solved {count} runs, so their times are not compared");
            self.add(ChangeVerdict::Note, text);
        }
    }

    /// The last line of the comparison, which counts the runs and the changes.
    pub(super) fn conclusion(&self) -> String {
        let [worse, better, unsure] = [
            ChangeVerdict::Regression,
            ChangeVerdict::Improvement,
            ChangeVerdict::Unsure,
        ]
        .map(|verdict| self.with_verdict(verdict).count());
        let counts = format!(
            "{} runs compared: {worse} regressions, {better} improvements",
            self.compared
        );
        match unsure {
            0 => counts,
            _ => format!("{counts}, {unsure} cannot tell"),
        }
    }
}

impl fmt::Display for Findings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut line = |word: &str, text: &str| writeln!(f, "{word:<11} {text}");
        line("old", &self.sides[0])?;
        line("new", &self.sides[1])?;
        for (verdict, word) in VERDICTS {
            for finding in self.with_verdict(verdict) {
                line(word, &finding.text)?;
                if let Some(stages) = &finding.stages {
                    line("  stages", stages)?;
                }
                if let Some(command) = &finding.command {
                    line("  profile", command)?;
                }
            }
        }
        writeln!(f, "{}", self.conclusion())
    }
}
