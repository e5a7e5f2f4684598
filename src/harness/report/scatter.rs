//! Scatter plots that compare a strategy with the baseline, run by run.

use std::collections::HashMap;

use super::across::strategies;
use super::cases::{Entrant, ReportCase};
use super::document::{Datum, Section, unique_id};
use crate::export::chart::scatter::Record;
use crate::export::chart::{AxisUnit, Chart, ChartKind, ChartPoint, Series, Style};
use crate::harness::plan::pieces::Cost;
use crate::harness::row::Row;
use crate::harness::statistics::totals::Totals;

/// Two times are a tie if the longer time exceeds the shorter by at most this percentage.
const TIE_PERCENT: f64 = 10.0;
/// The most strategies that get scatter plots without a study asking for them.
const MOST_STRATEGIES: usize = 12;
/// With more cases than this, a legend would not help, so all cases share one series.
const MOST_SERIES: usize = 9;

/// The scatter plots that every report has: each strategy against the baseline, by time and by
/// pushes. `baseline` is the name of the study's baseline.
pub(super) fn section(cases: &[ReportCase<'_>], baseline: &str) -> Section {
    let mut section = Section {
        title: "Run by run",
        text: "Each strategy against the baseline, on every problem that both ran.".into(),
        tables: Vec::new(),
        charts: Vec::new(),
    };
    let mut names = strategies(cases);
    if names.is_empty() {
        return section;
    }
    let baseline = names.remove(names.iter().position(|&it| it == baseline).unwrap_or(0));
    let shown = |cost| Some(cost).filter(|&cost| cases[0].selection.shows(cost));
    let plot = |name, cost| chart(cases, [name, baseline], shown(cost)?);
    let plots = |name| [Cost::Time, Cost::Pushes].map(|cost| (cost, plot(name, cost)));
    let plots = names.into_iter().map(plots);
    let mut plots = plots.filter(|plots| plots.iter().any(|(_, chart)| chart.is_some()));
    for (cost, chart) in plots.by_ref().take(MOST_STRATEGIES).flatten() {
        if let Some(mut chart) = chart {
            let is_taken = |id: &str| section.charts.iter().any(|chart| chart.id == id);
            let mut entrants = cases.iter().flat_map(|case| &case.entrants);
            let entrant = entrants.find(|entrant| entrant.name == chart.title);
            let label = entrant.map_or("", Entrant::label);
            chart.id = unique_id(&format!("scatter-{cost}-{label}"), is_taken);
            section.charts.push(chart);
        }
    }
    if plots.next().is_some() {
        section.text += &format!(
            " Only the first {MOST_STRATEGIES} strategies are shown. The study's pieces can ask for \
             any other."
        );
    }
    section
}

/// The scatter plot of the strategy `name` against `baseline`, without an id. `None` unless a run
/// has a cost that can be drawn.
pub(super) fn chart(
    cases: &[ReportCase<'_>],
    [name, baseline]: [&str; 2],
    cost: Cost,
) -> Option<Chart> {
    let mut series = Vec::new();
    let mut drawn = Vec::new();
    for (number, case) in cases.iter().enumerate() {
        let find = |name| case.entrants.iter().find(|entrant| entrant.name == name);
        let pairs = find(name).zip(find(baseline));
        let pairs = pairs.map_or(Vec::new(), |(one, other)| {
            comparable_pairs(one, other, cost)
        });
        series.push(Series {
            name: case.name.clone(),
            style: Style::solid(number),
            points: pairs.iter().map(|&pair| point(pair, cost)).collect(),
        });
        drawn.extend(pairs);
    }
    drawn.iter().flatten().find(|row| row.is_solved())?;
    series.retain(|series| !series.points.is_empty());
    if series.len() > MOST_SERIES {
        series = vec![Series {
            name: "all benchmarks".into(),
            style: Style::solid(0),
            points: series.into_iter().flat_map(|it| it.points).collect(),
        }];
    }
    let axis = |name: &str, side: usize| {
        let mut label = format!("{} of {name}", cost.label());
        if cost == Cost::Time {
            label += &Totals(&Vec::from_iter(drawn.iter().map(|it| it[side]))).clock_mark();
        }
        cost.axis(&label)
    };
    let tie = match cost {
        Cost::Time => 1.0 + TIE_PERCENT / 100.0,
        _ => 1.0,
    };
    Some(Chart {
        id: String::new(),
        title: name.into(),
        baseline: baseline.into(),
        note: note(name, cost, &drawn),
        x: axis(baseline, 1),
        y: axis(name, 0),
        kind: ChartKind::Scatter { tie },
        series,
    })
}

/// The runs of `one` and `other` on each problem, if their costs can be compared.
fn comparable_pairs<'a>(one: &Entrant<'a>, other: &Entrant<'a>, cost: Cost) -> Vec<[&'a Row; 2]> {
    if !(cost.is_known_for(&one.rows) && cost.is_known_for(&other.rows)) {
        return Vec::new();
    }
    let by_problem: HashMap<_, _> = other
        .rows
        .iter()
        .map(|it| (it.problem_key(), *it))
        .collect();
    let pair = |&row: &&'a Row| Some([row, *by_problem.get(&row.problem_key())?]);
    let has_cost = |row: &&Row| !row.is_solved() || cost.measure()(row).is_some();
    let pairs = one.rows.iter().filter_map(pair);
    pairs
        .filter(|pair| pair.iter().all(has_cost) && cost.is_comparable(*pair))
        .collect()
}

fn point(pair: [&Row; 2], cost: Cost) -> ChartPoint {
    let spent = |row: &Row| cost.measure()(row).filter(|_| row.is_solved());
    let [y, x] = pair.map(|row| spent(row).unwrap_or(f64::INFINITY));
    ChartPoint {
        x,
        y,
        samples: 1,
        ..ChartPoint::default()
    }
}

fn note(name: &str, cost: Cost, pairs: &[[&Row; 2]]) -> String {
    let mut note = format!(
        "Marks: n = {} pairs of runs on the same problem. {name} wins below the diagonal. ",
        pairs.len()
    );
    note += &match cost {
        Cost::Time => format!("Times within {TIE_PERCENT}% of the shorter time are a tie."),
        _ => "Equal values are a tie.".into(),
    };
    if !pairs.iter().flatten().all(|row| row.is_solved()) {
        note += " An unsolved run lies on the border, and loses to a solved run.";
    }
    if cost == Cost::Time {
        note += &Totals(&pairs.concat()).clock_notes();
    }
    note + " Both axes are logarithmic."
}

/// The numbers of the scatter plot `chart`: for each benchmark, the wins, ties and losses, and then
/// each pair of runs. `tie` is the chart's factor for a tie.
pub(super) fn data(chart: &Chart, tie: f64) -> Vec<Datum> {
    let mut data = Vec::new();
    for series in &chart.series {
        let about = Datum {
            benchmark: series.name.clone(),
            series: chart.title.clone(),
            baseline: chart.baseline.clone(),
            ..Datum::default()
        };
        let record = Record::of(&series.points, tie);
        let counts = [
            ("wins", record.wins),
            ("ties", record.ties),
            ("losses", record.losses),
            ("both unsolved", record.unsolved),
        ];
        data.extend(counts.map(|(quantity, count)| Datum {
            quantity: quantity.into(),
            unit: "runs".into(),
            value: Some(count as f64),
            samples: series.points.len(),
            ..about.clone()
        }));
        let is_time = chart.y.unit == AxisUnit::Seconds;
        data.extend(series.points.iter().map(|point| Datum {
            against: Some((chart.x.label.clone(), point.x)),
            quantity: chart.y.label.clone(),
            unit: if is_time { "s" } else { "" }.into(),
            value: Some(point.y),
            samples: point.samples,
            ..about.clone()
        }));
    }
    data
}
