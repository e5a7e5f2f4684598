//! The names that a report's options can refer to, and looking those names up.

use std::collections::HashMap;

use super::quantities::{Quantity, Source};
use crate::harness::groups::{distinct, grouped};
use crate::harness::plan::pieces::OWN;
use crate::harness::plan::report_options::{
    ReportOptions, find_name, find_strategies, picked, stem, with_stems,
};
use crate::harness::row::Row;
use crate::support::error::{Error, Result};
use crate::support::input::{keyword, quoted};
use crate::support::text::plain;

/// Everything in a study's results that a user can pick, in the order of the study.
pub(super) struct Choices<'a> {
    pub(super) strategies: Vec<&'a str>,
    pub(super) benchmarks: Vec<&'a str>,
    pub(super) quantities: Vec<Quantity>,
    /// The parameters that a benchmark sweeps, or that a strategy's label sets.
    parameters: Vec<&'a str>,
    /// The keys of the quantities that a report shows unless the user picks others.
    usual: Vec<String>,
    has_cpu_times: bool,
}

/// The names and values of the settings at the end of a strategy's `label`.
pub(super) fn settings_in(label: &str) -> impl DoubleEndedIterator<Item = (&str, &str)> {
    let words = label[stem(label).len()..].split(' ');
    words.filter_map(|word| word.split_once('='))
}

/// The distinct values that `parameter` has at the sweep points of `rows`.
pub(super) fn values_of<'a>(rows: &[&'a Row], parameter: &str) -> Vec<&'a str> {
    let settings = rows.iter().flat_map(|row| row.point());
    distinct(settings.filter_map(|(name, value)| (name == parameter).then_some(value)))
}

/// The parameters that have several values in `rows`, which must belong to one benchmark.
pub(super) fn swept_in<'a>(rows: &[&'a Row]) -> Vec<&'a str> {
    let names = rows[0].point().map(|(name, _)| name);
    names
        .filter(|name| values_of(rows, name).len() > 1)
        .collect()
}

/// The entry of `quantities` that the user means by `written`.
pub(super) fn find_quantity<'a>(written: &str, quantities: &'a [Quantity]) -> Result<&'a Quantity> {
    let as_own = written.strip_prefix(OWN).map(|it| Source::Own(it.into()));
    let exact = quantities.iter().find(|it| it.key == written);
    let exact = exact.or(quantities
        .iter()
        .find(|it| Some(&it.source) == as_own.as_ref()));
    let choices = quantities.iter().map(|it| (it.key.as_str(), it));
    exact.map_or_else(|| keyword("quantity", written, choices), Ok)
}

impl<'a> Choices<'a> {
    pub(super) fn of(rows: &'a [Row]) -> Self {
        let strategies = distinct(rows.iter().map(|row| row.strategy.as_str()));
        let benchmarks = grouped(rows, |row| row.benchmark.as_str());
        let swept = benchmarks.iter().flat_map(|(_, rows)| swept_in(rows));
        let set = strategies.iter().flat_map(|&label| settings_in(label));
        let quantities = Quantity::all(rows);
        let usual = quantities.iter().filter(|it| match it.source {
            Source::CpuTime => false,
            Source::Routing(figure) => figure.matters_in(rows),
            _ => true,
        });
        Self {
            usual: usual.map(|it| it.key.clone()).collect(),
            parameters: distinct(swept.chain(set.map(|(name, _)| name))),
            strategies,
            benchmarks: benchmarks.iter().map(|&(name, _)| name).collect(),
            quantities,
            has_cpu_times: rows.iter().any(|row| row.seconds_cpu.is_some()),
        }
    }

    /// The names of all strategies, sweeps, benchmarks and own figures.
    fn renamable(&self) -> Vec<&str> {
        let strategies = with_stems(&self.strategies);
        let figures = self.quantities.iter().filter(|it| it.is_own());
        let figures = figures.map(|it| it.key.as_str()).collect();
        distinct([strategies, self.benchmarks.clone(), figures].concat())
    }

    /// The quantities that `options` picks, in order.
    pub(super) fn quantities(&self, options: &ReportOptions) -> Result<Vec<Quantity>> {
        let usual = Vec::from_iter(self.usual.iter().map(String::as_str));
        let find = |written: &str| Ok(vec![&*find_quantity(written, &self.quantities)?.key]);
        let keys = picked(&options.quantities, &usual, find).map_err(|it| it.at("quantities"))?;
        let with_key = |&key| self.quantities.iter().find(|it| it.key == key).cloned();
        let quantities = Vec::from_iter(keys.iter().filter_map(with_key));
        if !self.has_cpu_times && quantities.iter().any(|it| it.source == Source::CpuTime) {
            let message = "these results hold no CPU times; leave \"cpu\" out, or repeat the study";
            return Err(Error::new(message).at("quantities"));
        }
        Ok(quantities)
    }

    /// The parameter that `options` overlays. An empty name stands for no parameter.
    pub(super) fn overlay(&self, options: &ReportOptions) -> Result<Option<&'a str>> {
        let found = match options.overlay.as_deref() {
            None | Some("") => return Ok(None),
            Some(_) if self.parameters.is_empty() => Err(Error::new(
                "the study sweeps no parameter, so there is nothing to overlay; leave it out",
            )),
            Some(written) => find_name("swept parameter", written, &self.parameters),
        };
        found.map(Some).map_err(|error| error.at("overlay"))
    }

    /// The new names that `options` gives, by the names in the results.
    pub(super) fn new_names(&self, options: &ReportOptions) -> Result<HashMap<String, String>> {
        let known = self.renamable();
        let mut names = HashMap::new();
        for (written, shown) in &options.names {
            let stored = find_name("name", written, &known).map_err(|error| error.at("names"))?;
            if shown.trim().is_empty() {
                let message = format!("the new name of {} is empty; write one", quoted(stored));
                return Err(Error::new(message).at("names"));
            }
            names.insert(stored.into(), plain(shown.trim()));
        }
        Ok(names)
    }

    /// Removes from `options` every name that is not among the choices. The options of an
    /// unfinished study may name strategies, benchmarks and figures that have no rows yet.
    pub(super) fn forget_absent(&self, options: &mut ReportOptions) {
        let is_in = |written: &str, names: &[&str]| find_name("", written, names).is_ok();
        let is_strategy = |written: &String| find_strategies(written, &self.strategies).is_ok();
        options.strategies.retain(is_strategy);
        options.baseline = options.baseline.take().filter(is_strategy);
        options.benchmarks.retain(|it| is_in(it, &self.benchmarks));
        options
            .quantities
            .retain(|it| find_quantity(it, &self.quantities).is_ok());
        options.names.retain(|(it, _)| is_in(it, &self.renamable()));
        options.overlay.take_if(|it| !is_in(it, &self.parameters));
    }
}
