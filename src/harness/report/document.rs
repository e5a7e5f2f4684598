//! A report's contents, independent of the output format. All text is plain, and each format's
//! writer escapes it.

use crate::export::chart::Chart;
use crate::harness::statistics::quantiles::MeanEstimate;

/// A step curve is thinned to about this many points, so that it fits into TeX's memory.
pub(super) const MOST_STEPS: usize = 100;

/// A whole report.
pub(super) struct ReportDocument {
    pub(super) title: String,
    /// The facts at the head of the report, such as the build and the machine. Each has a name.
    pub(super) facts: Vec<(&'static str, String)>,
    pub(super) sections: Vec<Section>,
}

pub(super) struct Section {
    pub(super) title: &'static str,
    pub(super) text: String,
    pub(super) tables: Vec<ReportTable>,
    pub(super) charts: Vec<Chart>,
}

/// A table of a report. Its first column names the rows.
pub(super) struct ReportTable {
    /// The name of the table's files, without an extension.
    pub(super) id: &'static str,
    pub(super) caption: &'static str,
    pub(super) header: Vec<String>,
    /// The index of the first column in the table's second half. A table is split into halves only
    /// if it is too wide for the page.
    pub(super) split: usize,
    pub(super) groups: Vec<RowGroup>,
    /// The numbers that the cells show, in full precision.
    pub(super) data: Vec<Datum>,
}

/// Consecutive rows of a table, with a rule above them.
pub(super) struct RowGroup {
    /// The group's heading, which may be empty.
    pub(super) title: String,
    pub(super) rows: Vec<TableRow>,
}

pub(super) struct TableRow {
    pub(super) cells: Vec<String>,
    /// How the unsolved runs of this row ended, such as "2 time-out". It may be empty.
    pub(super) remark: String,
}

/// One number of a table or a chart.
#[derive(Default)]
pub(super) struct Datum {
    pub(super) benchmark: String,
    /// The name of the strategy or stage that the number is about.
    pub(super) series: String,
    /// If the number is a ratio or a change, the name of the baseline that it is compared with.
    pub(super) baseline: String,
    /// If the datum is a point on a curve, the label of the x axis and the point's x value.
    pub(super) against: Option<(String, f64)>,
    pub(super) quantity: String,
    pub(super) unit: String,
    pub(super) value: Option<f64>,
    pub(super) interval: Option<(f64, f64)>,
    /// The number of runs or problems that the value is computed from.
    pub(super) samples: usize,
}

impl Datum {
    /// Fills in the value, the interval and the number of samples from the ratio in `estimate`.
    pub(super) fn with_ratio(self, estimate: Option<MeanEstimate>) -> Self {
        Self {
            unit: "ratio".into(),
            value: estimate.map(|it| it.value),
            interval: estimate.and_then(|it| it.interval),
            samples: estimate.map_or(0, |it| it.samples),
            ..self
        }
    }
}
