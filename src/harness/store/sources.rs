//! Which commit holds the sources that a build was made from.
//!
//! The build script takes a fingerprint of the sources, and a study looks for that fingerprint in
//! the checkout's `HEAD`. So a build can name a commit that was made after it, and committing never
//! causes a rebuild. `build.rs` includes this file, which may therefore use only `std`.

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::process::Command;

/// The files and folders that the library is built from. A study file is listed only if that study
/// is built into the library.
pub(super) const SOURCES: &[&str] = &[
    "Cargo.lock",
    "Cargo.toml",
    "build.rs",
    "generators",
    #[cfg(feature = "python")]
    "python/src",
    "src",
    "studies/ablation.toml",
    "studies/gate.toml",
    "studies/heat.toml",
    "studies/paper.toml",
    "studies/placed.toml",
    "studies/radii.toml",
    "studies/requests.toml",
    "studies/scaling.toml",
    "studies/tight.toml",
];

/// Runs git in `checkout`, with the arguments `command` and then `paths`. Returns git's output, or
/// `None` if git fails.
pub(super) fn git(checkout: &Path, command: &[&str], paths: &[&str]) -> Option<String> {
    let mut git = Command::new("git");
    git.current_dir(checkout).args(command).args(paths);
    let output = git.output().ok().filter(|it| it.status.success())?;
    Some(String::from_utf8(output.stdout).ok()?.trim().to_owned())
}

/// A hash of `files`, which maps each path to git's id for the file's contents.
pub(super) fn fingerprint(files: &BTreeMap<&str, &str>) -> String {
    let mut hasher = DefaultHasher::new();
    files.hash(&mut hasher);
    format!("{:016x}", hasher.finish())
}

/// The id of the commit at `HEAD` in `checkout`, if that commit's sources have the fingerprint
/// `wanted`.
pub(super) fn head_with_sources(checkout: &Path, wanted: &str) -> Option<String> {
    let head = git(checkout, &["rev-parse", "HEAD"], &[])?;
    let listing = git(checkout, &["ls-tree", "-r", "-z", &head, "--"], SOURCES)?;
    let mut files = BTreeMap::new();
    for entry in listing.split_terminator('\0') {
        let (mode_type_and_id, path) = entry.split_once('\t')?;
        files.insert(path, mode_type_and_id.rsplit(' ').next()?);
    }
    (fingerprint(&files) == wanted).then_some(head)
}
