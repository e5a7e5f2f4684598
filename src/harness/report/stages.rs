//! Charts of the time that `meander` spends in each stage, and a table of each stage's benefit.

use super::cases::{Entrant, ReportCase};
use super::document::{Datum, ReportTable, RowGroup, TableRow};
use super::quantities::Source;
use super::selection::Selection;
use crate::export::chart::{Axis, AxisUnit, Chart, ChartKind, ChartPoint, Series};
use crate::harness::groups::grouped;
use crate::harness::plan::WITHOUT;
use crate::harness::statistics::ablation::HEADER;
use crate::harness::store::report_files::slug;

/// A stage gets a bar only if it takes at least this percentage of the time.
const LEAST_PERCENT: f64 = 0.5;

/// One chart for each strategy that runs with all its stages on. The chart shows the time spent in
/// each stage. A strategy without stages gets no chart.
pub(super) fn charts(case: &ReportCase<'_>) -> Vec<Chart> {
    if case.selection.quantity(&Source::Time).is_none() {
        return Vec::new();
    }
    let has_all_stages = |entrant: &&Entrant<'_>| !entrant.rows[0].settings.contains_key(WITHOUT);
    let entrants = case.entrants.iter().filter(has_all_stages);
    entrants
        .filter_map(|entrant| chart(case, entrant))
        .collect()
}

/// The chart for `entrant`, or `None` if the entrant's runs have no stage times.
fn chart(case: &ReportCase<'_>, entrant: &Entrant<'_>) -> Option<Chart> {
    // The id has the strategy's place in the study, which no option of the report changes.
    let labels = &case.selection.benchmarks[case.benchmark()].labels;
    let place = labels.iter().position(|&label| label == entrant.label())?;
    let counts = || entrant.rows.iter().flat_map(|row| &row.stages);
    let total =
        Some(counts().map(|stage| stage.seconds).sum::<f64>()).filter(|&total| total > 0.0)?;
    let mut series = Vec::new();
    for (name, runs) in grouped(counts(), |stage| &stage.name) {
        let percent = 100.0 * runs.iter().map(|stage| stage.seconds).sum::<f64>() / total;
        if percent >= LEAST_PERCENT {
            let points = vec![ChartPoint {
                x: percent,
                samples: runs.len(),
                ..ChartPoint::default()
            }];
            series.push(Series {
                name: name.clone(),
                style: entrant.style,
                points,
            });
        }
    }
    series.sort_by(|one, other| other.points[0].x.total_cmp(&one.points[0].x));
    Some(Chart {
        id: slug(&format!("stages-{}-{}", case.id, place + 1)),
        title: format!("{}: {}", case.name, entrant.name),
        baseline: String::new(),
        note: format!(
            "Bars: each stage's own share of the time of all {} runs, in percent, and the n runs \
             in which it took part. Shares under {LEAST_PERCENT}% are left out.",
            entrant.rows.len()
        ),
        x: Axis::new("share of the time", AxisUnit::Percent),
        y: Axis::new("", AxisUnit::Parameter),
        kind: ChartKind::Bars,
        series,
    })
}

/// The table that shows the benefit of each stage. There is no table unless the study turns stages
/// off.
pub(super) fn tables(selection: &Selection<'_>) -> Vec<ReportTable> {
    let rows = selection.rows.iter().copied();
    let absences = selection
        .results
        .ablation_of(rows, |benchmark| &selection.benchmarks[benchmark].name);
    if absences.is_empty() {
        return Vec::new();
    }
    let mut data = Vec::new();
    for absence in &absences {
        data.extend(absence.effects.iter().map(|effect| Datum {
            benchmark: effect.benchmark.into(),
            series: format!("without {}", absence.stages),
            baseline: match absence.always_off {
                "" => "all stages".into(),
                stages => format!("without {stages}"),
            },
            quantity: effect.figure.into(),
            unit: effect.unit().into(),
            value: Some(effect.value),
            samples: effect.runs,
            ..Datum::default()
        }));
    }
    let rows = absences.iter().map(|it| TableRow::of(it.cells().into()));
    vec![ReportTable {
        id: "ablation".into(),
        caption: "What each stage gains".into(),
        header: HEADER.map(String::from).into(),
        spans: Vec::new(),
        explains_itself: false,
        note: String::new(),
        groups: vec![RowGroup {
            title: String::new(),
            rows: rows.collect(),
        }],
        data,
    }]
}
