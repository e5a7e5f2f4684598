//! A report before it has a format. All text is plain, and each writer escapes it.

use crate::export::chart::Chart;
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
