//! The list of changes, and those among them that take no statistics.

use std::fmt;

use crate::problem::Limit;
use crate::study::figures::summary::{PUSHES, WIRE};
use crate::study::store::row::{Row, RunOutcome};
use crate::text::plain;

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

#[derive(Debug, Clone, Default)]
pub(super) struct Findings {
    changes: Vec<(Kind, String)>,
    compared: usize,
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
    pub(super) fn add(&mut self, kind: Kind, change: String) {
        self.changes.push((kind, change));
    }

    pub(super) fn count(&self, wanted: Kind) -> usize {
        self.changes
            .iter()
            .filter(|&&(kind, _)| kind == wanted)
            .count()
    }

    pub(super) fn compare_counts(&mut self, old: &Row, new: &Row) {
        self.compared += 1;
        let mut report =
            |kind, change: String| self.add(kind, format!("{}: {change}", old.title(true)));
        let is_faulty =
            |row: &Row| [RunOutcome::Wrong, RunOutcome::Crashed].contains(&row.outcome());
        let is_timed_out = |row: &Row| row.limit == Some(Limit::Time);
        if old.status != new.status || is_faulty(old) != is_faulty(new) {
            // A machine's speed can vary by this much, and take a run over its time limit or back.
            let is_near = old.seconds.max(new.seconds) < 3.0 * old.seconds.min(new.seconds);
            let kind = match [old, new].map(|row| is_timed_out(row) && !row.is_solved()) {
                [true, _] | [_, true] if is_near && !is_faulty(old) && !is_faulty(new) => {
                    Kind::Unsure
                }
                // Of a route and a proof that there is none, one is wrong.
                _ => Kind::of_change(
                    old.is_solved() || is_faulty(new) || !(new.is_solved() || is_faulty(old)),
                ),
            };
            let outcomes = match [old, new].map(Row::outcome) {
                [before, after] if before != after => format!(" ({before} -> {after})"),
                _ => String::new(),
            };
            return report(
                kind,
                format!("status {} -> {}{outcomes}", old.status, new.status),
            );
        } else if is_timed_out(old) || is_timed_out(new) {
            return;
        }
        // The pushes of a run that ended at their limit say only what the limit was.
        let are_capped = old.limit == Some(Limit::Pushes) && new.limit == old.limit;
        for (what, measure) in [("pushes", PUSHES), ("wire length", WIRE)]
            .into_iter()
            .skip(are_capped.into())
        {
            if let Some((old, new)) = measure(old)
                .zip(measure(new))
                .filter(|(old, new)| old != new)
            {
                report(Kind::of_change(new > old), format!("{what} {old} -> {new}"));
            }
        }
    }
}

impl fmt::Display for Findings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (kind, word) in KINDS {
            let mut changes = self.changes.iter().filter(|change| change.0 == kind);
            changes.try_for_each(|(_, change)| writeln!(f, "{word:<11} {}", plain(change)))?;
        }
        let [worse, better] = [Kind::Regression, Kind::Improvement].map(|kind| self.count(kind));
        write!(
            f,
            "{} runs compared: {worse} regressions, {better} improvements",
            self.compared
        )?;
        match self.count(Kind::Unsure) {
            0 => writeln!(f),
            unsure => writeln!(f, ", {unsure} cannot tell"),
        }
    }
}
