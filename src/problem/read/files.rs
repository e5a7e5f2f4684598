//! Reads files of problems, solutions and chip states. A `.json`, `.toml` or `.yml` file holds one
//! document, and a `.jsonl` file holds one on each line.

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

/// The maximum number of documents in a file that has one document per line.
const MAX_DOCUMENTS: usize = 1_000_000;
/// The maximum total number of losses that one file's problems may copy from calibrations. Each
/// problem holds its own copy, so this limit keeps the memory use bounded.
const MAX_COPIED_LOSSES: usize = 10_000_000;
/// The approximate memory use of a parsed problem or solution, in bytes per byte of input text.
const BYTES_PER_LETTER: usize = 8;

/// One problem of a file, or the reason why it cannot be read.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Entry {
    /// The problem's own name. If the problem has no name, the file name and the line number are
    /// used instead.
    pub name: String,
    /// The problem's line, in a file with one problem on each line.
    pub line: Option<usize>,
    /// The problem, not yet checked against its mesh.
    pub problem: Result<Problem>,
    /// The chip file and the calibration file that the problem names.
    #[cfg_attr(
        not(feature = "cli"),
        expect(dead_code, reason = "only commands write files")
    )]
    pub(crate) named_files: Vec<PathBuf>,
    /// Losses that override the losses in the problem. All entries of a file share one list. The
    /// method `instance` copies the list into the problem.
    pub(crate) losses: Option<Arc<[CouplerLoss]>>,
    file: Arc<str>,
    /// The graphs built so far, which all entries of a file share.
    graphs: Arc<GraphCache>,
}

impl Entry {
    /// Checks the problem and builds its graph. If an earlier problem of the file has the same
    /// mesh, its graph is reused. An error names the file and the line.
    pub fn instance(&self) -> Result<Instance> {
        let instance = self.problem.clone().and_then(|mut problem| {
            if let Some(losses) = &self.losses {
                problem.losses = losses.to_vec();
            }
            Instance::on(self.graphs.graph(&problem.mesh)?, problem)
        });
        instance.map_err(|error| place(error, &self.file, self.line))
    }

    /// Drops the graphs that `entries` have built, so that building them can be timed again.
    #[cfg(feature = "cli")]
    pub(crate) fn forget_graphs(entries: &mut [Self]) {
        let graphs = Arc::default();
        for entry in entries {
            entry.graphs = Arc::clone(&graphs);
        }
    }
}

/// Reads a file of problems. The path `-` means standard input. In a `.jsonl` file, a bad line
/// causes an error only in the entry for that line.
pub fn read_problems(path: impl AsRef<Path>) -> Result<Vec<Entry>> {
    read_entries(path.as_ref(), Reader::problem)
}

/// Reads only the chip of each problem, so that the chip can be drawn even if the problem's pins
/// are wrong. If `path` is a chip file, the result has one entry.
#[cfg(feature = "cli")]
pub(crate) fn read_chips(path: &Path) -> Result<Vec<Entry>> {
    use crate::mesh::{Mesh, read_netlist};
    use crate::support::input::Field;

    read_entries(path, |reader, value| {
        let root = Field::root(value);
        match root.open_table(&read_problem::CHIP_KEYS) {
            Ok(table) if table.get("mesh").is_some() => reader.chip(None, &table),
            _ => Ok(Problem::new(Mesh::netlist(read_netlist(root)?), Vec::new())),
        }
    })
}

/// Builds an entry for each document in a file. `read` turns a document into a problem.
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
            .and_then(read_problem::readable_name)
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

/// Reads a file of solutions. The path `-` means standard input.
pub fn read_solutions(path: impl AsRef<Path>) -> Result<Vec<Result<Solution>>> {
    let file = source_name(path.as_ref());
    read_each(path.as_ref(), |line, value| {
        Ok(value
            .and_then(|value| read_solution::solution(&value))
            .map_err(|error| place(error, &file, line)))
    })
}

