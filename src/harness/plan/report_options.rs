//! The options of a report, and reading them from a table such as `[report]` in a study file.

use crate::harness::groups::distinct;
use crate::support::error::{Error, Result};
use crate::support::input::{Field, keyword, keywords, quoted};

/// The key of the table that holds a report's options in a study file.
pub(crate) const REPORT: &str = "report";
const KEYS: [&str; 9] = [
    "strategies",
    "benchmarks",
    "quantities",
    "names",
    "baseline",
    "average",
    "overlay",
    "titles",
    "notes",
];

/// What a report shows, and how. Each field is also a key of the table `[report]` in a study file.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct ReportOptions {
    /// The labels of the strategies to show, in order. An empty list stands for all strategies.
    pub strategies: Vec<String>,
    /// The names of the benchmarks to show, in order. An empty list stands for all benchmarks.
    pub benchmarks: Vec<String>,
    /// The quantities to show, in order: `time`, `pushes`, `wire`, `cpu`, `drive_rad`, `drive_mw`,
    /// `uncorrected_error`, `shared_couplers`, or the name of one of the user's own figures. An
    /// empty list stands for all quantities except `cpu`, and except `shared_couplers` unless a run
    /// has the objective `leakage`.
    pub quantities: Vec<String>,
    /// New names for strategies, benchmarks and own figures. Each pair holds the name in the
    /// results and the name to show. A later pair overrides an earlier pair.
    pub names: Vec<(String, String)>,
    /// The label of the strategy that ratios are relative to. The default is the study's baseline.
    pub baseline: Option<String>,
    /// How the runs of a strategy are averaged.
    pub average: Average,
    /// A swept parameter whose values share one chart, with a curve for each value.
    pub overlay: Option<String>,
    /// Whether the figures under `figures/` and `latex/` have titles. The default is `true`.
    pub titles: bool,
    /// Whether the figures and tables under `figures/` and `latex/` have notes. The default is
    /// `true`. Otherwise, the notes are written to `captions/`.
    pub notes: bool,
}

/// How a report averages the runs of a strategy.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Average {
    /// The median of all runs, in which an unsolved run counts as the worst.
    #[default]
    Median,
    /// The arithmetic mean over the problems that all the strategies solved.
    Mean,
}

const AVERAGES: [(&str, Average); 2] = [("median", Average::Median), ("mean", Average::Mean)];

keywords!(Average, "average", AVERAGES);

impl Default for ReportOptions {
    fn default() -> Self {
        Self {
            strategies: Vec::new(),
            benchmarks: Vec::new(),
            quantities: Vec::new(),
            names: Vec::new(),
            baseline: None,
            average: Average::default(),
            overlay: None,
            titles: true,
            notes: true,
        }
    }
}

impl ReportOptions {
    /// Overrides each option that has a key in the table `field`.
    pub(crate) fn read(&mut self, field: Field<'_>) -> Result<()> {
        let table = field.table(&KEYS)?;
        for (key, list) in [
            ("strategies", &mut self.strategies),
            ("benchmarks", &mut self.benchmarks),
            ("quantities", &mut self.quantities),
        ] {
            if let Some(field) = table.get(key) {
                *list = field.one_or_each(Field::name)?;
            }
        }
        for (stored, shown) in table.entries("names")? {
            self.names.push((stored.into(), shown.name()?));
        }
        for (key, name) in [
            ("baseline", &mut self.baseline),
            ("overlay", &mut self.overlay),
        ] {
            if let Some(field) = table.get(key) {
                *name = Some(field.name()?);
            }
        }
        if let Some(field) = table.get("average") {
            self.average = field.parse()?;
        }
        for (key, switch) in [("titles", &mut self.titles), ("notes", &mut self.notes)] {
            if let Some(field) = table.get(key) {
                *switch = field.switch()?;
            }
        }
        Ok(())
    }

