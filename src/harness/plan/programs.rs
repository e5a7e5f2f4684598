//! Reading the entry of an outside program in a study file.

use std::path::{Path, PathBuf};
use std::{env, fs};

use super::files::files;
use super::study::Program;
use crate::support::error::{Error, Result, failure};
use crate::support::hash::digest;
use crate::support::input::Table;

/// The keys that the entry of an outside program may have.
pub(crate) const KEYS: [&str; 4] = ["label", "command", "trust", "files"];

/// The program that `table` describes. `folder` is the folder of the study file.
pub(crate) fn program(table: &Table<'_>, folder: &Path) -> Result<Program> {
    let list = table.require("command")?;
    let written = list.each(|word| word.text())?;
    let place = if folder.as_os_str().is_empty() {
        ".".into()
    } else {
        folder.to_string_lossy()
    };
    let command: Vec<_> = written
        .iter()
        .map(|word| word.replace("{folder}", &place))
        .collect();
    let Some((name, arguments)) = command.split_first() else {
        return Err(list.error("the list is empty; name a program"));
    };
    let own_files = match table.get("files") {
        Some(field) => files(field, folder)?,
        None => files_in_command(name, arguments),
    };
    let mut file_hashes = String::new();
    for file in own_files {
        let bytes = fs::read(&file).map_err(|cause| {
            let message = format!("cannot read it ({}); check the path", failure(&cause));
            Error::new(message).in_file(file.display())
        })?;
        file_hashes += &digest(&bytes);
    }
    Ok(Program {
        command: command.into_iter().map(Into::into).collect(),
        written: format!("{written:?}"),
        file_hashes,
    })
}

/// The files that a command refers to. These are the program `name`, and any argument that is the
/// path of a file. In an argument of the form `--flag=value`, the value is checked too.
fn files_in_command(name: &str, arguments: &[String]) -> Vec<PathBuf> {
    let mut files = Vec::from_iter(on_path(name));
    for argument in arguments {
        let value = argument.split_once('=').map_or("", |(_, value)| value);
        let paths = [argument, value].map(PathBuf::from);
        files.extend(paths.into_iter().filter(|path| path.is_file()));
    }
    files
}

/// The file that the system would run for `name`.
pub(crate) fn on_path(name: &str) -> Option<PathBuf> {
    let folders = match name.contains(std::path::is_separator) {
        true => vec![PathBuf::new()],
        false => env::split_paths(&env::var_os("PATH")?).collect(),
    };
    let names = [
        name.to_owned(),
        format!("{name}{}", env::consts::EXE_SUFFIX),
    ];
    folders
        .iter()
        .flat_map(|folder| names.iter().map(|name| folder.join(name)))
        .find(|path| path.is_file())
}
