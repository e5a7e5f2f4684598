//! The user's git repository. lmroute changes none of its files, branches or settings.

use std::collections::HashMap;
use std::ffi::OsStr;
use std::fmt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::LazyLock;

use crate::support::error::{Error, Result, failure};
use crate::support::input::quoted;
use crate::support::output::destination;
use crate::support::text::plain;

/// The number of hexadecimal digits in a commit's short id.
const SHORT_ID: usize = 10;
/// The mode that marks a submodule in a listing of files.
const SUBMODULE_MODE: &str = "160000";

pub(crate) struct Repository {
    /// The repository's `.git` folder.
    store: PathBuf,
    /// The top folder of the work tree. For a bare repository, this is `store`.
    pub(super) top: PathBuf,
    /// The path from `top` to the current folder.
    pub(super) prefix: PathBuf,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Commit {
    pub(crate) id: String,
    subject: String,
}

/// A file or a submodule of a commit.
pub(super) struct Entry {
    /// The path from the top of the repository.
    pub(super) path: PathBuf,
    /// Git's id for the file's contents, or the id of the submodule's commit.
    pub(super) id: String,
    pub(super) is_submodule: bool,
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

/// A command that runs `program` in `folder`, without the environment variables that select a
/// repository. Inside a git hook, those variables point at the user's repository.
pub(super) fn command_in(folder: &Path, program: impl AsRef<OsStr>) -> Command {
    static VARIABLES: LazyLock<String> =
        LazyLock::new(|| git_here(&["rev-parse", "--local-env-vars"]).unwrap_or_default());
    let mut command = Command::new(program);
    // The user's own settings for git may be needed to reach a remote.
    let selects_repository = |name: &&str| !name.starts_with("GIT_CONFIG_");
    for name in VARIABLES.lines().filter(selects_repository) {
        command.env_remove(name);
    }
    command.current_dir(folder);
    command
}

/// `path` as git and Cargo would print it. On Windows, links are not resolved, because that gives a
/// form of path that those programs do not accept.
pub(super) fn real_path(path: &Path) -> PathBuf {
    match std::path::absolute(path) {
        Ok(absolute) if cfg!(windows) => absolute,
        _ => destination(path),
    }
}

/// Runs git in the current folder, as the user would.
fn git_here(arguments: &[&str]) -> Result<String> {
    let mut git = Command::new("git");
    output(git.arg("--no-optional-locks").args(arguments))
}

impl Repository {
    /// The repository that contains the current folder.
    pub(crate) fn here() -> Result<Self> {
        let store = git_here(&["rev-parse", "--absolute-git-dir"]).map_err(|error| {
            Error::new(format!(
                "{error}; revisions need a clone of lmroute or of your crate, so run this in one"
            ))
        })?;
        let top = git_here(&["rev-parse", "--show-toplevel"]).unwrap_or_else(|_| store.clone());
        Ok(Self {
            store: store.into(),
            top: real_path(Path::new(&top)),
            prefix: git_here(&["rev-parse", "--show-prefix"])?.into(),
        })
    }

    fn git(&self, arguments: &[&str]) -> Result<String> {
        let mut git = command_in(&self.store, "git");
        // The work tree is named because a submodule's own work tree may have been removed.
        output(git.args(["--git-dir=.", "--work-tree=."]).args(arguments))
    }

    /// The path of `name`, a file or folder inside the `.git` folder. Linked work trees share most
    /// such files with the main work tree.
    pub(super) fn git_path(&self, name: &str) -> Result<PathBuf> {
        let path = self.git(&["rev-parse", "--git-path", name])?;
        Ok(real_path(&self.store.join(path)))
    }

    /// The hash function behind the repository's ids, such as `sha1`.
    pub(super) fn object_format(&self) -> Result<String> {
        self.git(&["rev-parse", "--show-object-format"])
    }

    /// If the clone is shallow, advice to add to a message about a commit that was not found.
    pub(crate) fn shallow_advice(&self) -> Option<&'static str> {
        let answer = self.git(&["rev-parse", "--is-shallow-repository"]).ok()?;
        (answer == "true").then_some(
            "this clone is shallow, so it lacks older commits: get them with `git fetch --unshallow`",
        )
    }

    /// The commit that `revision` names, in any form that git accepts.
    pub(crate) fn commit(&self, revision: impl AsRef<OsStr>) -> Result<Commit> {
        let revision = revision.as_ref().to_string_lossy();
        let unknown = |_| {
            let revision = quoted(&revision);
            let cure = self.shallow_advice();
            let cure = cure.unwrap_or("check the name, or fetch it");
            Error::new(format!("git knows no commit {revision}; {cure}"))
        };
        let resolve = |name: &str| self.git(&["rev-parse", "--verify", "--end-of-options", name]);
        let id = resolve(&revision).map_err(unknown)?;
        let id = resolve(&format!("{id}^{{commit}}")).map_err(unknown)?;
        let format = "--format=%s";
        let subject = self.git(&["rev-list", "-1", "--no-commit-header", format, &id, "--"])?;
        Ok(Commit { id, subject })
    }

