//! Charts of how the best routing and its lower bound improve as a search goes on.

use std::collections::HashSet;

use super::cases::{Entrant, ReportCase};
use super::document::MOST_STEPS;
use super::quantities::{Quantity, Source, with_unit};
use crate::export::chart::{Axis, AxisUnit, Chart, ChartKind, ChartPoint, Series, Style};
use crate::harness::row::{Milestone, Row};
use crate::harness::statistics::totals::{PUSHES, SECONDS, Totals, WIRE};
use crate::problem::Objective;

/// The measure of work on the x axis.
#[derive(Clone, Copy, PartialEq)]
enum Against {
    Pushes,
    Time,
}

/// One step of a step curve. The step begins at x = `work`, which is in pushes or seconds. The
/// curve then stays at y = `cost` until the next step.
struct Stair {
    work: f64,
    cost: f64,
}

/// The charts that show how the wire length and the loss improve in `case`. Each objective is
/// plotted against pushes and against time, as far as the report shows those quantities. An
/// objective gets no charts if there was never a gap between a routing and its lower bound.
pub(super) fn charts(case: &ReportCase<'_>) -> Vec<Chart> {
    let routed_for_loss: HashSet<_> = case
        .rows()
        .filter(|row| row.lowers_loss())
        .map(Row::problem_key)
        .collect();
    let mut charts = Vec::new();
    for objective in [Objective::Wire, Objective::Loss] {
        let is_loss = objective == Objective::Loss;
        let y = match case.selection.quantity(&Source::Wire) {
            _ if is_loss => "loss (dB)".into(),
            Some(wire) => with_unit(&wire.name, case.length_unit),
            None => continue,
        };
        let mut runs = case.routed_by_all();
        for rows in &mut runs {
            rows.retain(|row| routed_for_loss.contains(&row.problem_key()) == is_loss);
            // A search for the least leakage may lengthen the wire as it improves.
            rows.retain(|row| !row.lowers_leakage());
        }
        let mut milestones = runs
            .iter()
            .flatten()
            .flat_map(|row| &row.progress.milestones);
        if milestones.any(|it| it.bound < it.best) {
            let work = [Source::Pushes, Source::Time];
            for work in work.iter().filter_map(|it| case.selection.quantity(it)) {
                charts.push(chart(case, &runs, objective, work, &y));
            }
        }
    }
    charts
}

/// A chart that plots `objective` against `work`. `runs` lists, for each entrant, the runs to
/// include. `label` is the label of the y axis.
fn chart(
    case: &ReportCase<'_>,
    runs: &[Vec<&Row>],
    objective: Objective,
    work: &Quantity,
    label: &str,
) -> Chart {
    let against = match work.source {
        Source::Pushes => Against::Pushes,
        _ => Against::Time,
    };
    let series = case
        .entrants
        .iter()
        .zip(runs)
        .flat_map(|(entrant, rows)| best_and_bound(entrant, rows, objective, against));
    let count = runs.iter().map(Vec::len).max().unwrap_or(0);
    let mut note = format!(
        "The mean over the n = {count} problems that all routed, of the best routing so far and of \
         the proved bound below it. A curve begins when every run has a routing; where it meets \
         its bound, all are proved least. The horizontal axis is logarithmic."
    );
    if against == Against::Time {
        note += &Totals(&runs.concat()).clock_notes();
    }
    let cost = match objective {
        Objective::Loss => "loss",
        Objective::Wire | Objective::Leakage => "wire",
    };
    Chart {
        id: format!("best-{cost}-{}-{}", work.id, case.id),
        title: case.name.clone(),
        baseline: String::new(),
        note,
        x: work.axis(&[], ""),
        y: Axis::new(label, AxisUnit::Amount),
        kind: ChartKind::Anytime,
        series: series.collect(),
    }
}

/// Two curves for one entrant: the cost of the best routing so far, and the lower bound. Each curve
/// is averaged over `rows`. A curve is omitted if any run lacks the necessary data.
fn best_and_bound(
    entrant: &Entrant<'_>,
    rows: &[&Row],
    objective: Objective,
    against: Against,
) -> Vec<Series> {
    let mut name = entrant.name.to_owned();
    if against == Against::Time {
        name += &Totals(rows).clock_mark();
    }
    let best = rows.iter().map(|row| {
        staircase(row, against, |it| it.best).or_else(|| single_step(row, objective, against))
    });
    let bound = rows
        .iter()
        .map(|row| staircase(row, against, |it| it.bound));
    let bound = mean_curve(format!("{name}, bound"), entrant.style.of_bound(), bound);
    let best = mean_curve(name, entrant.style, best);
    best.into_iter().chain(bound).collect()
}

/// The step curve of `cost` over the milestones of a run. `None` if the run recorded no milestones.
fn staircase(row: &Row, against: Against, cost: fn(&Milestone) -> f64) -> Option<Vec<Stair>> {
    let milestones = &row.progress.milestones;
    // The milestones come from the run's first search, which ran with cold caches and so may have
    // been slow. Their times are therefore scaled so that the last milestone falls at the run's
    // median time.
    let scale = SECONDS(row)? / milestones.last()?.seconds.max(1e-9);
    let stair = |milestone: &Milestone| Stair {
        work: match against {
            Against::Pushes => (milestone.pushes as f64).max(1.0),
            Against::Time => (milestone.seconds * scale).max(1e-9),
        },
        cost: cost(milestone),
    };
    Some(milestones.iter().map(stair).collect())
}

/// The step curve for a run without milestones. Its only step is the final cost, at the end of the
/// run's work.
fn single_step(row: &Row, objective: Objective, against: Against) -> Option<Vec<Stair>> {
    let work = match against {
        Against::Pushes => PUSHES(row)?.max(1.0),
        Against::Time => SECONDS(row)?,
    };
    let cost = match objective {
        Objective::Loss => row.loss_db?,
        Objective::Wire | Objective::Leakage => WIRE(row)?,
    };
    Some(vec![Stair { work, cost }])
}

/// The mean of the step curves of some runs. The mean starts at the first x where all the curves
/// are defined. `None` if there are no runs, or if a run has no curve.
fn mean_curve(
    name: String,
    style: Style,
    runs: impl Iterator<Item = Option<Vec<Stair>>>,
) -> Option<Series> {
    let runs: Vec<_> = runs.collect::<Option<_>>()?;
    if runs.is_empty() {
        return None;
    }
    let start = runs.iter().map(|stairs| stairs[0].work).fold(0.0, f64::max);
    let mut later = Vec::from_iter(runs.iter().flatten().map(|stair| stair.work));
    later.retain(|&work| work > start);
    // The steps are sorted in reverse, because thinning always keeps the first element and the
    // curve must keep its last step.
    later.sort_by(|one, other| other.total_cmp(one));
    later.dedup();
    let kept = later
        .iter()
        .step_by(later.len().div_ceil(MOST_STEPS).max(1));
    let point = |work: f64| {
        let cost =
            |stairs: &Vec<Stair>| stairs[stairs.partition_point(|it| it.work <= work) - 1].cost;
        ChartPoint {
            x: work,
            y: runs.iter().map(cost).sum::<f64>() / runs.len() as f64,
            is_hollow: style.is_bound(),
            samples: runs.len(),
            ..ChartPoint::default()
        }
    };
    let points = [start].into_iter().chain(kept.rev().copied()).map(point);
    Some(Series {
        name,
        style,
        points: points.collect(),
    })
}
