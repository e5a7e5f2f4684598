//! The files that a command writes. A slip of the fingers must not replace an input, or one output with another.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::output::destination;
use crate::problem::Entry;

/// Checks `outputs` against each other, the problem file `input`, and the chip files that its `entries` name.
pub(super) fn refuse_to_overwrite(
    input: Option<&Path>,
    entries: &[Entry],
    outputs: impl IntoIterator<Item = PathBuf>,
) -> Result<()> {
    let chip_files: HashSet<_> = entries.iter().filter_map(|entry| entry.chip_file.as_deref()).collect();
    let mut taken: HashSet<_> = chip_files.into_iter().chain(input).map(destination).collect();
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
    path.extension().into_iter().for_each(|extension| name.extend([".".as_ref(), extension]));
    path.with_file_name(name)
}
