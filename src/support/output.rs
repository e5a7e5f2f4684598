//! Writes files atomically, so that a reader sees either the old content or the complete new
//! content. Output to a stream, such as `/dev/stdout` or a pipe, is appended instead.

use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use crate::support::error::{Error, Result, failure};

/// Replaces the file at `path` with `content`. If that fails, the file is left as it was.
pub fn write_whole(path: impl AsRef<Path>, content: impl AsRef<[u8]>) -> Result<()> {
    write_with(path.as_ref(), |out| out.write_all(content.as_ref()))
}

/// Replaces the file at `path` atomically with the content that `write` produces piece by piece. If
/// `path` is a stream, the content is appended instead.
pub(crate) fn write_with(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let written = if is_stream(path) {
        append(path, write)
    } else {
        replace(path, write)
    };
    written.map_err(|cause| {
        let kind = failure(&cause);
        Error::new(format!(
            "cannot write it ({kind}); check that its folder exists and has room, and that both are writable"
        ))
        .in_file(path.display())
    })
}

/// Whether `path` is a device, a pipe or an open descriptor. Such a path must not be replaced by
/// renaming a file to it.
fn is_stream(path: &Path) -> bool {
    descriptor(path).is_some() || fs::metadata(path).is_ok_and(|file| !file.is_file())
}

/// Whether several outputs can be written to `path`, one after another. This works for an open
/// descriptor or a device. It does not work for a named pipe, because the pipe's reader sees the
/// end of the file after the first output.
#[cfg(feature = "cli")]
pub(crate) fn takes_several(path: &Path) -> bool {
    descriptor(path).is_some() || is_stream(path) && destination(path).starts_with("/dev")
}

/// Returns the link to the open file descriptor that `path` resolves to, if there is one. For
/// example, `/dev/stdout` resolves to `/proc/self/fd/1`.
fn descriptor(path: &Path) -> Option<PathBuf> {
    links(path).find(|link| {
        folder_of(link).canonicalize().is_ok_and(|folder| {
            folder == Path::new("/dev/fd") || folder.starts_with("/proc") && folder.ends_with("fd")
        })
    })
}

/// `path`, and each path that its symbolic links lead to.
fn links(path: &Path) -> impl Iterator<Item = PathBuf> {
    const MOST_LINKS: usize = 40;
    let target = |link: &PathBuf| Some(folder_of(link).join(link.read_link().ok()?));
    std::iter::successors(Some(path.to_owned()), target).take(MOST_LINKS)
}

/// The canonical path of the file that a write to `path` would change. Different paths to the same
/// file give the same result, even if the file does not exist yet.
pub(crate) fn destination(path: &Path) -> PathBuf {
    let last = links(path).last().unwrap_or_default();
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

/// The relative path from `folder` to `path`.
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

/// Refuses `-` as the name of an output folder, since elsewhere it means a standard stream.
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

fn buffered(
    file: &fs::File,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut out = BufWriter::new(file);
    write(&mut out)?;
    out.flush()
}

fn append(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    // Refuse a read-only descriptor. Reopening it by path could give write access to a file that
    // was passed in only for reading.
    if let Some(entry) = descriptor(path)
        && entry.symlink_metadata()?.permissions().readonly()
    {
        return Err(io::ErrorKind::PermissionDenied.into());
    }
    let file = match standard_stream(path) {
        Some(file) => file,
        None => fs::File::options().append(true).open(path)?,
    };
    buffered(&file, write)
}

/// If `path` is the same file as standard output or standard error, returns a duplicate of that
/// stream. The duplicate shares the stream's file position, so text that is printed later does not
/// overwrite this output.
#[cfg(unix)]
fn standard_stream(path: &Path) -> Option<fs::File> {
    use std::os::fd::AsFd;
    use std::os::unix::fs::MetadataExt;

    let identity = |file: io::Result<fs::Metadata>| file.ok().map(|it| (it.dev(), it.ino()));
    let wanted = identity(fs::metadata(path))?;
    [io::stdout().as_fd(), io::stderr().as_fd()]
        .into_iter()
        .filter_map(|stream| stream.try_clone_to_owned().ok().map(fs::File::from))
        .find(|file| identity(file.metadata()) == Some(wanted))
}

#[cfg(not(unix))]
fn standard_stream(_: &Path) -> Option<fs::File> {
    None
}

/// Writes a temporary file next to `path`, and then renames it to `path`.
fn replace(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
        return Err(io::ErrorKind::PermissionDenied.into());
    }
    let path = destination(path);
    // The file is created the ordinary way, so that it gets the user's usual permissions.
    let draft =
        tempfile::Builder::new().make_in(folder_of(&path), |name| fs::File::create_new(name))?;
    if let Some(old) = old {
        draft.as_file().set_permissions(old.permissions())?;
    }
    buffered(draft.as_file(), write)?;
    draft.as_file().sync_all()?;
    draft.persist(&path)?;
    Ok(())
}
