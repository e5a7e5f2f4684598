//! Scatter plots that compare a strategy with the baseline, run by run.

use std::collections::HashMap;

use super::across::strategies;
use super::cases::{Entrant, ReportCase};
use super::document::{Datum, Section, unique_id};
use super::quantities::{Quantity, Source, with_unit};
use crate::export::chart::scatter::Record;
use crate::export::chart::{Axis, AxisUnit, Chart, ChartKind, ChartPoint, Contest, Series, Style};
use crate::harness::groups::distinct;
use crate::harness::row::Row;

/// Two times are a tie if the longer time exceeds the shorter by at most this percentage.
const TIE_PERCENT: f64 = 10.0;
/// The most strategies that get scatter plots without a study asking for them.
const MOST_STRATEGIES: usize = 12;
/// With more cases than this, a legend would not help, so all cases share one series.
const MOST_SERIES: usize = 9;

/// The scatter plots that every report has: each strategy against the baseline, by each picked
/// quantity except the wire length. `baseline` is the name of the study's baseline.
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
    let mut quantities = Vec::from_iter(&cases[0].selection.quantities);
    quantities.retain(|it| it.source != Source::Wire);
    let plots = names
        .into_iter()
        .map(|name| charts_of(cases, [name, baseline], &quantities));
    let mut plots = plots.filter(|charts| !charts.is_empty());
    for mut chart in plots.by_ref().take(MOST_STRATEGIES).flatten() {
        chart.id = unique_id(&chart.id, |id| section.charts.iter().any(|it| it.id == id));
        section.charts.push(chart);
    }
    if plots.next().is_some() {
        section.text += &format!(
            " Only the first {MOST_STRATEGIES} strategies are shown. The study's pieces can ask for \
             any other."
        );
    }
    section
}

/// A scatter plot of the strategy `name` against `baseline` for each of `quantities`. The ids are
/// not unique yet.
fn charts_of(
    cases: &[ReportCase<'_>],
    [name, baseline]: [&str; 2],
    quantities: &[&Quantity],
) -> Vec<Chart> {
    let mut entrants = cases.iter().flat_map(|case| &case.entrants);
    let label = entrants
        .find(|it| it.name == name)
        .map_or("", Entrant::label);
    let plot = |quantity: &&Quantity| {
        Some(Chart {
            id: format!("scatter-{}-{label}", quantity.id),
            ..chart(cases, [name, baseline], quantity)?
        })
    };
    quantities.iter().filter_map(plot).collect()
}

/// The scatter plot of the strategy `name` against `baseline`, without an id. `None` unless a run
/// has a value that can be drawn.
pub(super) fn chart(
    cases: &[ReportCase<'_>],
    [name, baseline]: [&str; 2],
    quantity: &Quantity,
) -> Option<Chart> {
    let mut series = Vec::new();
    let mut drawn = Vec::new();
    for (number, case) in cases.iter().enumerate() {
        let find = |name| case.entrants.iter().find(|entrant| entrant.name == name);
        let pairs = find(name).zip(find(baseline));
        let pairs = pairs.map_or(Vec::new(), |(one, other)| {
            comparable_pairs(one, other, quantity)
        });
        series.push(Series {
            name: case.name.clone(),
            style: Style::solid(number),
            points: pairs.iter().map(|&pair| point(pair, quantity)).collect(),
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
    let unit = quantity.axis(drawn.as_flattened(), "").unit;
    let length_unit = match distinct(cases.iter().map(|case| case.length_unit))[..] {
        [unit] if quantity.source == Source::Wire => unit,
        _ => "",
    };
    let axis = |name: &str, side: usize| {
        let footnote = quantity.footnote(&Vec::from_iter(drawn.iter().map(|it| it[side])));
        let label = format!("{} of {name}{footnote}", quantity.name);
        Axis::new(&with_unit(&label, length_unit), unit)
    };
    Some(Chart {
        id: String::new(),
        title: name.into(),
        baseline: baseline.into(),
        note: note(name, quantity, &drawn, unit),
        x: axis(baseline, 1),
        y: axis(name, 0),
        kind: ChartKind::Scatter(contest(quantity)),
        series,
    })
}

fn contest(quantity: &Quantity) -> Contest {
    let tolerance = if quantity.is_seconds() {
        TIE_PERCENT
    } else {
        0.0
    };
    Contest {
        tie: 1.0 + tolerance / 100.0,
        is_lower_better: !quantity.is_own(),
    }
}

/// The runs of `one` and `other` on each problem, if their values can be compared.
fn comparable_pairs<'a>(
    one: &Entrant<'a>,
    other: &Entrant<'a>,
    quantity: &Quantity,
) -> Vec<[&'a Row; 2]> {
    if !(quantity.is_known_for(&one.rows) && quantity.is_known_for(&other.rows)) {
        return Vec::new();
    }
    let by_problem: HashMap<_, _> = other
        .rows
        .iter()
        .map(|it| (it.problem_key(), *it))
        .collect();
    let pair = |&row: &&'a Row| Some([row, *by_problem.get(&row.problem_key())?]);
    // An unsolved run is the worst, but a figure has no worst value.
    let has_place = |row: &&Row| {
        if row.is_solved() {
            quantity.of(row).is_some()
        } else {
            !quantity.is_figure()
        }
    };
    let pairs = one.rows.iter().filter_map(pair);
    pairs
        .filter(|pair| pair.iter().all(has_place) && quantity.is_comparable(*pair))
        .collect()
}

fn point(pair: [&Row; 2], quantity: &Quantity) -> ChartPoint {
    let spent = |row: &Row| quantity.of(row).filter(|_| row.is_solved());
    let [y, x] = pair.map(|row| spent(row).unwrap_or(f64::INFINITY));
    ChartPoint {
        x,
        y,
        samples: 1,
        ..ChartPoint::default()
    }
}

fn note(name: &str, quantity: &Quantity, pairs: &[[&Row; 2]], unit: AxisUnit) -> String {
    let count = pairs.len();
    let mut note = format!("Marks: n = {count} pairs of runs on the same problem. ");
    note += &if quantity.is_figure() {
        format!("Both runs are solved and have a value. {name} is lower below the diagonal.")
    } else if quantity.is_seconds() {
        format!(
            "{name} wins below the diagonal. Times within {TIE_PERCENT}% of the shorter time are a \
             tie."
        )
    } else {
        format!("{name} wins below the diagonal. Equal values are a tie.")
    };
    if !pairs.iter().flatten().all(|row| row.is_solved()) {
        note += " An unsolved run lies on the border, and loses to a solved run.";
    }
    note += &quantity.cautions(pairs.as_flattened());
    if unit != AxisUnit::Amount {
        note += " Both axes are logarithmic.";
    }
    note
}

/// The numbers of the scatter plot `chart`: for each benchmark, the wins, ties and losses, and then
/// each pair of runs.
pub(super) fn data(chart: &Chart, contest: Contest) -> Vec<Datum> {
    let mut data = Vec::new();
    for series in &chart.series {
        let about = Datum {
            benchmark: series.name.clone(),
            series: chart.title.clone(),
            baseline: chart.baseline.clone(),
            ..Datum::default()
        };
        let counts = Record::of(&series.points, contest).counts();
        data.extend(counts.into_iter().map(|(quantity, count)| Datum {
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
