//! Charts of how many runs are solved within a given time or a given number of pushes.

use std::collections::HashMap;

use super::cases::{Entrant, ReportCase};
use super::charts::{ChartPlan, sample_sizes};
use super::document::MOST_STEPS;
use super::quantities::{Quantity, Source};
use super::scores::VIRTUAL_BEST;
use crate::export::chart::{Axis, AxisUnit, Chart, ChartKind, ChartPoint, Style};
use crate::harness::groups::distinct;
use crate::harness::row::Row;

/// The number of the style whose colour is grey, which no built-in strategy has.
const GREY: usize = 11;

/// For each picked measure of work, a chart of the percentage of runs that are solved within a
/// given cost, and a performance profile. A strategy whose cost is not known is left out.
pub(super) fn charts(case: &ReportCase<'_>) -> Vec<Chart> {
    let mut charts = Vec::new();
    for cost in case.selection.quantities.iter().filter(|it| it.is_work()) {
        let entrants = case.entrants.iter();
        let known = entrants.filter(|entrant| cost.is_known_for(&entrant.rows));
        let case = case.with_entrants(known.cloned().collect());
        charts.extend(solved_within(&case, cost));
        charts.extend(profile(&case, cost));
    }
    charts
}

/// The cost of `row` if the run is solved. A logarithmic axis cannot show 0 pushes, so they count
/// as 1 push.
fn spent(row: &Row, cost: &Quantity) -> Option<f64> {
    let least = if cost.is_seconds() { 0.0 } else { 1.0 };
    let value = cost.of(row).filter(|_| row.is_solved())?;
    Some(value.max(least))
}

/// The chart of the runs that are solved within a given cost. It also has a curve for the virtual
/// best, unless one strategy is the best on every problem, or the case is overlaid.
fn solved_within(case: &ReportCase<'_>, cost: &Quantity) -> Option<Chart> {
    let costs = |rows: &[&Row]| {
        let mut costs = Vec::from_iter(rows.iter().filter_map(|row| spent(row, cost)));
        costs.sort_by(f64::total_cmp);
        costs
    };
    let runs = case.runs();
    let best = cost.virtual_best(&runs);
    let mut entrants = case.entrants.clone();
    let is_overlaid = entrants.iter().any(|entrant| entrant.layer.is_some());
    if !is_overlaid && !best.is_empty() && runs.iter().all(|rows| costs(rows) != costs(&best)) {
        entrants.push(Entrant {
            name: VIRTUAL_BEST,
            layer: None,
            style: Style::new(GREY).of_bound(),
            rows: best,
        });
    }
    let label = format!("{} for each problem", cost.name);
    let (unit, within) = if cost.is_seconds() {
        (AxisUnit::Seconds, "that time")
    } else {
        (AxisUnit::Count, "that many pushes")
    };
    let plan = plan(case, cost, "solved", Axis::new(&label, unit), within);
    fill(plan, &case.with_entrants(entrants), |row| spent(row, cost))
}

/// The performance profile, in which each run's cost is divided by the least cost on the same
/// problem. There is no profile unless two strategies solved something, or if all strategies are
/// equal on every problem.
fn profile(case: &ReportCase<'_>, cost: &Quantity) -> Option<Chart> {
    let solved = case.rows().filter(|row| spent(row, cost).is_some());
    if distinct(solved.map(|row| row.strategy.as_str())).len() < 2
        || !cost.is_comparable(case.rows())
    {
        return None;
    }
    let best = cost.virtual_best(&case.runs()).into_iter();
    let least: HashMap<_, _> = best.map(|it| (it.problem_key(), spent(it, cost))).collect();
    let name = &cost.name;
    let x = Axis::new(&format!("{name}, relative to the best"), AxisUnit::Ratio);
    let within = format!("that multiple of the best strategy's {name} on the same problem");
    let over_least = |row: &Row| Some(spent(row, cost)? / least[&row.problem_key()]?);
    case.rows().find(|row| over_least(row) != Some(1.0))?;
    fill(plan(case, cost, "profile", x, &within), case, over_least)
}

/// The plan for a chart of the percentage of solved runs against `x`. `within` completes the phrase
/// "solved within …" in the chart's note. The chart's id begins with `stem`.
fn plan<'a>(
    case: &ReportCase<'_>,
    cost: &'a Quantity,
    stem: &str,
    x: Axis,
    within: &str,
) -> ChartPlan<'a> {
    let count = sample_sizes(case.entrants.iter().map(|entrant| entrant.rows.len()));
    ChartPlan {
        id: match cost.source {
            Source::Time => stem.into(),
            _ => format!("{stem}-by-{}", cost.id),
        },
        kind: ChartKind::Steps,
        x,
        y: Axis::new("solved", AxisUnit::Percent),
        note: format!(
            "The share of {count} runs solved within {within}. Up and left is better; a curve that \
             ends below 100% left the rest unsolved. Marks only name the curves."
        ),
        quantity: Some(cost),
    }
}

/// Builds a chart that shows, for each x, the percentage of runs whose `value` is at most x.
fn fill(
    plan: ChartPlan<'_>,
    case: &ReportCase<'_>,
    value: impl Fn(&Row) -> Option<f64>,
) -> Option<Chart> {
    let mut chart = plan.fill(case, |_, entrant| {
        let values = entrant.rows.iter().filter_map(|row| value(row));
        let mut points = cumulative(values.collect(), entrant.rows.len());
        for point in &mut points {
            point.is_hollow = entrant.style.is_bound();
        }
        Some(points)
    })?;
    for series in chart.series.iter().filter(|it| it.points.is_empty()) {
        chart.note += &format!(" {} solved nothing, and has no curve.", series.name);
    }
    Some(chart)
}

/// The cumulative distribution of `values`, as a step curve. The y values are percentages of
/// `runs`, the total number of runs. A long curve is thinned, but keeps its first and last steps.
fn cumulative(mut values: Vec<f64>, runs: usize) -> Vec<ChartPoint> {
    values.sort_by(f64::total_cmp);
    let stride = values.len().div_ceil(MOST_STEPS).max(1);
    let point = |&x: &f64| ChartPoint {
        x,
        y: 100.0 * values.partition_point(|&value| value <= x) as f64 / runs as f64,
        samples: runs,
        ..ChartPoint::default()
    };
    let kept = values.iter().step_by(stride).chain(values.last());
    let mut points = Vec::from_iter(kept.map(point));
    points.dedup_by_key(|point| point.x);
    points
}
