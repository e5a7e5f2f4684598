//! The two main tables of a report: the results of each strategy, and its ratios to the baseline.

use super::cases::{Entrant, RATIOS, ReportCase, mean_ratio};
use super::document::{Datum, ReportTable, RowGroup, TableRow};
use crate::harness::row::{OUTCOMES, Row};
use crate::harness::statistics::quantiles::MeanEstimate;
use crate::harness::statistics::totals::{PUSHES, SECONDS, Totals, WIRE};
use crate::support::text::{duration, rounded, thousands};

/// The text that a cell shows if its value is unknown.
pub(super) const NONE: &str = "–";

/// The table of times, pushes and wire lengths. There is no table if no run had a valid problem.
pub(super) fn results(cases: &[ReportCase<'_>]) -> Vec<ReportTable> {
    let mut data = Vec::new();
    let groups = Vec::from_iter(cases.iter().map(|case| results_of(case, &mut data)));
    let header = [
        "Strategy",
        "Solved",
        "Median time",
        "Median pushes",
        "n",
        "Total time",
        "Total pushes",
        "TWL",
    ];
    Vec::from_iter((!groups.is_empty()).then_some(ReportTable {
        id: "results".into(),
        caption: "Time, pushes and wire length".into(),
        header: header.map(String::from).into(),
        spans: Vec::new(),
        note: String::new(),
        groups,
        data,
    }))
}

/// Creates a datum for `entrant` in `case`. The datum's value is filled in later.
fn datum(case: &ReportCase<'_>, entrant: &Entrant<'_>, quantity: &str) -> Datum {
    Datum {
        benchmark: case.name.clone(),
        series: entrant.name.into(),
        quantity: quantity.into(),
        samples: entrant.rows.len(),
        ..Datum::default()
    }
}

/// The rows for `case` in the table of results. The numbers shown in these rows are also added to
/// `data`.
fn results_of(case: &ReportCase<'_>, data: &mut Vec<Datum>) -> RowGroup {
    let common = case.routed_by_all();
    let mut rows = Vec::new();
    for (entrant, common) in case.entrants.iter().zip(&common) {
        let [all, common] = [Totals(&entrant.rows), Totals(common)];
        let outcomes = OUTCOMES.map(|(name, outcome)| (name, all.ended(outcome)));
        let counts = outcomes
            .into_iter()
            .chain([("unconfirmed", all.unconfirmed())]);
        data.extend(counts.map(|(name, count)| Datum {
            unit: "runs",
            value: Some(count as f64),
            ..datum(case, entrant, name)
        }));
        let mut cells = vec![
            entrant.name.into(),
            format!("{} of {}", all.solved(), all.0.len()),
        ];
        for (quantity, unit, value, runs) in [
            ("median time", "s", all.median(SECONDS), all),
            ("median pushes", "", all.median(PUSHES), all),
            ("routed by all", "runs", common.sum(|_| Some(1.0)), all),
            ("total time", "s", common.sum(SECONDS), common),
            ("total pushes", "", common.sum(PUSHES), common),
            ("total wire length", "", common.sum(WIRE), common),
        ] {
            cells.push(value.map_or(NONE.into(), |value| match unit {
                "s" => duration(value) + &all.clock_mark(),
                _ => thousands(value.round() as u64),
            }));
            data.push(Datum {
                unit,
                value,
                samples: runs.0.len(),
                ..datum(case, entrant, quantity)
            });
        }
        rows.push(TableRow {
            remark: all.remarks().join(", "),
            ..TableRow::of(cells)
        });
    }
    RowGroup {
        title: case.name.clone(),
        rows,
    }
}

/// The table of ratios to the baseline. There is no table if only the baseline ran.
pub(super) fn ratios(cases: &[ReportCase<'_>]) -> Vec<ReportTable> {
    let mut data = Vec::new();
    let mut groups = Vec::from_iter(cases.iter().map(|case| ratios_of(case, &mut data)));
    groups.retain(|group| !group.rows.is_empty());
    let header = [
        "Strategy",
        "Both solved",
        "Problems",
        "Time",
        "Pushes",
        "Wire length",
    ];
    Vec::from_iter((!groups.is_empty()).then_some(ReportTable {
        id: "ratios".into(),
        caption: "Ratios to the baseline".into(),
        header: header.map(String::from).into(),
        spans: Vec::new(),
        note: String::new(),
        groups,
        data,
    }))
}

/// A ratio with its interval, such as `0.52 (0.41–0.66)`.
fn ratio_cell(estimate: Option<MeanEstimate>) -> String {
    let Some(MeanEstimate {
        value, interval, ..
    }) = estimate
    else {
        return NONE.into();
    };
    match interval {
        Some((low, high)) => format!("{} ({}–{})", rounded(value), rounded(low), rounded(high)),
        None => rounded(value),
    }
}

/// The rows for `case` in the table of ratios. The numbers shown in these rows are also added to
/// `data`.
fn ratios_of(case: &ReportCase<'_>, data: &mut Vec<Datum>) -> RowGroup {
    let baseline = case.entrants[case.baseline].name;
    let mut rows = Vec::new();
    for entrant in case.entrants.iter().filter(|it| it.name != baseline) {
        let datum = |quantity| Datum {
            baseline: baseline.into(),
            ..datum(case, entrant, quantity)
        };
        let pairs = case.against_baseline(entrant);
        let distinct = mean_ratio(&pairs, |_| Some(1.0)).map_or(0, |it| it.samples);
        for (quantity, unit, count) in [
            ("both solved", "runs", pairs.len()),
            ("distinct problems", "", distinct),
        ] {
            data.push(Datum {
                unit,
                value: Some(count as f64),
                ..datum(quantity)
            });
        }
        let [time, pushes, wire] = RATIOS.map(|ratio| {
            let estimate = mean_ratio(&pairs, ratio.quotient);
            data.push(datum(ratio.label).with_ratio(estimate));
            ratio_cell(estimate)
        });
        let runs: Vec<&Row> = pairs.iter().flatten().copied().collect();
        let both = format!("{} of {}", pairs.len(), entrant.rows.len());
        let time = time + &Totals(&runs).clock_mark();
        let name = entrant.name.into();
        let cells = vec![name, both, distinct.to_string(), time, pushes, wire];
        rows.push(TableRow::of(cells));
    }
    RowGroup {
        title: format!("{}, against {baseline}", case.name),
        rows,
    }
}
