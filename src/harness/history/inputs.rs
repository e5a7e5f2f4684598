//! The files that a build has read. They include the files of path dependencies outside the
//! repository, which no commit describes.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::checkout::unwritable;
use crate::support::error::Result;
use crate::support::hash::digest;

/// Files and folders, each with a hash of its contents.
#[derive(Default)]
pub(super) struct Inputs(BTreeMap<PathBuf, String>);

impl Inputs {
    /// The files and folders at `paths`, with the contents that they have now.
    fn of(paths: impl IntoIterator<Item = PathBuf>) -> Self {
        let with_hash = |path: PathBuf| {
            let hash = contents_hash(&path);
            (path, hash)
        };
        Self(paths.into_iter().map(with_hash).collect())
    }

    /// The inputs of `program`, which Cargo has just built in the folder `target` from the packages
    /// of `manifests`. Returns `None` if Cargo has not listed the program's sources.
    pub(super) fn of_build(
        program: &Path,
        manifests: &[PathBuf],
        checkout: &Path,
        target: &Path,
    ) -> Option<Self> {
        // Cargo writes the sources as a rule for `make`, with a backslash before each space.
        let rule = fs::read_to_string(program.with_extension("d")).ok()?;
        let rule = rule.trim_end().replace("\\ ", "\0");
        let sources = rule.split_once(": ")?.1.split(' ');
        let mut paths = Vec::from_iter(sources.map(|it| checkout.join(it.replace('\0', " "))));
        // Sources that a build script has generated follow from the other inputs.
        paths.retain(|path| !path.starts_with(target));
        for folder in manifests.iter().filter_map(|it| it.parent()) {
            // A package can inherit from a workspace above it, and can gain a build script.
            paths.extend(folder.ancestors().map(|it| it.join("Cargo.toml")));
            paths.push(folder.join("build.rs"));
        }
        Some(Self::of(paths))
    }

    /// Reads a file that `write` has written. A missing or damaged file lists no inputs.
    pub(super) fn read(file: &Path) -> Self {
        let bytes = fs::read(file).unwrap_or_default();
        Self(serde_json::from_slice(&bytes).unwrap_or_default())
    }

    pub(super) fn write(&self, file: &Path) -> Result<()> {
        let json = serde_json::to_vec(&self.0).unwrap_or_default();
        fs::write(file, json).map_err(|cause| unwritable(file, &cause))
    }

    /// The files and folders of `self`, with the contents that they have now.
    pub(super) fn refreshed(&self) -> Self {
        Self::of(self.0.keys().cloned())
    }

    /// The inputs that exist and are not in the folder `checkout`.
    pub(super) fn outside(&self, checkout: &Path) -> Self {
        let mut inputs = self.0.clone();
        inputs.retain(|path, _| path.exists() && !path.starts_with(checkout));
        Self(inputs)
    }

    pub(super) fn extend(&mut self, other: Self) {
        self.0.extend(other.0);
    }

    /// Identifies the paths and the contents of all the inputs.
    pub(super) fn fingerprint(&self) -> String {
        digest(format!("{:?}", self.0).as_bytes())
    }

    /// Whether any input has been written since `time`.
    pub(super) fn is_written_since(&self, time: SystemTime) -> bool {
        self.0.keys().any(|path| modified(path) >= Some(time))
    }

    /// Whether a file's contents have changed, although the file's date is before `time`. This
    /// happens when a backup is moved back into place.
    pub(super) fn has_backdated_change(&self, time: SystemTime) -> bool {
        let mut files = self.0.iter().filter(|(path, _)| path.is_file());
        files.any(|(path, hash)| modified(path) < Some(time) && contents_hash(path) != *hash)
    }
}

pub(super) fn modified(path: &Path) -> Option<SystemTime> {
    path.metadata().and_then(|it| it.modified()).ok()
}

/// A hash of the file at `path`, or of all files in the folder at `path`. The hash is empty if
/// nothing can be read there.
fn contents_hash(path: &Path) -> String {
    let Ok(entries) = fs::read_dir(path) else {
        return fs::read(path).map_or(String::new(), |bytes| digest(&bytes));
    };
    let paths = entries.flatten().map(|entry| entry.path());
    // A link to a folder could lead in a circle.
    Inputs::of(paths.filter(|it| !(it.is_symlink() && it.is_dir()))).fingerprint()
}
