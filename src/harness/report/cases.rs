//! Grouping the runs of a study into cases. A case is the set of runs behind one chart, or behind
//! one group of rows in a table.

use std::collections::{BTreeSet, HashMap};

use super::document::unique_id;
use crate::export::chart::Style;
use crate::harness::groups::grouped;
use crate::harness::row::Row;
use crate::harness::statistics::quantiles::{MeanEstimate, geometric_mean};
use crate::harness::statistics::totals::{PUSHES, RunMeasure, SECONDS, WIRE, routed_by_all};
use crate::harness::store::results::Results;

/// The runs that one chart compares.
///
/// A case is usually a whole benchmark, which may sweep one numeric parameter. If a benchmark
/// sweeps additional parameters, each combination of their values forms a separate case.
pub(super) struct ReportCase<'a> {
    pub(super) name: String,
    /// A name that no other case has, and that is safe in a file name.
    pub(super) id: String,
    /// The numeric parameter that varies within the case, if there is one.
    pub(super) swept: Option<&'a str>,
    pub(super) entrants: Vec<Entrant<'a>>,
    /// The index of the baseline among the entrants. All ratios are relative to the baseline.
    pub(super) baseline: usize,
}

/// One strategy, with its runs in a case.
#[derive(Clone)]
pub(super) struct Entrant<'a> {
    pub(super) name: &'a str,
    pub(super) style: Style,
    pub(super) rows: Vec<&'a Row>,
}

/// The value of `parameter` at the sweep point of `row`, if it is a finite number.
pub(super) fn value_of(row: &Row, parameter: &str) -> Option<f64> {
    let (_, value) = row.point().find(|&(name, _)| name == parameter)?;
    value.parse().ok().filter(|value: &f64| value.is_finite())
}

/// How the parameters vary over the runs of one benchmark.
struct SweptParameters<'a> {
    /// The parameter to plot on the x axis. It is the numeric parameter that has the most values.
    along_x: Option<&'a str>,
    /// The parameters that vary but are not on the x axis.
    others: Vec<&'a str>,
}

impl<'a> SweptParameters<'a> {
    fn of(rows: &[&'a Row]) -> Self {
        let value_count = |name: &str| {
            let settings = rows.iter().flat_map(|row| row.point());
            BTreeSet::from_iter(settings.filter(|&(other, _)| other == name)).len()
        };
        let names = rows[0].point().map(|(name, _)| name);
        let mut varying: Vec<_> = names.filter(|name| value_count(name) > 1).collect();
        let along_x = varying
            .iter()
            .copied()
            .filter(|name| value_of(rows[0], name).is_some())
            .max_by_key(|name| value_count(name));
        varying.retain(|&name| Some(name) != along_x);
        Self {
            along_x,
            others: varying,
        }
    }

    /// The parameters that determine the case of `row`, as pairs of name and value.
    fn case_of(&self, row: &'a Row) -> Vec<(&'a str, &'a str)> {
        row.point()
            .filter(|(name, _)| self.others.contains(name))
            .collect()
    }
}

impl<'a> ReportCase<'a> {
    /// The cases of all benchmarks, in the order of the study.
    pub(super) fn all(results: &'a Results) -> Vec<Self> {
        let mut styles = HashMap::new();
        for row in &results.rows {
            let next = Style::new(styles.len());
            styles.entry(&row.strategy).or_insert(next);
        }
        let mut cases = Vec::new();
        for (benchmark, rows) in grouped(results.valid_rows(), |row| &row.benchmark) {
            let swept = SweptParameters::of(&rows);
            for (settings, rows) in grouped(rows, |row| swept.case_of(row)) {
                let mut name = benchmark.clone();
                for (parameter, value) in settings {
                    name += &format!(", {parameter} {value}");
                }
                let entrants: Vec<_> = grouped(rows, |row| &row.strategy)
                    .into_iter()
                    .map(|(name, rows)| Entrant {
                        name,
                        style: styles[name],
                        rows,
                    })
                    .collect();
                let baseline = entrants
                    .iter()
                    .position(|entrant| entrant.name == results.origin.baseline);
                cases.push(Self {
                    id: unique_id(&name, |id| cases.iter().any(|case: &Self| case.id == id)),
                    name,
                    swept: swept.along_x,
                    entrants,
                    baseline: baseline.unwrap_or(0),
                });
            }
        }
        cases
    }

