//! The outline of a study: its strategies and benchmarks in order, and what each name stands for.
//!
//! A result folder stores the outline. A later study compares that outline with its own, to find
//! the stored rows whose meaning has changed.

use std::collections::HashMap;
use std::hash::Hash;

use serde::Serialize;

use super::study::{Benchmark, Study, SweepPoint};
use crate::harness::groups::{distinct, grouped};
use crate::harness::row::Row;
use crate::support::error::Result;
use crate::support::input::Field;

#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub(crate) struct Outline {
    pub(crate) strategies: Vec<StrategyOutline>,
    pub(crate) benchmarks: Vec<BenchmarkOutline>,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub(crate) struct StrategyOutline {
    pub(crate) label: String,
    /// The strategy's name and options, or the program's command. `None` if they are not known.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) settings: Option<String>,
    /// A hash of the strategy's version, its Python source and its program's files. `None` for the
    /// results of formats 1 and 2.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) code_hash: Option<String>,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub(crate) struct BenchmarkOutline {
    pub(crate) name: String,
    /// The limits, the repetitions and the variation of the runs. `None` if they are not known.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) settings: Option<String>,
    /// The `parameters` of each sweep point.
    pub(super) points: Vec<String>,
    seeds: Vec<u64>,
    /// The labels of the strategies that run on the benchmark.
    strategies: Vec<String>,
}

impl Study {
    pub(crate) fn outline(&self) -> Outline {
        let strategies = self.contenders.iter().map(|contender| StrategyOutline {
            label: contender.label.clone(),
            settings: Some(contender.identity()),
            code_hash: Some(self.code_hash(contender)),
        });
        let label = |&place: &usize| self.contenders[place].label.clone();
        let of_benchmark = |benchmark: &Benchmark| BenchmarkOutline {
            name: benchmark.name.clone(),
            settings: Some(benchmark.identity()),
            points: Vec::from_iter(benchmark.points.iter().map(SweepPoint::parameters)),
            seeds: benchmark.seeds.clone(),
            strategies: benchmark.contenders.iter().map(label).collect(),
        };
        Outline {
            strategies: strategies.collect(),
            benchmarks: self.benchmarks.iter().map(of_benchmark).collect(),
        }
    }
}

impl Outline {
    /// The outline of `rows`, for a folder that stores no outline. The settings come from `study`,
    /// which is as much of the folder's study file as could be read.
    pub(crate) fn of_rows(rows: &[Row], study: Option<&Study>) -> Self {
        let known = study.map(Study::outline).unwrap_or_default();
        let of_strategy = |label: String| StrategyOutline {
            settings: known.strategy(&label).and_then(|it| it.settings.clone()),
            code_hash: None,
            label,
        };
        let of_benchmark = |(name, rows): (&String, Vec<&Row>)| BenchmarkOutline {
            name: name.clone(),
            settings: known.benchmark(name).and_then(|it| it.settings.clone()),
            points: distinct(rows.iter().map(|row| row.parameters.clone())),
            seeds: distinct(rows.iter().map(|row| row.seed)),
            strategies: distinct(rows.iter().map(|row| row.strategy.clone())),
        };
        let labels = distinct(rows.iter().map(|row| row.strategy.clone()));
        let benchmarks = grouped(rows, |row| &row.benchmark);
        Self {
            strategies: labels.into_iter().map(of_strategy).collect(),
            benchmarks: benchmarks.into_iter().map(of_benchmark).collect(),
        }
    }

    pub(crate) fn read(field: Field<'_>) -> Result<Self> {
        let table = field.open_table(&["strategies", "benchmarks"])?;
        Ok(Self {
            strategies: table.each("strategies", StrategyOutline::read)?,
            benchmarks: table.each("benchmarks", BenchmarkOutline::read)?,
        })
    }

    pub(crate) fn strategy(&self, label: &str) -> Option<&StrategyOutline> {
        self.strategies.iter().find(|it| it.label == label)
    }

    pub(crate) fn benchmark(&self, name: &str) -> Option<&BenchmarkOutline> {
        self.benchmarks.iter().find(|it| it.name == name)
    }

    /// Sorts `rows` into the study's order: by benchmark, sweep point, seed, problem and strategy.
    pub(crate) fn sort(&self, rows: &mut [Row]) {
        let mut benchmarks = HashMap::new();
        for (place, it) in self.benchmarks.iter().enumerate() {
            let lists = (
                places(&it.points),
                places(&it.seeds),
                places(&it.strategies),
            );
            benchmarks.insert(&it.name, (place, lists));
        }
        let position = |row: &Row| {
            let (benchmark, (points, seeds, strategies)) = benchmarks.get(&row.benchmark)?;
            let problem = (
                points.get(&row.parameters)?,
                seeds.get(&row.seed)?,
                row.instance,
            );
            Some((benchmark, problem, strategies.get(&row.strategy)?))
        };
        rows.sort_by_cached_key(position);
    }

