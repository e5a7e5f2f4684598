//! The charts that compare strategies over a whole case: bar charts of ratios, and curves of how
//! many runs are solved within a given time. The charts of a sweep also use the `ChartPlan` that is
//! defined here.

use std::collections::HashMap;

use super::cases::{Entrant, ReportCase};
use super::choices::distinct;
use super::document::MOST_STEPS;
use super::quantities::{Quantity, Source};
use crate::export::chart::{Axis, AxisScale, AxisUnit, Chart, ChartKind, ChartPoint, Series};
use crate::harness::row::Row;
use crate::harness::statistics::totals::{SECONDS, Totals};

/// The plan for a chart that has a series for each strategy. The points are filled in later.
pub(super) struct ChartPlan {
    /// The first part of the chart's id. The id of the case follows it.
    pub(super) id: String,
    pub(super) kind: ChartKind,
    pub(super) x: Axis,
    pub(super) y: Axis,
    pub(super) note: String,
    /// Whether the chart shows times. Such a chart adds a footnote to the name of each outside
    /// program, to say how the program was timed.
    pub(super) shows_times: bool,
}

impl ChartPlan {
    /// Builds the chart for `case`, or returns `None` if the chart would be empty. The callback
    /// `points_of` receives each entrant and its index. It returns the entrant's points, or `None`
    /// to omit the entrant.
    pub(super) fn fill<'a>(
        self,
        case: &ReportCase<'a>,
        points_of: impl Fn(usize, &Entrant<'a>) -> Option<Vec<ChartPoint>>,
    ) -> Option<Chart> {
        let mut series = Vec::new();
        for (place, entrant) in case.entrants.iter().enumerate() {
            let Some(points) = points_of(place, entrant) else {
                continue;
            };
            let mut name = entrant.series_name();
            if self.shows_times {
                name += &Totals(&entrant.rows).clock_mark();
            }
            series.push(Series {
                name,
                style: entrant.style,
                points,
            });
        }
        if series.iter().all(|series| series.points.is_empty()) {
            return None;
        }
        let baseline = match self.kind {
            ChartKind::Bars => case.entrants[case.baseline].name,
            _ => "",
        };
        let mut chart = Chart {
            id: format!("{}-{}", self.id, case.id),
            title: case.name.clone(),
            baseline: baseline.into(),
            note: self.note,
            x: self.x,
            y: self.y,
            kind: self.kind,
            series,
        };
        if self.shows_times {
            chart.note += &Totals(&Vec::from_iter(case.rows())).clock_notes();
        }
        chart.note += note_on_axes(&chart);
        if chart.dodge(0) != 0.0 {
            chart.note += " Series are shifted sideways a little.";
        }
        Some(chart)
    }
}

/// The sentence that says which axes of `chart` are logarithmic. Empty if neither is.
fn note_on_axes(chart: &Chart) -> &'static str {
    let (x, y) = AxisScale::of(chart);
    let has_y_axis = chart.kind != ChartKind::Bars;
    match (x.is_logarithmic, has_y_axis && y.is_logarithmic) {
        (true, true) => " Both axes are logarithmic.",
        (true, false) => " The horizontal axis is logarithmic.",
        (false, true) => " The vertical axis is logarithmic.",
        (false, false) => "",
    }
}

/// Describes the sample sizes `counts` as `n = 10` or `n = 7 to 10`. Empty samples are ignored.
pub(super) fn sample_sizes(counts: impl IntoIterator<Item = usize>) -> String {
    let counts = Vec::from_iter(counts.into_iter().filter(|&count| count > 0));
    let least = counts.iter().min().unwrap_or(&0);
    let most = counts.iter().max().unwrap_or(&0);
    if least == most {
        format!("n = {least}")
    } else {
        format!("n = {least} to {most}")
    }
}

/// A bar chart for each ratio to the baseline. A case with a sweep gets curves instead.
pub(super) fn ratio_bars(case: &ReportCase<'_>) -> Vec<Chart> {
    if case.swept.is_some() {
        return Vec::new();
    }
    let quantities = case.selection.quantities.iter();
    quantities.filter_map(|it| bars_of(case, it)).collect()
}

