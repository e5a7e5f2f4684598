//! Files of problems and solutions: one in `.json`, `.toml` or `.yml`, one a line in `.jsonl`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::problem as read_problem;
use super::problem::Reader;
use super::settings::states_of_sheet;
use super::solution as read_solution;
use crate::mesh::{GraphCache, parse_json};
use crate::problem::chip_state::ChipState;
use crate::problem::instance::Instance;
use crate::problem::losses::CouplerLoss;
use crate::problem::solution::Solution;
use crate::problem::types::Problem;
use crate::support::error::{Error, Result};
use crate::support::input::{Value, decode, read_bytes, source_name, to_utf8};
use crate::support::memory::READING;
use crate::support::text::thousands;

/// In a file with one a line.
const MAX_PROBLEMS: usize = 1_000_000;
/// The rows of calibrations, counted again for each problem of a file that names one.
const MAX_COPIED_LOSSES: usize = 10_000_000;
/// About what a problem or a solution takes in memory, for each byte of its line.
const BYTES_PER_LETTER: usize = 8;

/// One problem of a file, or the reason why it cannot be read.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Entry {
    /// Its own name, or else one made from the file's name and the line.
    pub name: String,
    /// Its line, in a file with one problem a line.
    pub line: Option<usize>,
    /// The problem, not yet checked against its mesh.
    pub problem: Result<Problem>,
    /// The chip file and the calibration that it names.
    #[cfg_attr(
        not(feature = "cli"),
        expect(dead_code, reason = "only commands write files")
    )]
    pub(crate) named_files: Vec<PathBuf>,
    /// Losses in place of the problem's own.
    /// The entries of a file share them until each is checked.
    pub(crate) losses: Option<Arc<[CouplerLoss]>>,
    file: Arc<str>,
    /// Shared by the entries of a file.
    graphs: Arc<GraphCache>,
}

impl Entry {
    /// Checks the problem and builds its graph, or takes it from an earlier problem of the file on
    /// the same mesh. An error names the file and the line.
    pub fn instance(&self) -> Result<Instance> {
        let instance = self.problem.clone().and_then(|mut problem| {
            if let Some(losses) = &self.losses {
                problem.losses = losses.to_vec();
            }
            Instance::on(self.graphs.graph(&problem.mesh)?, problem)
        });
        instance.map_err(|error| place(error, &self.file, self.line))
    }
}

/// Reads a problem file; `-` is standard input.
/// A bad line of a `.jsonl` file spoils only its own entry.
pub fn read_problems(path: impl AsRef<Path>) -> Result<Vec<Entry>> {
    read_entries(path.as_ref(), Reader::problem)
}

/// Reads only the chip of each problem, so that wrong pins do not stand in the way of a picture.
/// A chip file gives one problem.
#[cfg(feature = "cli")]
pub(crate) fn read_chips(path: &Path) -> Result<Vec<Entry>> {
    read_entries(
        path,
        |reader, value| match crate::support::input::Field::root(value)
            .open_table(&read_problem::CHIP_KEYS)
        {
            Ok(table) if table.get("mesh").is_some() => reader.chip(None, &table),
            _ => Ok(Problem::new(
                crate::mesh::Mesh::netlist(crate::mesh::read_netlist(
                    crate::support::input::Field::root(value),
                )?),
                Vec::new(),
            )),
        },
    )
}

fn read_entries(
    path: &Path,
    read: fn(&mut Reader, &Value) -> Result<Problem>,
) -> Result<Vec<Entry>> {
    let file = Arc::<str>::from(source_name(path));
    let graphs = Arc::default();
    let mut reader = Reader::beside(path);
    let stem = path
        .file_stem()
        .filter(|&stem| stem != "-")
        .map_or("problem".into(), |stem| stem.to_string_lossy());
    read_each(path, |line, value| {
        let name = value
            .as_ref()
            .ok()
            .and_then(read_problem::problem_name)
            .filter(|name| !name.is_empty());
        let name =
            name.unwrap_or_else(|| line.map_or(stem.to_string(), |line| format!("{stem}-{line}")));
        let mut problem = value
            .and_then(|value| read(&mut reader, &value))
            .map_err(|error| place(error, &file, line));
        if let Ok(problem) = &mut problem {
            problem.name.clone_from(&name);
        }
        if line.is_some() && reader.copied_losses > MAX_COPIED_LOSSES {
            let limit = thousands(MAX_COPIED_LOSSES as u64);
            let found = format!(
                "the calibrations of its problems add up to more than the limit of {limit} losses"
            );
            return Err(Error::new(format!(
                "{found}; give one for all with --losses, or split it"
            ))
            .in_file(&file));
        }
        Ok(Entry {
            name,
            line,
            problem,
            named_files: std::mem::take(&mut reader.meshes.named_files),
            losses: None,
            file: file.clone(),
            graphs: Arc::clone(&graphs),
        })
    })
}

