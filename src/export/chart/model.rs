//! A description of a chart, independent of the output format. Titles and labels are stored as
//! plain text, and are escaped only when the chart is written as SVG or LaTeX.

use std::collections::BTreeSet;

use super::style::Style;
use crate::support::text::rounded;

/// The width at which the name beside a bar wraps, in ems.
pub(crate) const NAME_WIDTH: f64 = 12.0;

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
    /// The length of the x axis that every output format guarantees, in ems of the ticks' font.
    pub(crate) fn x_room(&self) -> f64 {
        match self.kind {
            ChartKind::Bars => 16.0,
            ChartKind::Scatter(_) => 23.0,
            ChartKind::Dense => 50.0,
            _ => 25.0,
        }
    }

    /// The width at which the label of a tick on the x axis wraps, in ems.
    pub(crate) fn tick_width(&self) -> f64 {
        self.x_room() / self.x.slots.len().max(1) as f64 - 0.5
    }

    /// The distance between two neighbouring columns, along the x axis.
    pub(crate) fn column_width(&self) -> f64 {
        0.8 / self.series.len() as f64
    }

    /// The x value of the middle of the column for `point`, in the series with the index `place`.
    pub(crate) fn column_at(&self, place: usize, point: &ChartPoint) -> f64 {
        point.x + (place as f64 + 0.5) * self.column_width() - 0.4
    }

    /// Whether the columns are far enough apart for each to have its value written above it.
    pub(crate) fn has_room_for_values(&self) -> bool {
        self.column_width() * self.x_room() >= self.x.slots.len() as f64
    }

    /// The points of `series` that get a mark.
    pub(crate) fn marked<'a>(&self, series: &'a Series) -> Vec<&'a ChartPoint> {
        match self.kind {
            ChartKind::Lines => series.points.iter().collect(),
            ChartKind::Steps | ChartKind::Anytime => series
                .marked_steps()
                .map(|index| &series.points[index])
                .collect(),
            _ => Vec::new(),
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
    /// Upright columns that begin at 0. The columns of all series stand side by side in each of the
    /// x axis's slots. A point's x value is the index of its slot.
    Columns,
    /// Marks without lines, on two equal axes with a diagonal. An infinite value stands for an
    /// unsolved run, and is drawn on the border.
    Scatter(Contest),
}

/// How the two values of a mark in a scatter plot are compared.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Contest {
    /// Two values are a tie if the greater value is at most this factor times the lesser.
    pub(crate) tie: f64,
    /// Whether the lower value wins. Otherwise a value is only lower, equal or higher.
    pub(crate) is_lower_better: bool,
}

pub(crate) struct Axis {
    pub(crate) label: String,
    pub(crate) unit: AxisUnit,
    /// The named places along the x axis of a column chart. Empty for any other axis.
    pub(crate) slots: Vec<Slot>,
}

/// The place for one group of columns.
pub(crate) struct Slot {
    /// The heading above the slot. Neighbouring slots with equal headings form one panel.
    pub(crate) panel: String,
    /// The label below the slot.
    pub(crate) name: String,
}

impl Axis {
    pub(crate) fn new(label: &str, unit: AxisUnit) -> Self {
        Self {
            label: label.into(),
            unit,
            slots: Vec::new(),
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
