//! A report's contents, independent of the output format. All text is plain, and each format's
//! writer escapes it.

use crate::export::chart::Chart;
use crate::harness::statistics::quantiles::MeanEstimate;
use crate::harness::store::report_files::slug;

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
    pub(super) id: String,
    pub(super) caption: String,
    /// The heading of each column.
    pub(super) header: Vec<String>,
    /// The headings above the header, if there are any. They share out the columns after the first
    /// equally.
    pub(super) spans: Vec<String>,
    /// The text below the table. It may be empty.
    pub(super) note: String,
    /// Whether the note explains the cells. Otherwise the text of the table's section does.
    pub(super) explains_itself: bool,
    pub(super) groups: Vec<RowGroup>,
    /// The numbers that the cells show, in full precision.
    pub(super) data: Vec<Datum>,
}

impl ReportTable {
    /// The number of columns under each span, or 1 if the table has no spans.
    pub(super) fn span_length(&self) -> usize {
        let columns = self.header.len() - 1;
        columns.checked_div(self.spans.len()).unwrap_or(1)
    }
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
    /// The indices of the cells that hold a best value.
    pub(super) best: Vec<usize>,
}

impl TableRow {
    /// A row with no remark and no best value.
    pub(super) fn of(cells: Vec<String>) -> Self {
        Self {
            cells,
            remark: String::new(),
            best: Vec::new(),
        }
    }
}

/// Makes an id from `name` that is safe in a file name. If `is_taken` holds for the id, the id gets
/// a number.
pub(super) fn unique_id(name: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let stem = slug(&name.chars().take(80).collect::<String>());
    let mut id = stem.clone();
    let mut number = 1;
    while id.is_empty() || is_taken(&id) {
        number += 1;
        id = slug(&format!("{stem}-{number}"));
    }
    id
}

/// One number of a table or a chart.
#[derive(Clone, Default)]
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
