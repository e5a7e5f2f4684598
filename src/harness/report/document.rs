//! A report before it has a format. All text is plain, and each writer escapes it.

use super::style::Style;
use crate::harness::statistics::quantiles::Estimate;

/// A step curve keeps at most about this many of its points, which TeX has room for.
pub(super) const MOST_STEPS: usize = 100;

pub(super) struct Document {
    pub(super) title: String,
    pub(super) facts: Vec<(&'static str, String)>,
    pub(super) sections: Vec<Section>,
}

pub(super) struct Section {
    pub(super) title: &'static str,
    pub(super) text: String,
    pub(super) tables: Vec<Table>,
    pub(super) charts: Vec<Chart>,
}

/// The first column names a row.
pub(super) struct Table {
    /// The name of its files.
    pub(super) id: &'static str,
    pub(super) caption: &'static str,
    pub(super) header: Vec<&'static str>,
    /// The column with which a second part begins, where there is no room for all.
    pub(super) split: usize,
    pub(super) groups: Vec<Group>,
    /// The numbers behind its cells.
    pub(super) data: Vec<Datum>,
}

/// Rows under a rule.
pub(super) struct Group {
    /// It may be empty.
    pub(super) title: String,
    pub(super) rows: Vec<Line>,
}

pub(super) struct Line {
    pub(super) cells: Vec<String>,
    /// How the runs ended that were not solved.
    pub(super) remark: String,
}

pub(super) struct Chart {
    /// The name of its files.
    pub(super) id: String,
    /// Empty if titles are left off.
    pub(super) title: String,
    /// What its ratios are relative to, if it has any.
    pub(super) baseline: String,
    /// What its marks mean, and how many runs they stand for.
    pub(super) note: String,
    pub(super) x: Axis,
    pub(super) y: Axis,
    pub(super) kind: Kind,
    pub(super) series: Vec<Series>,
}

impl Chart {
    /// Where its bars begin: a share at 0, and a ratio at 1.
    pub(super) fn foot(&self) -> f64 {
        if self.x.unit == Unit::Percent {
            0.0
        } else {
            1.0
        }
    }

    /// The corners of the step curve through `points`, up to the right edge.
    pub(super) fn corners(&self, points: &[Point]) -> Vec<(f64, f64)> {
        let start = points
            .first()
            .filter(|_| self.kind == Kind::Steps)
            .map(|it| (it.x, 0.0));
        let end = points.last().map(|it| (f64::INFINITY, it.y));
        start
            .into_iter()
            .chain(points.iter().map(|it| (it.x, it.y)))
            .chain(end)
            .collect()
    }

    /// The pixels by which the series at `place` is set aside, so that whiskers at one x do not
    /// hide each other.
    pub(super) fn dodge(&self, place: usize) -> f64 {
        let count = self.series.len() as f64;
        if self.kind == Kind::Lines {
            (place as f64 - (count - 1.0) / 2.0) * (12.0 / count).min(3.0)
        } else {
            0.0
        }
    }
}

#[derive(PartialEq)]
pub(super) enum Kind {
    Lines,
    /// Steps that rise from 0.
    Steps,
    /// Steps from their first point on.
    Anytime,
    /// Horizontal bars from `Chart::foot`, one for each series from the top down; `y` is unused.
    Bars,
}

pub(super) struct Axis {
    pub(super) label: String,
    pub(super) unit: Unit,
}

impl Axis {
    pub(super) fn new(label: &str, unit: Unit) -> Self {
        Self {
            label: label.into(),
            unit,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Unit {
    Parameter,
    Percent,
    Amount,
    /// These three are logarithmic.
    Count,
    Seconds,
    Ratio,
}

pub(super) struct Series {
    pub(super) name: String,
    pub(super) style: Style,
    pub(super) points: Vec<Point>,
}

impl Series {
    /// For a bar: its value and its n.
    pub(super) fn figure(&self) -> String {
        self.points.first().map_or("–".into(), |point| {
            format!(
                "{} (n = {})",
                crate::support::text::rounded(point.x),
                point.samples
            )
        })
    }

    /// For a line: its unbroken parts.
    pub(super) fn stretches(&self) -> impl Iterator<Item = &[Point]> {
        self.points
            .chunk_by(|one, next| one.place + 1 == next.place)
    }

    /// For a step curve: the points that get a mark.
    /// They differ between series, so that one hides no other.
    pub(super) fn marked_steps(&self) -> impl Iterator<Item = usize> {
        let count = self.points.len();
        let phase = self.style.number * 3 % 7;
        let along = (0..3).map(move |third| count * (7 * third + phase) / 21);
        std::collections::BTreeSet::from_iter(along.chain(count.checked_sub(1)))
            .into_iter()
            .filter(move |&it| it < count)
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Point {
    pub(super) x: f64,
    pub(super) y: f64,
    /// Of `x` for a bar, and else of `y`. Its upper end may be infinite.
    pub(super) interval: Option<(f64, f64)>,
    pub(super) is_hollow: bool,
    /// For a line, which value of the sweep it is at.
    pub(super) place: usize,
    /// The runs or the problems behind it.
    pub(super) samples: usize,
}

/// One number of a table or a chart.
#[derive(Default)]
pub(super) struct Datum {
    pub(super) benchmark: String,
    /// A strategy, or a stage.
    pub(super) series: String,
    /// What a ratio or a change is relative to.
    pub(super) baseline: String,
    /// The horizontal axis of a curve, and the place on it.
    pub(super) against: Option<(String, f64)>,
    pub(super) quantity: String,
    pub(super) unit: &'static str,
    pub(super) value: Option<f64>,
    pub(super) interval: Option<(f64, f64)>,
    /// The runs or problems behind it.
    pub(super) samples: usize,
}

impl Datum {
    pub(super) fn with_ratio(self, estimate: Option<Estimate>) -> Self {
        Self {
            unit: "ratio",
            value: estimate.map(|it| it.value),
            interval: estimate.and_then(|it| it.interval),
            samples: estimate.map_or(0, |it| it.samples),
            ..self
        }
    }
}