fn bars_of(case: &ReportCase<'_>, quantity: &Quantity) -> Option<Chart> {
    let mut note = String::from(
        "Bars: the geometric mean over the n distinct problems that both solved. Whiskers: its 95% \
         interval, from n = 3.",
    );
    if !quantity.is_own() {
        note += " Left of 1 is better.";
    }
    let baseline = case.entrants[case.baseline].name;
    let label = format!("{}, relative to {baseline}", quantity.name);
    let plan = ChartPlan {
        id: format!("ratio-{}", quantity.id),
        kind: ChartKind::Bars,
        x: Axis::new(&label, AxisUnit::Ratio),
        y: Axis::new("", AxisUnit::Parameter),
        note,
        shows_times: quantity.source == Source::Time,
    };
    plan.fill(case, |_, entrant| {
        if case.is_baseline(entrant) {
            return None;
        }
        let estimate = quantity.ratio(&case.against_baseline(entrant));
        Some(Vec::from_iter(estimate.map(|estimate| ChartPoint {
            x: estimate.value,
            interval: estimate.interval,
            samples: estimate.samples,
            ..ChartPoint::default()
        })))
    })
}

/// A chart of the percentage of runs that are solved within a given time. If several strategies
/// solved something, a second chart shows a performance profile, in which each run's time is
/// divided by the best time on the same problem.
pub(super) fn distributions(case: &ReportCase<'_>) -> Vec<Chart> {
    let Some(quantity) = case.selection.quantity(&Source::Time) else {
        return Vec::new();
    };
    let time = |row: &Row| SECONDS(row).filter(|_| row.is_solved());
    let x = quantity.axis(&[], "");
    let mut charts = Vec::from_iter(distribution(case, "solved", x, "that time", time));
    let timed = case.rows().filter(|row| time(row).is_some());
    if distinct(timed.map(|row| row.strategy.as_str())).len() > 1 {
        let mut best = HashMap::new();
        for (row, time) in case.rows().filter_map(|row| Some((row, time(row)?))) {
            let least = best.entry((row.problem_key(), &row.cpu)).or_insert(time);
            *least = time.min(*least);
        }
        let over_best = |row: &Row| Some(time(row)? / best[&(row.problem_key(), &row.cpu)]);
        let x = Axis::new("time over the best time", AxisUnit::Ratio);
        let within = "that multiple of the best strategy's time on the same problem";
        charts.extend(distribution(case, "profile", x, within, over_best));
    }
    charts
}

/// A chart that shows, for each x, the percentage of runs whose `time` is at most x. `within`
/// completes the phrase "solved within …" in the chart's note.
fn distribution(
    case: &ReportCase<'_>,
    id: &str,
    x: Axis,
    within: &str,
    time: impl Fn(&Row) -> Option<f64>,
) -> Option<Chart> {
    let count = sample_sizes(case.entrants.iter().map(|entrant| entrant.rows.len()));
    let plan = ChartPlan {
        id: id.into(),
        kind: ChartKind::Steps,
        x,
        y: Axis::new("solved", AxisUnit::Percent),
        note: format!(
            "The share of {count} runs solved within {within}. Up and left is better; a curve that \
             ends below 100% left the rest unsolved. Marks only name the curves."
        ),
        shows_times: true,
    };
    plan.fill(case, |_, entrant| {
        let times = entrant.rows.iter().filter_map(|row| time(row));
        Some(cumulative(times.collect(), entrant.rows.len()))
    })
}

/// The cumulative distribution of `values`, as a step curve. The y values are percentages of
/// `runs`, the total number of runs. A long curve is thinned, but keeps its last step.
fn cumulative(mut values: Vec<f64>, runs: usize) -> Vec<ChartPoint> {
    values.sort_by(f64::total_cmp);
    let stride = values.len().div_ceil(MOST_STEPS).max(1);
    let point = |index: usize| ChartPoint {
        x: values[index],
        y: 100.0 * (index + 1) as f64 / runs as f64,
        samples: runs,
        ..ChartPoint::default()
    };
    let mut points: Vec<_> = (0..values.len()).rev().step_by(stride).map(point).collect();
    points.dedup_by_key(|point| point.x);
    points.reverse();
    points
}
