//! Building revisions aside, each once.

use std::env;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::repository::{Commit, Repository, output};
use crate::support::error::{Error, Result, failure};
use crate::support::hash::digest;
use crate::support::text::plain;

/// Variables that begin so can change what is built.
const BUILD_SETTINGS: [&str; 4] = [
    "RUSTFLAGS",
    "CARGO_ENCODED_RUSTFLAGS",
    "CARGO_BUILD_RUSTFLAGS",
    "CARGO_PROFILE_",
];

/// A folder with a checkout, its build folder, and the programs that were built.
pub(crate) struct Cache {
    folder: PathBuf,
    /// The compiler and its settings.
    toolchain: String,
}

pub(crate) enum Built {
    Program(PathBuf),
    /// With the compiler's complaint.
    Failed(String),
}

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

    /// The program of `commit`. `begin` is called if that has to be built first.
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
        // Some cluster file systems have no locks; there the checkout goes unguarded.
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

    /// `program` in the checkout. A git hook's variables would point it at the user's repository.
    fn command(&self, program: &str) -> Result<Command> {
        let mut command = Command::new(program);
        for name in output(Command::new("git").args(["rev-parse", "--local-env-vars"]))?.lines() {
            command.env_remove(name);
        }
        command.current_dir(self.folder.join("checkout"));
        Ok(command)
    }

    /// The checkout is a repository of its own, so that the user's gains no entry for it. Files that
    /// are the same keep their dates, and Cargo its work on them.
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

    fn compile(&self) -> Result<Built> {
        let mut cargo = self.command("cargo")?;
        // Without a manifest of its own, Cargo would build that of a folder further up.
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
