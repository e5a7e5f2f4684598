//! Two result folders side by side: counts exactly, times against their noise.

use std::collections::HashMap;
use std::fmt;

use super::results::{Results, grouped};
use super::row::Row;
use super::statistics::{median, quantile};
use crate::error::{Error, Result};
use crate::problem::Limit;

/// A slowdown below this is never reported, however quiet the timings: two processes differ by nearly as much.
const LEAST_SLOWDOWN: f64 = 0.18;
/// The same for one benchmark of a strategy, whose runs share a short stretch of time.
const LEAST_SLOWDOWN_OF_A_PART: f64 = 0.5;
/// How many standard errors a change in time must also exceed.
const STANDARD_ERRORS: f64 = 3.0;

/// What changed between two runs of a study. It prints as a list with a verdict.
#[derive(Debug, Clone)]
pub struct Comparison {
    changes: Vec<(Kind, String)>,
    compared: usize,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Note,
    Improvement,
    Regression,
}

impl Comparison {
    /// Compares the runs of `new` with those of `old` that have the same benchmark, problem and strategy.
    pub fn new(old: &Results, new: &Results) -> Result<Self> {
        let mut unmatched: HashMap<_, _> =
            new.rows.iter().map(|row| ((row.problem_key(), &row.strategy), row)).collect();
        let mut comparison = Self { changes: Vec::new(), compared: 0 };
        let (mut lost, mut timed) = (Vec::new(), HashMap::new());
        for before in &old.rows {
            match unmatched.remove(&(before.problem_key(), &before.strategy)) {
                Some(after) if after.problem_hash == before.problem_hash => {
                    comparison.compare_counts(before, after);
                    if before.is_solved() && after.is_solved() && before.seconds > 0.0 && after.seconds > 0.0 {
                        timed.insert(before.run, after);
                    }
                }
                after => {
                    lost.push((before, if after.is_some() { "are on other problems now" } else { "are missing now" }))
                }
            }
        }
        if comparison.compared == 0 {
            return Err(Error::new("the two folders have no run in common; compare results of one study"));
        }
        for runs in lost.chunk_by(|a, b| (&a.0.benchmark, a.1) == (&b.0.benchmark, b.1)) {
            comparison
                .changes
                .push((Kind::Regression, format!("{}: {} runs {}", runs[0].0.benchmark, runs.len(), runs[0].1)));
        }
        if !unmatched.is_empty() {
            comparison.changes.push((Kind::Note, format!("{} runs are new", unmatched.len())));
        }
        comparison.compare_times(old, new, &timed);
        comparison.changes.sort_by_key(|&(kind, _)| kind);
        Ok(comparison)
    }

    /// Whether anything got worse.
    pub fn has_regression(&self) -> bool {
        self.changes.iter().any(|&(kind, _)| kind == Kind::Regression)
    }

    fn compare_counts(&mut self, old: &Row, new: &Row) {
        self.compared += 1;
        let run = [old.benchmark.as_str(), &old.parameters, &old.problem, &old.strategy].map(str::trim);
        let run = run.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(", ");
        let mut report = |is_worse: bool, change: String| {
            self.changes
                .push((if is_worse { Kind::Regression } else { Kind::Improvement }, format!("{run}: {change}")));
        };
        if old.status != new.status {
            // Of a route and a proof that there is none, one is wrong.
            return report(old.is_solved() || !new.is_solved(), format!("status {} -> {}", old.status, new.status));
        } else if [old, new].iter().any(|row| row.limit == Some(Limit::Time)) {
            return;
        }
        for (what, old, new) in
            [("pushes", Some(old.pushes), Some(new.pushes)), ("wire length", old.wire_length, new.wire_length)]
        {
            if let Some((old, new)) = old.zip(new).filter(|(old, new)| old != new) {
                report(new > old, format!("{what} {old} -> {new}"));
            }
        }
    }

    /// `timed` gives, for each old run that both sides solved, the new one.
    fn compare_times(&mut self, old: &Results, new: &Results, timed: &HashMap<u64, &Row>) {
        if old.origin.cpu != new.origin.cpu {
            return self.changes.push((Kind::Note, "the CPUs differ, so times are not compared".into()));
        }
        // The yardstick is the standard library's code, which another compiler may have changed.
        let release = |results: &Results| results.origin.compiler.split(',').next().map(String::from);
        let has_yardstick = release(old) == release(new);
        if !has_yardstick {
            self.changes
                .push((Kind::Note, "the compilers differ, so times are not corrected for the machine's load".into()));
        }
        let log_ratio = |old: &Row| {
            let new = timed[&old.run];
            let load =
                Some(new.seconds_yardstick / old.seconds_yardstick).filter(|load| has_yardstick && load.is_normal());
            (new.seconds / old.seconds / load.unwrap_or(1.0)).ln()
        };
        for (strategy, rows) in grouped(old.rows.iter().filter(|row| timed.contains_key(&row.run)), |row| &row.strategy)
        {
            let parts = grouped(rows.iter().copied(), |row| &row.benchmark);
            let parts = parts
                .iter()
                .filter(|_| parts.len() > 1)
                .map(|(name, rows)| (format!("{name}, {strategy}"), rows, LEAST_SLOWDOWN_OF_A_PART));
            for (name, rows, least) in [(strategy.clone(), &rows, LEAST_SLOWDOWN)].into_iter().chain(parts) {
                let mut logs: Vec<_> = rows.iter().map(|row| log_ratio(row)).collect();
                // Few runs say little about their scatter, so the spread of the repetitions counts too.
                let spread = |row: &Row| (row.seconds_q3 - row.seconds_q1) / row.seconds;
                let within = median(rows.iter().map(|row| spread(row).max(spread(timed[&row.run]))));
                let scatter = (quantile(&mut logs, 0.75) - quantile(&mut logs, 0.25)).max(within).max(0.1);
                // For normal noise, a median's standard error is 0.93 interquartile ranges over the root of the count.
                let noise = (STANDARD_ERRORS * 0.93 * scatter / (logs.len() as f64).sqrt()).max(least.ln_1p());
                let change = median(logs);
                let line = format!(
                    "{name}: time x{:.2} over {} runs (noise up to x{:.2})",
                    change.exp(),
                    rows.len(),
                    noise.exp()
                );
                if change.abs() > noise {
                    self.changes.push((if change > 0.0 { Kind::Regression } else { Kind::Improvement }, line));
                } else if least == LEAST_SLOWDOWN {
                    self.changes.push((Kind::Note, line));
                }
            }
        }
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (kind, change) in &self.changes {
            writeln!(f, "{:<11} {}", ["note", "better", "REGRESSION"][*kind as usize], crate::text::plain(change))?;
        }
        let count = |wanted| self.changes.iter().filter(|&&(kind, _)| kind == wanted).count();
        writeln!(
            f,
            "{} runs compared: {} regressions, {} improvements",
            self.compared,
            count(Kind::Regression),
            count(Kind::Improvement)
        )
    }
}
