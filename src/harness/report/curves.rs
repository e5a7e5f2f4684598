//! The charts of a sweep. Each chart plots one quantity against the swept parameter, with a line
//! for each strategy.

use std::collections::HashMap;

use super::cases::{ReportCase, value_of};
use super::charts::{ChartPlan, sample_sizes};
use super::quantities::{Averaged, Quantity, Source, with_unit};
use super::scores::Score;
use crate::export::chart::{Axis, AxisUnit, Chart, ChartKind, ChartPoint};
use crate::harness::groups::grouped;
use crate::harness::plan::pieces::Statistic;
use crate::harness::plan::report_options::Average;
use crate::harness::row::Row;
use crate::harness::statistics::quantiles::share_interval;
use crate::harness::statistics::totals::Totals;
use crate::problem::Status;

/// The charts that plot `case` against its swept parameter. A case without a sweep has no charts.
///
/// The first charts each show one of the picked quantities. If some run found no routing, a
/// further chart shows the percentage of runs that were solved. If some run proved its problem
/// impossible, two more charts split that percentage into routed runs and refuted runs.
pub(super) fn charts(case: &ReportCase<'_>) -> Vec<Chart> {
    let Some(parameter) = case.swept else {
        return Vec::new();
    };
    let all = SweptRuns::of(case, parameter);
    let quantities = case.selection.quantities.iter();
    let mut charts = Vec::from_iter(quantities.map(|quantity| averages(&all, quantity)));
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
struct SweptRuns<'a> {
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
    fn of(case: &'a ReportCase<'a>, parameter: &'a str) -> Self {
        let mut values = Vec::<SweptValue<'_>>::new();
        let mut places = HashMap::new();
        for (entrant, rows) in case.runs().into_iter().enumerate() {
            for (_, rows) in grouped(rows, |row| &row.parameters) {
                let Some(x) = value_of(rows[0], parameter) else {
                    continue;
                };
                let place = *places.entry(x.to_bits()).or_insert(values.len());
                if place == values.len() {
                    let runs = vec![Vec::new(); case.entrants.len()];
                    values.push(SweptValue { x, runs });
                }
                values[place].runs[entrant].extend(rows);
            }
        }
        values.sort_by(|one, other| one.x.total_cmp(&other.x));
        Self {
            case,
            parameter,
            values,
        }
    }

    /// A copy that keeps only the runs that `score` covers.
    fn covered(&self, score: Score<'_>) -> Self {
        let values = self.values.iter().map(|value| SweptValue {
            x: value.x,
            runs: self
                .case
                .in_each_layer(&value.runs, |runs| score.covered(runs)),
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
    fn plan(&self, id: &str, y: Axis, note: String) -> ChartPlan<'a> {
        ChartPlan {
            id: id.into(),
            kind: ChartKind::Lines,
            x: Axis::new(&self.x_label(), AxisUnit::Parameter),
            y,
            note,
            quantity: None,
        }
    }

    /// The name of the swept parameter, followed by its unit if the unit is known.
    fn x_label(&self) -> String {
        let unit = match self.parameter {
            "length" | "total_length" | "step" => self.case.length_unit,
            "radius" | "mesh_radius" => "cells",
            "distance" => "couplers",
            "fill" => "share of the waveguides",
            "density" if self.case.family() == "packed" => "share of a full chip",
            "random_offsets" => "rad",
            "fanout" => "sinks",
            "faults" if self.case.family() != "file" => "share of the couplers",
            _ => "",
        };
        with_unit(self.parameter, unit)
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

/// A chart of the average of `quantity`.
fn averages(all: &SweptRuns<'_>, quantity: &Quantity) -> Option<Chart> {
    let case = all.case;
    let rows = Vec::from_iter(case.rows());
    if quantity.is_fixed(&rows) {
        return None;
    }
    let average = case.selection.average;
    let runs = all.covered(Score::Of(Statistic::Average(average), quantity));
    let y = quantity.axis(&rows, case.length_unit);
    let note = note_on_averages(quantity, average, &runs.sample_sizes());
    let mut plan = runs.plan(&quantity.id, y, note);
    plan.quantity = Some(quantity);
    plan.fill(case, |place, entrant| {
        // A strategy that does not report the quantity is left out. An empty line would look like
        // a failure.
        let is_reported = quantity.is_known_for(&entrant.rows);
        let mut points = runs.line(place, |rows| average_point(rows, quantity, average));
        for point in &mut points {
            let rows = &all.values[point.place].runs[place];
            point.is_hollow = quantity.is_work() && Totals(rows).solved() < rows.len();
        }
        is_reported.then_some(points)
    })
}

/// The chart of `score` for a piece, without an id. `None` if `case` has no sweep.
pub(super) fn of_score(case: &ReportCase<'_>, score: Score<'_>) -> Option<Chart> {
    let runs = SweptRuns::of(case, case.swept?).covered(score);
    let y = match score.quantity().map(|it| &it.source) {
        Some(Source::Time | Source::CpuTime) => Axis::new(&score.label(), AxisUnit::Seconds),
        Some(Source::Wire) => Axis::new(
            &with_unit(&score.label(), case.length_unit),
            AxisUnit::Amount,
        ),
        _ => Axis::new(&score.label(), AxisUnit::Amount),
    };
    let note = format!(
        "Each mark has {} runs. {}",
        runs.sample_sizes(),
        score.explanation()
    );
    let mut plan = runs.plan("", y, note);
    plan.quantity = score.quantity();
    let limits = case.limits();
    let point = |rows: &[&Row]| {
        Some(ChartPoint {
            y: score.of(rows, limits)?,
            ..ChartPoint::default()
        })
    };
    plan.fill(case, |place, _| {
        Some(runs.line(place, point)).filter(|line| !line.is_empty())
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

/// The note of a chart of averages. `count` describes the number of runs behind each point.
fn note_on_averages(quantity: &Quantity, average: Average, count: &str) -> String {
    let whiskers = match average {
        Average::Median => "the quartiles",
        Average::Mean => "its 95% interval, cut to the range of the runs",
    };
    let runs = match (&quantity.source, average) {
        (Source::Wire, _) => {
            "on problems that all routed, leaving out strategies that routed under half"
        }
        (Source::Routing(_) | Source::Own(_), _) => {
            "on problems that all solved with a value, leaving out strategies with under half as \
             many values as the best"
        }
        (_, Average::Mean) => {
            "on problems that all solved. They are hollow if the strategy has unsolved runs, which \
             the mean omits, and missing if half are unsolved"
        }
        (_, Average::Median) => {
            return format!(
                "Marks: the median of {count} runs, in which an unsolved run is the worst. They \
                 are hollow if some runs are unsolved, and missing if half are. Whiskers: the \
                 quartiles, off the top if unsolved."
            );
        }
    };
    format!("Marks: the {average} of the {count} runs {runs}. Whiskers: {whiskers}.")
}

/// A chart point at the average of `quantity` over `rows`, with a whisker. Counts below 1 are
/// raised to 1, because their logarithmic axis cannot show 0.
fn average_point(rows: &[&Row], quantity: &Quantity, average: Average) -> Option<ChartPoint> {
    let floor = match quantity.source {
        Source::Pushes | Source::Wire => 1.0,
        _ => f64::NEG_INFINITY,
    };
    let Averaged { value, interval } = quantity.average(rows, average)?;
    Some(ChartPoint {
        y: value.max(floor),
        interval: interval.map(|(low, high)| (low.max(floor), high.max(floor))),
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
