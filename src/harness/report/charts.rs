//! The charts of a report.

use std::collections::HashMap;

use super::cases::{Case, Entrant, RATIOS, ratio, value_of};
use super::document::MOST_STEPS;
use crate::export::chart::Scale;
use crate::export::chart::{Axis, Chart, Kind, Point, Series, Unit};
use crate::harness::row::Row;
use crate::harness::statistics::quantiles::share_interval;
use crate::harness::statistics::summary::{Measure, PUSHES, SECONDS, Totals, WIRE, routed_by_all};
use crate::harness::store::results::grouped;
use crate::problem::Status;

/// The units of the built-in parameters.
const UNITS: [(&[&str], &str); 5] = [
    (&["length", "total_length", "step"], "waveguides"),
    (&["radius", "mesh_radius"], "cells"),
    (&["distance"], "couplers"),
    (&["fill"], "share of the waveguides"),
    (&["fanout"], "sinks"),
];

/// What a chart is, before it has its series.
struct Frame {
    id: String,
    kind: Kind,
    x: Axis,
    y: Axis,
    note: String,
}

impl Frame {
    /// `None` if there is nothing to draw.
    fn around(
        self,
        case: &Case<'_>,
        points: impl IntoIterator<Item = Option<Vec<Point>>>,
    ) -> Option<Chart> {
        let Self {
            id,
            kind,
            x,
            y,
            mut note,
        } = self;
        let is_timed = id.contains("time") || kind == Kind::Steps;
        let series = |(entrant, points): (&Entrant<'_>, Option<Vec<_>>)| {
            let mark = if is_timed {
                Totals(&entrant.rows).clock_mark()
            } else {
                String::new()
            };
            // A router that counts no pushes has not failed, and is left out.
            let points: Vec<_> = points.filter(|_| {
                id != "pushes" || entrant.rows.iter().all(|row| row.pushes_comparable)
            })?;
            Some(Series {
                name: format!("{}{mark}", entrant.name),
                style: entrant.style,
                points,
            })
        };
        let series: Vec<_> = case
            .entrants
            .iter()
            .zip(points)
            .filter_map(series)
            .collect();
        if is_timed {
            note += &Totals(&case.rows().collect::<Vec<_>>()).clock_notes();
        }
        let has_points = series.iter().any(|series| !series.points.is_empty());
        let mut chart = Chart {
            id: format!("{id}-{}", case.id),
            title: case.name.clone(),
            baseline: if kind == Kind::Bars {
                case.entrants[case.baseline].name.into()
            } else {
                String::new()
            },
            note,
            x,
            y,
            kind,
            series,
        };
        let (across, up) = has_points.then(|| Scale::of(&chart))?;
        chart.note += match (
            across.is_logarithmic,
            up.is_logarithmic && chart.kind != Kind::Bars,
        ) {
            (true, true) => " Both axes are logarithmic.",
            (true, false) => " The horizontal axis is logarithmic.",
            (false, true) => " The vertical axis is logarithmic.",
            (false, false) => "",
        };
        chart.note += if chart.dodge(0) == 0.0 {
            ""
        } else {
            " Series are shifted sideways a little."
        };
        Some(chart)
    }
}

/// `n = 10`, or `n = 7 to 10`.
fn counted(counts: impl IntoIterator<Item = usize>) -> String {
    let counts = Vec::from_iter(counts.into_iter().filter(|&count| count > 0));
    match (
        counts.iter().min().unwrap_or(&0),
        counts.iter().max().unwrap_or(&0),
    ) {
        (least, most) if least == most => format!("n = {least}"),
        (least, most) => format!("n = {least} to {most}"),
    }
}

