//! `origin.json`: which study, which builds and which machines a result folder came from.

use std::collections::{BTreeMap, BTreeSet};
use std::env;
use std::path::{Path, PathBuf};

use serde::Serialize;
use sysinfo::{CpuRefreshKind, RefreshKind, System};

use super::stamp::BuildStamp;
use crate::harness::plan::outline::Outline;
use crate::harness::plan::shard::Shard;
use crate::harness::plan::{Headline, Study};
use crate::harness::row::Row;
use crate::problem::version;
use crate::support::error::{Error, Result};
use crate::support::input::{Field, Table, Value, decode, read_bytes};
use crate::support::output::{destination, relative};

pub(crate) const FILE: &str = "origin.json";
/// The version of the format in which result folders are written.
pub(crate) const FORMAT_VERSION: u32 = 3;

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
    /// The build that last ran the study in this folder.
    #[serde(flatten)]
    pub(crate) build: BuildStamp,
    /// The other builds that rows of this folder come from.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    other_builds: Vec<BuildStamp>,
    /// The processors that the runs were done on, separated by "; ".
    pub(crate) cpu: String,
    /// The most runs that were done at once.
    pub(crate) jobs: u64,
    /// What the labels and benchmark names in the rows stand for. Formats 1 and 2 have no outline.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) outline: Option<Outline>,
    /// If `merge` joined whole folders into this folder, the study file of each of them.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) joined: Vec<StoredStudy>,
}

/// A study file that some of a folder's rows come from.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub(crate) struct StoredStudy {
    pub(crate) name: String,
    /// The base folder for the paths of the study's problem files.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) files_from: Option<PathBuf>,
    /// Maps each strategy's label in the rows to its label in the study file.
    pub(crate) labels: BTreeMap<String, String>,
    pub(crate) text: String,
}

impl StoredStudy {
    fn read(field: Field<'_>, folder: &Path) -> Result<Self> {
        let table = field.open_table(&["name", "files_from", "labels", "text"])?;
        let mut labels = BTreeMap::new();
        for (in_rows, in_study) in table.require("labels")?.entries()? {
            labels.insert(in_rows.into(), in_study.text()?.into());
        }
        Ok(Self {
            name: table.require("name")?.text()?.into(),
            files_from: files_from(&table, folder)?,
            labels,
            text: table.require("text")?.text()?.into(),
        })
    }
}

/// Reads the key `files_from`, whose path is relative to the result folder `folder`.
fn files_from(table: &Table<'_>, folder: &Path) -> Result<Option<PathBuf>> {
    table.optional("files_from", |it| Ok(destination(&folder.join(it.text()?))))
}

impl Origin {
    /// The origin of results that this build is about to make on this machine.
    pub(crate) fn here(
        study: &Study,
        shard: Option<Shard>,
        jobs: usize,
        cpu: Option<&str>,
    ) -> Self {
        Self {
            version: FORMAT_VERSION,
            study: study.name.clone(),
            study_hash: study.fingerprint(),
            files_from: study.files_from.clone(),
            baseline: study.baseline.clone(),
            headline: study.headline.clone(),
            runs: study.run_count(),
            shard: shard.map(|shard| shard.to_string()),
            build: BuildStamp::of_this_build(),
            other_builds: Vec::new(),
            cpu: cpu.unwrap_or(env::consts::ARCH).into(),
            jobs: jobs as u64,
            outline: Some(study.outline()),
            joined: Vec::new(),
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
        let other_build = |field: Field<'_>| BuildStamp::read(&field.open_table(&[])?);
        Ok(Self {
            version,
            headline: headline.unwrap_or_default(),
            study: text("study")?,
            study_hash: text("study_hash")?,
            files_from: files_from(&table, folder)?,
            baseline: text("baseline")?,
            runs: table.require("runs")?.integer(0..=u64::MAX)?,
            shard: table.optional("shard", |field| field.text().map(String::from))?,
            build: BuildStamp::read(&table)?,
            other_builds: table.each("other_builds", other_build)?,
            cpu: text("cpu")?,
            jobs: table.require("jobs")?.integer(0..=u64::MAX)?,
            outline: table.optional("outline", Outline::read)?,
            joined: table.each("joined", |field| StoredStudy::read(field, folder))?,
        })
    }

    /// The text of `origin.json` for the result folder `folder`.
    pub(crate) fn to_json(&self, folder: &Path) -> String {
        let mut stored = self.clone();
        let of_joined = stored.joined.iter_mut().map(|study| &mut study.files_from);
        for files_from in of_joined.chain([&mut stored.files_from]) {
            let path = files_from.as_ref().map(|files| relative(files, folder));
            *files_from = path.filter(|path| path.to_str().is_some());
        }
        serde_json::to_string_pretty(&stored).expect("an origin has only text keys") + "\n"
    }

    /// The build that did the run `row`.
    pub(crate) fn build_of(&self, row: &Row) -> &BuildStamp {
        let other = self.other_builds.iter().find(|it| it.hash == row.build);
        other.unwrap_or(&self.build)
    }

    /// Notes that some rows come from `other`'s builds.
    pub(crate) fn include_builds(&mut self, other: &Self) {
        for build in other.other_builds.iter().chain([&other.build]) {
            let is_same = |known: &BuildStamp| known.hash == build.hash;
            if !is_same(&self.build) && !self.other_builds.iter().any(is_same) {
                self.other_builds.push(build.clone());
            }
        }
    }

    /// Forgets the other builds that did none of `rows`.
    pub(crate) fn keep_builds_of<'a>(&mut self, rows: impl Iterator<Item = &'a Row>) {
        let used = BTreeSet::from_iter(rows.map(|row| &row.build));
        self.other_builds.retain(|build| used.contains(&build.hash));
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
