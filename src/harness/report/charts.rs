//! The bar charts of ratios, which compare strategies over a whole case. Other charts also use the
//! `ChartPlan` that is defined here.

use super::cases::{Entrant, ReportCase};
use super::quantities::Quantity;
use crate::export::chart::{Axis, AxisScale, AxisUnit, Chart, ChartKind, ChartPoint, Series};

/// The plan for a chart that has a series for each strategy. The points are filled in later.
pub(super) struct ChartPlan<'a> {
    /// The first part of the chart's id. The id of the case follows it.
    pub(super) id: String,
    pub(super) kind: ChartKind,
    pub(super) x: Axis,
    pub(super) y: Axis,
    pub(super) note: String,
    /// The quantity that the chart shows, if any. It supplies the footnotes and the cautions.
    pub(super) quantity: Option<&'a Quantity>,
}

impl ChartPlan<'_> {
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
            if let Some(quantity) = self.quantity {
                name += &quantity.footnote(&entrant.rows);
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
        if let Some(quantity) = self.quantity {
            chart.note += &quantity.cautions(&Vec::from_iter(case.rows()));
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
        quantity: Some(quantity),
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
