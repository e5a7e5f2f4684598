//! A report before it has a format. All text is plain, and each writer escapes it.

pub(super) struct Document {
    pub(super) title: String,
    pub(super) facts: Vec<(&'static str, String)>,
    pub(super) sections: Vec<Section>,
}

pub(super) struct Section {
    pub(super) title: &'static str,
    pub(super) text: &'static str,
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
    pub(super) title: String,
    pub(super) x: Axis,
    pub(super) y: Axis,
    pub(super) kind: Kind,
    pub(super) series: Vec<Series>,
}

#[derive(PartialEq)]
pub(super) enum Kind {
    Lines,
    Steps,
    /// Horizontal bars from 1, one for each series from the top down; `y` is unused.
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
    /// A strategy has the same in every chart.
    pub(super) style: usize,
    pub(super) points: Vec<Point>,
}

impl Series {
    /// Dashes tell styles of one colour apart, and let `h-lm` show through `staged`, which is the fifth.
    pub(super) fn is_dashed(&self) -> bool {
        self.style == 4 || self.style >= crate::text::COLOURS.len()
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Point {
    pub(super) x: f64,
    pub(super) y: f64,
    /// Of `x`, for a bar.
    pub(super) interval: Option<(f64, f64)>,
    pub(super) is_hollow: bool,
}
