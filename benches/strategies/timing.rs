//! What one bench has measured.

use std::fmt;
use std::path::PathBuf;

/// What the benches of a group time.
#[derive(Clone, Copy, PartialEq)]
pub enum GroupKind {
    /// Every strategy on one family.
    Family,
    /// The published strategies on one family, with cloned vectors.
    Cloned,
    /// Every strategy on one family, at several lengths.
    Lengths,
    /// `meander` on a reference suite.
    Suite,
    /// Building and sweeping graphs.
    Graphs,
}

impl GroupKind {
    pub fn compares_strategies(self) -> bool {
        matches!(self, Self::Family | Self::Cloned | Self::Lengths)
    }
}

/// A bench's name. The name never depends on results, so it always matches a saved baseline.
#[derive(Clone)]
pub struct BenchName {
    pub group: String,
    /// Criterion's name for the code that is timed. For a routing bench, this is the strategy.
    pub function: String,
    pub length: Option<u32>,
}

impl BenchName {
    /// The bench's folder, relative to Criterion's folder.
    pub fn folder(&self) -> PathBuf {
        // Criterion replaces these characters in the name of a folder.
        let reserved = ['?', '"', '/', '\\', '*', '<', '>', ':', '|', '^'];
        let parts = [&self.group, &self.function].map(|part| part.replace(reserved, "_"));
        let length = self.length.map(|length| length.to_string());
        parts.into_iter().chain(length).collect()
    }
}

impl fmt::Display for BenchName {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}/{}", self.group, self.function)?;
        self.length
            .map_or(Ok(()), |length| write!(out, "/{length}"))
    }
}

/// How the searches on a batch of problems ended.
#[derive(Clone, Copy, Default)]
pub struct Answers {
    /// The number of problems that were routed or proved impossible.
    pub solved: u64,
    /// The number of unsolved problems on which the search reached a limit.
    pub at_limit: u64,
    /// The number of unsolved problems on which the search stopped before any limit.
    pub gave_up: u64,
    pub pushes: u64,
}

impl Answers {
    pub fn problems(self) -> u64 {
        self.solved + self.at_limit + self.gave_up
    }

    pub fn are_complete(self) -> bool {
        self.solved == self.problems()
    }

    /// Why problems stayed unsolved, such as `2 at the limit, 1 gave up`.
    pub fn shortfall(self) -> String {
        let counts = [(self.at_limit, "at the limit"), (self.gave_up, "gave up")];
        let counts = counts.into_iter().filter(|&(count, _)| count > 0);
        Vec::from_iter(counts.map(|(count, ending)| format!("{count} {ending}"))).join(", ")
    }
}

/// The times of one bench, measured by this run.
pub struct Timing {
    pub name: BenchName,
    pub kind: GroupKind,
    /// The answers of a routing bench. Other benches have no problems, so all their counts are 0.
    pub answers: Answers,
    /// The seconds per iteration in each of Criterion's samples. There are at least two samples.
    pub samples: Vec<f64>,
}

impl Timing {
    pub fn mean(&self) -> f64 {
        self.samples.iter().sum::<f64>() / self.samples.len() as f64
    }

    /// The standard deviation of the samples, as a share of their mean.
    pub fn spread(&self) -> f64 {
        let mean = self.mean();
        let squares = self.samples.iter().map(|it| (it / mean - 1.0).powi(2));
        (squares.sum::<f64>() / (self.samples.len() - 1) as f64).sqrt()
    }

    /// Whether the time says anything about solving the problems. The time of a strategy that gave
    /// up on every problem does not.
    pub fn is_informative(&self) -> bool {
        self.answers.gave_up == 0 || self.answers.gave_up < self.answers.problems()
    }

    /// The mean time as text. If problems stayed unsolved, the time is marked as a lower bound.
    pub fn time_text(&self) -> String {
        if self.answers.are_complete() {
            duration(self.mean(), three_digits)
        } else if self.is_informative() {
            format!("> {}", duration(self.mean(), three_digits))
        } else {
            "–".into()
        }
    }
}

/// `seconds` in a suitable unit. The function `digits` writes the number.
pub fn duration(seconds: f64, digits: fn(f64) -> String) -> String {
    let units = [(1.0, "s"), (1e3, "ms"), (1e6, "µs")];
    let unit = units
        .into_iter()
        .find(|(scale, _)| seconds * scale >= 0.9995);
    let (scale, unit) = unit.unwrap_or((1e9, "ns"));
    format!("{} {unit}", digits(seconds * scale))
}

/// A positive `value` with three significant digits, or with all the digits before its point.
pub fn three_digits(value: f64) -> String {
    let decimals = (2.0 - (value / 0.9995).log10().floor()).max(0.0) as usize;
    format!("{value:.decimals$}")
}
