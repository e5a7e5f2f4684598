//! The files that a study names, by path or by pattern.

use std::path::{Path, PathBuf};

use crate::harness::groups::grouped;
use crate::support::error::{Error, Result};
use crate::support::input::{Field, quoted};
use crate::support::output::destination;

/// The files that `field` names, relative to `folder`. A file that is named twice is listed once.
pub(super) fn files(field: Field<'_>, folder: &Path) -> Result<Vec<PathBuf>> {
    let paths = field.one_or_each(|name| matching(name, folder))?.concat();
    if paths.is_empty() {
        return Err(field.error("the list is empty; add to it"));
    }
    let by_file = grouped(paths, |path| destination(path)).into_iter();
    Ok(by_file.map(|(_, mut same)| same.swap_remove(0)).collect())
}

/// The files that match the name in `field`. The name is treated as a glob pattern if it contains a
/// wildcard and no file has exactly that name.
fn matching(field: Field<'_>, folder: &Path) -> Result<Vec<PathBuf>> {
    let name = field.text()?;
    let path = folder.join(name);
    if path.exists() || !name.contains(['*', '?', '[']) {
        return Ok(vec![path]);
    }
    let pattern = Path::new(&glob::Pattern::escape(&folder.to_string_lossy())).join(name);
    let visible = glob::MatchOptions {
        require_literal_leading_dot: true,
        ..glob::MatchOptions::new()
    };
    let name = quoted(name);
    let matches = glob::glob_with(&pattern.to_string_lossy(), visible)
        .map_err(|cause| field.error(format!("{name} is no pattern ({}); mend it", cause.msg)))?;
    let mut found = Vec::new();
    for path in matches {
        found.push(path.map_err(|cause| {
            Error::new("cannot list it; check its permissions").in_file(cause.path().display())
        })?);
    }
    found.retain(|path| path.is_file());
    if found.is_empty() {
        return Err(field.error(format!("no file matches {name}; check the pattern")));
    }
    Ok(found)
}
