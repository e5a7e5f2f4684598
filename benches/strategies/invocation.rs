//! What the command line asks of Criterion. Criterion keeps its settings private, so this file
//! works out the few settings that the table and the pages depend on.

use std::collections::HashSet;
use std::env;
use std::path::PathBuf;
use std::process::Command;

use crate::bench::{Bench, Group};

/// What Criterion does with each bench.
#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    /// Criterion times the bench, and stores the samples in its folder.
    Measure,
    /// Criterion times the bench, but stores no samples in its folder.
    Discard,
    /// Criterion analyses the samples of a saved baseline, and runs nothing.
    Load,
    Profile,
    SmokeTest,
    List,
}

pub struct Invocation {
    pub mode: Mode,
    /// The folder in which Criterion keeps its samples and pages.
    pub folder: PathBuf,
    arguments: Arguments,
}

impl Invocation {
    pub fn read() -> Self {
        let arguments = Arguments(env::args().skip(1).collect());
        Self {
            mode: arguments.mode(),
            folder: criterion_folder(),
            arguments,
        }
    }

    pub fn draws_plots(&self) -> bool {
        !self.arguments.has("--noplot") && !self.arguments.has("-n")
    }

    /// Removes the benches that this run skips. If Criterion saw a skipped bench, it would put the
    /// bench's times from an earlier run on the group's page.
    pub fn select(&self, groups: &mut Vec<Group>) {
        if self.mode == Mode::List {
            return;
        }
        let matching = self.matching_names();
        retain(groups, |bench| matching.contains(&bench.name.to_string()));
        if matches!(self.mode, Mode::Measure | Mode::Load) {
            let options = ["--baseline", "-b", "--load-baseline"];
            for baseline in options.iter().filter_map(|it| self.arguments.value(it)) {
                self.keep_to_baseline(groups, baseline);
            }
        }
    }

    /// The names of the benches that match the user's filter. This program runs itself with
    /// `--list`, so that Criterion applies the filter.
    fn matching_names(&self) -> HashSet<String> {
        let program = env::current_exe().expect("the bench program has a path");
        let output = Command::new(program)
            .args(self.arguments.for_listing())
            .env("CRITERION_HOME", &self.folder)
            .env_remove("CARGO_CRITERION_PORT")
            .output()
            .expect("the bench program starts");
        assert!(output.status.success(), "--list failed: {output:?}");
        String::from_utf8_lossy(&output.stdout)
            .lines()
            .filter_map(|line| line.strip_suffix(": benchmark").map(String::from))
            .collect()
    }

    /// Removes the benches that `baseline` lacks, because Criterion would stop at the first of
    /// them. Ends the program if the baseline lacks every bench.
    fn keep_to_baseline(&self, groups: &mut Vec<Group>, baseline: &str) {
        let is_saved = |bench: &Bench| {
            self.folder
                .join(bench.name.folder())
                .join(baseline)
                .exists()
        };
        let benches = groups.iter().flat_map(|group| &group.benches);
        let (saved, missing): (Vec<_>, Vec<_>) = benches.partition(|bench| is_saved(bench));
        let Some(example) = missing.first().map(|bench| &bench.name) else {
            return;
        };
        if saved.is_empty() {
            eprintln!(
                "error: {} has no baseline {baseline} for these benches; save one with \
                 --save-baseline {baseline}",
                self.folder.display()
            );
            std::process::exit(2);
        }
        eprintln!(
            "Skipping the benches that the baseline {baseline} lacks: {} in all, such as {example}",
            missing.len()
        );
        retain(groups, is_saved);
    }
}

/// Keeps the benches that satisfy `is_kept`, and the groups that still have a bench.
fn retain(groups: &mut Vec<Group>, is_kept: impl Fn(&Bench) -> bool) {
    for group in groups.iter_mut() {
        group.benches.retain(&is_kept);
    }
    groups.retain(|group| !group.benches.is_empty());
}

/// The program's arguments, which Criterion has already accepted.
struct Arguments(Vec<String>);

impl Arguments {
    fn has(&self, flag: &str) -> bool {
        self.0.iter().any(|argument| argument == flag)
    }

    /// The value of `option`, written as `--option VALUE`, `--option=VALUE` or `-oVALUE`.
    fn value(&self, option: &str) -> Option<&str> {
        let is_short = option.len() == 2;
        self.0.iter().enumerate().find_map(|(place, argument)| {
            match argument.strip_prefix(option)? {
                "" => self.0.get(place + 1).map(String::as_str),
                rest => rest.strip_prefix('=').or(is_short.then_some(rest)),
            }
        })
    }

    fn mode(&self) -> Mode {
        // The tool cargo-criterion stores the samples in a format of its own.
        let is_cargo_criterion = env::var_os("CARGO_CRITERION_PORT").is_some();
        if self.has("--list") {
            Mode::List
        } else if self.has("--test") || !self.has("--bench") {
            Mode::SmokeTest
        } else if self.value("--profile-time").is_some() {
            Mode::Profile
        } else if self.value("--load-baseline").is_some() {
            Mode::Load
        } else if self.has("--discard-baseline") || is_cargo_criterion {
            Mode::Discard
        } else {
            Mode::Measure
        }
    }

    /// `--list`, followed by every argument that Criterion allows together with `--list`.
    fn for_listing(&self) -> Vec<&str> {
        let mut kept = vec!["--list"];
        let mut arguments = self.0.iter();
        while let Some(argument) = arguments.next() {
            if argument == "--profile-time" {
                arguments.next();
            } else if argument != "--test" && !argument.starts_with("--profile-time=") {
                kept.push(argument);
            }
        }
        kept
    }
}

/// Finds Criterion's folder by the rules that Criterion uses.
fn criterion_folder() -> PathBuf {
    if let Some(home) = env::var_os("CRITERION_HOME") {
        return home.into();
    }
    let target = env::var_os("CARGO_TARGET_DIR").map(PathBuf::from);
    let target = target.or_else(configured_target_folder);
    target.unwrap_or("target".into()).join("criterion")
}

fn configured_target_folder() -> Option<PathBuf> {
    let output = Command::new(env::var_os("CARGO")?)
        .args(["metadata", "--no-deps", "--format-version", "1"])
        .output()
        .ok()?;
    let metadata: serde_json::Value = serde_json::from_slice(&output.stdout).ok()?;
    metadata["target_directory"].as_str().map(PathBuf::from)
}