pub(super) fn ratio_bars(case: &Case<'_>) -> Vec<Chart> {
    let chart = |(id, what, measure)| {
        let bar = |(index, entrant)| {
            let point = ratio(&case.against_baseline(entrant), measure);
            let point = point.map(|it| Point {
                x: it.value,
                interval: it.interval,
                samples: it.samples,
                ..Point::default()
            });
            (index != case.baseline).then(|| Vec::from_iter(point))
        };
        let frame = Frame {
            id: format!("ratio-{id}"),
            kind: Kind::Bars,
            x: Axis::new(&format!("{what}, relative to {}", case.entrants[case.baseline].name), Unit::Ratio),
            y: Axis::new("", Unit::Parameter),
            note:
                "Bars: the geometric mean over the n distinct problems that both solved. Whiskers: its 95% interval, \
                   from n = 3. Left of 1 is better."
                    .into(),
        };
        frame.around(case, case.entrants.iter().enumerate().map(bar))
    };
    RATIOS
        .into_iter()
        .filter(|_| case.swept.is_none())
        .filter_map(chart)
        .collect()
}

/// Pushes, time and wire length against the swept parameter; if any run is unsolved, the share that
/// is solved; and if any is refuted, the shares of both answers.
pub(super) fn curves(case: &Case<'_>) -> Vec<Chart> {
    let Some(parameter) = case.swept else {
        return Vec::new();
    };
    let unit = UNITS
        .iter()
        .find(|(names, _)| names.contains(&parameter))
        .map(|it| it.1);
    let unit = unit.or(
        (parameter == "faults" && case.entrants[0].rows[0].family != "file")
            .then_some("share of the couplers"),
    );
    let x_label = unit.map_or(parameter.into(), |unit| format!("{parameter} ({unit})"));
    // For each value, the runs of each entrant.
    let mut values = grouped(case.rows(), |row| &row.parameters);
    values.retain(|(_, rows)| value_of(rows[0], parameter).is_some());
    let value = |rows: &[&'_ Row]| value_of(rows[0], parameter).unwrap_or(0.0);
    values.sort_by(|a, b| value(&a.1).total_cmp(&value(&b.1)));
    let split = |(_, rows): &(_, Vec<_>)| {
        let own = |entrant: &Entrant<'_>| {
            Vec::from_iter(
                rows.iter()
                    .copied()
                    .filter(|row: &&Row| row.strategy == entrant.name),
            )
        };
        Vec::from_iter(case.entrants.iter().map(own))
    };
    let all: Vec<_> = values.iter().map(split).collect();
    let common: Vec<_> = all
        .iter()
        .map(|runs| routed_by_all(&Vec::from_iter(runs.iter().map(Vec::as_slice))))
        .collect();
    let chart = |id: &str,
                 y,
                 note: &str,
                 runs: &[Vec<Vec<&Row>>],
                 point: &dyn Fn(Totals<'_>) -> Option<Point>| {
        let line = |entrant: usize| {
            let at = |(place, runs): (usize, &Vec<Vec<&Row>>)| {
                Some(Point {
                    x: value_of(runs[entrant].first()?, parameter)?,
                    place,
                    samples: runs[entrant].len(),
                    ..point(Totals(&runs[entrant]))?
                })
            };
            Some(runs.iter().enumerate().filter_map(at).collect())
        };
        let note = note.replace("{n}", &counted(runs.iter().flatten().map(Vec::len)));
        Frame {
            id: id.into(),
            kind: Kind::Lines,
            x: Axis::new(&x_label, Unit::Parameter),
            y,
            note,
        }
        .around(case, (0..case.entrants.len()).map(line))
    };
    let quartiles = |measure: Measure, least: f64| {
        move |totals: Totals<'_>| {
            let [low, y, high] = [0.25, 0.5, 0.75]
                .map(|share| totals.quantile(measure, share).map(|it| it.max(least)));
            let interval = Some((low?, high.unwrap_or(f64::INFINITY)));
            let is_hollow = totals.solved() < totals.0.len();
            Some(Point {
                y: y?,
                interval,
                is_hollow,
                ..Point::default()
            })
        }
    };
    let spread = "Marks: the median of {n} runs, in which an unsolved run is the worst. They are \
                  hollow if some runs are unsolved, and missing if half are. Whiskers: the quartiles, off the top if unsolved.";
    let of_wire = "Marks: the median of the {n} runs on problems that all routed, leaving out strategies that routed under half. \
                   Whiskers: the quartiles.";
    let mut charts = vec![
        chart(
            "pushes",
            Axis::new("pushes (search nodes)", Unit::Count),
            spread,
            &all,
            &quartiles(PUSHES, 1.0),
        ),
        chart(
            "time",
            Axis::new("time for each problem", Unit::Seconds),
            spread,
            &all,
            &quartiles(SECONDS, 0.0),
        ),
        chart(
            "wire",
            Axis::new("wire length (waveguides)", Unit::Count),
            of_wire,
            &common,
            &quartiles(WIRE, 1.0),
        ),
    ];
    let has_proofs = case.rows().any(|row| row.status == Status::Infeasible);
    type Counts = fn(&Row) -> bool;
    let shares: [(_, _, Counts, _); 3] = [
        (
            "success",
            "solved",
            Row::is_solved,
            has_proofs || !case.rows().all(Row::is_solved),
        ),
        (
            "routed",
            "routed",
            |row| row.status == Status::Routed,
            has_proofs,
        ),
        (
            "refuted",
            "proved impossible",
            |row| row.status == Status::Infeasible,
            has_proofs,
        ),
    ];
    for (id, label, counts, _) in shares.into_iter().filter(|it| it.3) {
        let point = |Totals(rows): Totals<'_>| {
            let share = rows.iter().filter(|row| counts(row)).count() as f64 / rows.len() as f64;
            let (low, high) = share_interval(share, grouped(rows, |row| row.content()).len());
            Some(Point {
                y: 100.0 * share,
                interval: Some((100.0 * low, 100.0 * high)),
                ..Point::default()
            })
        };
        let note =
            "Marks: the share of {n} runs. Whiskers: its 95% interval over the distinct problems.";
        charts.push(chart(
            id,
            Axis::new(label, Unit::Percent),
            note,
            &all,
            &point,
        ));
    }
    charts.into_iter().flatten().collect()
}

