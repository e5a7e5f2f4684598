//! The parts of a study: its contenders and its benchmarks.

use std::collections::{BTreeMap, HashMap};
use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use serde::Serialize;

use super::conditions::Conditions;
use super::extras::Extras;
use super::variation::Variation;
use crate::generators::Generator;
use crate::problem::Entry;
use crate::problem::options::{Limits, Options};
use crate::support::hash::digest;
use crate::support::text::plain;

/// An experiment: some benchmarks, and the strategies to run on them.
#[derive(Clone)]
pub struct Study {
    pub(crate) name: String,
    /// The text of the study file. Each result folder keeps a copy.
    pub(crate) text: String,
    /// The folder that the paths in the study file are relative to.
    pub(super) folder: PathBuf,
    /// The base folder for relative paths to problem files. `None` if the study uses no problem
    /// files.
    pub(crate) files_from: Option<PathBuf>,
    /// The label of the contender that the other contenders are compared with.
    pub(crate) baseline: String,
    pub(crate) headline: Headline,
    pub(crate) extras: Extras,
    pub(crate) contenders: Vec<Contender>,
    pub(crate) benchmarks: Vec<Benchmark>,
    /// The source code of each strategy that is not compiled into this build, by its name.
    pub(crate) scripts: HashMap<String, String>,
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
    /// The command as written in the study.
    pub(crate) written: String,
    /// The hashes of the program's files.
    pub(crate) file_hashes: String,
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
    /// The default values of the family's parameters. Empty if the problems come from files.
    pub(super) defaults: BTreeMap<String, String>,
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
    pub(super) conditions: Conditions,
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

    /// The number of runs in the whole study.
    pub(crate) fn run_count(&self) -> u64 {
        let runs =
            |it: &Benchmark| it.problem_count() * (it.seeds.len() * it.contenders.len()) as u64;
        self.benchmarks.iter().map(runs).sum()
    }

    /// A hash of everything that determines the study's runs. The shards of a study must agree on
    /// it. The hash does not depend on the study's name, baseline, comments or location.
    pub(crate) fn fingerprint(&self) -> String {
        let mut text = String::new();
        for contender in &self.contenders {
            let code_hash = self.code_hash(contender);
            text += &format!("{:?}", (&contender.label, contender.identity(), code_hash));
        }
        text.extend(self.benchmarks.iter().map(Benchmark::contents));
        digest(text.as_bytes())
    }

    /// A hash of the code of `contender`, as far as that code is not part of this build. The hash
    /// covers the strategy's version, its script, and the files of an outside program.
    pub(super) fn code_hash(&self, contender: &Contender) -> String {
        let strategy = &contender.options.strategy;
        let code = match &contender.program {
            Some(program) => program.file_hashes.clone(),
            None => format!(
                "{:?}",
                (&strategy.version, self.scripts.get(strategy.name()))
            ),
        };
        digest(code.as_bytes())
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

    /// The settings that decide the contender's results, as words. Result folders store this text.
    /// Default options are left out, so that a release with a new option writes the same text.
    pub(super) fn identity(&self) -> String {
        let mut words = match &self.program {
            Some(program) => vec![program.written.clone()],
            None => vec![self.options.strategy.name().into()],
        };
        let defaults = Options::default().flags();
        let is_setting =
            |flag: &String| !flag.starts_with("--strategy=") && !defaults.contains(flag);
        words.extend(self.options.flags().into_iter().filter(is_setting));
        // The flags omit a parameter that is left at its default, but a default can change too.
        let parameters = self.options.strategy.parameters().iter();
        let at_default = parameters.filter(|it| it.chosen.is_none());
        words.extend(at_default.map(|it| format!("--set={}={}", it.name, it.default)));
        words.extend(self.trust.time.then(|| "trust=time".into()));
        words.extend(self.trust.pushes.then(|| "trust=pushes".into()));
        words.join(" ")
    }
}

impl Benchmark {
    /// The number of problems per seed, summed over all sweep points.
    pub(super) fn problem_count(&self) -> u64 {
        self.points.iter().map(SweepPoint::count).sum()
    }

    /// The settings that decide the results of the benchmark's runs, as words. Result folders store
    /// this text. The fields that only choose which runs there are do not appear in it.
    pub(super) fn identity(&self) -> String {
        let Self {
            limits,
            patience,
            repetitions,
            variation,
            name: _,
            points: _,
            defaults: _,
            files: _,
            contenders: _,
            seeds: _,
        } = self;
        let mut words = vec![
            format!("pushes={}", limits.pushes),
            format!("memory_mib={}", limits.memory >> 20),
            format!("repetitions={repetitions}"),
        ];
        words.extend(
            limits
                .time
                .map(|time| format!("seconds={}", time.as_secs_f64())),
        );
        words.extend(patience.is_none().then(|| "seconds=inf".into()));
        words.extend(variation.words());
        words.join(" ")
    }

    /// The benchmark's part of the study's fingerprint.
    fn contents(&self) -> String {
        let lists = (&self.name, &self.contenders, &self.seeds);
        let mut text = format!("{lists:?}{}", self.identity());
        for point in &self.points {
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
    /// The point's settings, as `name=value` pairs separated by spaces.
    pub(crate) fn parameters(&self) -> String {
        let pair = |(name, value): &(String, String)| parameter_word(name, value);
        Vec::from_iter(self.settings.iter().map(pair)).join(" ")
    }

    /// The number of problems at this point for each seed.
    pub(super) fn count(&self) -> u64 {
        match &self.source {
            ProblemSource::Family { count, .. } => *count,
            ProblemSource::Listed(problems) => problems.len() as u64,
        }
    }
}

/// A parameter and its value as `name=value`, with no space in it.
pub(super) fn parameter_word(name: &str, value: &str) -> String {
    let word = |text: &str| plain(text).replace(char::is_whitespace, "_");
    format!("{}={}", word(name), word(value))
}