    /// Makes git download the files of `commit`, if this is a partial clone that lacks them.
    pub(super) fn complete(&self, commit: &Commit) -> Result<()> {
        let id = commit.id.as_str();
        let objects = self.git(&["rev-list", "--objects", "--missing=print", "--no-walk", id])?;
        if !objects.lines().any(|line| line.starts_with('?')) {
            return Ok(());
        }
        // To count the lines of all files, git must fetch the missing files.
        let empty_tree = self.git(&["hash-object", "-t", "tree", "--stdin"])?;
        match self.git(&["diff-tree", "-r", "--shortstat", &empty_tree, id]) {
            Ok(_) => Ok(()),
            Err(error) => Err(Error::new(format!(
                "this partial clone lacks files of {}, and cannot fetch them ({error}); \
                 make its remote reachable, or use a full clone",
                commit.short_id()
            ))),
        }
    }

    /// All files and submodules of `commit`.
    pub(super) fn entries(&self, commit: &Commit) -> Result<Vec<Entry>> {
        let listing = self.git(&["ls-tree", "-r", "-z", "--full-tree", &commit.id])?;
        let entry = |line: &str| {
            let (mode_type_and_id, path) = line.split_once('\t')?;
            Some(Entry {
                path: path.into(),
                id: mode_type_and_id.rsplit(' ').next()?.into(),
                is_submodule: line.starts_with(SUBMODULE_MODE),
            })
        };
        Ok(listing.split('\0').filter_map(entry).collect())
    }

    /// The repository and the commit of the submodule `entry`, if the user has fetched the commit.
    pub(super) fn submodule(&self, entry: &Entry) -> Option<(Self, Commit)> {
        let top = self.top.join(&entry.path);
        let mut git = command_in(&self.store, "git");
        git.args(["rev-parse", "--resolve-git-dir"]);
        let checked_out = output(git.arg(top.join(".git"))).map(PathBuf::from);
        // Git keeps the repository of a submodule that was removed from the work tree.
        let kept = || Some(self.git_path("modules").ok()?.join(&entry.path));
        let repository = Self {
            store: checked_out.ok().or_else(kept)?,
            top,
            prefix: PathBuf::new(),
        };
        let commit = repository.commit(&entry.id).ok()?;
        Some((repository, commit))
    }

    /// Whether git tracks the file at `path` in the work tree.
    pub(super) fn tracks(&self, path: &Path) -> bool {
        git_here(&["ls-files", "--error-unmatch", "--", &path.to_string_lossy()]).is_ok()
    }

    /// Whether `commit` is checked out, and tracked files in the working tree have uncommitted
    /// changes.
    pub(crate) fn has_changes_on(&self, commit: &Commit) -> bool {
        self.commit("HEAD").is_ok_and(|head| head == *commit)
            && git_here(&["status", "--porcelain", "--untracked-files=no"])
                .is_ok_and(|it| !it.is_empty())
    }

    /// Whether `ancestor` is `commit` itself, or is in the history of `commit`.
    pub(crate) fn is_ancestor(&self, ancestor: &Commit, commit: &Commit) -> bool {
        self.git(&["merge-base", "--is-ancestor", &ancestor.id, &commit.id])
            .is_ok()
    }

    pub(crate) fn parents(&self, commit: &Commit) -> Result<Vec<Commit>> {
        let ids = self.git(&["rev-parse", &format!("{}^@", commit.id)])?;
        ids.lines().map(|id| self.commit(id)).collect()
    }

    /// The latest commit in the histories of both `one` and `other`, if they share a commit.
    pub(crate) fn merge_base(&self, one: &Commit, other: &Commit) -> Option<Commit> {
        let id = self.git(&["merge-base", &one.id, &other.id]).ok()?;
        self.commit(id).ok()
    }

    /// The ids of a chain of commits that starts with a child of `good` and ends with `bad`. Each
    /// commit is a parent of the next. At a merge, the chain prefers the first parent.
    pub(crate) fn chain(&self, good: &Commit, bad: &Commit) -> Result<Vec<String>> {
        if good == bad || !self.is_ancestor(good, bad) {
            let shallow = self.shallow_advice();
            return Err(Error::new(format!(
                "{} does not come before {}; name the good revision first, \
                 or their `git merge-base`{}",
                good.short_id(),
                bad.short_id(),
                shallow.map_or(String::new(), |advice| format!("; {advice}"))
            )));
        }
        let range = format!("{}..{}", good.id, bad.id);
        let listing = self.git(&["rev-list", "--parents", "--ancestry-path", &range, "--"])?;
        let lines = listing.lines();
        let parents: HashMap<_, _> = lines.filter_map(|line| line.split_once(' ')).collect();
        let mut chain = Vec::new();
        let mut next = parents.get_key_value(bad.id.as_str());
        while let Some((&id, ids)) = next {
            chain.push(id.to_owned());
            let mut before_good = ids.split(' ').take_while(|&parent| parent != good.id);
            next = before_good.find_map(|parent| parents.get_key_value(parent));
        }
        chain.reverse();
        Ok(chain)
    }
}
