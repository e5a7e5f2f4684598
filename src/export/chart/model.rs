//! A description of a chart, independent of the output format. Titles and labels are stored as
//! plain text, and are escaped only when the chart is written as SVG or LaTeX.

use std::collections::BTreeSet;

use super::style::Style;
use crate::support::text::rounded;

/// A chart's series of points, its axes and its captions.
pub(crate) struct Chart {
    /// The name of the chart's files, without an extension.
    pub(crate) id: String,
    /// The heading above the chart. An empty title takes no room.
    pub(crate) title: String,
    /// The name of the strategy that serves as the reference for the chart's ratios. It is empty if
    /// the chart shows no ratios.
    pub(crate) baseline: String,
    /// The text below the chart, such as what the marks mean.
    pub(crate) note: String,
    pub(crate) x: Axis,
    pub(crate) y: Axis,
    pub(crate) kind: ChartKind,
    pub(crate) series: Vec<Series>,
}

impl Chart {
    /// The number of characters in the longest name of a series.
    pub(crate) fn longest_name(&self) -> usize {
        let lengths = self.series.iter().map(|it| it.name.chars().count());
        lengths.max().unwrap_or(0)
    }

    /// The points of `series` that get a mark.
    pub(crate) fn marked<'a>(&self, series: &'a Series) -> Vec<&'a ChartPoint> {
        match self.kind {
            ChartKind::Lines => series.points.iter().collect(),
            ChartKind::Steps | ChartKind::Anytime => series
                .marked_steps()
                .map(|index| &series.points[index])
                .collect(),
            ChartKind::Dense | ChartKind::Bars => Vec::new(),
        }
    }

    /// The value at which the bars begin: 0 for percentages, and 1 for ratios.
    pub(crate) fn foot(&self) -> f64 {
        if self.x.unit == AxisUnit::Percent {
            0.0
        } else {
            1.0
        }
    }

    /// The corners of a staircase curve that passes through `points`. The last corner has an
    /// infinite x, which represents the chart's right edge.
    pub(crate) fn corners(&self, points: &[ChartPoint]) -> Vec<(f64, f64)> {
        let start = points
            .first()
            .filter(|_| self.kind == ChartKind::Steps)
            .map(|it| (it.x, 0.0));
        let end = points.last().map(|it| (f64::INFINITY, it.y));
        start
            .into_iter()
            .chain(points.iter().map(|it| (it.x, it.y)))
            .chain(end)
            .collect()
    }

    /// The sideways shift, in pixels, of the series with the index `place`. Without the shift,
    /// whiskers at the same x would hide each other.
    pub(crate) fn dodge(&self, place: usize) -> f64 {
        let count = self.series.len() as f64;
        if self.kind == ChartKind::Lines {
            (place as f64 - (count - 1.0) / 2.0) * (12.0 / count).min(3.0)
        } else {
            0.0
        }
    }
}

/// How the series of a chart are drawn.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum ChartKind {
    /// Marks with whiskers, joined by straight lines.
    Lines,
    /// Curves through many points, without marks.
    Dense,
    /// Staircase curves that start at 0 and rise.
    Steps,
    /// Staircase curves that start at the height of their first point.
    Anytime,
    /// One horizontal bar for each series, with the first series at the top. The bars begin at the
    /// value `Chart::foot`, and the y axis is unused.
    Bars,
}

pub(crate) struct Axis {
    pub(crate) label: String,
    pub(crate) unit: AxisUnit,
}

impl Axis {
    pub(crate) fn new(label: &str, unit: AxisUnit) -> Self {
        Self {
            label: label.into(),
            unit,
        }
    }
}

/// What an axis measures. The unit decides the axis's range and ticks.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum AxisUnit {
    /// The values of a swept parameter, which are also the ticks.
    Parameter,
    /// A share, from 0% to 100%.
    Percent,
    /// Any quantity, on a linear axis that fits the data.
    Amount,
    /// Any quantity, on a linear axis with a fixed range.
    Between { least: f64, most: f64 },
    /// A count, on a logarithmic axis.
    Count,
    /// A time, on a logarithmic axis.
    Seconds,
    /// A ratio, on a logarithmic axis.
    Ratio,
}

/// One curve or one bar of a chart.
pub(crate) struct Series {
    pub(crate) name: String,
    pub(crate) style: Style,
    pub(crate) points: Vec<ChartPoint>,
}

impl Series {
    /// The text beside a bar: the bar's value and its number of samples.
    pub(crate) fn figure(&self) -> String {
        self.points.first().map_or("–".into(), |point| {
            format!("{} (n = {})", rounded(point.x), point.samples)
        })
    }

    /// The continuous segments of the line. The line has a gap wherever the series has no point for
    /// a sweep value.
    pub(crate) fn stretches(&self) -> impl Iterator<Item = &[ChartPoint]> {
        self.points
            .chunk_by(|one, next| one.place + 1 == next.place)
    }

    /// The indices of the points that get a mark on a staircase curve. One point is marked in each
    /// third of the curve, and the last point is marked too. The positions differ between series,
    /// so that the marks do not hide each other.
    fn marked_steps(&self) -> impl Iterator<Item = usize> {
        let count = self.points.len();
        let phase = self.style.number * 3 % 7;
        let along = (0..3).map(move |third| count * (7 * third + phase) / 21);
        BTreeSet::from_iter(along.chain(count.checked_sub(1)))
            .into_iter()
            .filter(move |&it| it < count)
    }
}

/// A point of a curve, or the end of a bar.
#[derive(Clone, Copy, Default)]
pub(crate) struct ChartPoint {
    pub(crate) x: f64,
    pub(crate) y: f64,
    /// The ends of the point's whisker: along x for a bar, and along y otherwise. The upper end may
    /// be infinite.
    pub(crate) interval: Option<(f64, f64)>,
    /// Whether the point's mark is filled with white instead of the series' colour.
    pub(crate) is_hollow: bool,
    /// For a point on a line, the index of the point's x value among the values of the sweep.
    pub(crate) place: usize,
    /// The number of runs or problems that the point is computed from.
    pub(crate) samples: usize,
}
