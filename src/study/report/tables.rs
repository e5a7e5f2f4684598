//! The tables of a report.

use super::cases::{Case, Entrant, RATIOS, ratio};
use super::document::Table;
use crate::study::figures::statistics::Estimate;
use crate::study::figures::summary::{PUSHES, SECONDS, Totals, WIRE, routed_by_all};
use crate::study::store::row::Row;
use crate::text::{duration, rounded, thousands};

const NONE: &str = "–";

/// As in the paper, the benchmarks with nets of many sinks have a table of their own.
pub(super) fn results(cases: &[Case<'_>]) -> Vec<Table> {
    let is_multi_pin = |case: &&Case<'_>| {
        ["multicast", "mixed"].contains(&case.entrants[0].rows[0].family.as_str())
    };
    let (multi_pin, others): (Vec<_>, Vec<_>) = cases.iter().partition(is_multi_pin);
    let header = [
        "Benchmark",
        "Strategy",
        "Solved",
        "Otherwise",
        "Median time",
        "Median pushes",
        "n",
        "Total time",
        "Total pushes",
        "TWL",
    ];
    let tables = [
        ("results", "Time, pushes and wire length", others),
        (
            "results-multi-pin",
            "The same for multi-pin nets",
            multi_pin,
        ),
    ];
    let table = |(id, caption, cases): (_, _, Vec<_>)| {
        (!cases.is_empty()).then(|| Table {
            id,
            caption,
            header: header.into(),
            groups: cases.into_iter().map(rows_of).collect(),
        })
    };
    tables.into_iter().filter_map(table).collect()
}

fn rows_of(case: &Case<'_>) -> Vec<Vec<String>> {
    let common = routed_by_all(&Vec::from_iter(
        case.entrants.iter().map(|entrant| &entrant.rows[..]),
    ));
    let row = |(place, (entrant, common)): (usize, (&Entrant<'_>, &Vec<&Row>))| {
        let all = Totals(&entrant.rows);
        let common = Totals(common);
        let time = |seconds: Option<f64>| {
            seconds.map_or(NONE.into(), |seconds| duration(seconds) + &all.clock_mark())
        };
        let count =
            |count: Option<f64>| count.map_or(NONE.into(), |count| thousands(count.round() as u64));
        vec![
            if place == 0 {
                case.name.clone()
            } else {
                String::new()
            },
            entrant.name.into(),
            format!("{} of {}", all.solved(), entrant.rows.len()),
            all.remarks().join(", "),
            time(all.median(SECONDS)),
            count(all.median(PUSHES)),
            count(common.sum(|_| Some(1.0))),
            time(common.sum(SECONDS)),
            count(common.sum(PUSHES)),
            count(common.sum(WIRE)),
        ]
    };
    case.entrants
        .iter()
        .zip(&common)
        .enumerate()
        .map(row)
        .collect()
}

pub(super) fn ratios(cases: &[Case<'_>]) -> Vec<Table> {
    let cell = |estimate: Option<Estimate>| match estimate {
        Some(Estimate {
            value,
            interval: Some((low, high)),
            ..
        }) => {
            format!("{} ({}–{})", rounded(value), rounded(low), rounded(high))
        }
        Some(Estimate { value, .. }) => rounded(value),
        None => NONE.into(),
    };
    let group = |case: &Case<'_>| {
        let labels = [
            case.name.clone(),
            format!("against {}", case.entrants[case.baseline].name),
        ];
        let mut labels = if case.entrants.len() > 2 {
            labels.to_vec()
        } else {
            vec![labels.join(" ")]
        }
        .into_iter();
        let row = |(_, entrant): (usize, &Entrant<'_>)| {
            let pairs = case.against_baseline(entrant);
            let [time, pushes, wire] = RATIOS.map(|(.., measure)| cell(ratio(&pairs, measure)));
            let mark = Totals(&Vec::from_iter(pairs.iter().flatten().copied())).clock_mark();
            let both = format!("{} of {}", pairs.len(), entrant.rows.len());
            let distinct = ratio(&pairs, |_| Some(1.0))
                .map_or(0, |it| it.samples)
                .to_string();
            vec![
                labels.next().unwrap_or_default(),
                entrant.name.into(),
                both,
                distinct,
                time + &mark,
                pushes,
                wire,
            ]
        };
        case.entrants
            .iter()
            .enumerate()
            .filter(|&(index, _)| index != case.baseline)
            .map(row)
            .collect::<Vec<_>>()
    };
    let groups: Vec<_> = cases
        .iter()
        .map(group)
        .filter(|rows| !rows.is_empty())
        .collect();
    let header = vec![
        "Benchmark",
        "Strategy",
        "Both solved",
        "Problems",
        "Time",
        "Pushes",
        "Wire length",
    ];
    Vec::from_iter((!groups.is_empty()).then_some(Table {
        id: "ratios",
        caption: "Ratios to the baseline",
        header,
        groups,
    }))
}
