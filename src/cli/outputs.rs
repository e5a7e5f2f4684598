//! Names the files that a command writes, and checks that no output would overwrite an input or
//! another output.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crate::problem::Entry;
use crate::support::error::{Error, Result};
use crate::support::output::{destination, takes_several};

/// Fails if an output would overwrite another output, one of the `inputs`, or a file that a problem
/// in `entries` refers to.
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
    let (streams, files): (Vec<_>, Vec<_>) = outputs.into_iter().partition(|it| takes_several(it));
    let in_use = |output: &Path| {
        let message = "this command already reads or writes it; choose another name";
        Err(Error::new(message).in_file(output.display()))
    };
    // The shell may have redirected standard output or standard error to a file.
    let printed = ["/dev/stdout", "/dev/stderr"].map(|stream| destination(Path::new(stream)));
    for file in files {
        if file.as_os_str() == "-" {
            return Err(Error::new("an output cannot be -; name a file"));
        }
        let place = destination(&file);
        if printed.contains(&place) || !taken.insert(place) {
            return in_use(&file);
        }
    }
    // Outputs may share a stream, unless the shell has redirected the stream to a file that this
    // command already reads or writes.
    for stream in streams {
        if stream.is_file() && taken.contains(&destination(&stream)) {
            return in_use(&stream);
        }
    }
    Ok(())
}

/// The output file for the problem at `index`, where `count` is the number of problems. For
/// example, `OUT.svg` stays unchanged for a single problem, and becomes `OUT-1.svg`, `OUT-2.svg`
/// and so on for several problems. A stream such as `/dev/stdout` always keeps its name.
pub(super) fn numbered(path: &Path, index: usize, count: usize) -> PathBuf {
    if count == 1 || path.as_os_str() == "-" || takes_several(path) {
        return path.into();
    }
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(format!("-{}", index + 1));
    if let Some(extension) = path.extension() {
        name.push(".");
        name.push(extension);
    }
    path.with_file_name(name)
}
