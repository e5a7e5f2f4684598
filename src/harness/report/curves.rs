//! The charts of a sweep. Each chart plots one quantity against the swept parameter, with a line
//! for each strategy.

use super::cases::{ReportCase, value_of};
use super::charts::{ChartPlan, sample_sizes};
use crate::export::chart::{Axis, AxisUnit, Chart, ChartKind, ChartPoint};
use crate::harness::groups::grouped;
use crate::harness::row::Row;
use crate::harness::statistics::quantiles::share_interval;
use crate::harness::statistics::totals::{
    PUSHES, RunMeasure, SECONDS, Totals, WIRE, routed_by_all,
};
use crate::problem::Status;

/// The charts that plot `case` against its swept parameter. A case without a sweep has no charts.
///
/// The first three charts show pushes, time and wire length. If some run found no routing, a
/// further chart shows the percentage of runs that were solved. If some run proved its problem
/// impossible, two more charts split that percentage into routed runs and refuted runs.
pub(super) fn charts(case: &ReportCase<'_>) -> Vec<Chart> {
    let Some(parameter) = case.swept else {
        return Vec::new();
    };
    let all = SweptRuns::of(case, parameter);
    let mut charts = vec![pushes(&all), time(&all), wire(&all.routed_by_all())];
    let is_routed = |row: &Row| row.status == Status::Routed;
    let is_refuted = |row: &Row| row.status == Status::Infeasible;
    if !case.rows().all(is_routed) {
        charts.push(share(&all, "success", "solved", Row::is_solved));
    }
    if case.rows().any(is_refuted) {
        charts.push(share(&all, "routed", "routed", is_routed));
        charts.push(share(&all, "refuted", "proved impossible", is_refuted));
    }
    charts.into_iter().flatten().collect()
}

/// The runs of a case, grouped by the value of the swept parameter.
pub(super) struct SweptRuns<'a> {
    case: &'a ReportCase<'a>,
    parameter: &'a str,
    /// The values of the parameter, in rising order.
    values: Vec<SweptValue<'a>>,
}

/// The runs at one value of a swept parameter.
struct SweptValue<'a> {
    x: f64,
    /// The runs of each entrant, in the order of the case's entrants.
    runs: Vec<Vec<&'a Row>>,
}

impl<'a> SweptRuns<'a> {
    pub(super) fn of(case: &'a ReportCase<'a>, parameter: &'a str) -> Self {
        let mut values = Vec::new();
        for (_, rows) in grouped(case.rows(), |row| &row.parameters) {
            let Some(x) = value_of(rows[0], parameter) else {
                continue;
            };
            let runs_of =
                |name| Vec::from_iter(rows.iter().copied().filter(|row| row.strategy == name));
            let runs = case.entrants.iter().map(|it| runs_of(it.name)).collect();
            values.push(SweptValue { x, runs });
        }
        values.sort_by(|one, other| one.x.total_cmp(&other.x));
        Self {
            case,
            parameter,
            values,
        }
    }

    /// A copy that keeps a run only if every entrant routed that run's problem.
    fn routed_by_all(&self) -> Self {
        let values = self.values.iter().map(|value| SweptValue {
            x: value.x,
            runs: routed_by_all(&value.runs),
        });
        Self {
            values: values.collect(),
            ..*self
        }
    }

    /// The number of runs that each point is computed from, as text such as `n = 7 to 10`.
    fn sample_sizes(&self) -> String {
        sample_sizes(self.values.iter().flat_map(|it| &it.runs).map(Vec::len))
    }

    /// The plan of a chart that shows `y` against the swept parameter.
    fn plan(&self, id: &str, y: Axis, note: String) -> ChartPlan {
        ChartPlan {
            id: id.into(),
            kind: ChartKind::Lines,
            x: Axis::new(&self.x_label(), AxisUnit::Parameter),
            y,
            note,
            shows_times: false,
        }
    }

    /// The name of the swept parameter, followed by its unit if the unit is known.
    pub(super) fn x_label(&self) -> String {
        let unit = match self.parameter {
            "length" | "total_length" | "step" => "waveguides",
            "radius" | "mesh_radius" => "cells",
            "distance" => "couplers",
            "fill" => "share of the waveguides",
            "fanout" => "sinks",
            "faults" if self.case.family() != "file" => "share of the couplers",
            _ => return self.parameter.into(),
        };
        format!("{} ({unit})", self.parameter)
    }

