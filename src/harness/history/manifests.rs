//! The `Cargo.toml` files of a checkout. They were written for the user's clone, so their path
//! dependencies must be adapted to the checkout's place.

use std::fs;
use std::path::{Component, Path, PathBuf};

use toml::{Table, Value};

use super::checkout::{Checkout, unwritable};
use super::repository::{Repository, real_path};
use crate::support::error::Result;

/// The tables of a manifest under which a key `path` names another package.
const DEPENDENCY_TABLES: [&str; 7] = [
    "dependencies",
    "dev-dependencies",
    "build-dependencies",
    "target",
    "workspace",
    "patch",
    "replace",
];

/// The TOML file at `path`. An unreadable file counts as empty, because Cargo will report it.
pub(super) fn read_toml(path: &Path) -> Table {
    let text = fs::read_to_string(path).unwrap_or_default();
    text.parse().unwrap_or_default()
}

/// The paths of the manifests, relative to the checkout. Vendored packages are left out.
pub(super) fn manifests(checkout: &Checkout) -> impl Iterator<Item = &Path> {
    let is_vendored = |path: &Path| {
        let checksums = path.with_file_name(".cargo-checksum.json");
        checkout.folder.join(checksums).exists()
    };
    let paths = checkout.files.iter().map(|file| file.path.as_path());
    paths.filter(move |path| path.ends_with("Cargo.toml") && !is_vendored(path))
}

/// Rewrites the path dependencies in `checkout`. A path that leads out of `repository` then names
/// the user's own folder. A path that leads into `repository` names the folder in the checkout.
pub(super) fn redirect_paths(checkout: &Checkout, repository: &Repository) -> Result<()> {
    for manifest in manifests(checkout) {
        let file = checkout.folder.join(manifest);
        // Writing through a link could change a file of the user's.
        if file.is_symlink() {
            continue;
        }
        let original = read_toml(&file);
        let mut redirected = original.clone();
        let place = manifest.parent().unwrap_or(Path::new(""));
        let redirect = |path: &str| new_path(Path::new(path), place, checkout, repository);
        for name in DEPENDENCY_TABLES {
            if let Some(table) = redirected.get_mut(name) {
                replace_paths(table, &redirect);
            }
        }
        if redirected != original {
            fs::write(&file, redirected.to_string()).map_err(|it| unwritable(&file, &it))?;
        }
    }
    Ok(())
}

/// Replaces the text of each key `path` under `value`, unless `replacement` returns `None`.
fn replace_paths(value: &mut Value, replacement: &dyn Fn(&str) -> Option<PathBuf>) {
    for (key, value) in value.as_table_mut().into_iter().flatten() {
        match value {
            Value::String(path) if key == "path" => {
                if let Some(new) = replacement(path) {
                    *path = new.to_string_lossy().into();
                }
            }
            _ => replace_paths(value, replacement),
        }
    }
}

/// The replacement for `path`, which is in a manifest in the folder `place` of the repository.
/// Returns `None` if `path` is already right for the checkout.
fn new_path(
    path: &Path,
    place: &Path,
    checkout: &Checkout,
    repository: &Repository,
) -> Option<PathBuf> {
    let in_clone = normalised(&repository.top.join(place).join(path));
    let candidates = [in_clone.clone(), real_path(&in_clone)];
    let mut inside = candidates
        .iter()
        .filter_map(|it| it.strip_prefix(&repository.top).ok());
    // A package in the clone that is not committed, such as an ignored clone of lmroute, is not in
    // the checkout.
    let wanted = match inside.find(|it| checkout.has(&it.join("Cargo.toml"))) {
        Some(committed) => checkout.folder.join(committed),
        None => in_clone,
    };
    let unchanged = normalised(&checkout.folder.join(place).join(path));
    let mut missing = checkout.missing_submodules.iter();
    // The user's copy of a submodule is at another commit, so the copy must not stand in for it.
    let is_missing = missing.any(|it| unchanged.starts_with(checkout.folder.join(it)));
    (wanted != unchanged && !is_missing).then_some(wanted)
}

/// Resolves each `..` in `path` as Cargo does, without following links.
fn normalised(path: &Path) -> PathBuf {
    let mut resolved = PathBuf::new();
    for component in path.components() {
        match component {
            Component::ParentDir => _ = resolved.pop(),
            other => resolved.push(other),
        }
    }
    resolved
}
