//! A profile, which is the time spent in each call stack. It is stored in the "folded" text format
//! of flamegraph tools.

use std::collections::BTreeMap;
use std::path::Path;

use crate::support::error::{Error, Result};
use crate::support::input::{decode, quoted, read_bytes, source_name};
use crate::support::text::plain;

/// A picosecond, in seconds.
pub(super) const PICOSECOND: f64 = 1e-12;

/// The time spent in each call stack during one execution of the profiled work. A profile stores
/// times rather than sample counts, so two profiles can be compared even if one was recorded for
/// longer than the other.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Profile {
    /// For each call stack, the picoseconds spent in its innermost function. A stack lists the
    /// outermost function first.
    pub(super) stacks: BTreeMap<Vec<String>, u64>,
    /// The number of samples that the profile was made from, or 0 if it was read from a file.
    pub(crate) samples: u64,
}

/// The time that a profile spends in one function.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct FunctionTime {
    /// The seconds in the function itself.
    pub(super) own: f64,
    /// The seconds in the function and in all the functions that it calls.
    pub(super) total: f64,
}

impl Profile {
    /// Builds a profile whose total time is `seconds`. Each stack in `samples` gets a part of that
    /// time in proportion to its sample count.
    #[cfg(any(can_sample, test))]
    pub(super) fn of_samples(samples: Vec<(Vec<String>, u64)>, seconds: f64) -> Self {
        let mut profile = Self {
            samples: samples.iter().map(|(_, count)| count).sum(),
            ..Self::default()
        };
        let each = seconds / PICOSECOND / profile.samples as f64;
        for (stack, count) in samples {
            profile.add_time(stack, (each * count as f64).round() as u64);
        }
        profile
    }

    fn add_time(&mut self, stack: Vec<String>, picoseconds: u64) {
        let time = self.stacks.entry(stack).or_default();
        *time = time.saturating_add(picoseconds);
    }

    /// Adds the times of `other`, multiplied by `share`.
    pub(crate) fn add(&mut self, other: Self, share: f64) {
        self.samples += other.samples;
        for (stack, time) in other.stacks {
            self.add_time(stack, (share * time as f64).round() as u64);
        }
    }

    /// The total time of the profile.
    pub(crate) fn seconds(&self) -> f64 {
        self.stacks
            .values()
            .map(|&time| time as f64 * PICOSECOND)
            .sum()
    }

    /// The time of each function, by its name.
    pub(super) fn functions(&self) -> BTreeMap<&str, FunctionTime> {
        let mut functions = BTreeMap::<_, FunctionTime>::new();
        for (stack, &time) in &self.stacks {
            let seconds = time as f64 * PICOSECOND;
            for (depth, name) in stack.iter().enumerate() {
                let spent = functions.entry(name.as_str()).or_default();
                if depth + 1 == stack.len() {
                    spent.own += seconds;
                }
                // A recursive function counts only once in each stack.
                if !stack[..depth].contains(name) {
                    spent.total += seconds;
                }
            }
        }
        functions
    }

    /// A line for each stack, as flamegraph tools read it: `outer;inner PICOSECONDS`.
    pub(crate) fn folded(&self) -> String {
        let line = |(stack, time): (&Vec<String>, _)| format!("{} {time}\n", stack.join(";"));
        self.stacks.iter().map(line).collect()
    }

    /// Reads a profile from a file of folded stacks.
    pub(crate) fn read_folded(path: &Path) -> Result<Self> {
        let cure = "name a file that `lmroute profile --folded` wrote";
        let text = decode(&read_bytes(path)?);
        text.map_err(|_| Error::new(format!("it is no text; {cure}")))
            .and_then(|text| Self::from_folded(&text, cure))
            .map_err(|error| error.in_file(source_name(path)))
    }

    fn from_folded(text: &str, cure: &str) -> Result<Self> {
        let mut profile = Self::default();
        let lines = (1..).zip(text.lines().map(str::trim));
        for (number, line) in lines.filter(|(_, line)| !line.is_empty() && !line.starts_with('#')) {
            let (stack, time) = line.rsplit_once(char::is_whitespace).unwrap_or_default();
            let Ok(time) = time.parse() else {
                let found = quoted(line);
                let message = format!("found {found}, not a stack and its time; {cure}");
                return Err(Error::new(message).on_line(number));
            };
            profile.add_time(stack.trim_end().split(';').map(plain).collect(), time);
        }
        if profile.seconds() == 0.0 {
            return Err(Error::new(format!("it holds no time; {cure}")));
        }
        Ok(profile)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_function_that_calls_itself_counts_once() {
        let stack = |text: &str| text.split(';').map(String::from).collect();
        let profile = Profile::of_samples(vec![(stack("a;b;a"), 3), (stack("a;b"), 1)], 8e-12);
        assert_eq!(profile.folded(), "a;b 2\na;b;a 6\n");
        let FunctionTime { own, total } = profile.functions()["a"];
        assert_eq!([own, total].map(|it| (it / PICOSECOND).round()), [6.0, 8.0]);
    }
}
