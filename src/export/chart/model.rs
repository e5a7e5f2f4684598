//! A chart before it has a format.

use super::style::Style;

pub(crate) struct Chart {
    /// The name of its files.
    pub(crate) id: String,
    /// Empty if titles are left off.
    pub(crate) title: String,
    /// What its ratios are relative to, if it has any.
    pub(crate) baseline: String,
    /// What its marks mean, and how many runs they stand for.
    pub(crate) note: String,
    pub(crate) x: Axis,
    pub(crate) y: Axis,
    pub(crate) kind: Kind,
    pub(crate) series: Vec<Series>,
}

impl Chart {
    /// Where its bars begin: a share at 0, and a ratio at 1.
    pub(crate) fn foot(&self) -> f64 {
        if self.x.unit == Unit::Percent {
            0.0
        } else {
            1.0
        }
    }

    /// The corners of the step curve through `points`, up to the right edge.
    pub(crate) fn corners(&self, points: &[Point]) -> Vec<(f64, f64)> {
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
    pub(crate) fn dodge(&self, place: usize) -> f64 {
        let count = self.series.len() as f64;
        if self.kind == Kind::Lines {
            (place as f64 - (count - 1.0) / 2.0) * (12.0 / count).min(3.0)
        } else {
            0.0
        }
    }
}

#[derive(PartialEq)]
pub(crate) enum Kind {
    Lines,
    /// Steps that rise from 0.
    Steps,
    /// Steps from their first point on.
    Anytime,
    /// Horizontal bars from `Chart::foot`, one for each series from the top down; `y` is unused.
    Bars,
}

pub(crate) struct Axis {
    pub(crate) label: String,
    pub(crate) unit: Unit,
}

impl Axis {
    pub(crate) fn new(label: &str, unit: Unit) -> Self {
        Self {
            label: label.into(),
            unit,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Unit {
    Parameter,
    Percent,
    Amount,
    /// These three are logarithmic.
    Count,
    Seconds,
    Ratio,
}

pub(crate) struct Series {
    pub(crate) name: String,
    pub(crate) style: Style,
    pub(crate) points: Vec<Point>,
}

impl Series {
    /// For a bar: its value and its n.
    pub(crate) fn figure(&self) -> String {
        self.points.first().map_or("–".into(), |point| {
            format!(
                "{} (n = {})",
                crate::support::text::rounded(point.x),
                point.samples
            )
        })
    }

    /// For a line: its unbroken parts.
    pub(crate) fn stretches(&self) -> impl Iterator<Item = &[Point]> {
        self.points
            .chunk_by(|one, next| one.place + 1 == next.place)
    }

    /// For a step curve: the points that get a mark.
    /// They differ between series, so that one hides no other.
    pub(crate) fn marked_steps(&self) -> impl Iterator<Item = usize> {
        let count = self.points.len();
        let phase = self.style.number * 3 % 7;
        let along = (0..3).map(move |third| count * (7 * third + phase) / 21);
        std::collections::BTreeSet::from_iter(along.chain(count.checked_sub(1)))
            .into_iter()
            .filter(move |&it| it < count)
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Point {
    pub(crate) x: f64,
    pub(crate) y: f64,
    /// Of `x` for a bar, and else of `y`. Its upper end may be infinite.
    pub(crate) interval: Option<(f64, f64)>,
    pub(crate) is_hollow: bool,
    /// For a line, which value of the sweep it is at.
    pub(crate) place: usize,
    /// The runs or the problems behind it.
    pub(crate) samples: usize,
}
