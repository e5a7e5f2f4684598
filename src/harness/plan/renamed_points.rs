//! Recognising a stored sweep point under a new name.
//!
//! A sweep point is named by the parameters that the study file states. So the point `length=14`
//! becomes `radius=8 length=14` when the file begins to sweep `radius`, although 8 is the default
//! radius and the point's problems are unchanged.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::outline::{BenchmarkOutline, Outline};
use super::study::{Benchmark, Study, SweepPoint, parameter_word};
use crate::harness::row::Row;

/// For each benchmark's name, a map from the old to the new `parameters` of its renamed points.
pub(crate) struct RenamedPoints(HashMap<String, HashMap<String, String>>);

impl RenamedPoints {
    /// The points of `stored` that `study` has under another name.
    pub(crate) fn between(stored: &Outline, study: &Study) -> Self {
        let mut renamed = HashMap::new();
        for benchmark in &study.benchmarks {
            if let Some(stored) = stored.benchmark(&benchmark.name) {
                renamed.insert(benchmark.name.clone(), new_names(stored, benchmark));
            }
        }
        Self(renamed)
    }

    /// The new name of the point `parameters` of `benchmark`, if that point has been renamed.
    pub(super) fn new_name(&self, benchmark: &str, parameters: &str) -> Option<&String> {
        self.0.get(benchmark)?.get(parameters)
    }

    /// Gives each of `rows` the new name of its sweep point.
    pub(crate) fn rename(&self, rows: &mut [Row]) {
        for row in rows {
            if let Some(new) = self.new_name(&row.benchmark, &row.parameters) {
                row.parameters.clone_from(new);
            }
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.values().all(HashMap::is_empty)
    }
}

/// Maps each point that only `stored` has to an equal point that only `benchmark` has. Two points
/// are equal if they differ only in which default values they state.
fn new_names(stored: &BenchmarkOutline, benchmark: &Benchmark) -> HashMap<String, String> {
    let defaults = benchmark.defaults.iter();
    let defaults = HashSet::<_>::from_iter(defaults.map(|(name, it)| parameter_word(name, it)));
    let without_defaults = |point: &str| {
        let words = point.split_whitespace().map(String::from);
        BTreeSet::from_iter(words.filter(|word| !defaults.contains(word)))
    };
    let old = BTreeSet::from_iter(stored.points.iter().cloned());
    let new = BTreeSet::from_iter(benchmark.points.iter().map(SweepPoint::parameters));
    let gained = new.difference(&old).map(|it| (without_defaults(it), it));
    let mut gained = HashMap::<_, _>::from_iter(gained);
    let mut names = HashMap::new();
    for lost in old.difference(&new) {
        if let Some(equal) = gained.remove(&without_defaults(lost)) {
            names.insert(lost.clone(), equal.clone());
        }
    }
    names
}
