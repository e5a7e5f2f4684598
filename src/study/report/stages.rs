//! Where `meander`'s time went, and what each of its stages gains.

use super::cases::{Case, Entrant, slug};
use super::document::{Axis, Chart, Kind, Point, Series, Table, Unit};
use crate::study::figures::ablation::HEADER;
use crate::study::plan::contenders::WITHOUT;
use crate::study::store::results::{Results, grouped};

/// A stage with a smaller share of the time gets no bar.
const LEAST_PERCENT: f64 = 0.5;

/// A chart for each strategy that has stages, and all of them on.
pub(super) fn charts(case: &Case<'_>) -> Vec<Chart> {
    let has_all_stages = |entrant: &&Entrant<'_>| !entrant.rows[0].settings.contains_key(WITHOUT);
    let entrants = case
        .entrants
        .iter()
        .enumerate()
        .filter(|(_, entrant)| has_all_stages(entrant));
    entrants
        .filter_map(|(place, entrant)| chart(case, place, entrant))
        .collect()
}

fn chart(case: &Case<'_>, place: usize, entrant: &Entrant<'_>) -> Option<Chart> {
    let counts = || entrant.rows.iter().flat_map(|row| &row.stages);
    let total =
        Some(counts().map(|stage| stage.seconds).sum::<f64>()).filter(|&total| total > 0.0)?;
    let mut series = Vec::new();
    for (name, runs) in grouped(counts(), |stage| &stage.name) {
        let percent = 100.0 * runs.iter().map(|stage| stage.seconds).sum::<f64>() / total;
        if percent >= LEAST_PERCENT {
            let points = vec![Point {
                x: percent,
                samples: runs.len(),
                ..Point::default()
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
        note: format!(
            "Bars: each stage's own share of the time of all {} runs, in percent, and the n runs in which it took part. \
             Shares under {LEAST_PERCENT}% are left out.",
            entrant.rows.len()
        ),
        x: Axis {
            label: "share of the time".into(),
            unit: Unit::Percent,
        },
        y: Axis {
            label: String::new(),
            unit: Unit::Parameter,
        },
        kind: Kind::Bars,
        series,
    })
}

/// None unless the study turns stages off.
pub(super) fn tables(results: &Results) -> Vec<Table> {
    let rows: Vec<_> = results.ablation().into_iter().map(Vec::from).collect();
    if rows.is_empty() {
        return Vec::new();
    }
    vec![Table {
        id: "ablation",
        caption: "What each stage gains",
        header: HEADER.into(),
        groups: vec![rows],
    }]
}
