//! Copying the files of a commit, with its submodules, into the cache folder.

use std::path::{Path, PathBuf};
use std::{fs, io};

use super::repository::{Commit, Entry, Repository, command_in, output};
use crate::support::error::{Error, Result, failure};

/// The file that tells a git repository where to borrow its objects.
const ALTERNATES: &str = ".git/objects/info/alternates";

/// A folder that holds the files of a commit. The folder is a git repository of its own, which
/// borrows the objects of the user's repository. So nothing is added to the user's repository.
pub(super) struct Checkout {
    pub(super) folder: PathBuf,
    /// The files of the commit and of its submodules, with paths relative to `folder`.
    pub(super) files: Vec<Entry>,
    /// The submodules that are empty, because the user's clone lacks their commits.
    pub(super) missing_submodules: Vec<PathBuf>,
}

/// The error for a failure to write `path`, which is in the cache folder.
pub(super) fn unwritable(path: &Path, cause: &io::Error) -> Error {
    let message = format!(
        "cannot keep builds here ({}); make room, or name another folder in LMROUTE_CACHE",
        failure(cause)
    );
    Error::new(message).in_file(path.display())
}

/// Removes all files from `folder`, which is in the cache folder and need not exist yet.
pub(super) fn empty(folder: &Path) -> Result<()> {
    fs::create_dir_all(folder)
        .and_then(|()| fs::remove_dir_all(folder))
        .and_then(|()| fs::create_dir(folder))
        .map_err(|cause| unwritable(folder, &cause))
}

impl Checkout {
    /// Checks `commit` out in `folder`. Files that are already right keep their dates, so Cargo
    /// does not rebuild them.
    pub(super) fn of(repository: &Repository, commit: &Commit, folder: PathBuf) -> Result<Self> {
        let mut checkout = Self {
            folder,
            files: Vec::new(),
            missing_submodules: Vec::new(),
        };
        checkout.add(repository, commit, Path::new(""))?;
        Ok(checkout)
    }

    /// Checks `commit` and its submodules out at `place`, a path inside the checkout.
    fn add(&mut self, repository: &Repository, commit: &Commit, place: &Path) -> Result<()> {
        let folder = self.folder.join(place);
        repository.complete(commit)?;
        let objects = repository.git_path("objects")?;
        let objects = format!("{}\n", objects.display());
        let is_same_repository =
            fs::read_to_string(folder.join(ALTERNATES)).is_ok_and(|it| it == objects);
        // Switching can fail if git was killed here, or if the previous commit has been pruned.
        if !is_same_repository || switch(&folder, commit).is_err() {
            empty(&folder)?;
            let format = format!("--object-format={}", repository.object_format()?);
            git(&folder, &["init", "--quiet", "--template=", &format])?;
            fs::write(folder.join(ALTERNATES), objects).map_err(|it| unwritable(&folder, &it))?;
            switch(&folder, commit)?;
        }
        for entry in repository.entries(commit)? {
            let path = place.join(&entry.path);
            if !entry.is_submodule {
                self.files.push(Entry { path, ..entry });
            } else if let Some((submodule, commit)) = repository.submodule(&entry) {
                self.add(&submodule, &commit, &path)?;
            } else {
                empty(&self.folder.join(&path))?;
                self.missing_submodules.push(path);
            }
        }
        Ok(())
    }

    /// Whether the commit has a file at `path`, which is relative to the checkout.
    pub(super) fn has(&self, path: &Path) -> bool {
        self.files.iter().any(|file| file.path == path)
    }

    /// Explains a failed build, if a submodule is missing.
    pub(super) fn submodule_advice(&self) -> Option<String> {
        Some(format!(
            "your clone lacks this revision's commit of the submodule {}: check the revision out \
             once, and run `git submodule update --init --recursive`",
            self.missing_submodules.first()?.display()
        ))
    }
}

/// Replaces the files in `folder` by those of `commit`.
fn switch(folder: &Path, commit: &Commit) -> Result<()> {
    let flags = ["--quiet", "--force", "--detach", "--no-recurse-submodules"];
    git(folder, &[&["checkout"], &flags[..], &[&commit.id]].concat())?;
    // An uncommitted lock file stays, so that all revisions get the same dependencies.
    git(
        folder,
        &["clean", "--quiet", "-ffdx", "--exclude=Cargo.lock"],
    )
}

fn git(folder: &Path, arguments: &[&str]) -> Result<()> {
    let mut git = command_in(folder, "git");
    // Without `--git-dir`, git would pass over a damaged `.git`, and use a repository further up.
    git.args(["--git-dir=.git", "--work-tree=."]);
    git.args(["-c", "core.hooksPath=/dev/null"]);
    match output(git.args(arguments)) {
        Ok(_) => Ok(()),
        Err(error) => Err(error.in_file(folder.display())),
    }
}
