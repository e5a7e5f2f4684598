//! The changes that take no statistics: those of a run's outcome, pushes, wire length and loss.

use super::findings::{Evidence, Figure, Findings, Kind};
use crate::harness::row::{Row, RunOutcome};
use crate::harness::statistics::summary::{Measure, PUSHES, WIRE};
use crate::problem::Limit;

/// A machine's speed can vary by this factor, and take a run over its time limit or back.
const LUCK: f64 = 3.0;

/// By how many percent a run's figures may change without a verdict.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Tolerance {
    pub(crate) pushes: f64,
    /// Also for the loss.
    pub(crate) wire: f64,
}

fn is_faulty(row: &Row) -> bool {
    [RunOutcome::Wrong, RunOutcome::Crashed].contains(&row.outcome())
}

fn is_timed_out(row: &Row) -> bool {
    row.limit == Some(Limit::Time)
}

/// `stages` is asked only if something got worse.
pub(super) fn compare(
    findings: &mut Findings,
    [old, new]: [&Row; 2],
    tolerance: Tolerance,
    stages: impl FnOnce() -> Option<String>,
) {
    findings.compared += 1;
    let changes = if old.status != new.status || is_faulty(old) != is_faulty(new) {
        vec![of_outcome(old, new)]
    } else if is_timed_out(old) || is_timed_out(new) {
        Vec::new()
    } else {
        of_figures(old, new, tolerance)
    };
    let is_worse = changes.iter().any(|it| it.0 == Kind::Regression);
    let stages = is_worse.then(stages).flatten();
    for (kind, figure, ratio, text) in changes {
        let change = findings.add(kind, format!("{}: {text}", old.title(true)));
        change.evidence = Some(Evidence {
            figure,
            ratio,
            runs: vec![new.run],
        });
        change.stages = stages.clone().filter(|_| kind == Kind::Regression);
    }
}

/// With its ratio, and in words.
type Difference = (Kind, Figure, f64, String);

fn of_outcome(old: &Row, new: &Row) -> Difference {
    let is_cut_short = [old, new]
        .iter()
        .any(|row| is_timed_out(row) && !row.is_solved());
    let is_near = old.seconds.max(new.seconds) < LUCK * old.seconds.min(new.seconds);
    let kind = if is_cut_short && is_near && !is_faulty(old) && !is_faulty(new) {
        Kind::Unsure
    } else {
        // Of a route and a proof that there is none, one is wrong.
        Kind::of_change(old.is_solved() || is_faulty(new) || !(new.is_solved() || is_faulty(old)))
    };
    let mut text = format!("status {} -> {}", old.status, new.status);
    if old.outcome() != new.outcome() {
        text += &format!(" ({} -> {})", old.outcome(), new.outcome());
    }
    if let Some(faulty) = [new, old].into_iter().find(|row| is_faulty(row)) {
        text += &format!("; {}", faulty.reason);
    }
    (kind, Figure::Outcome, 1.0, text)
}

fn of_figures(old: &Row, new: &Row, tolerance: Tolerance) -> Vec<Difference> {
    // The pushes of a run that ended at their limit say only what the limit was.
    let are_capped = old.limit == Some(Limit::Pushes) && new.limit == old.limit;
    let figures: [(_, _, Measure, _); 3] = [
        (Figure::Pushes, "pushes", PUSHES, tolerance.pushes),
        (Figure::Wire, "wire length", WIRE, tolerance.wire),
        (
            Figure::Loss,
            "loss in dB",
            |row| row.loss_db,
            tolerance.wire,
        ),
    ];
    let difference = |(figure, name, measure, percent): (_, &str, Measure, f64)| {
        let (before, after) = measure(old).zip(measure(new))?;
        let is_tolerated =
            percent.is_infinite() || 100.0 * (after - before).abs() <= percent * before;
        let text = format!("{name} {before} -> {after}");
        (!is_tolerated).then(|| {
            (
                Kind::of_change(after > before),
                figure,
                after / before,
                text,
            )
        })
    };
    figures
        .into_iter()
        .skip(are_capped.into())
        .filter_map(difference)
        .collect()
}
