//! Applying a report's options to a study's results: which runs and quantities the report shows,
//! in which order, and under which names.

use std::collections::HashMap;

use super::choices::Choices;
use super::quantities::{Quantity, Source};
use super::styles::DefaultLabels;
use crate::export::chart::Style;
use crate::harness::groups::{distinct, grouped};
use crate::harness::plan::report_options::{Average, ReportOptions, stem};
use crate::harness::row::Row;
use crate::harness::store::report_files::slug;
use crate::harness::store::results::Results;
use crate::support::error::{Error, Result};
use crate::support::input::quoted;

/// The part of a study's results that a report shows.
pub(super) struct Selection<'a> {
    /// All results of the study, including the runs that the report does not show.
    pub(super) results: &'a Results,
    /// The valid runs of the picked strategies on the picked benchmarks, in the order in which the
    /// report shows them. The rows keep their stored names.
    pub(super) rows: Vec<&'a Row>,
    /// The picked quantities, in order.
    pub(super) quantities: Vec<Quantity>,
    /// All quantities of the results. A piece may show a quantity that is not picked.
    pub(super) all_quantities: Vec<Quantity>,
    /// The label of the baseline.
    pub(super) baseline: &'a str,
    pub(super) average: Average,
    pub(super) overlay: Option<&'a str>,
    /// The study's strategies, by their labels.
    pub(super) strategies: HashMap<&'a str, ShownStrategy>,
    /// The study's benchmarks, by their stored names.
    pub(super) benchmarks: HashMap<&'a str, ShownBenchmark<'a>>,
    pub(super) default_labels: DefaultLabels,
}

/// How a report shows a strategy.
pub(super) struct ShownStrategy {
    pub(super) name: String,
    pub(super) style: Style,
}

/// How a report shows a benchmark.
pub(super) struct ShownBenchmark<'a> {
    pub(super) name: String,
    /// The text from which the names of the benchmark's files are made. No option changes it.
    pub(super) file_name: String,
    /// The labels of all strategies that ran on the benchmark, in the order of the study.
    pub(super) labels: Vec<&'a str>,
}

impl<'a> Selection<'a> {
    /// Fails if `options` has a name that is not in `results`, or picks no run at all.
    pub(super) fn new(results: &'a Results, options: &ReportOptions) -> Result<Self> {
        let choices = Choices::of(&results.rows);
        let strategies = options.picked_strategies(&choices.strategies)?;
        let benchmarks = options.picked_benchmarks(&choices.benchmarks)?;
        let baseline = options.picked_baseline(&choices.strategies, &strategies)?;
        let names = choices.new_names(options)?;
        let mut quantities = choices.quantities(options)?;
        let mut all_quantities = choices.quantities.clone();
        for quantity in quantities.iter_mut().chain(&mut all_quantities) {
            if let Some(name) = names.get(&quantity.key).filter(|_| quantity.is_own()) {
                quantity.name.clone_from(name);
            }
        }
        let default_labels = DefaultLabels::read(&results.study_text);
        let styles = default_labels.styles(&choices.strategies).into_iter();
        let shown = |(label, style)| {
            let name = strategy_name(label, &names);
            (label, ShownStrategy { name, style })
        };
        let selection = Self {
            results,
            rows: picked_rows(results, options, &benchmarks, &strategies),
            quantities,
            all_quantities,
            baseline: baseline.unwrap_or(&results.origin.baseline),
            average: options.average,
            overlay: choices.overlay(options)?,
            strategies: styles.map(shown).collect(),
            benchmarks: shown_benchmarks(results, &names),
            default_labels,
        };
        if selection.rows.is_empty() && results.valid_rows().next().is_some() {
            return Err(Error::new(
                "none of the picked strategies has a run on a picked benchmark; pick others",
            ));
        }
        selection.check_names()?;
        Ok(selection)
    }

    /// Checks that a reader can tell apart the benchmarks, the quantities, and the strategies on
    /// each benchmark.
    fn check_names(&self) -> Result<()> {
        let mut benchmarks = Vec::new();
        for (benchmark, rows) in grouped(&self.rows, |row| row.benchmark.as_str()) {
            benchmarks.push(self.benchmarks[benchmark].name.as_str());
            let labels = distinct(rows.iter().map(|row| row.strategy.as_str()));
            let names = labels
                .iter()
                .map(|label| self.strategies[label].name.as_str());
            check_distinct("strategies", names)?;
        }
        check_distinct("benchmarks", benchmarks)?;
        check_distinct("quantities", self.quantities.iter().map(|it| &it.name[..]))
    }

    /// The picked quantity that has the given `source`, if there is one.
    pub(super) fn quantity(&self, source: &Source) -> Option<&Quantity> {
        self.quantities.iter().find(|it| it.source == *source)
    }
}

fn check_distinct<'a>(what: &str, names: impl IntoIterator<Item = &'a str>) -> Result<()> {
    let groups = grouped(names, |&name| name);
    match groups.iter().find(|(_, uses)| uses.len() > 1) {
        Some((name, _)) => Err(Error::new(format!(
            "two {what} would be called {}; give each a name of its own",
            quoted(name)
        ))
        .at("names")),
        None => Ok(()),
    }
}

/// The valid rows of `strategies` on `benchmarks`. The rows are ordered as those two lists are, but
/// each benchmark keeps its own order of strategies unless `options` picks the strategies.
fn picked_rows<'a>(
    results: &'a Results,
    options: &ReportOptions,
    benchmarks: &[&str],
    strategies: &[&str],
) -> Vec<&'a Row> {
    let [benchmarks, strategies] = [benchmarks, strategies]
        .map(|names| HashMap::<&str, usize>::from_iter(names.iter().copied().zip(0..)));
    let mut rows = Vec::from_iter(results.valid_rows());
    rows.retain(|row| {
        benchmarks.contains_key(&row.benchmark[..]) && strategies.contains_key(&row.strategy[..])
    });
    if !options.strategies.is_empty() {
        rows.sort_by_key(|row| strategies[&row.strategy[..]]);
    }
    rows.sort_by_key(|row| benchmarks[&row.benchmark[..]]);
    rows
}

/// The name to show for the strategy `label`. If only the label's stem has a new name, the label's
/// settings follow that name.
fn strategy_name(label: &str, names: &HashMap<String, String>) -> String {
    let stem = stem(label);
    match (names.get(label), names.get(stem)) {
        (Some(name), _) => name.clone(),
        (None, Some(name)) => format!("{name}{}", &label[stem.len()..]),
        (None, None) => label.into(),
    }
}

fn shown_benchmarks<'a>(
    results: &'a Results,
    names: &HashMap<String, String>,
) -> HashMap<&'a str, ShownBenchmark<'a>> {
    let mut shown = HashMap::<_, ShownBenchmark<'_>>::new();
    for (benchmark, rows) in grouped(results.valid_rows(), |row| row.benchmark.as_str()) {
        let mut file_name = slug(&format!("{benchmark:.80}"));
        while file_name.is_empty() || shown.values().any(|it| it.file_name == file_name) {
            file_name = slug(&format!("{file_name}-{}", shown.len() + 1));
        }
        let entry = ShownBenchmark {
            name: names
                .get(benchmark)
                .map_or(benchmark, String::as_str)
                .into(),
            file_name,
            labels: distinct(rows.iter().map(|row| row.strategy.as_str())),
        };
        shown.insert(benchmark, entry);
    }
    shown
}
