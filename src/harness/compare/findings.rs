//! The list of changes between two builds, and the verdict on it.

use std::fmt;

use crate::support::text::plain;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Note,
    Unsure,
    Improvement,
    Regression,
}

/// In the order in which they are printed, so that the worst stand next to the verdict.
const KINDS: [(Kind, &str); 4] = [
    (Kind::Note, "note"),
    (Kind::Unsure, "cannot tell"),
    (Kind::Improvement, "better"),
    (Kind::Regression, "REGRESSION"),
];

/// What has changed, from the least to the most worth following up.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Figure {
    Wire,
    Loss,
    Pushes,
    Time,
    Outcome,
}

/// The runs behind a change.
#[derive(Debug, Clone)]
#[cfg_attr(
    not(feature = "cli"),
    expect(dead_code, reason = "only commands follow it up")
)]
pub(super) struct Evidence {
    pub(super) figure: Figure,
    /// New over old.
    pub(super) ratio: f64,
    /// Their numbers in the study or in the new results, the most telling first.
    pub(super) runs: Vec<u64>,
}

#[derive(Debug, Clone)]
pub(super) struct Change {
    pub(super) kind: Kind,
    pub(super) text: String,
    pub(super) evidence: Option<Evidence>,
    /// For a regression: the stages that moved, if that is known.
    pub(super) stages: Option<String>,
    /// For a regression: what profiles it.
    pub(super) command: Option<String>,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Findings {
    /// What the old side and the new one are.
    pub(super) sides: [String; 2],
    pub(super) changes: Vec<Change>,
    pub(super) compared: usize,
    /// For builds in turn: new over old, for each strategy over all its runs.
    pub(super) time_ratios: Vec<f64>,
}

impl Kind {
    pub(super) fn of_change(is_worse: bool) -> Self {
        if is_worse {
            Self::Regression
        } else {
            Self::Improvement
        }
    }
}

impl Findings {
    pub(super) fn add(&mut self, kind: Kind, text: String) -> &mut Change {
        self.changes.push(Change {
            kind,
            text: plain(&text),
            evidence: None,
            stages: None,
            command: None,
        });
        self.changes.last_mut().expect("one was just added")
    }

    pub(super) fn of_kind(&self, wanted: Kind) -> impl Iterator<Item = &Change> {
        self.changes
            .iter()
            .filter(move |change| change.kind == wanted)
    }

    pub(super) fn verdict(&self) -> String {
        let [worse, better, unsure] = [Kind::Regression, Kind::Improvement, Kind::Unsure]
            .map(|kind| self.of_kind(kind).count());
        let verdict = format!(
            "{} runs compared: {worse} regressions, {better} improvements",
            self.compared
        );
        match unsure {
            0 => verdict,
            _ => format!("{verdict}, {unsure} cannot tell"),
        }
    }
}

impl fmt::Display for Findings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut line = |word: &str, text: &str| writeln!(f, "{word:<11} {text}");
        line("old", &self.sides[0])?;
        line("new", &self.sides[1])?;
        for (kind, word) in KINDS {
            for change in self.of_kind(kind) {
                line(word, &change.text)?;
                change
                    .stages
                    .iter()
                    .try_for_each(|stages| line("  stages", stages))?;
                change
                    .command
                    .iter()
                    .try_for_each(|command| line("  profile", command))?;
            }
        }
        writeln!(f, "{}", self.verdict())
    }
}
