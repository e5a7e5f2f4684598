//! Everything besides the sources that decides what Cargo builds: the compiler, its wrappers and
//! its flags.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::{env, fs};

use toml::Value;

use super::binary::Binary;
use super::cargo::{Cargo, config_files};
use super::manifests::read_toml;
use super::repository::{command_in, output, real_path};
use crate::harness::plan::programs::on_path;
use crate::support::hash::digest;

/// The prefixes of the environment variables that can change what Cargo builds.
const VARIABLES: [&str; 13] = [
    "RUSTC",
    "RUSTFLAGS",
    "CARGO_BUILD_RUST",
    "CARGO_BUILD_TARGET",
    "CARGO_BUILD_INCREMENTAL",
    "CARGO_ENCODED_RUSTFLAGS",
    "CARGO_HOST_",
    "CARGO_INCREMENTAL",
    "CARGO_PROFILE_",
    "CARGO_TARGET_",
    "CARGO_UNSTABLE_",
    "CFLAGS",
    "CXXFLAGS",
];
/// The keys in Cargo's table `build` that name a program to compile with.
const TOOL_KEYS: [&str; 3] = ["rustc", "rustc-wrapper", "rustc-workspace-wrapper"];
/// The name of the setting that identifies the programs behind `TOOL_KEYS`.
const TOOLS: &str = "the programs that replace or wrap rustc";

/// The settings of one build. Each key names a setting for the user, and each value identifies the
/// setting's state.
#[derive(Debug, Clone, Default)]
pub(crate) struct BuildSettings(BTreeMap<String, String>);

impl BuildSettings {
    /// The settings with which `cargo` would build `binary` in the folder `checkout`.
    pub(super) fn of(binary: &Binary, cargo: &Cargo, checkout: &Path) -> Self {
        let mut settings = Self::default();
        for (name, value) in env::vars_os() {
            let name = name.to_string_lossy();
            if VARIABLES.iter().any(|it| name.starts_with(it)) && !name.ends_with("TARGET_DIR") {
                settings.set(&name, value.to_string_lossy());
            }
        }
        let folder = binary.folder();
        let configs = with_includes([config_files(folder), cargo.extra_configs.clone()].concat());
        for file in &configs {
            let name = file.strip_prefix(checkout).unwrap_or(file);
            settings.set(&name.to_string_lossy(), read_toml(file).to_string());
        }
        // rustup picks the toolchain by the folder, so these versions reflect any toolchain file.
        let versions = ["cargo", "rustc"].map(|program| version(Path::new(program), folder));
        settings.set("the Rust toolchain", versions.concat());
        settings.set(TOOLS, tools(&configs, folder));
        let manifest = read_toml(&binary.workspace.join("Cargo.toml"));
        let profile = manifest.get("profile").and_then(|it| it.get("release"));
        settings.set("the profile `release`", format!("{profile:?}"));
        settings.set("the program's name", &binary.name);
        settings
    }

    pub(super) fn set(&mut self, name: &str, value: impl Into<String>) {
        self.0.insert(name.into(), value.into());
    }

    /// Identifies all the settings together.
    pub(super) fn fingerprint(&self) -> String {
        digest(format!("{:?}", self.0).as_bytes())
    }

    /// Identifies the programs that replace or wrap rustc.
    pub(super) fn tools(&self) -> &str {
        self.0.get(TOOLS).map_or("", String::as_str)
    }

    /// The names of the settings that differ from `other`'s.
    pub(crate) fn differences<'a>(&'a self, other: &'a Self) -> Vec<&'a str> {
        let names = BTreeSet::from_iter(self.0.keys().chain(other.0.keys()));
        let differs = |name: &&String| self.0.get(*name) != other.0.get(*name);
        Vec::from_iter(names.into_iter().filter(differs).map(String::as_str))
    }
}

/// The configuration `files`, followed by the files that they include.
fn with_includes(mut files: Vec<PathBuf>) -> Vec<PathBuf> {
    let mut next = 0;
    while let Some(file) = files.get(next).cloned() {
        let config = read_toml(&file);
        let includes = config.get("include").and_then(Value::as_array);
        for include in includes.into_iter().flatten() {
            let path = include.get("path").unwrap_or(include).as_str();
            let included = path.map(|path| real_path(&file.with_file_name(path)));
            files.extend(included.filter(|it| !files.contains(it)));
        }
        next += 1;
    }
    files
}

/// What `program` says about its version when it runs in `folder`. Empty if the program fails.
fn version(program: &Path, folder: &Path) -> String {
    output(command_in(folder, program).arg("-vV")).unwrap_or_default()
}

/// Identifies every compiler and wrapper that the environment or one of the `configs` names.
fn tools(configs: &[PathBuf], folder: &Path) -> String {
    let mut description = String::new();
    for key in TOOL_KEYS {
        for program in programs_named(key, configs, folder) {
            // A wrapper may be a script that adds flags, so its contents matter.
            let contents = digest(&fs::read(&program).unwrap_or_default());
            description += &format!("{key} {} {contents}\n", program.display());
            if key == "rustc" {
                description += &version(&program, folder);
            }
        }
    }
    description
}

/// The programs that the environment and the `configs` give for the key `build.KEY`.
fn programs_named(key: &str, configs: &[PathBuf], folder: &Path) -> Vec<PathBuf> {
    let locate = |name: &str, base: &Path| match name.contains(std::path::is_separator) {
        true => Some(base.join(name)),
        false => on_path(name),
    };
    let variable = key.to_uppercase().replace('-', "_");
    let mut programs = Vec::new();
    for variable in [format!("CARGO_BUILD_{variable}"), variable] {
        programs.extend(env::var(variable).ok().and_then(|it| locate(&it, folder)));
    }
    for file in configs {
        let config = read_toml(file);
        let name = config.get("build").and_then(|it| it.get(key)?.as_str());
        // A path in a configuration file is relative to the folder that holds `.cargo`.
        let base = file.ancestors().nth(2).unwrap_or(folder);
        programs.extend(name.and_then(|name| locate(name, base)));
    }
    programs
}