    /// The generator family of the case's problems, or `file`.
    pub(super) fn family(&self) -> &'a str {
        &self.entrants[0].rows[0].family
    }

    /// For each entrant, its runs on the problems that all entrants routed. An entrant that routed
    /// too few problems is ignored, and gets an empty list.
    pub(super) fn routed_by_all(&self) -> Vec<Vec<&'a Row>> {
        routed_by_all(self.entrants.iter().map(|entrant| &entrant.rows))
    }

    /// A copy of the case that has other entrants. The first of them is its baseline.
    pub(super) fn with_entrants(&self, entrants: Vec<Entrant<'a>>) -> Self {
        Self {
            name: self.name.clone(),
            id: self.id.clone(),
            entrants,
            baseline: 0,
            ..*self
        }
    }

    /// The runs of each entrant.
    pub(super) fn runs(&self) -> Vec<Vec<&'a Row>> {
        self.entrants.iter().map(|it| it.rows.clone()).collect()
    }

    pub(super) fn rows(&self) -> impl Iterator<Item = &'a Row> {
        self.entrants
            .iter()
            .flat_map(|entrant| &entrant.rows)
            .copied()
    }

    /// The pairs `[entrant's run, baseline's run]`, with one pair for each problem that both
    /// strategies solved.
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

/// A function that divides some measurement of the first run by the same measurement of the second
/// run. It returns `None` if the two measurements cannot be compared.
pub(super) type Quotient = fn([&Row; 2]) -> Option<f64>;

/// A quantity that a report shows as a ratio to the baseline.
pub(super) struct Ratio {
    /// The name of the quantity, as used in file names.
    pub(super) id: &'static str,
    /// The name of the quantity, as shown in tables and on axes.
    pub(super) label: &'static str,
    pub(super) quotient: Quotient,
}

pub(super) const RATIOS: [Ratio; 3] = [
    Ratio {
        id: "time",
        label: "time",
        quotient: of_times,
    },
    Ratio {
        id: "pushes",
        label: "pushes",
        quotient: |pair| of_counts(pair, PUSHES),
    },
    Ratio {
        id: "wire",
        label: "wire length",
        quotient: |pair| of_counts(pair, WIRE),
    },
];

/// The ratio of the times of two runs, if both ran on the same kind of processor.
pub(super) fn of_times([one, other]: [&Row; 2]) -> Option<f64> {
    Some(SECONDS(one)? / SECONDS(other)?).filter(|_| one.cpu == other.cpu)
}

/// The ratio of `count` between two runs. A count of 0 is treated as 1, so that the logarithm of
/// the ratio is always defined.
fn of_counts([one, other]: [&Row; 2], count: RunMeasure) -> Option<f64> {
    Some(count(one)?.max(1.0) / count(other)?.max(1.0))
}

/// The geometric mean of `quotient` over `pairs`, with each problem weighted equally. If several
/// pairs have the same problem, for example with different seeds, they are first averaged into one
/// sample.
pub(super) fn mean_ratio(pairs: &[[&Row; 2]], quotient: Quotient) -> Option<MeanEstimate> {
    let logs = pairs
        .iter()
        .filter_map(|&pair| Some((pair[0].content(), quotient(pair)?.ln())));
    let mut means = Vec::new();
    for (_, logs) in grouped(logs, |&(problem, _)| problem) {
        means.push(logs.iter().map(|(_, log)| log).sum::<f64>() / logs.len() as f64);
    }
    geometric_mean(&means)
}
