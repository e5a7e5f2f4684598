//! The tables of a report.

use super::cases::{Case, Entrant, RATIOS, ratio};
use super::document::{Datum, Group, Line, Table};
use crate::harness::row::{OUTCOMES, Row};
use crate::harness::statistics::quantiles::Estimate;
use crate::harness::statistics::summary::{PUSHES, SECONDS, Totals, WIRE, routed_by_all};
use crate::support::text::{duration, rounded, thousands};

const NONE: &str = "–";

/// As in the paper, the benchmarks with nets of many sinks have a table of their own.
pub(super) fn results(cases: &[Case<'_>]) -> Vec<Table> {
    let is_multi_pin = |case: &&Case<'_>| {
        ["multicast", "mixed"].contains(&case.entrants[0].rows[0].family.as_str())
    };
    let (multi_pin, others): (Vec<_>, Vec<_>) = cases.iter().partition(is_multi_pin);
    let tables = [
        ("results", "Time, pushes and wire length", others),
        (
            "results-multi-pin",
            "The same for multi-pin nets",
            multi_pin,
        ),
    ];
    let table = |(id, caption, cases): (_, _, Vec<&Case<'_>>)| {
        let mut data = Vec::new();
        let groups = Vec::from_iter(cases.iter().map(|case| results_of(case, &mut data)));
        (!groups.is_empty()).then(|| Table {
            id,
            caption,
            header: vec![
                "Strategy",
                "Solved",
                "Median time",
                "Median pushes",
                "n",
                "Total time",
                "Total pushes",
                "TWL",
            ],
            split: 4,
            groups,
            data,
        })
    };
    tables.into_iter().filter_map(table).collect()
}

fn datum(case: &Case<'_>, entrant: &Entrant<'_>, quantity: &str) -> Datum {
    Datum {
        benchmark: case.name.clone(),
        series: entrant.name.into(),
        quantity: quantity.into(),
        samples: entrant.rows.len(),
        ..Datum::default()
    }
}

fn results_of(case: &Case<'_>, data: &mut Vec<Datum>) -> Group {
    let common = routed_by_all(&Vec::from_iter(
        case.entrants.iter().map(|entrant| &entrant.rows[..]),
    ));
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
        rows.push(Line {
            cells,
            remark: all.remarks().join(", "),
        });
    }
    Group {
        title: case.name.clone(),
        rows,
    }
}

pub(super) fn ratios(cases: &[Case<'_>]) -> Vec<Table> {
    let mut data = Vec::new();
    let mut groups = Vec::from_iter(cases.iter().map(|case| ratios_of(case, &mut data)));
    groups.retain(|group| !group.rows.is_empty());
    Vec::from_iter((!groups.is_empty()).then_some(Table {
        id: "ratios",
        caption: "Ratios to the baseline",
        header: vec![
            "Strategy",
            "Both solved",
            "Problems",
            "Time",
            "Pushes",
            "Wire length",
        ],
        split: 4,
        groups,
        data,
    }))
}

fn ratio_cell(estimate: Option<Estimate>) -> String {
    let Some(Estimate {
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

fn ratios_of(case: &Case<'_>, data: &mut Vec<Datum>) -> Group {
    let baseline = case.entrants[case.baseline].name;
    let mut rows = Vec::new();
    for entrant in case.entrants.iter().filter(|it| it.name != baseline) {
        let datum = |quantity| Datum {
            baseline: baseline.into(),
            ..datum(case, entrant, quantity)
        };
        let pairs = case.against_baseline(entrant);
        let distinct = ratio(&pairs, |_| Some(1.0)).map_or(0, |it| it.samples);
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
        let [time, pushes, wire] = RATIOS.map(|(_, quantity, measure)| {
            let estimate = ratio(&pairs, measure);
            data.push(datum(quantity).with_ratio(estimate));
            ratio_cell(estimate)
        });
        let runs: Vec<&Row> = pairs.iter().flatten().copied().collect();
        let both = format!("{} of {}", pairs.len(), entrant.rows.len());
        let time = time + &Totals(&runs).clock_mark();
        rows.push(Line {
            cells: vec![
                entrant.name.into(),
                both,
                distinct.to_string(),
                time,
                pushes,
                wire,
            ],
            remark: String::new(),
        });
    }
    Group {
        title: format!("{}, against {baseline}", case.name),
        rows,
    }
}