/// The share that is solved within a given time, and within a given multiple of the best time on
/// the same problem.
pub(super) fn distributions(case: &Case<'_>) -> Vec<Chart> {
    let time = |row: &Row| SECONDS(row).filter(|_| row.is_solved());
    let mut best = HashMap::new();
    for (row, time) in case.rows().filter_map(|row| Some((row, time(row)?))) {
        let least = best.entry((row.problem_key(), &row.cpu)).or_insert(time);
        *least = time.min(*least);
    }
    let chart = |id: &str, x, within: &str, figure: &dyn Fn(&Row) -> Option<f64>| {
        let steps = |entrant: &Entrant<'_>| {
            let mut values: Vec<_> = entrant.rows.iter().filter_map(|row| figure(row)).collect();
            values.sort_by(f64::total_cmp);
            let percent = |done: usize| 100.0 * (done + 1) as f64 / entrant.rows.len() as f64;
            let kept = values
                .iter()
                .enumerate()
                .rev()
                .step_by(values.len().div_ceil(MOST_STEPS).max(1));
            let mut points: Vec<_> = kept
                .map(|(done, &x)| Point {
                    x,
                    y: percent(done),
                    samples: entrant.rows.len(),
                    ..Point::default()
                })
                .collect();
            points.dedup_by_key(|point| point.x);
            points.reverse();
            Some(points)
        };
        let count = counted(case.entrants.iter().map(|entrant| entrant.rows.len()));
        let note = format!(
            "The share of {count} runs solved within {within}. Up and left is better; a curve that ends below 100% left \
             the rest unsolved. Marks only name the curves."
        );
        Frame {
            id: id.into(),
            kind: Kind::Steps,
            x,
            y: Axis::new("solved", Unit::Percent),
            note,
        }
        .around(case, case.entrants.iter().map(steps))
    };
    let relative = |row: &Row| Some(time(row)? / best[&(row.problem_key(), &row.cpu)]);
    let over_best = Axis::new("time over the best time", Unit::Ratio);
    let multiple = "that multiple of the best strategy's time on the same problem";
    let profile =
        chart("profile", over_best, multiple, &relative).filter(|_| case.entrants.len() > 1);
    chart(
        "solved",
        Axis::new("time for each problem", Unit::Seconds),
        "that time",
        &time,
    )
    .into_iter()
    .chain(profile)
    .collect()
}
