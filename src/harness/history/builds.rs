//! Building revisions in a cache folder outside the user's clone. Each program is built only once.

use std::env;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::repository::{Commit, Repository, output};
use crate::support::error::{Error, Result, failure};
use crate::support::hash::digest;
use crate::support::text::plain;

/// The prefixes of the environment variables that can change what Cargo builds.
const BUILD_SETTINGS: [&str; 4] = [
    "RUSTFLAGS",
    "CARGO_ENCODED_RUSTFLAGS",
    "CARGO_BUILD_RUSTFLAGS",
    "CARGO_PROFILE_",
];

/// The cache folder. It holds a checkout, Cargo's build folder, and the programs built so far.
pub(crate) struct Cache {
    folder: PathBuf,
    /// Cargo's version, and the environment variables that affect a build. This text is part of
    /// each program's cache key.
    toolchain: String,
}

/// The result of building a commit.
pub(crate) enum Built {
    Program(PathBuf),
    /// The build failed. The text is Cargo's first error.
    Failed(String),
}

/// The folder that `LMROUTE_CACHE` names, or else `lmroute` in the user's cache folder.
fn default_folder() -> Option<PathBuf> {
    let set = |name| {
        env::var_os(name)
            .filter(|it| !it.is_empty())
            .map(PathBuf::from)
    };
    let shared = || {
        set("XDG_CACHE_HOME")
            .or(set("LOCALAPPDATA"))
            .or(Some(env::home_dir()?.join(".cache")))
    };
    set("LMROUTE_CACHE").or_else(|| Some(shared()?.join("lmroute")))
}

impl Cache {
    pub(crate) fn open() -> Result<Self> {
        let folder = default_folder()
            .and_then(|folder| std::path::absolute(folder).ok())
            .ok_or_else(|| {
                Error::new("there is no folder for builds; name one in LMROUTE_CACHE")
            })?;
        let mut cache = Self {
            folder,
            toolchain: String::new(),
        };
        for part in ["checkout", "programs"] {
            fs::create_dir_all(cache.folder.join(part)).map_err(|it| cache.unwritable(&it))?;
        }
        let mut settings: Vec<_> = env::vars_os()
            .filter(|(name, _)| {
                BUILD_SETTINGS
                    .iter()
                    .any(|it| name.to_string_lossy().starts_with(it))
            })
            .collect();
        settings.sort();
        let cargo = output(Command::new("cargo").arg("-vV").current_dir(&cache.folder))?;
        cache.toolchain = format!("{:?}", (cargo.lines().next(), settings));
        Ok(cache)
    }

    pub(crate) fn folder(&self) -> &Path {
        &self.folder
    }

    /// The `lmroute` program of `commit`. If it is not in the cache, `begin` is called and the
    /// program is built.
    pub(crate) fn build(
        &self,
        repository: &Repository,
        commit: &Commit,
        begin: impl FnOnce(),
    ) -> Result<Built> {
        let key = digest((repository.sources(commit)? + &self.toolchain).as_bytes());
        let name = format!("{key}{}", env::consts::EXE_SUFFIX);
        let program = self.folder.join("programs").join(name);
        if program.exists() {
            return Ok(Built::Program(program));
        }
        begin();
        let unwritable = |cause| self.unwritable(&cause);
        let lock = File::create(self.folder.join(".lock")).map_err(unwritable)?;
        // A failure to lock is ignored, because some cluster file systems have no locks.
        let _ = lock.lock();
        self.check_out(repository, commit)?;
        Ok(match self.compile()? {
            Built::Program(built) => {
                let draft = program.with_extension("part");
                fs::copy(built, &draft)
                    .and_then(|_| fs::rename(&draft, &program))
                    .map_err(unwritable)?;
                Built::Program(program)
            }
            failed => failed,
        })
    }

    /// A command that runs `program` in the checkout. Git's environment variables are removed,
    /// because inside a git hook they would point at the user's repository.
    fn command(&self, program: &str) -> Result<Command> {
        let mut command = Command::new(program);
        for name in output(Command::new("git").args(["rev-parse", "--local-env-vars"]))?.lines() {
            command.env_remove(name);
        }
        command.current_dir(self.folder.join("checkout"));
        Ok(command)
    }

    /// Checks `commit` out. The checkout is a repository of its own, so nothing is added to the
    /// user's repository. Unchanged files keep their dates, so Cargo does not rebuild them.
    fn check_out(&self, repository: &Repository, commit: &Commit) -> Result<()> {
        let git = |arguments: &[&str]| {
            let without_hooks = ["-c", "core.hooksPath=/dev/null"];
            output(self.command("git")?.args(without_hooks).args(arguments)).map_err(|error| {
                Error::new(format!("{error}; remove this folder, and try again"))
                    .in_file(self.folder.display())
            })
        };
        git(&["init", "--quiet"])?;
        let store = repository.store.to_string_lossy();
        git(&[
            "fetch",
            "--quiet",
            "--depth=1",
            "--no-tags",
            &store,
            &commit.id,
        ])?;
        git(&["checkout", "--quiet", "--force", "--detach", &commit.id])?;
        git(&["clean", "--quiet", "--force", "-d"]).map(|_| ())
    }

    /// Builds the checkout in release mode.
    fn compile(&self) -> Result<Built> {
        let mut cargo = self.command("cargo")?;
        // The manifest's path is given so that Cargo does not fall back on a manifest in a parent
        // folder.
        cargo.args([
            "build",
            "--release",
            "--bin=lmroute",
            "--manifest-path=Cargo.toml",
        ]);
        cargo.args(["--message-format=json-render-diagnostics", "--color=never"]);
        cargo.arg("--target-dir").arg(self.folder.join("target"));
        let ended = cargo.stdin(Stdio::null()).output().map_err(|cause| {
            Error::new(format!(
                "cannot run cargo ({}); install Rust",
                failure(&cause)
            ))
        })?;
        let program = |line: &str| {
            let message: serde_json::Value = serde_json::from_str(line).ok()?;
            Some(PathBuf::from(message["executable"].as_str()?))
        };
        let built = String::from_utf8_lossy(&ended.stdout)
            .lines()
            .rev()
            .find_map(program);
        let said = String::from_utf8_lossy(&ended.stderr);
        let complaint = said.lines().find(|line| line.starts_with("error"));
        Ok(match built.filter(|_| ended.status.success()) {
            Some(program) => Built::Program(program),
            None => {
                Built::Failed(complaint.map_or(format!("cargo ended with {}", ended.status), plain))
            }
        })
    }

    fn unwritable(&self, cause: &io::Error) -> Error {
        let message = format!(
            "cannot keep builds here ({}); make room, or name another folder in LMROUTE_CACHE",
            failure(cause)
        );
        Error::new(message).in_file(self.folder.display())
    }
}