    /// The line for the entrant at index `entrant`. The callback `summarise` receives the entrant's
    /// runs at one value of the parameter. It returns a point's height and whisker, or `None` to
    /// leave a gap in the line.
    fn line(
        &self,
        entrant: usize,
        summarise: impl Fn(&[&Row]) -> Option<ChartPoint>,
    ) -> Vec<ChartPoint> {
        let mut points = Vec::new();
        for (place, value) in self.values.iter().enumerate() {
            let runs = &value.runs[entrant];
            if !runs.is_empty()
                && let Some(point) = summarise(runs)
            {
                points.push(ChartPoint {
                    x: value.x,
                    place,
                    samples: runs.len(),
                    ..point
                });
            }
        }
        points
    }
}

fn pushes(runs: &SweptRuns<'_>) -> Option<Chart> {
    let y = Axis::new("pushes (search nodes)", AxisUnit::Count);
    let plan = runs.plan("pushes", y, note_on_quartiles(runs));
    plan.fill(runs.case, |place, entrant| {
        // A router that does not count pushes is left out. An empty line would look like a failure.
        let counts_pushes = entrant.rows.iter().all(|row| row.pushes_comparable);
        counts_pushes.then(|| runs.line(place, |rows| quartiles(rows, PUSHES, 1.0)))
    })
}

fn time(runs: &SweptRuns<'_>) -> Option<Chart> {
    let y = Axis::new("time for each problem", AxisUnit::Seconds);
    let mut plan = runs.plan("time", y, note_on_quartiles(runs));
    plan.shows_times = true;
    plan.fill(runs.case, |place, _| {
        Some(runs.line(place, |rows| quartiles(rows, SECONDS, 0.0)))
    })
}

fn wire(runs: &SweptRuns<'_>) -> Option<Chart> {
    let y = Axis::new("wire length (waveguides)", AxisUnit::Count);
    let note = format!(
        "Marks: the median of the {} runs on problems that all routed, leaving out strategies that \
         routed under half. Whiskers: the quartiles.",
        runs.sample_sizes()
    );
    let plan = runs.plan("wire", y, note);
    plan.fill(runs.case, |place, _| {
        Some(runs.line(place, |rows| quartiles(rows, WIRE, 1.0)))
    })
}

/// A chart of the percentage of runs that satisfy `is_counted`.
fn share(
    runs: &SweptRuns<'_>,
    id: &str,
    label: &str,
    is_counted: fn(&Row) -> bool,
) -> Option<Chart> {
    let note = format!(
        "Marks: the share of {} runs. Whiskers: its 95% interval over the distinct problems.",
        runs.sample_sizes()
    );
    let plan = runs.plan(id, Axis::new(label, AxisUnit::Percent), note);
    plan.fill(runs.case, |place, _| {
        Some(runs.line(place, |rows| Some(percentage(rows, is_counted))))
    })
}

fn note_on_quartiles(runs: &SweptRuns<'_>) -> String {
    format!(
        "Marks: the median of {} runs, in which an unsolved run is the worst. They are hollow if \
         some runs are unsolved, and missing if half are. Whiskers: the quartiles, off the top if \
         unsolved.",
        runs.sample_sizes()
    )
}

/// A chart point at the median of `measure` over `rows`, with a whisker from the lower to the upper
/// quartile. Values below `floor` are raised to `floor`, because a logarithmic axis cannot show 0.
fn quartiles(rows: &[&Row], measure: RunMeasure, floor: f64) -> Option<ChartPoint> {
    let totals = Totals(rows);
    let quantile = |share| Some(totals.quantile(measure, share)?.max(floor));
    Some(ChartPoint {
        y: quantile(0.5)?,
        interval: Some((quantile(0.25)?, quantile(0.75).unwrap_or(f64::INFINITY))),
        is_hollow: totals.solved() < rows.len(),
        ..ChartPoint::default()
    })
}

/// A chart point whose y value is the percentage of `rows` that satisfy `is_counted`. The point
/// includes a 95% confidence interval.
fn percentage(rows: &[&Row], is_counted: fn(&Row) -> bool) -> ChartPoint {
    let share = rows.iter().filter(|row| is_counted(row)).count() as f64 / rows.len() as f64;
    let distinct_problems = grouped(rows, |row| row.content()).len();
    let (low, high) = share_interval(share, distinct_problems);
    ChartPoint {
        y: 100.0 * share,
        interval: Some((100.0 * low, 100.0 * high)),
        ..ChartPoint::default()
    }
}
