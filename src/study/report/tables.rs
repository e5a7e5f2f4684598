//! The tables of a report.

use std::collections::HashMap;

use super::cases::{Case, Entrant, Measure, PUSHES, SECONDS};
use super::document::Table;
use crate::problem::Status;
use crate::study::row::Row;
use crate::study::statistics::{Estimate, geometric_mean};
use crate::study::summary::Totals;
use crate::text::{duration, rounded, thousands};

/// The paper's two tables: work on the two-pin benchmarks, and work and wire length on the multi-pin ones.
pub(super) fn results(cases: &[Case<'_>]) -> Vec<Table> {
    let is_multi_pin = |case: &&Case<'_>| ["multicast", "mixed"].contains(&case.entrants[0].rows[0].family.as_str());
    let (multi_pin, others): (Vec<_>, Vec<_>) = cases.iter().partition(is_multi_pin);
    let header = ["Benchmark", "Strategy", "Solved", "Unsolved", "Total time", "Total pushes"];
    let medians = |entrant: &Entrant<'_>| {
        let totals = Totals(&entrant.rows);
        vec![duration(totals.median_seconds()), thousands(totals.median_pushes().round() as u64)]
    };
    let mut tables = vec![
        Table {
            id: "results",
            caption: "Run time and pushes",
            header: [&header[..], &["Median time", "Median pushes"]].concat(),
            groups: others.iter().map(|case| rows_of(case, medians)).collect(),
        },
        Table {
            id: "results-multi-pin",
            caption: "Multi-pin nets. The total wire length (TWL) is over the problems that all strategies routed, \
                      leaving out any strategy that routed under half",
            header: [&header[..], &["TWL", "over"]].concat(),
            groups: multi_pin.iter().map(|case| with_wire_lengths(case)).collect(),
        },
    ];
    tables.retain(|table| !table.groups.is_empty());
    tables
}

fn rows_of(case: &Case<'_>, more: impl Fn(&Entrant<'_>) -> Vec<String>) -> Vec<Vec<String>> {
    let row = |(place, entrant): (usize, &Entrant<'_>)| {
        let totals = Totals(&entrant.rows);
        let unsolved = entrant.rows.len() - totals.solved();
        let mark = if unsolved > 0 { "+" } else { "" };
        let mut cells = vec![if place == 0 { case.name.clone() } else { String::new() }, entrant.name.into()];
        cells.extend([totals.solved().to_string(), unsolved.to_string()]);
        cells.extend([duration(totals.seconds()) + mark, thousands(totals.pushes()) + mark]);
        [cells, more(entrant)].concat()
    };
    case.entrants.iter().enumerate().map(row).collect()
}

fn with_wire_lengths(case: &Case<'_>) -> Vec<Vec<String>> {
    // One strategy that routes next to nothing must not leave the others with nothing to compare.
    let takes_part = |entrant: &Entrant<'_>| 2 * Totals(&entrant.rows).count(Status::Routed) >= entrant.rows.len();
    let entrants: Vec<_> = case.entrants.iter().filter(|entrant| takes_part(entrant)).collect();
    let mut routed_by = HashMap::new();
    for row in entrants.iter().flat_map(|entrant| &entrant.rows).filter(|row| row.wire_length.is_some()) {
        *routed_by.entry(row.problem_key()).or_insert(0) += 1;
    }
    rows_of(case, |entrant| {
        let is_common = |row: &&Row| takes_part(entrant) && routed_by.get(&row.problem_key()) == Some(&entrants.len());
        let common: Vec<_> = entrant.rows.iter().copied().filter(is_common).collect();
        let cells = [thousands(Totals(&common).wire_length()), common.len().to_string()];
        if common.is_empty() { vec!["–".into(); 2] } else { cells.into() }
    })
}

pub(super) fn ratio(pairs: &[(&Row, &Row)], measure: Measure) -> Option<Estimate> {
    geometric_mean(pairs.iter().map(|(row, base)| measure(row) / measure(base)))
}

pub(super) fn ratios(cases: &[Case<'_>]) -> Vec<Table> {
    let cell = |estimate: Option<Estimate>| match estimate {
        Some(Estimate { value, interval: Some((low, high)) }) => {
            format!("{} ({}–{})", rounded(value), rounded(low), rounded(high))
        }
        Some(Estimate { value, .. }) => rounded(value),
        None => "–".into(),
    };
    let group = |case: &Case<'_>| {
        let labels = [case.name.clone(), format!("against {}", case.entrants[case.baseline].name)];
        let mut labels = if case.entrants.len() > 2 { labels.to_vec() } else { vec![labels.join(" ")] }.into_iter();
        let row = |(entrant, pairs): (&Entrant<'_>, Vec<(&Row, &Row)>)| {
            let routed: Vec<_> =
                pairs.iter().copied().filter(|(row, base)| row.wire_length.and(base.wire_length).is_some()).collect();
            let wire = ratio(&routed, |row| row.wire_length.unwrap_or(0).max(1) as f64);
            let counts = format!("{} of {}", pairs.len(), entrant.rows.len());
            vec![
                labels.next().unwrap_or_default(),
                entrant.name.into(),
                counts,
                cell(ratio(&pairs, SECONDS)),
                cell(ratio(&pairs, PUSHES)),
                cell(wire),
            ]
        };
        case.against_baseline().map(row).collect::<Vec<_>>()
    };
    let groups: Vec<_> = cases.iter().map(group).filter(|rows| !rows.is_empty()).collect();
    let header = vec!["Benchmark", "Strategy", "Both solved", "Time", "Pushes", "Wire length"];
    Vec::from_iter((!groups.is_empty()).then_some(Table {
        id: "ratios",
        caption: "Ratios to the baseline",
        header,
        groups,
    }))
}
