//! What a study consists of.

use std::hash::Hasher;

use fnv::FnvHasher;

use crate::error::Result;
use crate::generators::Generator;
use crate::options::{Limits, Options};
use crate::problem::{Entry, Instance};

/// Benchmarks, and the strategies to run on them.
#[derive(Clone)]
pub struct Study {
    pub(super) name: String,
    /// The file as it was written, which each result folder keeps.
    pub(super) text: String,
    /// The label that ratios are taken against.
    pub(super) baseline: String,
    pub(super) contenders: Vec<Contender>,
    pub(super) benchmarks: Vec<Benchmark>,
}

/// A strategy with its switches, or an outside program, under a label.
#[derive(Clone)]
pub(super) struct Contender {
    pub(super) label: String,
    pub(super) options: Options,
    /// Empty unless it is an outside program.
    pub(super) command: Vec<String>,
}

#[derive(Clone)]
pub(super) struct Benchmark {
    pub(super) name: String,
    pub(super) source: Source,
    pub(super) contenders: Vec<usize>,
    pub(super) seeds: Vec<u64>,
    pub(super) limits: Limits,
    pub(super) repetitions: u32,
}

#[derive(Clone)]
pub(super) enum Source {
    /// A generator for each point of the sweep, with the text of its parameters; and how many instances of each.
    Family(Vec<(String, Generator)>, u64),
    File(Vec<Entry>),
}

/// One problem of a study. Its runs stay together, so that ratios never span two machines.
#[derive(Clone, Copy)]
pub(super) struct Task<'a> {
    pub(super) benchmark: &'a Benchmark,
    point: usize,
    pub(super) seed: u64,
    pub(super) instance: u64,
    /// The number of its first run; the others follow in the order of the benchmark's contenders.
    pub(super) first_run: u64,
}

impl Study {
    /// The study's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub(super) fn tasks(&self) -> Vec<Task<'_>> {
        let (mut tasks, mut first_run) = (Vec::new(), 0);
        for benchmark in &self.benchmarks {
            let (points, count) = benchmark.source.size();
            for (point, &seed) in (0..points).flat_map(|point| benchmark.seeds.iter().map(move |seed| (point, seed))) {
                for instance in 0..count {
                    tasks.push(Task { benchmark, point, seed, instance, first_run });
                    first_run += benchmark.contenders.len() as u64;
                }
            }
        }
        tasks
    }

    /// Differs whenever the runs would; comments and layout do not count.
    pub(super) fn fingerprint(&self) -> String {
        let mut text = format!("{:?}", (&self.name, &self.baseline));
        for Contender { label, options, command } in &self.contenders {
            text += &format!("{:?}", (label, options, command));
        }
        for Benchmark { name, source, contenders, seeds, limits, repetitions } in &self.benchmarks {
            text += &format!("{:?}", (name, contenders, seeds, limits, repetitions, source.size()));
            match source {
                Source::Family(points, _) => {
                    text.extend(points.iter().flat_map(|(point, generator)| [generator.family(), point]))
                }
                Source::File(entries) => {
                    text.extend(entries.iter().map(|entry| format!("{:?}", entry.problem.as_ref().ok())))
                }
            }
        }
        digest(text.as_bytes())
    }
}

/// A short hash that stays the same from release to release. The letter keeps spreadsheets from reading a number.
pub(super) fn digest(bytes: &[u8]) -> String {
    let mut hasher = FnvHasher::default();
    hasher.write(bytes);
    format!("h{:016x}", hasher.finish())
}

impl Source {
    /// The points of the sweep, and the instances at each.
    pub(super) fn size(&self) -> (usize, u64) {
        match self {
            Self::Family(points, count) => (points.len(), *count),
            Self::File(entries) => (1, entries.len() as u64),
        }
    }
}

impl Task<'_> {
    pub(super) fn runs(&self) -> std::ops::Range<u64> {
        self.first_run..self.first_run + self.benchmark.contenders.len() as u64
    }

    pub(super) fn family_and_parameters(&self) -> (&str, &str) {
        match &self.benchmark.source {
            Source::Family(points, _) => (points[self.point].1.family(), &points[self.point].0),
            Source::File(_) => ("file", ""),
        }
    }

    pub(super) fn build(&self) -> Result<Instance> {
        match &self.benchmark.source {
            Source::Family(points, _) => {
                let (parameters, generator) = &points[self.point];
                let instance = generator.instance(self.seed, self.instance).and_then(Instance::new);
                instance.map_err(|error| error.at(format!("{}, {parameters}", self.benchmark.name)))
            }
            Source::File(entries) => entries[self.instance as usize].instance(),
        }
    }
}