/// Reads a file of solutions; `-` is standard input.
pub fn read_solutions(path: impl AsRef<Path>) -> Result<Vec<Result<Solution>>> {
    let file = source_name(path.as_ref());
    read_each(path.as_ref(), |line, value| {
        Ok(value
            .and_then(|value| read_solution::solution(&value))
            .map_err(|error| place(error, &file, line)))
    })
}

/// Reads what a chip was set to, for each problem of the file: solutions, or coupler settings as
/// CSV or as a table from couplers to states or ratios. `-` is standard input.
pub fn read_states(path: impl AsRef<Path>) -> Result<Vec<ChipState>> {
    let file = source_name(path.as_ref());
    let path = path.as_ref();
    let bytes = read_bytes(path)?;
    let is_document = to_utf8(&bytes).is_ok_and(|text| {
        text.trim_ascii_start()
            .first()
            .is_none_or(|it| b"{[".contains(it))
    }) || path.extension().is_some_and(|it| {
        ["toml", "yml", "yaml"]
            .iter()
            .any(|name| it.eq_ignore_ascii_case(name))
    });
    if !is_document {
        return states_of_sheet(&bytes, &file).map_err(|error| error.in_file(&file));
    }
    let state = |line, value: Result<Value>| {
        let state = value.and_then(|value| ChipState::from_value(&value));
        state
            .map(|state| state.read_from(&file))
            .map_err(|error| place(error, &file, line))
    };
    each_document(path, &bytes, state)
}

/// An error in a file that the problem names keeps its own line.
fn place(error: Error, file: &str, line: Option<usize>) -> Error {
    line.filter(|_| !error.has_file())
        .into_iter()
        .fold(error, Error::on_line)
        .in_file(file)
}

fn read_each<T>(
    path: &Path,
    read: impl FnMut(Option<usize>, Result<Value>) -> Result<T>,
) -> Result<Vec<T>> {
    each_document(path, &read_bytes(path)?, read)
}

/// Hands each document of a file to `read`, with its line if the file has one a line.
fn each_document<T>(
    path: &Path,
    bytes: &[u8],
    mut read: impl FnMut(Option<usize>, Result<Value>) -> Result<T>,
) -> Result<Vec<T>> {
    let bytes = to_utf8(bytes).map_err(|error| error.in_file(source_name(path)))?;
    if lines(&bytes).next().is_none() {
        return Err(
            Error::new("it is empty; check the path, or the command that wrote it")
                .in_file(source_name(path)),
        );
    }
    let json = |bytes: &[u8]| decode(bytes).and_then(|text| parse_json(&text));
    let extension = path
        .extension()
        .map(|extension| extension.to_ascii_lowercase());
    let is_line_of_json = |(_, line): (usize, &[u8])| line.starts_with(b"{") && json(line).is_ok();
    let whole = match extension.as_ref().and_then(|extension| extension.to_str()) {
        Some("jsonl" | "ndjson") => None,
        Some("toml") => Some(decode(&bytes).and_then(|text| Value::from_toml(&text))),
        Some("yml" | "yaml") => Some(decode(&bytes).and_then(|text| Value::from_yaml(&text))),
        // Redirected output is often one a line whatever its name, so here the content decides.
        extension => match json(&bytes) {
            Err(_) if lines(&bytes).nth(1).is_some() && lines(&bytes).any(is_line_of_json) => None,
            Err(_) if extension != Some("json") && !bytes.trim_ascii_start().starts_with(b"{") => {
                Some(decode(&bytes).and_then(|text| Value::from_toml(&text)))
            }
            whole => Some(whole),
        },
    };
    match whole {
        Some(value) => Ok(vec![read(None, value)?]),
        None if lines(&bytes).nth(MAX_PROBLEMS).is_some() => {
            let message = format!(
                "it has more than the limit of {} lines; split it",
                thousands(MAX_PROBLEMS as u64)
            );
            Err(Error::new(message).in_file(source_name(path)))
        }
        None => {
            let mut memory = READING.gauge();
            let read_line = |(number, line): (usize, &[u8])| {
                let room = memory.add(size_of::<T>() + BYTES_PER_LETTER * line.len());
                room.map_err(|error| error.in_file(source_name(path)))?;
                read(Some(number), json(line))
            };
            lines(&bytes).map(read_line).collect()
        }
    }
}

/// The lines that are not blank, with their numbers.
fn lines(bytes: &[u8]) -> impl Iterator<Item = (usize, &[u8])> {
    let end = if bytes.contains(&b'\n') { b'\n' } else { b'\r' };
    (1..)
        .zip(bytes.split(move |&byte| byte == end))
        .filter(|(_, line)| !line.trim_ascii().is_empty())
}
