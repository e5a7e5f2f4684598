//! Running Cargo in a checkout.

use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde::de::DeserializeOwned;

use super::repository::{Repository, command_in, real_path};
use crate::support::error::failure;
use crate::support::text::plain;

/// What a call of Cargo gives. The error says why the revision does not build.
pub(super) type CargoResult<T> = Result<T, String>;

/// Runs Cargo as it would run in the user's clone.
pub(super) struct Cargo {
    /// The user's configuration files that Cargo would not find from the cache folder. They are
    /// the uncommitted files in the clone, and the files in the folders above the clone.
    pub(super) extra_configs: Vec<PathBuf>,
}

/// The configuration files that Cargo reads when it runs in `folder`, nearest first.
pub(super) fn config_files(folder: &Path) -> Vec<PathBuf> {
    let home = env::var_os("CARGO_HOME").map(PathBuf::from);
    let home = home.or_else(|| Some(env::home_dir()?.join(".cargo")));
    let mut files = Vec::new();
    for folder in folder.ancestors().map(|it| it.join(".cargo")).chain(home) {
        let folder = real_path(&folder);
        let candidates = ["config", "config.toml"].map(|name| folder.join(name));
        let file = candidates.into_iter().find(|it| it.is_file());
        files.extend(file.filter(|file| !files.contains(file)));
    }
    files
}

impl Cargo {
    pub(super) fn new(repository: &Repository, cache: &Path) -> Self {
        let found = config_files(cache);
        let mut extra_configs = config_files(&repository.top.join(&repository.prefix));
        extra_configs.retain(|file| !found.contains(file) && !repository.tracks(file));
        Self { extra_configs }
    }

    /// The command `cargo SUBCOMMAND` for the package or workspace of `manifest`. The command runs
    /// in the manifest's folder, where Cargo finds the revision's toolchain and configuration.
    pub(super) fn command(&self, subcommand: &str, manifest: &Path) -> Command {
        let folder = manifest.parent().unwrap_or(manifest);
        let mut cargo = command_in(folder, "cargo");
        cargo.args([subcommand, "--color=never", "--manifest-path=Cargo.toml"]);
        // The last file on the command line takes precedence.
        for file in self.extra_configs.iter().rev() {
            cargo.arg("--config").arg(file);
        }
        cargo
    }
}

/// Runs the command `cargo`, and returns its standard output.
pub(super) fn run(cargo: &mut Command) -> CargoResult<String> {
    let ended = cargo.stdin(Stdio::null()).output();
    let ended = ended.map_err(|it| format!("cannot run cargo: {}; install Rust", failure(&it)))?;
    if ended.status.success() {
        return Ok(String::from_utf8_lossy(&ended.stdout).into());
    }
    let said = String::from_utf8_lossy(&ended.stderr);
    let Some(first) = said.lines().find(|line| line.starts_with("error")) else {
        return Err(format!("cargo ended with {}", ended.status));
    };
    let lines = said.lines().zip(said.lines().skip(1));
    let causes = lines.filter_map(|(line, next)| (line == "Caused by:").then_some(next.trim()));
    let parts = Vec::from_iter([first].into_iter().chain(causes));
    Err(plain(&parts.join(": ")))
}

/// Runs the command `cargo`, and returns those lines of its output that are a `T` in JSON.
pub(super) fn messages<T: DeserializeOwned>(cargo: &mut Command) -> CargoResult<Vec<T>> {
    Ok(run(cargo)?.lines().flat_map(serde_json::from_str).collect())
}