    /// Checks the table `field` of a study that has the strategies `labels` and the `benchmarks`.
    /// The names of quantities cannot be checked before the study has run.
    pub(super) fn check(field: Field<'_>, labels: &[&str], benchmarks: &[&str]) -> Result<()> {
        let mut options = Self::default();
        options.read(field)?;
        let strategies = field.place(options.picked_strategies(labels))?;
        field.place(options.picked_baseline(labels, &strategies))?;
        field.place(options.picked_benchmarks(benchmarks))?;
        Ok(())
    }

    /// The strategies to show, in order. `labels` lists all strategies of the study.
    pub(crate) fn picked_strategies<'a>(&self, labels: &[&'a str]) -> Result<Vec<&'a str>> {
        let find = |written: &str| find_strategies(written, labels);
        picked(&self.strategies, labels, find).map_err(|error| error.at("strategies"))
    }

    /// The benchmarks to show, in order. `names` lists all benchmarks of the study.
    pub(crate) fn picked_benchmarks<'a>(&self, names: &[&'a str]) -> Result<Vec<&'a str>> {
        let find = |written: &str| Ok(vec![find_name("benchmark", written, names)?]);
        picked(&self.benchmarks, names, find).map_err(|error| error.at("benchmarks"))
    }

    /// The label of the baseline, if the options name a baseline. `labels` lists all strategies of
    /// the study, and `shown` lists the strategies that the report shows.
    pub(crate) fn picked_baseline<'a>(
        &self,
        labels: &[&'a str],
        shown: &[&str],
    ) -> Result<Option<&'a str>> {
        let Some(written) = &self.baseline else {
            return Ok(None);
        };
        let found = find_strategies(written, labels).map_err(|error| error.at("baseline"))?;
        match found.into_iter().find(|label| shown.contains(label)) {
            Some(label) => Ok(Some(label)),
            None => Err(Error::new(format!(
                "the baseline {} is not one of the picked strategies; add it to them, or name \
                 another baseline",
                quoted(written)
            ))
            .at("baseline")),
        }
    }
}

/// The choices that the names in `written` stand for, in order and without repeats. An empty list
/// stands for the `default` choices. The callback `find` looks up one name.
pub(crate) fn picked<'a>(
    written: &[String],
    default: &[&'a str],
    find: impl Fn(&str) -> Result<Vec<&'a str>>,
) -> Result<Vec<&'a str>> {
    if written.is_empty() {
        return Ok(default.to_vec());
    }
    let mut choices = Vec::new();
    for name in written {
        // A name may contain commas, so text counts as a list only if it is not a name.
        let is_list = find(name).is_err() && name.split(',').any(|part| find(part).is_ok());
        let parts = if is_list {
            name.split(',').collect()
        } else {
            vec![name.as_str()]
        };
        for part in parts {
            choices.extend(find(part)?);
        }
    }
    Ok(distinct(choices))
}

/// The entry of `names` that the user means by `written`. `what` is the noun for the error message.
pub(crate) fn find_name<'a>(what: &str, written: &str, names: &[&'a str]) -> Result<&'a str> {
    match names.iter().find(|&&name| name == written) {
        Some(name) => Ok(name),
        None => keyword(what, written, names.iter().map(|&name| (name, name))),
    }
}

/// The entries of `labels` that the user means by `written`. If no strategy has that label, the
/// label of a sweep stands for all the strategies in the sweep.
pub(crate) fn find_strategies<'a>(written: &str, labels: &[&'a str]) -> Result<Vec<&'a str>> {
    let name = find_name("strategy label", written, &with_stems(labels))?;
    if labels.contains(&name) {
        return Ok(vec![name]);
    }
    let in_sweep = labels.iter().copied().filter(|&label| stem(label) == name);
    Ok(in_sweep.collect())
}

/// `labels` followed by their stems, without repeats.
pub(crate) fn with_stems<'a>(labels: &[&'a str]) -> Vec<&'a str> {
    let stems = labels.iter().map(|&label| stem(label));
    distinct(labels.iter().copied().chain(stems))
}

/// A strategy's label without the settings at its end. The stem of `meander effort=0` is `meander`.
pub(crate) fn stem(label: &str) -> &str {
    let mut stem = label;
    while let Some((rest, word)) = stem.rsplit_once(' ')
        && word.contains('=')
    {
        stem = rest;
    }
    stem
}