    /// Changes the label of a strategy wherever the label appears.
    pub(crate) fn relabel(&mut self, old: &str, new: &str) {
        let of_strategies = self.strategies.iter_mut().map(|it| &mut it.label);
        let of_benchmarks = self.benchmarks.iter_mut().flat_map(|it| &mut it.strategies);
        for label in of_strategies.chain(of_benchmarks).filter(|it| *it == old) {
            *label = new.into();
        }
    }

    /// Appends the strategies, benchmarks, sweep points and seeds that only `other` has.
    pub(crate) fn include(&mut self, other: Self) {
        for strategy in other.strategies {
            if self.strategy(&strategy.label).is_none() {
                self.strategies.push(strategy);
            }
        }
        for benchmark in other.benchmarks {
            match self
                .benchmarks
                .iter_mut()
                .find(|it| it.name == benchmark.name)
            {
                Some(known) => known.include(benchmark),
                None => self.benchmarks.push(benchmark),
            }
        }
    }
}

impl StrategyOutline {
    fn read(field: Field<'_>) -> Result<Self> {
        let table = field.open_table(&["label", "settings", "code_hash"])?;
        Ok(Self {
            label: text(table.require("label")?)?,
            settings: table.optional("settings", text)?,
            code_hash: table.optional("code_hash", text)?,
        })
    }

    /// Whether the strategy's settings give a value to the parameter `name`.
    pub(crate) fn has_parameter(&self, name: &str) -> bool {
        let settings = self.settings.as_deref().unwrap_or("");
        settings.contains(&format!(" --set={name}="))
    }

    /// Describes how the strategy differs in `later`. Returns `None` if the strategy is unchanged.
    pub(crate) fn change_to(&self, later: &Self) -> Option<String> {
        let hashes = self.code_hash.as_ref().zip(later.code_hash.as_ref());
        let has_other_code = hashes.is_some_and(|(old, new)| old != new);
        change_of_settings([&self.settings, &later.settings]).or_else(|| {
            has_other_code.then(|| "has another version, source code or program file".into())
        })
    }
}

impl BenchmarkOutline {
    fn read(field: Field<'_>) -> Result<Self> {
        let table = field.open_table(&["name", "settings", "points", "seeds", "strategies"])?;
        Ok(Self {
            name: text(table.require("name")?)?,
            settings: table.optional("settings", text)?,
            points: table.each("points", text)?,
            seeds: table.each("seeds", |seed| seed.integer(0..=u64::MAX))?,
            strategies: table.each("strategies", text)?,
        })
    }

    /// Describes how the benchmark's settings differ in `later`. Returns `None` if they are equal.
    pub(crate) fn change_to(&self, later: &Self) -> Option<String> {
        change_of_settings([&self.settings, &later.settings])
    }

    fn include(&mut self, other: Self) {
        self.points = distinct(self.points.drain(..).chain(other.points));
        self.seeds = distinct(self.seeds.drain(..).chain(other.seeds));
        self.strategies = distinct(self.strategies.drain(..).chain(other.strategies));
    }
}

/// A phrase that names the words in which two descriptions of settings differ. The phrase follows
/// the name of a strategy or a benchmark.
fn change_of_settings(settings: [&Option<String>; 2]) -> Option<String> {
    let [Some(old), Some(new)] = settings else {
        return Some("has settings that cannot be read from the stored study.toml".into());
    };
    let only_in = |one: &str, other: &str| {
        let is_own = |word: &&str| !other.split(' ').any(|it| it == *word);
        Vec::from_iter(one.split(' ').filter(is_own)).join(" ")
    };
    (old != new).then(|| match (&only_in(old, new)[..], &only_in(new, old)[..]) {
        ("", "") => format!("has {new} in place of {old}"),
        ("", gained) => format!("has gained {gained}"),
        (lost, "") => format!("has lost {lost}"),
        (lost, gained) => format!("has {gained} in place of {lost}"),
    })
}

fn text(field: Field<'_>) -> Result<String> {
    field.text().map(String::from)
}

/// Maps each of `items` to its index.
fn places<T: Eq + Hash>(items: &[T]) -> HashMap<&T, usize> {
    items.iter().zip(0..).collect()
}
