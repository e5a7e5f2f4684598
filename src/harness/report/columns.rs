//! Column charts of scores relative to a baseline. A chart has a panel for each score, and each
//! panel has a group of columns for each benchmark.

use super::cases::ReportCase;
use super::charts::sample_sizes;
use super::document::Datum;
use super::quantities::cautions;
use super::scores::{Score, explanations, quantities_of};
use crate::export::chart::lettering::widest;
use crate::export::chart::{Axis, AxisUnit, Chart, ChartKind, ChartPoint, Series, Slot};

/// The most groups of columns in one chart, unless there are more scores than that.
const MOST_SLOTS: usize = 6;
/// The width of a chart's labels when they stand side by side, in ems.
const LABELS_WIDTH: f64 = 21.5;

/// The plan for column charts. The columns are filled in later.
pub(super) struct ColumnPlan<'a> {
    pub(super) title: &'a str,
    pub(super) strategies: &'a [&'a str],
    pub(super) baseline: &'a str,
    pub(super) scores: &'a [Score<'a>],
}

impl ColumnPlan<'_> {
    /// The charts for `cases`, without ids. The cases are spread over several charts if their names
    /// would not fit under one.
    pub(super) fn fill(&self, cases: &[ReportCase<'_>]) -> Vec<Chart> {
        let mut cases = Vec::from_iter(cases);
        cases.retain(|case| case.entrants.iter().any(|it| it.name == self.baseline));
        let longest_word = widest(cases.iter().flat_map(|case| case.name.split(' ')));
        let slots = ((LABELS_WIDTH / longest_word) as usize).min(MOST_SLOTS);
        let chunks = cases.chunks((slots / self.scores.len()).max(1));
        chunks.filter_map(|it| self.chart(it)).collect()
    }

    /// One chart, or `None` if no strategy can be compared with the baseline.
    fn chart(&self, cases: &[&ReportCase<'_>]) -> Option<Chart> {
        let mut x = Axis::new("", AxisUnit::Parameter);
        let mut columns = Vec::new();
        let mut has_empty_slot = false;
        for &score in self.scores {
            for case in cases {
                let ratios = self.ratios(case, score, x.slots.len());
                has_empty_slot |= ratios.is_empty();
                columns.extend(ratios);
                x.slots.push(Slot {
                    panel: score.label(),
                    name: case.name.clone(),
                });
            }
        }
        columns.iter().find(|(name, _)| *name != self.baseline)?;
        let mut note = format!(
            "Columns: each strategy's score over that of {}, with {}. {}",
            self.baseline,
            sample_sizes(columns.iter().map(|(_, point)| point.samples)),
            explanations(self.scores)
        );
        if has_empty_slot {
            note += " A group is empty if its scores give no ratio: the baseline's score is zero or \
                     unknown, a score is negative, or the times cannot be compared.";
        }
        let rows = Vec::from_iter(cases.iter().flat_map(|case| case.rows()));
        note += &cautions(quantities_of(self.scores), &rows);
        let series = self.strategies.iter();
        let series = series.filter_map(|name| self.series(name, cases, &columns));
        Some(Chart {
            id: String::new(),
            title: self.title.into(),
            baseline: self.baseline.into(),
            note,
            x,
            y: Axis::new(&format!("ratio to {}", self.baseline), AxisUnit::Amount),
            kind: ChartKind::Columns,
            series: series.collect(),
        })
    }

    /// The columns for `score` in `case`, each with the name of its strategy. `slot` is the index
    /// of their place on the x axis.
    fn ratios<'a>(
        &self,
        case: &ReportCase<'a>,
        score: Score<'_>,
        slot: usize,
    ) -> Vec<(&'a str, ChartPoint)> {
        let limits = case.limits();
        let mut columns = Vec::new();
        for (entrant, rows) in case.entrants.iter().zip(score.covered(&case.runs())) {
            let column = |y| ChartPoint {
                x: slot as f64,
                y,
                samples: rows.len(),
                ..ChartPoint::default()
            };
            columns.extend(score.of(&rows, limits).map(|y| (entrant.name, column(y))));
        }
        let baseline = columns.iter().find(|(name, _)| *name == self.baseline);
        let divisor = baseline.map_or(0.0, |(_, point)| point.y);
        let is_comparable = score
            .quantity()
            .is_none_or(|it| it.is_comparable(case.rows()));
        // An own figure may be negative, and a ratio then means nothing.
        let has_negative = columns.iter().any(|(_, point)| point.y < 0.0);
        if divisor == 0.0 || has_negative || !is_comparable {
            return Vec::new();
        }
        for (_, point) in &mut columns {
            point.y /= divisor;
        }
        columns
    }

    /// The series of the strategy `name`, or `None` if that strategy ran in none of `cases`.
    fn series(
        &self,
        name: &str,
        cases: &[&ReportCase<'_>],
        columns: &[(&str, ChartPoint)],
    ) -> Option<Series> {
        let mut entrants = cases.iter().flat_map(|case| &case.entrants);
        let entrant = entrants.find(|entrant| entrant.name == name)?;
        let mut shown = name.to_owned();
        for quantity in quantities_of(self.scores) {
            shown += &quantity.footnote(&entrant.rows);
        }
        let own = columns.iter().filter(|(owner, _)| *owner == name);
        Some(Series {
            name: shown,
            style: entrant.style,
            points: own.map(|&(_, point)| point).collect(),
        })
    }
}

/// The numbers of the column chart `chart`: one for each column.
pub(super) fn data(chart: &Chart) -> Vec<Datum> {
    let mut data = Vec::new();
    for series in &chart.series {
        for point in &series.points {
            let slot = &chart.x.slots[point.x as usize];
            data.push(Datum {
                benchmark: slot.name.clone(),
                series: series.name.clone(),
                baseline: chart.baseline.clone(),
                quantity: slot.panel.clone(),
                unit: "ratio".into(),
                value: Some(point.y),
                samples: point.samples,
                ..Datum::default()
            });
        }
    }
    data
}
