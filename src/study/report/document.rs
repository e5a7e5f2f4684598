//! A report before it has a format. All text is plain, and each writer escapes it.

use super::style::Style;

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

/// The first two columns are text and the rest numbers.
pub(super) struct Table {
    /// The name of its file.
    pub(super) id: &'static str,
    pub(super) caption: &'static str,
    pub(super) header: Vec<&'static str>,
    /// Rows, in groups with a rule between them.
    pub(super) groups: Vec<Vec<Vec<String>>>,
}

pub(super) struct Chart {
    /// The name of its files.
    pub(super) id: String,
    /// Empty if titles are left off.
    pub(super) title: String,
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
    Steps,
    /// Horizontal bars from `Chart::foot`, one for each series from the top down; `y` is unused.
    Bars,
}

pub(super) struct Axis {
    pub(super) label: String,
    pub(super) unit: Unit,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Unit {
    Parameter,
    Percent,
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
            format!("{} (n = {})", crate::text::rounded(point.x), point.samples)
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
        let phase = self.style.0 * 3 % 7;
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
    /// For a bar, the problems behind it.
    pub(super) samples: usize,
}
