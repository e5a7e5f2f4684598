//! The runs of a study, sorted into what a table row or a chart shows.

use std::collections::{BTreeSet, HashMap};

use crate::study::results::{Results, grouped};
use crate::study::row::Row;

/// A benchmark, or where it sweeps several parameters, one setting of all but the one with the most values.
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
    pub(super) style: usize,
    pub(super) rows: Vec<&'a Row>,
}

fn parameters(row: &Row) -> impl Iterator<Item = (&str, &str)> {
    row.parameters.split(' ').filter_map(|setting| setting.split_once('='))
}

pub(super) fn value_of(row: &Row, parameter: &str) -> Option<f64> {
    parameters(row).find(|&(name, _)| name == parameter)?.1.parse().ok().filter(|value: &f64| value.is_finite())
}

pub(super) fn slug(name: &str) -> String {
    let words = name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("-").to_lowercase()
}

impl<'a> Case<'a> {
    pub(super) fn all(results: &'a Results) -> Vec<Self> {
        let styles: HashMap<_, _> =
            grouped(&results.rows, |row| &row.strategy).into_iter().map(|(name, _)| name).zip(0..).collect();
        let mut cases: Vec<Self> = Vec::new();
        for (benchmark, rows) in grouped(results.valid_rows(), |row| &row.benchmark) {
            let values = |name| {
                rows.iter()
                    .flat_map(|row| parameters(row))
                    .filter(|setting| setting.0 == name)
                    .collect::<BTreeSet<_>>()
                    .len()
            };
            let varying: Vec<_> = parameters(rows[0]).map(|(name, _)| name).filter(|&name| values(name) > 1).collect();
            let swept = varying
                .iter()
                .copied()
                .filter(|name| value_of(rows[0], name).is_some())
                .max_by_key(|&name| values(name));
            let facet = |row| {
                parameters(row).filter(|&(name, _)| varying.contains(&name) && Some(name) != swept).collect::<Vec<_>>()
            };
            for (settings, rows) in grouped(rows.iter().copied(), facet) {
                let name = settings
                    .iter()
                    .fold(benchmark.clone(), |name, (parameter, value)| format!("{name}, {parameter} {value}"));
                let mut id = slug(&name.chars().take(80).collect::<String>());
                while id.is_empty() || cases.iter().any(|case| case.id == id) {
                    id = slug(&format!("{id}-{}", cases.len() + 1));
                }
                let entrant = |(name, rows): (&'a String, _)| Entrant { name, style: styles[name], rows };
                let entrants: Vec<_> = grouped(rows, |row| &row.strategy).into_iter().map(entrant).collect();
                let baseline = entrants.iter().position(|entrant| entrant.name == results.origin.baseline).unwrap_or(0);
                cases.push(Self { name, id, swept, entrants, baseline });
            }
        }
        cases
    }

    /// The entrants other than the baseline, each with its run and the baseline's on the problems that both solved.
    pub(super) fn against_baseline(&self) -> impl Iterator<Item = (&Entrant<'a>, Vec<(&'a Row, &'a Row)>)> {
        let solved =
            |entrant: &Entrant<'a>| entrant.rows.iter().copied().filter(|row| row.is_solved()).collect::<Vec<_>>();
        let base: HashMap<_, _> =
            solved(&self.entrants[self.baseline]).into_iter().map(|row| (row.problem_key(), row)).collect();
        let others = self.entrants.iter().enumerate().filter(|&(index, _)| index != self.baseline);
        others.map(move |(_, entrant)| {
            (
                entrant,
                solved(entrant).into_iter().filter_map(|row| Some((row, *base.get(&row.problem_key())?))).collect(),
            )
        })
    }
}

/// A figure of a run for ratios, kept above 0.
pub(super) type Measure = fn(&Row) -> f64;

pub(super) const PUSHES: Measure = |row| row.pushes.max(1) as f64;
pub(super) const SECONDS: Measure = |row| row.seconds.max(1e-9);
