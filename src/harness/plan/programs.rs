//! An outside program in a study file, and what tells one version of it from another.

use std::path::{Path, PathBuf};
use std::{env, fs};

use super::points::files;
use crate::harness::run::program::Program;
use crate::support::error::{Error, Result, failure};
use crate::support::hash::digest;
use crate::support::input::Table;

pub(crate) const KEYS: [&str; 4] = ["label", "command", "trust", "files"];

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
    let named = || {
        let values = arguments
            .iter()
            .flat_map(|word| [&word[..], word.split_once('=').map_or("", |it| it.1)]);
        on_path(name)
            .into_iter()
            .chain(values.map(PathBuf::from).filter(|path| path.is_file()))
            .collect()
    };
    let mut identity = format!("{written:?}");
    for file in table
        .optional("files", |field| files(field, folder))?
        .unwrap_or_else(named)
    {
        let unreadable = |cause| {
            Error::new(format!(
                "cannot read it ({}); check the path",
                failure(&cause)
            ))
        };
        identity +=
            &digest(&fs::read(&file).map_err(|cause| unreadable(cause).in_file(file.display()))?);
    }
    Ok(Program {
        command: command.into_iter().map(Into::into).collect(),
        identity,
    })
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
