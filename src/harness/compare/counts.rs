//! Compares the deterministic results of two runs: the outcome, the number of pushes, the wire
//! length, the loss and the leakage.

use super::findings::{ChangeVerdict, Evidence, Findings, RunFigure};
use super::rules::AllowedChange;
use crate::harness::routing_figure::RoutingFigure;
use crate::harness::row::{Row, RunOutcome};
use crate::harness::statistics::totals::{PUSHES, RunMeasure, WIRE};
use crate::problem::Limit;

/// The factor by which a machine's speed can vary. If one of two runs timed out, and the two times
/// differ by less than this factor, the time-out may be bad luck.
pub(super) const LUCK: f64 = 3.0;

/// One way in which a new run differs from an old one.
struct Difference {
    verdict: ChangeVerdict,
    figure: RunFigure,
    /// The new value divided by the old, or 1 for a change of outcome.
    ratio: f64,
    text: String,
}

fn is_faulty(row: &Row) -> bool {
    [RunOutcome::Wrong, RunOutcome::Crashed].contains(&row.outcome())
}

fn is_refused(row: &Row) -> bool {
    row.outcome() == RunOutcome::Invalid
}

fn is_timed_out(row: &Row) -> bool {
    row.limit == Some(Limit::Time)
}

/// Compares the `old` run with the `new` run, and adds the differences to `findings`. The function
/// `stages` describes the stages whose work changed, and is called only if there is a regression.
pub(super) fn compare(
    findings: &mut Findings,
    [old, new]: [&Row; 2],
    tolerance: AllowedChange,
    stages: impl FnOnce() -> Option<String>,
) {
    findings.compared += 1;
    findings.unsolved += usize::from(!old.is_solved() && !new.is_solved());
    let differences = if old.status != new.status || is_faulty(old) != is_faulty(new) {
        vec![of_outcome(old, new)]
    } else if is_timed_out(old) || is_timed_out(new) {
        // If a run timed out, its counts depend on the machine's speed, so they are not compared.
        Vec::new()
    } else {
        of_figures(old, new, tolerance)
    };
    let is_worse = differences
        .iter()
        .any(|it| it.verdict == ChangeVerdict::Regression);
    let stages = if is_worse { stages() } else { None };
    for difference in differences {
        let text = format!("{}: {}", old.title(), difference.text);
        let finding = findings.add(difference.verdict, text);
        finding.evidence = Some(Evidence {
            figure: difference.figure,
            ratio: difference.ratio,
            runs: vec![new.run],
        });
        if difference.verdict == ChangeVerdict::Regression {
            finding.stages.clone_from(&stages);
        }
    }
}

/// The difference between two runs that ended in different ways.
fn of_outcome(old: &Row, new: &Row) -> Difference {
    let is_cut_short = [old, new]
        .iter()
        .any(|row| is_timed_out(row) && !row.is_solved());
    let is_near = old.seconds.max(new.seconds) < LUCK * old.seconds.min(new.seconds);
    let may_be_luck = is_cut_short && is_near && !is_faulty(old) && !is_faulty(new);
    // If the old side refused the problem, it has no result that the new side could improve on.
    let verdict = if may_be_luck || (is_refused(old) && !is_faulty(new)) {
        ChangeVerdict::Unsure
    } else {
        // If the old run was solved, any change of outcome is a regression. This includes a change
        // between a routing and a proof of infeasibility, because one of those answers must be
        // wrong.
        let is_better = !old.is_solved() && !is_faulty(new) && (new.is_solved() || is_faulty(old));
        ChangeVerdict::of_change(!is_better)
    };
    let mut text = format!("status {} -> {}", old.status, new.status);
    if old.outcome() != new.outcome() {
        text += &format!(" ({} -> {})", old.ending(), new.ending());
    }
    let has_failed = |row: &&Row| is_faulty(row) || is_refused(row);
    if let Some(failed) = [new, old].into_iter().find(has_failed) {
        text += &format!("; {}", failed.reason);
    }
    Difference {
        verdict,
        figure: RunFigure::Outcome,
        ratio: 1.0,
        text,
    }
}

/// Compares the measurements of two runs with the same outcome, and returns the differences that
/// exceed `tolerance`.
fn of_figures(old: &Row, new: &Row, tolerance: AllowedChange) -> Vec<Difference> {
    let difference = |figure, name: &str, measure: RunMeasure, percent: f64| {
        let (before, after) = measure(old).zip(measure(new))?;
        let is_tolerated =
            percent.is_infinite() || 100.0 * (after - before).abs() <= percent * before;
        (!is_tolerated).then(|| Difference {
            verdict: ChangeVerdict::of_change(after > before),
            figure,
            ratio: after / before,
            text: format!("{name} {before} -> {after}"),
        })
    };
    // If both runs stopped at their push limits, comparing their pushes would only compare the
    // limits.
    let are_capped = old.limit == Some(Limit::Pushes) && new.limit == old.limit;
    let differences = [
        difference(RunFigure::Pushes, "pushes", PUSHES, tolerance.pushes).filter(|_| !are_capped),
        difference(RunFigure::Wire, "wire length", WIRE, tolerance.wire),
        difference(
            RunFigure::Loss,
            "loss in dB",
            |row| row.loss_db,
            tolerance.wire,
        ),
        difference(
            RunFigure::Leakage,
            "shared couplers",
            |row| RoutingFigure::SharedCouplers.of(row),
            tolerance.wire,
        )
        .filter(|_| new.lowers_leakage()),
    ];
    differences.into_iter().flatten().collect()
}
