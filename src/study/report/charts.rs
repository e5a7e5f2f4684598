//! The charts of a report.

use super::cases::{Case, Entrant, PUSHES, SECONDS, value_of};
use super::document::{Axis, Chart, Kind, Point, Series, Unit};
use super::tables::ratio;
use crate::problem::Status;
use crate::study::results::grouped;
use crate::study::summary::Totals;

/// A step curve keeps at most about this many of its points, which TeX has room for.
const MOST_STEPS: usize = 100;

fn axis(label: &str, unit: Unit) -> Axis {
    Axis { label: label.into(), unit }
}

fn series(entrant: &Entrant<'_>, points: Vec<Point>) -> Series {
    Series { name: entrant.name.into(), style: entrant.style, points }
}

fn chart(case: &Case<'_>, id: &str, (x, y): (Axis, Axis), kind: Kind, series: Vec<Series>) -> Option<Chart> {
    let has_points = series.iter().any(|series| !series.points.is_empty());
    has_points.then(|| Chart { id: format!("{id}-{}", case.id), title: case.name.clone(), x, y, kind, series })
}

pub(super) fn ratio_bars(cases: &[Case<'_>]) -> Vec<Chart> {
    let bars_of = |case: &Case<'_>| {
        [("time", SECONDS), ("pushes", PUSHES)].map(|(what, measure)| {
            let bar = |(entrant, pairs): (&Entrant<'_>, Vec<_>)| {
                let point =
                    ratio(&pairs, measure).map(|it| Point { x: it.value, interval: it.interval, ..Point::default() });
                series(entrant, Vec::from_iter(point))
            };
            let x = axis(&format!("{what}, relative to {}", case.entrants[case.baseline].name), Unit::Ratio);
            chart(
                case,
                &format!("ratio-{what}"),
                (x, axis("", Unit::Parameter)),
                Kind::Bars,
                case.against_baseline().map(bar).collect(),
            )
        })
    };
    cases.iter().filter(|case| case.swept.is_none()).flat_map(bars_of).flatten().collect()
}

/// Pushes, time and, if any run is unsolved, the success rate against the swept parameter; and if any is
/// refuted, the shares of both answers.
pub(super) fn curves(case: &Case<'_>) -> Vec<Chart> {
    let Some(parameter) = case.swept else { return Vec::new() };
    type Figure = fn(&Totals<'_>) -> f64;
    let figures: [(_, _, _, Figure); 5] = [
        ("pushes", "mean pushes", Unit::Count, |totals| (totals.pushes() as f64 / totals.0.len() as f64).max(1.0)),
        ("time", "median time", Unit::Seconds, |totals| totals.median_seconds().max(1e-9)),
        ("success", "solved", Unit::Percent, |totals| 100.0 * totals.solved() as f64 / totals.0.len() as f64),
        ("routed", "routed", Unit::Percent, |totals| {
            100.0 * totals.count(Status::Routed) as f64 / totals.0.len() as f64
        }),
        ("refuted", "proved impossible", Unit::Percent, |totals| {
            100.0 * totals.count(Status::Infeasible) as f64 / totals.0.len() as f64
        }),
    ];
    let has_proofs = case.entrants.iter().flat_map(|entrant| &entrant.rows).any(|row| row.status == Status::Infeasible);
    let all_solved = case.entrants.iter().flat_map(|entrant| &entrant.rows).all(|row| row.is_solved());
    let curve = |(id, label, unit, figure): (_, _, _, Figure)| {
        let line = |entrant: &Entrant<'_>| {
            let point = |(_, rows): (_, Vec<_>)| {
                let is_hollow = unit != Unit::Percent && Totals(&rows).solved() < rows.len();
                Some(Point { x: value_of(rows[0], parameter)?, y: figure(&Totals(&rows)), interval: None, is_hollow })
            };
            let mut points: Vec<_> =
                grouped(entrant.rows.iter().copied(), |row| &row.parameters).into_iter().filter_map(point).collect();
            points.sort_by(|a, b| a.x.total_cmp(&b.x));
            series(entrant, points)
        };
        chart(
            case,
            id,
            (axis(parameter, Unit::Parameter), axis(label, unit)),
            Kind::Lines,
            case.entrants.iter().map(line).collect(),
        )
    };
    figures.into_iter().take(if has_proofs { 5 } else { 3 - usize::from(all_solved) }).filter_map(curve).collect()
}

pub(super) fn solved_against_time(case: &Case<'_>) -> Option<Chart> {
    let steps = |entrant: &Entrant<'_>| {
        let mut times: Vec<_> = entrant.rows.iter().filter(|row| row.is_solved()).map(|row| SECONDS(row)).collect();
        times.sort_by(f64::total_cmp);
        let point = |(done, &x): (usize, &f64)| Point {
            x,
            y: 100.0 * (done + 1) as f64 / entrant.rows.len() as f64,
            ..Point::default()
        };
        let mut points: Vec<_> =
            times.iter().enumerate().rev().step_by(times.len().div_ceil(MOST_STEPS).max(1)).map(point).collect();
        points.reverse();
        series(entrant, points)
    };
    let axes = (axis("time for each problem", Unit::Seconds), axis("solved", Unit::Percent));
    chart(case, "solved", axes, Kind::Steps, case.entrants.iter().map(steps).collect())
}
