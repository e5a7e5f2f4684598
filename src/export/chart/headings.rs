//! The texts that stand just above the plot area of a chart.

use super::model::{Chart, ChartKind};
use super::scatter::Record;

/// A text above a stretch of the x axis.
pub(crate) struct Heading {
    pub(crate) text: String,
    /// Where the stretch begins, as a share of the axis from 0 to 1.
    pub(crate) start: f64,
    /// Where the stretch ends, as a share of the axis from 0 to 1.
    pub(crate) end: f64,
}

impl Heading {
    /// The wins, ties and losses of a scatter plot, or the names of the panels of a column chart.
    pub(crate) fn all(chart: &Chart) -> Vec<Self> {
        if let ChartKind::Scatter(contest) = chart.kind {
            let points = chart.series.iter().flat_map(|series| &series.points);
            return vec![Self {
                text: Record::of(points, contest).to_string(),
                start: 0.0,
                end: 1.0,
            }];
        }
        let slots = &chart.x.slots;
        let mut headings = Vec::<Self>::new();
        for panel in slots.chunk_by(|one, next| one.panel == next.panel) {
            let start = headings.last().map_or(0.0, |last| last.end);
            headings.push(Self {
                text: panel[0].panel.clone(),
                start,
                end: start + panel.len() as f64 / slots.len() as f64,
            });
        }
        headings
    }

    pub(crate) fn middle(&self) -> f64 {
        self.start.midpoint(self.end)
    }
}
