//! `origin.json`: which study, which build and which machine a result folder came from.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::{env, fs};

use serde::Serialize;
use sysinfo::{CpuRefreshKind, RefreshKind, System};

use super::stamp::{self, BuildKind};
use crate::harness::plan::shard::Shard;
use crate::harness::plan::{Headline, Study};
use crate::problem::version;
use crate::support::error::{Error, Result};
use crate::support::hash::digest;
use crate::support::input::{Field, Value, decode, quoted, read_bytes};
use crate::support::output::{destination, relative};

pub(crate) const FILE: &str = "origin.json";
/// The version of the format in which result folders are written.
pub(crate) const FORMAT_VERSION: u32 = 2;

/// The path of lmroute's shared library, which is set when Python loads the library. If the path is
/// set, the build hash is computed from this file instead of the running program.
pub(crate) static LIBRARY_FILE: OnceLock<PathBuf> = OnceLock::new();

/// The contents of `origin.json`.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub(crate) struct Origin {
    /// The version of the folder's format.
    pub(crate) version: u32,
    pub(crate) study: String,
    pub(crate) study_hash: String,
    /// The base folder for the paths of the study's problem files. `origin.json` stores it relative
    /// to the result folder, so that both folders can be moved together.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) files_from: Option<PathBuf>,
    pub(crate) baseline: String,
    pub(crate) headline: Headline,
    /// The number of runs in the whole study.
    pub(crate) runs: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) shard: Option<String>,
    /// The version of the crate.
    pub(crate) lmroute: String,
    pub(crate) commit: String,
    /// The hash of the program's file. Unlike the commit, it covers strategies from other crates.
    pub(crate) build_hash: String,
    /// How far the build was optimised. If the file lacks this key, the value is inferred from
    /// `compiler`.
    pub(crate) build_kind: BuildKind,
    pub(crate) compiler: String,
    /// The processors that the runs were done on, separated by "; ".
    pub(crate) cpu: String,
    /// The most runs that were done at once.
    pub(crate) jobs: u64,
}

impl Origin {
    /// The origin of results that this build is about to make on this machine.
    pub(crate) fn here(
        study: &Study,
        runs: u64,
        shard: Option<Shard>,
        jobs: usize,
        cpu: Option<&str>,
    ) -> Self {
        let commit = stamp::commit();
        let program = LIBRARY_FILE
            .get()
            .cloned()
            .map_or_else(env::current_exe, Ok);
        Self {
            version: FORMAT_VERSION,
            study: study.name.clone(),
            study_hash: study.fingerprint(),
            files_from: study.files_from.clone(),
            baseline: study.baseline.clone(),
            headline: study.headline.clone(),
            runs,
            shard: shard.map(|shard| shard.to_string()),
            lmroute: env!("CARGO_PKG_VERSION").into(),
            build_hash: digest(&program.and_then(fs::read).unwrap_or(commit.clone().into())),
            commit,
            build_kind: BuildKind::of_this_build(),
            compiler: env!("LMROUTE_COMPILER").into(),
            cpu: cpu.unwrap_or(env::consts::ARCH).into(),
            jobs: jobs as u64,
        }
    }

    pub(crate) fn read(folder: &Path) -> Result<Self> {
        let path = folder.join(FILE);
        if !path.exists() {
            return Err(Error::new(format!(
                "it has no {FILE}; name a folder that `lmroute study` wrote"
            ))
            .in_file(folder.display()));
        }
        let value = decode(&read_bytes(&path)?).and_then(|text| Value::from_json(&text));
        value
            .and_then(|value| Self::from_value(&value, folder))
            .map_err(|error| error.in_file(path.display()))
    }