/// Reads a chip's settings, and returns one state for each problem in the file. The file may
/// contain solutions, a CSV table of settings, or a map from each coupler to its state or ratio.
/// The path `-` means standard input.
pub fn read_states(path: impl AsRef<Path>) -> Result<Vec<ChipState>> {
    let file = source_name(path.as_ref());
    let path = path.as_ref();
    let bytes = read_bytes(path)?;
    if !is_document(path, &bytes) {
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

/// Whether a file is JSON, TOML or YAML, rather than CSV.
fn is_document(path: &Path, bytes: &[u8]) -> bool {
    let may_be_json = to_utf8(bytes)
        .is_ok_and(|text| matches!(text.trim_ascii_start().first(), None | Some(b'{' | b'[')));
    may_be_json || matches!(extension(path).as_deref(), Some("toml" | "yml" | "yaml"))
}

/// The extension of `path`, in lower case.
fn extension(path: &Path) -> Option<String> {
    Some(path.extension()?.to_str()?.to_ascii_lowercase())
}

/// Adds `file` and `line` to `error`. If the error already names a file, such as a chip file, its
/// line number is left unchanged.
fn place(error: Error, file: &str, line: Option<usize>) -> Error {
    match line {
        Some(line) if !error.has_file() => error.on_line(line).in_file(file),
        _ => error.in_file(file),
    }
}

fn read_each<T>(
    path: &Path,
    read: impl FnMut(Option<usize>, Result<Value>) -> Result<T>,
) -> Result<Vec<T>> {
    each_document(path, &read_bytes(path)?, read)
}

/// Calls `read` on each document of a file. If the file has one document per line, `read` also gets
/// the line number.
fn each_document<T>(
    path: &Path,
    bytes: &[u8],
    mut read: impl FnMut(Option<usize>, Result<Value>) -> Result<T>,
) -> Result<Vec<T>> {
    let in_file = |error: Error| error.in_file(source_name(path));
    let bytes = to_utf8(bytes).map_err(in_file)?;
    if lines(&bytes).next().is_none() {
        let message = "it is empty; check the path, or the command that wrote it";
        return Err(in_file(Error::new(message)));
    }
    if let Some(value) = only_document(path, &bytes) {
        return Ok(vec![read(None, value)?]);
    }
    if lines(&bytes).nth(MAX_DOCUMENTS).is_some() {
        let limit = thousands(MAX_DOCUMENTS as u64);
        let message = format!("it has more than the limit of {limit} lines; split it");
        return Err(in_file(Error::new(message)));
    }
    let mut memory = READING.meter();
    let mut documents = Vec::new();
    for (number, line) in lines(&bytes) {
        memory
            .add(size_of::<T>() + BYTES_PER_LETTER * line.len())
            .map_err(in_file)?;
        documents.push(read(Some(number), json(line))?);
    }
    Ok(documents)
}

/// Parses a file as a single document. It returns `None` if the file has one document on each line.
fn only_document(path: &Path, bytes: &[u8]) -> Option<Result<Value>> {
    let toml = || decode(bytes).and_then(|text| Value::from_toml(&text));
    let is_line_of_json = |(_, line): (usize, &[u8])| line.starts_with(b"{") && json(line).is_ok();
    match extension(path).as_deref() {
        Some("jsonl" | "ndjson") => None,
        Some("toml") => Some(toml()),
        Some("yml" | "yaml") => Some(decode(bytes).and_then(|text| Value::from_yaml(&text))),
        // For any other extension, the format is detected from the content. This is because
        // redirected output often has one document per line, regardless of the file's name.
        extension => match json(bytes) {
            Err(_) if lines(bytes).nth(1).is_some() && lines(bytes).any(is_line_of_json) => None,
            Err(_) if extension != Some("json") && !bytes.trim_ascii_start().starts_with(b"{") => {
                Some(toml())
            }
            whole => Some(whole),
        },
    }
}

fn json(bytes: &[u8]) -> Result<Value> {
    parse_json(&decode(bytes)?)
}

/// The lines that are not blank, with their numbers.
fn lines(bytes: &[u8]) -> impl Iterator<Item = (usize, &[u8])> {
    let end = if bytes.contains(&b'\n') { b'\n' } else { b'\r' };
    (1..)
        .zip(bytes.split(move |&byte| byte == end))
        .filter(|(_, line)| !line.trim_ascii().is_empty())
}
