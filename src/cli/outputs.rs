//! The files that a command writes. A slip of the fingers must not replace an input, or one output
//! with another.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::output::destination;
use crate::problem::Entry;

/// Checks `outputs` against each other, the `inputs`, and the files that the `entries` name.
pub(super) fn refuse_to_overwrite<'a>(
    inputs: impl IntoIterator<Item = &'a PathBuf>,
    entries: &'a [Entry],
    outputs: impl IntoIterator<Item = PathBuf>,
) -> Result<()> {
    let inputs: HashSet<_> = entries
        .iter()
        .flat_map(|entry| &entry.named_files)
        .chain(inputs)
        .collect();
    let mut taken: HashSet<_> = inputs.into_iter().map(|path| destination(path)).collect();
    for output in outputs {
        if output.as_os_str() == "-" {
            return Err(Error::new("an output cannot be -; name a file"));
        } else if !taken.insert(destination(&output)) {
            let message = "this command already reads or writes it; choose another name";
            return Err(Error::new(message).in_file(output.display()));
        }
    }
    Ok(())
}

/// `OUT.svg` for the only problem of a file, and else `OUT-1.svg`, `OUT-2.svg`, …
pub(super) fn numbered(path: &Path, index: usize, count: usize) -> PathBuf {
    if count == 1 || path.as_os_str() == "-" {
        return path.into();
    }
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(format!("-{}", index + 1));
    path.extension()
        .into_iter()
        .for_each(|extension| name.extend([".".as_ref(), extension]));
    path.with_file_name(name)
}
