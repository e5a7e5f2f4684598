//! The runs of a study, sorted into what a table row or a chart shows.

use std::collections::{BTreeSet, HashMap};

use crate::export::chart::Style;
use crate::harness::row::Row;
use crate::harness::statistics::quantiles::{Estimate, geometric_mean};
use crate::harness::statistics::summary::{Measure, PUSHES, SECONDS, WIRE};
use crate::harness::store::results::{Results, grouped};

/// A benchmark, or where it sweeps several parameters, one setting of all but the one with the most
/// values.
pub(super) struct Case<'a> {
    pub(super) name: String,
    /// Unique, and safe in a file name.
    pub(super) id: String,
    /// The numeric parameter that varies within it.
    pub(super) swept: Option<&'a str>,
    pub(super) entrants: Vec<Entrant<'a>>,
    /// The entrant that ratios are taken against.
    pub(super) baseline: usize,
}

pub(super) struct Entrant<'a> {
    pub(super) name: &'a str,
    pub(super) style: Style,
    pub(super) rows: Vec<&'a Row>,
}

pub(super) fn value_of(row: &Row, parameter: &str) -> Option<f64> {
    row.point()
        .find(|&(name, _)| name == parameter)?
        .1
        .parse()
        .ok()
        .filter(|value: &f64| value.is_finite())
}

pub(super) fn slug(name: &str) -> String {
    let words = name
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("-").to_lowercase()
}

impl<'a> Case<'a> {
    pub(super) fn all(results: &'a Results) -> Vec<Self> {
        let styles: HashMap<_, _> = grouped(&results.rows, |row| &row.strategy)
            .into_iter()
            .map(|(name, _)| name)
            .zip(0..)
            .collect();
        let mut cases: Vec<Self> = Vec::new();
        for (benchmark, rows) in grouped(results.valid_rows(), |row| &row.benchmark) {
            let values = |name| {
                rows.iter()
                    .flat_map(|row| row.point())
                    .filter(|setting| setting.0 == name)
                    .collect::<BTreeSet<_>>()
                    .len()
            };
            let varying: Vec<_> = rows[0]
                .point()
                .map(|(name, _)| name)
                .filter(|&name| values(name) > 1)
                .collect();
            let swept = varying
                .iter()
                .copied()
                .filter(|name| value_of(rows[0], name).is_some())
                .max_by_key(|&name| values(name));
            let facet = |row: &&'a Row| {
                row.point()
                    .filter(|&(name, _)| varying.contains(&name) && Some(name) != swept)
                    .collect::<Vec<_>>()
            };
            for (settings, rows) in grouped(rows.iter().copied(), facet) {
                let name = settings
                    .iter()
                    .fold(benchmark.clone(), |name, (parameter, value)| {
                        format!("{name}, {parameter} {value}")
                    });
                let mut id = slug(&name.chars().take(80).collect::<String>());
                while id.is_empty() || cases.iter().any(|case| case.id == id) {
                    id = slug(&format!("{id}-{}", cases.len() + 1));
                }
                let entrant = |(name, rows): (&'a String, _)| Entrant {
                    name,
                    style: Style::new(styles[name]),
                    rows,
                };
                let entrants: Vec<_> = grouped(rows, |row| &row.strategy)
                    .into_iter()
                    .map(entrant)
                    .collect();
                let baseline = entrants
                    .iter()
                    .position(|entrant| entrant.name == results.origin.baseline)
                    .unwrap_or(0);
                cases.push(Self {
                    name,
                    id,
                    swept,
                    entrants,
                    baseline,
                });
            }
        }
        cases
    }

    pub(super) fn rows(&self) -> impl Iterator<Item = &'a Row> {
        self.entrants
            .iter()
            .flat_map(|entrant| &entrant.rows)
            .copied()
    }

    /// The runs of `entrant` and of the baseline on the problems that both solved.
    pub(super) fn against_baseline(&self, entrant: &Entrant<'a>) -> Vec<[&'a Row; 2]> {
        let base: HashMap<_, _> = self.entrants[self.baseline]
            .rows
            .iter()
            .map(|&row| (row.problem_key(), row))
            .collect();
        let pairs = entrant
            .rows
            .iter()
            .filter_map(|&row| Some([row, *base.get(&row.problem_key())?]));
        pairs
            .filter(|pair| pair.iter().all(|row| row.is_solved()))
            .collect()
    }
}

/// One run's figure over another's, where they can be compared.
pub(super) type Ratio = fn([&Row; 2]) -> Option<f64>;

/// The ratios of a report: their names in files and for people.
pub(super) const RATIOS: [(&str, &str, Ratio); 3] = [
    ("time", "time", |[one, other]| {
        Some(SECONDS(one)? / SECONDS(other)?).filter(|_| one.cpu == other.cpu)
    }),
    ("pushes", "pushes", |pair| of_counts(pair, PUSHES)),
    ("wire", "wire length", |pair| of_counts(pair, WIRE)),
];

fn of_counts([one, other]: [&Row; 2], count: Measure) -> Option<f64> {
    Some(count(one)?.max(1.0) / count(other)?.max(1.0))
}

/// The geometric mean over distinct problems. More seeds on one problem make its own ratio surer,
/// and nothing else.
pub(super) fn ratio(pairs: &[[&Row; 2]], ratio: Ratio) -> Option<Estimate> {
    let logs = pairs
        .iter()
        .filter_map(|&pair| Some((pair[0].content(), ratio(pair)?.ln())));
    let mean =
        |(_, logs): (_, Vec<(_, f64)>)| logs.iter().map(|it| it.1).sum::<f64>() / logs.len() as f64;
    geometric_mean(&Vec::from_iter(
        grouped(logs, |it| it.0).into_iter().map(mean),
    ))
}
