//! Scratch git repositories of a stand-in for lmroute, for the tests that build revisions.
#![cfg(unix)]

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

use crate::history::STAND_IN;
use crate::support::{git, path_with_toolchain};

const STUDY: &str =
    "strategies = ['h-lm']\nbenchmarks = [{ family = 'ottd', radius = 3, count = 1, length = 12 }]";

/// A temporary folder with a repository in `clone`, a cache for builds, and a home for Cargo. All
/// paths are relative to the temporary folder.
pub struct Scratch(TempDir);

impl Scratch {
    /// `flags` are passed to `git init`.
    pub fn new(flags: &str) -> Self {
        let scratch = Self(tempfile::Builder::new().prefix("a b").tempdir().unwrap());
        scratch.write("study.toml", STUDY);
        scratch.git(".", &format!("init --initial-branch=main {flags} clone"));
        scratch
    }

    pub fn path(&self, path: &str) -> PathBuf {
        self.0.path().join(path)
    }

    pub fn write(&self, path: &str, text: &str) {
        let path = self.path(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    /// Runs git in `folder`. Spaces separate the `arguments`.
    pub fn git(&self, folder: &str, arguments: &str) -> String {
        let arguments = format!("-c protocol.file.allow=always {arguments}");
        git(
            &self.path(folder),
            &Vec::from_iter(arguments.split_whitespace()),
        )
    }

    /// Commits all changes in `clone`. The commit's subject and its tag are `name`.
    pub fn commit(&self, name: &str) {
        self.git("clone", "add --all");
        self.git("clone", &format!("commit --allow-empty --message {name}"));
        self.git("clone", &format!("tag {name}"));
    }

    /// Writes the manifest of the package `name` in `folder`. `more` ends the manifest.
    pub fn manifest(&self, folder: &str, name: &str, more: &str) {
        let package = format!("[package]\nname = '{name}'\nedition = '2021'\n{more}");
        self.write(&format!("{folder}/Cargo.toml"), &package);
    }

    /// Writes a stand-in's source to `file`. The Rust expression `milliseconds` gives the time that
    /// the stand-in reports.
    pub fn stand_in(&self, file: &str, milliseconds: &str) {
        let source = STAND_IN
            .replace("SECONDS", &format!("(({milliseconds}) as f64 / 1e3)"))
            .replace("PUSHES", "5")
            .replace("ANSWERS", &format!("{:?}", self.0.path()))
            .replace("REAL", &format!("{:?}", env!("CARGO_BIN_EXE_lmroute")));
        self.write(file, &source);
    }

    /// Writes the library `name` in `folder`, whose constant `FACTOR` is `factor`.
    pub fn library(&self, folder: &str, name: &str, factor: u32) {
        self.manifest(folder, name, "");
        let source = format!("pub const FACTOR: u32 = {factor};");
        self.write(&format!("{folder}/src/lib.rs"), &source);
    }

    /// Runs lmroute in `folder`, and returns all that it prints.
    pub fn lmroute(&self, folder: &str, arguments: &str) -> String {
        let program = Path::new(env!("CARGO_BIN_EXE_lmroute"));
        self.run(program, folder, arguments, &[])
    }

    /// Runs `program` in `folder` with the environment `variables`, and returns all that it prints.
    pub fn run(
        &self,
        program: &Path,
        folder: &str,
        arguments: &str,
        variables: &[(&str, &str)],
    ) -> String {
        let mut command = Command::new(program);
        command.args(arguments.split(' '));
        command.arg("--study").arg(self.path("study.toml"));
        command.env("LMROUTE_CACHE", self.path("cache/lmroute"));
        command.env("CARGO_HOME", self.path("home"));
        command.env("PATH", path_with_toolchain());
        // The stand-ins compile faster without optimisation.
        command.env("CARGO_PROFILE_RELEASE_OPT_LEVEL", "0");
        command.env("CARGO_PROFILE_RELEASE_DEBUG_ASSERTIONS", "false");
        // These variables would hide the flags in Cargo's configuration.
        command.env_remove("RUSTFLAGS");
        command.env_remove("CARGO_ENCODED_RUSTFLAGS");
        command.envs(variables.iter().copied());
        let output = command.current_dir(self.path(folder)).output().unwrap();
        String::from_utf8([output.stderr, output.stdout].concat()).unwrap()
    }
}

/// Asserts that `text` contains each of the `wanted` parts.
#[track_caller]
pub fn assert_says(text: &str, wanted: &[&str]) {
    for part in wanted {
        assert!(text.contains(part), "{part:?} is missing from:\n{text}");
    }
}
