//! Writing files so that a reader sees the old content or the new, never a part.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result, failure};

/// Replaces the file at `path` whole, or leaves it as it was.
pub fn write_whole(path: impl AsRef<Path>, content: impl AsRef<[u8]>) -> Result<()> {
    let path = path.as_ref();
    replace(path, content.as_ref()).map_err(|cause| {
        let kind = failure(&cause);
        Error::new(format!(
            "cannot write it ({kind}); check that its folder exists and has room, and that both are writable"
        ))
        .in_file(path.display())
    })
}

/// Where writing to `path` ends up: the same for every way to name a file, whether or not it exists
/// yet.
pub(crate) fn destination(path: &Path) -> PathBuf {
    const MOST_LINKS: usize = 40;
    let links = std::iter::successors(Some(path.to_owned()), |link| {
        Some(folder_of(link).join(link.read_link().ok()?))
    });
    let last = links.take(MOST_LINKS).last().unwrap_or_default();
    let in_real_folder = || {
        Some(
            folder_of(&last)
                .canonicalize()
                .ok()?
                .join(last.file_name()?),
        )
    };
    path.canonicalize()
        .ok()
        .or_else(in_real_folder)
        .unwrap_or(last)
}

/// The way from `folder` to `path`.
pub(crate) fn relative(path: &Path, folder: &Path) -> PathBuf {
    let [path, folder] = [path, folder].map(destination);
    let shared = folder
        .ancestors()
        .enumerate()
        .find_map(|(up, it)| Some((up, path.strip_prefix(it).ok()?)));
    match shared {
        Some((0, down)) => Path::new(".").join(down),
        Some((up, down)) => std::iter::repeat_n("..".as_ref(), up).chain(down).collect(),
        None => path,
    }
}

/// Refuses `-`, which stands for standard input elsewhere, as the name of a folder to write.
pub(crate) fn check_folder(folder: &Path) -> Result<()> {
    if folder.as_os_str() == "-" {
        return Err(Error::new("an output cannot be -; name a folder"));
    }
    Ok(())
}

fn folder_of(path: &Path) -> &Path {
    path.parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}

fn replace(path: &Path, content: &[u8]) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        // A device or a pipe must not be renamed over.
        return fs::write(path, content);
    }
    if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
        return Err(io::ErrorKind::PermissionDenied.into());
    }
    let path = destination(path);
    // Opened the ordinary way, so that a new file gets the user's usual permissions.
    let mut draft =
        tempfile::Builder::new().make_in(folder_of(&path), |name| fs::File::create_new(name))?;
    if let Some(old) = old {
        draft.as_file().set_permissions(old.permissions())?;
    }
    draft.write_all(content)?;
    draft.as_file().sync_all()?;
    draft.persist(&path)?;
    Ok(())
}
