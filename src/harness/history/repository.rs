//! The user's git repository, which is only ever read.

use std::ffi::OsStr;
use std::fmt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::support::error::{Error, Result, failure};
use crate::support::input::quoted;
use crate::support::text::plain;

/// The files and folders at the top of the repository that do not affect the built program.
const NOT_BUILT: [&str; 7] = [
    ".ci",
    "README.md",
    "benches",
    "docs",
    "examples",
    "results",
    "tests",
];
/// The number of hexadecimal digits in a commit's short id.
const SHORT_ID: usize = 10;

pub(crate) struct Repository {
    /// The repository's `.git` folder.
    pub(super) store: PathBuf,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Commit {
    pub(crate) id: String,
    subject: String,
}

impl Commit {
    pub(crate) fn short_id(&self) -> &str {
        &self.id[..SHORT_ID]
    }
}

impl fmt::Display for Commit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.short_id(), plain(&self.subject))
    }
}

/// Runs `command`, and returns its standard output. If the command fails, the error message quotes
/// the first line of the command's standard error.
pub(super) fn output(command: &mut Command) -> Result<String> {
    let name = command.get_program().display().to_string();
    let output = command.stdin(Stdio::null()).output().map_err(|cause| {
        Error::new(format!(
            "cannot run {name} ({}); install it",
            failure(&cause)
        ))
    })?;
    if !output.status.success() {
        let said = String::from_utf8_lossy(&output.stderr);
        let said = plain(said.lines().next().unwrap_or("nothing"));
        return Err(Error::new(format!("{name} failed, saying: {said}")));
    }
    Ok(String::from_utf8_lossy(&output.stdout).trim_end().into())
}

fn git(arguments: &[&str]) -> Result<String> {
    output(
        Command::new("git")
            .arg("--no-optional-locks")
            .args(arguments),
    )
}

impl Repository {
    /// The repository that contains the current folder.
    pub(crate) fn here() -> Result<Self> {
        let store = git(&["rev-parse", "--absolute-git-dir"]).map_err(|error| {
            Error::new(format!(
                "{error}; revisions need a clone of lmroute, so run this in one"
            ))
        })?;
        Ok(Self {
            store: Path::new(&store).into(),
        })
    }

    /// The commit that `revision` names, in any form that git accepts.
    pub(crate) fn commit(&self, revision: impl AsRef<OsStr>) -> Result<Commit> {
        let revision = revision.as_ref().to_string_lossy();
        let unknown = |_| {
            let revision = quoted(&revision);
            Error::new(format!(
                "git knows no commit {revision}; check the name, or fetch it"
            ))
        };
        let id = git(&["rev-parse", "--verify", "--end-of-options", &revision]).map_err(unknown)?;
        let id = git(&["rev-parse", "--verify", &format!("{id}^{{commit}}")]).map_err(unknown)?;
        let subject = git(&[
            "rev-list",
            "-1",
            "--no-commit-header",
            "--format=%s",
            &id,
            "--",
        ])?;
        Ok(Commit { id, subject })
    }

    /// A listing of the source files of `commit`, with their hashes. Files that do not affect the
    /// build are left out, so changing them does not change the listing.
    pub(super) fn sources(&self, commit: &Commit) -> Result<String> {
        let listing = git(&["ls-tree", "--full-tree", &commit.id])?;
        let is_built = |line: &&str| {
            line.split_once('\t')
                .is_none_or(|(_, name)| !NOT_BUILT.contains(&name))
        };
        Ok(listing.lines().filter(is_built).collect())
    }

    /// Whether `commit` is checked out, and tracked files in the working tree have uncommitted
    /// changes.
    pub(crate) fn has_changes_on(&self, commit: &Commit) -> bool {
        self.commit("HEAD").is_ok_and(|head| head == *commit)
            && git(&["status", "--porcelain", "--untracked-files=no"])
                .is_ok_and(|it| !it.is_empty())
    }

    /// The commits that are in the history of `bad`, but not in the history of `good`. Parents come
    /// before their children. Each entry holds a commit's id, followed by the ids of its parents.
    pub(crate) fn between(&self, good: &Commit, bad: &Commit) -> Result<Vec<Vec<String>>> {
        if good == bad || git(&["merge-base", "--is-ancestor", &good.id, &bad.id]).is_err() {
            return Err(Error::new(format!(
                "{} does not come before {}; name the good revision first, \
                 or their `git merge-base`",
                good.short_id(),
                bad.short_id()
            )));
        }
        let range = format!("{}..{}", good.id, bad.id);
        let listing = git(&[
            "rev-list",
            "--parents",
            "--topo-order",
            "--reverse",
            &range,
            "--",
        ])?;
        Ok(listing
            .lines()
            .map(|line| line.split(' ').map(String::from).collect())
            .collect())
    }
}
