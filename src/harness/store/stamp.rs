//! What a build of lmroute knows about itself: its commit, and how far it was optimised.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::OnceLock;
use std::{env, fmt, fs};

use serde::Serialize;

use super::sources::head_with_sources;
use crate::support::error::Result;
use crate::support::hash::digest;
use crate::support::input::Table;

/// The path of lmroute's shared library, which is set when Python loads the library. If the path is
/// set, the build hash is computed from this file instead of the running program.
pub(crate) static LIBRARY_FILE: OnceLock<PathBuf> = OnceLock::new();

/// What `origin.json` records about one build.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize)]
pub(crate) struct BuildStamp {
    /// The version of the crate.
    lmroute: String,
    pub(crate) commit: String,
    /// The hash of the program's file. Unlike the commit, it covers strategies from other crates.
    #[serde(rename = "build_hash")]
    pub(crate) hash: String,
    /// How far the build was optimised. If the file lacks this key, the value is inferred from
    /// `compiler`.
    #[serde(rename = "build_kind")]
    pub(crate) kind: BuildKind,
    pub(crate) compiler: String,
}

impl BuildStamp {
    pub(super) fn of_this_build() -> Self {
        let commit = commit();
        let library = LIBRARY_FILE.get().cloned();
        let program = library.map_or_else(env::current_exe, Ok);
        Self {
            lmroute: env!("CARGO_PKG_VERSION").into(),
            hash: digest(&program.and_then(fs::read).unwrap_or(commit.clone().into())),
            commit,
            kind: BuildKind::of_this_build(),
            compiler: env!("LMROUTE_COMPILER").into(),
        }
    }

    pub(super) fn read(table: &Table<'_>) -> Result<Self> {
        let text = |key| table.require(key)?.text().map(String::from);
        let kind = table.optional("build_kind", |field| {
            BuildKind::named(field.text()?)
                .ok_or_else(|| field.error("expected \"release\", \"quick\" or \"debug\""))
        })?;
        let compiler = text("compiler")?;
        Ok(Self {
            lmroute: text("lmroute")?,
            commit: text("commit")?,
            hash: text("build_hash")?,
            kind: kind.unwrap_or_else(|| BuildKind::of_compiler(&compiler)),
            compiler,
        })
    }

    /// Describes this build in an error message, as a build that differs from `other`.
    pub(crate) fn contrast_with(&self, other: &Self) -> String {
        let Self { commit, kind, .. } = self;
        if *kind == other.kind {
            format!("a different build (commit {commit})")
        } else {
            format!(
                "a different build (commit {commit}, a {kind} and not a {})",
                other.kind
            )
        }
    }
}

/// Names the build for a report or a comparison.
impl fmt::Display for BuildStamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "lmroute {}, commit {}", self.lmroute, self.commit)?;
        match self.kind {
            BuildKind::Release => Ok(()),
            kind => write!(f, ", {kind}"),
        }
    }
}

/// The commit that holds this build's sources.
///
/// If the checkout's current `HEAD` has exactly these sources, the result is `HEAD`. Otherwise the
/// result is the commit that was checked out during the build. The suffix "-modified" means that
/// the sources differed from that commit.
fn commit() -> String {
    option_env!("LMROUTE_CHECKOUT")
        .zip(option_env!("LMROUTE_SOURCES"))
        .and_then(|(checkout, sources)| head_with_sources(Path::new(checkout), sources))
        .unwrap_or_else(|| env!("LMROUTE_COMMIT").into())
}

/// How far a build was optimised. The kind changes a study's times, but none of its counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum BuildKind {
    /// Fully optimised.
    Release,
    /// Built with the profile `quick`, which gives up some speed to rebuild in seconds.
    Quick,
    /// Built with Cargo's default profile, or with little or no optimisation.
    Debug,
}

impl BuildKind {
    const ALL: [Self; 3] = [Self::Release, Self::Quick, Self::Debug];

    fn of_this_build() -> Self {
        Self::named(env!("LMROUTE_BUILD_KIND")).expect("build.rs names a kind")
    }

    /// The build kind of another `lmroute` program, read from the output of `--version`. If the
    /// output names no kind, the program counts as a release build.
    pub(crate) fn of_program(program: &Path) -> Self {
        let mut command = Command::new(program);
        let output = command.arg("--version").stdin(Stdio::null()).output();
        let printed = output.map(|it| it.stdout).unwrap_or_default();
        let version = String::from_utf8_lossy(&printed);
        let is_named = |kind: &Self| version.contains(&format!("({kind})"));
        Self::ALL
            .into_iter()
            .find(is_named)
            .unwrap_or(Self::Release)
    }

    /// Infers the build kind from the `compiler` text of an older result folder. The result is
    /// never `Quick`, because older builds did not have that profile.
    fn of_compiler(compiler: &str) -> Self {
        match compiler.rsplit_once("opt-level ") {
            Some((_, "0" | "1")) => Self::Debug,
            _ => Self::Release,
        }
    }

    fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|kind| kind.name() == name)
    }

    fn name(self) -> &'static str {
        match self {
            Self::Release => "release",
            Self::Quick => "quick",
            Self::Debug => "debug",
        }
    }

    /// A warning to show with times that were measured on this kind of build. Returns `None` for a
    /// release build.
    pub(crate) fn caution(self) -> Option<String> {
        let slower = match self {
            Self::Release => return None,
            Self::Quick => "slower",
            Self::Debug => "much slower",
        };
        Some(format!(
            "These times come from a {self}, which is {slower} than a release build. \
             For times to quote, build with --release."
        ))
    }

    /// Names the old and the new build kind in a comparison. Returns `None` if the kinds are equal.
    pub(crate) fn difference([old, new]: [Self; 2]) -> Option<String> {
        (old != new).then(|| format!("the old side is a {old}, and the new side a {new}"))
    }
}

impl fmt::Display for BuildKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} build", self.name())
    }
}
