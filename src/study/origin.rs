//! `origin.json`: which study, which build and which machine a result folder came from.

use std::path::Path;
use std::{env, fs};

use serde::Serialize;

use super::plan::{Study, digest};
use super::shard::Shard;
use crate::error::{Error, Result};
use crate::input::{Field, Value, decode, read_bytes};
use crate::problem::{FORMAT_VERSION, check_version};

pub(super) const FILE: &str = "origin.json";

#[derive(Debug, Clone, PartialEq, Serialize)]
pub(super) struct Origin {
    pub(super) version: u32,
    pub(super) study: String,
    pub(super) study_hash: String,
    pub(super) baseline: String,
    /// The number of runs in the whole study.
    pub(super) runs: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) shard: Option<String>,
    pub(super) lmroute: String,
    pub(super) commit: String,
    /// Of the program's file, so that a strategy from outside this crate counts too.
    pub(super) build_hash: String,
    pub(super) compiler: String,
    pub(super) cpu: String,
    pub(super) jobs: u64,
}

impl Origin {
    pub(super) fn here(study: &Study, runs: u64, shard: Option<Shard>, jobs: usize) -> Self {
        let commit = env!("LMROUTE_COMMIT");
        Self {
            version: FORMAT_VERSION,
            study: study.name.clone(),
            study_hash: study.fingerprint(),
            baseline: study.baseline.clone(),
            runs,
            shard: shard.map(|shard| shard.to_string()),
            lmroute: env!("CARGO_PKG_VERSION").into(),
            commit: commit.into(),
            build_hash: digest(&env::current_exe().and_then(fs::read).unwrap_or(commit.into())),
            compiler: env!("LMROUTE_COMPILER").into(),
            cpu: cpu_name().unwrap_or(env::consts::ARCH.into()),
            jobs: jobs as u64,
        }
    }

    pub(super) fn read(folder: &Path) -> Result<Self> {
        let path = folder.join(FILE);
        if !path.exists() {
            return Err(Error::new(format!("it has no {FILE}; name a folder that `lmroute study` wrote"))
                .in_file(folder.display()));
        }
        let value = decode(&read_bytes(&path)?).and_then(|text| Value::from_json(&text));
        value.and_then(|value| Self::from_value(&value)).map_err(|error| error.in_file(path.display()))
    }

    fn from_value(value: &Value) -> Result<Self> {
        let table = Field::root(value).open_table(&["version"])?;
        check_version(&table)?;
        let text = |key| table.require(key)?.text().map(String::from);
        Ok(Self {
            version: FORMAT_VERSION,
            study: text("study")?,
            study_hash: text("study_hash")?,
            baseline: text("baseline")?,
            runs: table.require("runs")?.integer(0..=u64::MAX)?,
            shard: table.optional("shard", |field| field.text().map(String::from))?,
            lmroute: text("lmroute")?,
            commit: text("commit")?,
            build_hash: text("build_hash")?,
            compiler: text("compiler")?,
            cpu: text("cpu")?,
            jobs: table.require("jobs")?.integer(0..=u64::MAX)?,
        })
    }

    pub(super) fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("an origin has only text keys") + "\n"
    }

    /// Why rows from the two must not stand in one file, if so.
    pub(super) fn clash(&self, other: &Self) -> Option<String> {
        if self.study_hash != other.study_hash {
            Some(format!("a different study ({})", crate::input::quoted(&self.study)))
        } else {
            (self.build_hash != other.build_hash).then(|| format!("a different build (commit {})", self.commit))
        }
    }

    /// Notes that some rows come from `other`'s machine.
    pub(super) fn include_machine(&mut self, other: &Self) {
        for cpu in other.cpu.split("; ") {
            if !self.cpu.split("; ").any(|known| known == cpu) {
                self.cpu += &format!("; {cpu}");
            }
        }
        self.jobs = self.jobs.max(other.jobs);
    }
}

fn cpu_name() -> Option<String> {
    let linux = fs::read_to_string("/proc/cpuinfo")
        .ok()
        .and_then(|info| Some(info.lines().find(|line| line.starts_with("model name"))?.split_once(':')?.1.to_owned()));
    let macos = || {
        let output = std::process::Command::new("sysctl").args(["-n", "machdep.cpu.brand_string"]).output().ok()?;
        String::from_utf8(output.stdout).ok()
    };
    let name = linux.or_else(|| env::var("PROCESSOR_IDENTIFIER").ok()).or_else(macos)?;
    Some(name.trim().to_owned()).filter(|name| !name.is_empty())
}
