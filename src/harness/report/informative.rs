//! Deciding whether a chart tells its reader anything. A report leaves out the charts that do not.

use crate::export::chart::{AxisUnit, Chart, ChartKind, ChartPoint};

pub(super) fn is_informative(chart: &Chart) -> bool {
    let points = Vec::from_iter(chart.series.iter().flat_map(|series| &series.points));
    let varies =
        |value: fn(&ChartPoint) -> f64| points.iter().any(|point| value(point) != value(points[0]));
    match chart.kind {
        ChartKind::Bars => points.iter().any(|point| !is_exactly_one(point)),
        // Work that does not grow along a sweep is a finding, so a flat curve of work is drawn.
        ChartKind::Lines if matches!(chart.y.unit, AxisUnit::Count | AxisUnit::Seconds) => {
            varies(|point| point.x)
        }
        ChartKind::Lines => varies(|point| point.x) && varies(|point| point.y),
        // If all runs tie, the curves are a single step on top of each other.
        ChartKind::Steps if !varies(|point| point.x) && !varies(|point| point.y) => false,
        // A single run has no distribution.
        ChartKind::Steps => points.iter().any(|point| point.samples > 1),
        ChartKind::Columns => points.iter().any(|point| point.y != 1.0),
        ChartKind::Scatter(_) => points.len() > 1 && points.iter().any(|it| it.x != it.y),
        ChartKind::Anytime | ChartKind::Dense => points.len() > 1,
    }
}

/// Whether a bar's value is 1, and so are both ends of its whisker.
fn is_exactly_one(bar: &ChartPoint) -> bool {
    bar.x == 1.0 && bar.interval.is_none_or(|interval| interval == (1.0, 1.0))
}