    fn from_value(value: &Value, folder: &Path) -> Result<Self> {
        let table = Field::root(value).open_table(&["version"])?;
        let version = version(&table, FORMAT_VERSION)?;
        let text = |key| table.require(key)?.text().map(String::from);
        let headline = table.optional("headline", |field| {
            let table = field.open_table(&["benchmarks", "strategies"])?;
            Ok(Headline {
                benchmarks: table.each("benchmarks", Field::name)?,
                strategies: table.each("strategies", Field::name)?,
            })
        })?;
        let build_kind = table.optional("build_kind", |field| {
            BuildKind::named(field.text()?)
                .ok_or_else(|| field.error("expected \"release\", \"quick\" or \"debug\""))
        })?;
        let compiler = text("compiler")?;
        Ok(Self {
            version,
            headline: headline.unwrap_or_default(),
            study: text("study")?,
            study_hash: text("study_hash")?,
            files_from: table
                .optional("files_from", |it| Ok(destination(&folder.join(it.text()?))))?,
            baseline: text("baseline")?,
            runs: table.require("runs")?.integer(0..=u64::MAX)?,
            shard: table.optional("shard", |field| field.text().map(String::from))?,
            lmroute: text("lmroute")?,
            commit: text("commit")?,
            build_hash: text("build_hash")?,
            build_kind: build_kind.unwrap_or_else(|| BuildKind::of_compiler(&compiler)),
            compiler,
            cpu: text("cpu")?,
            jobs: table.require("jobs")?.integer(0..=u64::MAX)?,
        })
    }

    /// The text of `origin.json` for the result folder `folder`.
    pub(crate) fn to_json(&self, folder: &Path) -> String {
        let files_from = self
            .files_from
            .as_ref()
            .map(|files| relative(files, folder));
        let stored = Self {
            files_from: files_from.filter(|path| path.to_str().is_some()),
            ..self.clone()
        };
        serde_json::to_string_pretty(&stored).expect("an origin has only text keys") + "\n"
    }

    /// Names the build for a report or a comparison.
    pub(crate) fn build(&self) -> String {
        let name = format!("lmroute {}, commit {}", self.lmroute, self.commit);
        match self.build_kind {
            BuildKind::Release => name,
            kind => format!("{name}, {kind}"),
        }
    }

    /// Checks whether this origin has a different study or build than `other`. If so, their rows
    /// must not share a folder, and the result describes this origin for an error message.
    pub(crate) fn clash(&self, other: &Self) -> Option<String> {
        if self.study_hash != other.study_hash {
            Some(format!(
                "a different study ({}, or its files or programs as they were before)",
                quoted(&self.study)
            ))
        } else if self.build_hash == other.build_hash {
            None
        } else if self.build_kind == other.build_kind {
            Some(format!("a different build (commit {})", self.commit))
        } else {
            Some(format!(
                "a different build (commit {}, a {} and not a {})",
                self.commit, self.build_kind, other.build_kind
            ))
        }
    }

    /// Notes that some rows come from `other`'s machine.
    pub(crate) fn include_machine(&mut self, other: &Self) {
        let cpus: BTreeSet<_> = self.cpu.split("; ").chain(other.cpu.split("; ")).collect();
        self.cpu = Vec::from_iter(cpus).join("; ");
        self.jobs = self.jobs.max(other.jobs);
    }
}

/// The name of this machine's processor, or `None` if the system reports only its architecture.
pub(crate) fn this_cpu() -> Option<String> {
    let system =
        System::new_with_specifics(RefreshKind::nothing().with_cpu(CpuRefreshKind::nothing()));
    let kinds: BTreeSet<_> = system.cpus().iter().map(|cpu| cpu.brand().trim()).collect();
    Some(Vec::from_iter(kinds).join(" + ")).filter(|name| is_one_cpu(name))
}

/// Whether `name` identifies the processor of one machine. Returns `false` for a list of several
/// machines' processors, and for a bare architecture such as `x86_64`.
pub(crate) fn is_one_cpu(name: &str) -> bool {
    const ARCHITECTURES: [&str; 10] = [
        "",
        "x86",
        "x86_64",
        "arm",
        "aarch64",
        "powerpc",
        "powerpc64",
        "riscv64",
        "s390x",
        "loongarch64",
    ];
    !name.contains("; ") && !ARCHITECTURES.contains(&name) && !name.starts_with("ARMv")
}
