//! How the best routing and its bound improve as a search goes on.

use std::collections::HashSet;

use super::cases::Case;
use super::document::MOST_STEPS;
use crate::export::chart::{Axis, Chart, Kind, Point, Series, Unit};
use crate::harness::row::{Milestone, Row};
use crate::harness::statistics::summary::{PUSHES, SECONDS, Totals, WIRE, routed_by_all};

#[derive(Clone, Copy, PartialEq)]
enum Against {
    Pushes,
    Time,
}

/// A value from some number of pushes or seconds on.
type Steps = Vec<(f64, f64)>;

/// For the wire and for the loss, if a search has improved on it or has left a gap to its bound.
pub(super) fn charts(case: &Case<'_>) -> Vec<Chart> {
    let by_loss: HashSet<_> = case
        .rows()
        .filter(|row| row.lowers_loss())
        .map(Row::problem_key)
        .collect();
    let common = routed_by_all(&Vec::from_iter(case.entrants.iter().map(|it| &it.rows[..])));
    let mut charts = Vec::new();
    for is_loss in [false, true] {
        let mut runs = common.clone();
        for rows in &mut runs {
            rows.retain(|row| by_loss.contains(&row.problem_key()) == is_loss);
        }
        let mut milestones = runs.iter().flatten().flat_map(|row| &row.progress.0);
        if milestones.any(|it| it.bound < it.best) {
            charts
                .extend([Against::Pushes, Against::Time].map(|it| chart(case, &runs, is_loss, it)));
        }
    }
    charts
}

/// `runs` has those of each entrant.
fn chart(case: &Case<'_>, runs: &[Vec<&Row>], is_loss: bool, against: Against) -> Chart {
    let mut series = Vec::new();
    for (entrant, rows) in case.entrants.iter().zip(runs) {
        let mark = if against == Against::Time {
            Totals(rows).clock_mark()
        } else {
            String::new()
        };
        let best = |row: &&Row| {
            let last = if is_loss { row.loss_db } else { WIRE(row) };
            steps(row, against, |it| it.best).or_else(|| Some(vec![(end(row, against)?, last?)]))
        };
        let bound = |row: &&Row| steps(row, against, |it| it.bound);
        let curves = [
            (
                "",
                entrant.style,
                rows.iter().map(best).collect::<Option<Vec<_>>>(),
            ),
            (
                ", bound",
                entrant.style.of_bound(),
                rows.iter().map(bound).collect(),
            ),
        ];
        for (suffix, style, steps) in curves {
            series.extend(steps.filter(|it| !it.is_empty()).map(|steps| Series {
                name: format!("{}{mark}{suffix}", entrant.name),
                style,
                points: mean(&steps, style.is_bound),
            }));
        }
    }
    let count = runs.iter().map(Vec::len).max().unwrap_or(0);
    let mut note = format!(
        "The mean over the n = {count} problems that all routed, of the best routing so far and of the proved bound \
         below it. A curve begins when every run has a routing; where it meets its bound, all are proved least. The \
         horizontal axis is logarithmic."
    );
    let (id, x) = match against {
        Against::Pushes => ("pushes", Axis::new("pushes (search nodes)", Unit::Count)),
        Against::Time => {
            note += &Totals(&runs.concat()).clock_notes();
            ("time", Axis::new("time for each problem", Unit::Seconds))
        }
    };
    let (cost, label) = if is_loss {
        ("loss", "loss (dB)")
    } else {
        ("wire", "wire length (waveguides)")
    };
    Chart {
        id: format!("best-{cost}-{id}-{}", case.id),
        title: case.name.clone(),
        baseline: String::new(),
        note,
        x,
        y: Axis::new(label, Unit::Amount),
        kind: Kind::Anytime,
        series,
    }
}

fn end(row: &Row, against: Against) -> Option<f64> {
    match against {
        Against::Pushes => PUSHES(row).map(|pushes| pushes.max(1.0)),
        Against::Time => SECONDS(row),
    }
}

/// `None` if the run has recorded no progress.
fn steps(row: &Row, against: Against, value: fn(&Milestone) -> f64) -> Option<Steps> {
    // The recorded search ran cold, so its times are scaled to the run's median.
    let scale = SECONDS(row)? / row.progress.0.last()?.seconds.max(1e-9);
    let place = |it: &Milestone| match against {
        Against::Pushes => (it.pushes as f64).max(1.0),
        Against::Time => (it.seconds * scale).max(1e-9),
    };
    Some(
        row.progress
            .0
            .iter()
            .map(|it| (place(it), value(it)))
            .collect(),
    )
}

/// From where all of `runs` have a value.
fn mean(runs: &[Steps], is_hollow: bool) -> Vec<Point> {
    let start = runs.iter().map(|steps| steps[0].0).fold(0.0, f64::max);
    let mut places = Vec::from_iter(runs.iter().flatten().map(|it| it.0).filter(|&x| x > start));
    places.sort_by(|one, other| other.total_cmp(one));
    places.dedup();
    let kept = places
        .iter()
        .step_by(places.len().div_ceil(MOST_STEPS).max(1));
    let at = |x: f64| {
        let value = |steps: &Steps| steps[steps.partition_point(|it| it.0 <= x) - 1].1;
        Point {
            x,
            y: runs.iter().map(value).sum::<f64>() / runs.len() as f64,
            is_hollow,
            samples: runs.len(),
            ..Point::default()
        }
    };
    [start]
        .into_iter()
        .chain(kept.rev().copied())
        .map(at)
        .collect()
}
