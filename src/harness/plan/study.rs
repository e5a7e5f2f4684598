//! The parts of a study: its contenders and its benchmarks.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use serde::Serialize;

use super::extras::Extras;
use super::variation::Variation;
use crate::generators::Generator;
use crate::problem::Entry;
use crate::problem::options::{Limits, Options};
use crate::support::hash::digest;

/// An experiment: some benchmarks, and the strategies to run on them.
#[derive(Clone)]
pub struct Study {
    pub(crate) name: String,
    /// The text of the study file. Each result folder keeps a copy.
    pub(crate) text: String,
    /// The base folder for relative paths to problem files. `None` if the study uses no problem
    /// files.
    pub(crate) files_from: Option<PathBuf>,
    /// The label of the contender that the other contenders are compared with.
    pub(crate) baseline: String,
    pub(crate) headline: Headline,
    pub(crate) extras: Extras,
    pub(crate) contenders: Vec<Contender>,
    pub(crate) benchmarks: Vec<Benchmark>,
    /// The source code of any strategies that are not compiled into this build. This code is
    /// included in the study's fingerprint.
    pub(crate) scripts: String,
}

/// The benchmarks and strategies to show in the short table of results. An empty list stands for
/// all benchmarks or all strategies.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub(crate) struct Headline {
    pub(crate) benchmarks: Vec<String>,
    pub(crate) strategies: Vec<String>,
}

/// One competitor in a study: a strategy with its options, or an outside program.
#[derive(Clone)]
pub(crate) struct Contender {
    pub(crate) label: String,
    /// The label of the contender's entry in the study file. All the contenders of a sweep share
    /// this label.
    pub(crate) group: String,
    pub(crate) options: Options,
    pub(crate) program: Option<Program>,
    pub(crate) trust: Trust,
    /// The names and values of the contender's settings: the stages that it turns off, and the
    /// parameters that it sets.
    pub(crate) settings: Vec<(String, String)>,
}

/// A router that runs as a program of its own.
#[derive(Clone)]
pub(crate) struct Program {
    pub(crate) command: Vec<OsString>,
    /// The command as written in the study, and hashes of the program's files. This text changes
    /// whenever the program changes.
    pub(crate) identity: String,
}

/// Whether the study trusts the time and the push count that an outside router reports.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Trust {
    pub(crate) time: bool,
    pub(crate) pushes: bool,
}

/// A set of problems, along with the contenders that run on them and the limits for each run.
#[derive(Clone)]
pub(crate) struct Benchmark {
    pub(crate) name: String,
    pub(crate) points: Vec<SweepPoint>,
    /// The files that the problems were read from. Empty if the problems are generated.
    pub(crate) files: Vec<PathBuf>,
    /// The contenders to run, as indices into the study's list of contenders.
    pub(crate) contenders: Vec<usize>,
    pub(crate) seeds: Vec<u64>,
    pub(crate) limits: Limits,
    /// The time limit for an outside router. It is needed because such a router may ignore the
    /// limit on pushes.
    pub(crate) patience: Option<Duration>,
    /// How many times each run is timed. An outside program is always timed just once.
    pub(crate) repetitions: u32,
    pub(crate) variation: Variation,
}

/// One sweep point of a benchmark. A benchmark without a sweep has a single point.
#[derive(Clone)]
pub(crate) struct SweepPoint {
    /// The names and values of the parameters that the study sets at this point.
    pub(crate) settings: Vec<(String, String)>,
    pub(super) source: ProblemSource,
}

/// Where the problems of a sweep point come from.
#[derive(Clone)]
pub(super) enum ProblemSource {
    /// The generator makes `count` problems for each seed.
    Family { generator: Generator, count: u64 },
    /// The problems were read from files.
    Listed(Vec<ListedProblem>),
}

/// A problem from a file.
#[derive(Clone)]
pub(super) struct ListedProblem {
    /// The problem's index, counted across all of the benchmark's files.
    pub(super) index: u64,
    pub(super) entry: Entry,
}

impl Study {
    /// The study's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// A hash of everything that determines the study's runs. The hash does not depend on the study
    /// file's comments, formatting or location.
    pub(crate) fn fingerprint(&self) -> String {
        let mut text = format!("{:?}{}", (&self.name, &self.baseline), self.scripts);
        text.extend(self.contenders.iter().map(Contender::identity));
        text.extend(self.benchmarks.iter().map(Benchmark::identity));
        digest(text.as_bytes())
    }
}

impl Contender {
    pub(crate) fn is_meander(&self) -> bool {
        self.program.is_none() && self.options.strategy.is_meander()
    }

    /// Whether the contender is an outside router: a program, or a strategy that the user wrote.
    pub(crate) fn is_foreign(&self) -> bool {
        self.program.is_some() || self.options.strategy.is_foreign
    }

    /// The contender's part of the study's fingerprint.
    fn identity(&self) -> String {
        let program = self.program.as_ref().map(|it| &it.identity);
        let version = &self.options.strategy.version;
        format!(
            "{:?}",
            (&self.label, &self.options, version, program, self.trust)
        )
    }
}

impl Benchmark {
    /// The number of problems per seed, summed over all sweep points.
    pub(super) fn problem_count(&self) -> u64 {
        self.points.iter().map(SweepPoint::count).sum()
    }

    /// The benchmark's part of the study's fingerprint.
    fn identity(&self) -> String {
        let Self {
            name,
            points,
            contenders,
            seeds,
            limits,
            patience,
            repetitions,
            variation,
            files: _,
        } = self;
        let settings = (
            name,
            contenders,
            seeds,
            limits,
            patience,
            repetitions,
            variation,
        );
        let mut text = format!("{settings:?}");
        for point in points {
            text += &format!("{:?}", (&point.settings, point.count()));
            match &point.source {
                ProblemSource::Family { generator, .. } => text += generator.family(),
                ProblemSource::Listed(problems) => {
                    for ListedProblem { entry, .. } in problems {
                        text += &entry.problem.as_ref().map_or("?".into(), |it| it.to_json());
                    }
                }
            }
        }
        text
    }
}

impl SweepPoint {
    /// The number of problems at this point for each seed.
    pub(super) fn count(&self) -> u64 {
        match &self.source {
            ProblemSource::Family { count, .. } => *count,
            ProblemSource::Listed(problems) => problems.len() as u64,
        }
    }
}
