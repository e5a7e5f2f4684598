//! Reading a result folder.

use std::path::Path;

use super::alignment::fill_in_units;
use super::details::DETAIL_FILES;
use super::first_format::migrate;
use super::origin::Origin;
use super::proofs::cross_check;
use super::runs_csv::read_rows;
use super::solutions;
use crate::harness::row::Row;
use crate::problem::Status;
use crate::support::error::{Error, Result};
use crate::support::input::{decode, read_bytes};
use crate::support::memory::STUDYING;

pub(crate) const RUNS: &str = "runs.csv";
/// The file of totals. It is written last, so a folder that has it is finished.
pub(crate) const SUMMARY: &str = "summary.csv";
/// The folder's copy of the study file.
pub(crate) const STUDY: &str = "study.toml";
/// The approximate memory needed for the rows and their report, in bytes per byte of CSV.
const MEMORY_PER_FILE_BYTE: usize = 8;

/// The results of a study: one row for each run, and a record of which builds and machines produced
/// the rows.
#[derive(Debug, Clone)]
pub struct Results {
    pub(crate) origin: Origin,
    /// The rows in the study's order. In a study that has grown, that is not the order of `run`.
    pub(crate) rows: Vec<Row>,
    /// The text of the study file. Empty if the folder has lost its copy.
    pub(crate) study_text: String,
}

impl Results {
    /// Reads a result folder, finished or not.
    pub fn read(folder: impl AsRef<Path>) -> Result<Self> {
        let folder = folder.as_ref();
        let origin = Origin::read(folder)?;
        let path = folder.join(RUNS);
        let mut rows = read_log(folder, RUNS, |text| read_rows(text, origin.version == 1))?;
        for details in DETAIL_FILES
            .iter()
            .filter(|it| folder.join(it.file).exists())
        {
            read_log(folder, details.file, |text| {
                details.read_into(&mut rows, text)
            })?;
        }
        let study_text = read_bytes(&folder.join(STUDY)).and_then(|bytes| decode(&bytes));
        let study_text = study_text.unwrap_or_default();
        if origin.version == 1 {
            migrate(&mut rows, &origin, &study_text);
        }
        for row in rows.iter_mut().filter(|row| row.build.is_empty()) {
            row.build.clone_from(&origin.build.hash);
        }
        fill_in_units(&mut rows);
        cross_check(&mut rows);
        solutions::locate(folder, &mut rows);
        if let Some(row) = stranger(&rows, &origin) {
            let message = format!("run {} is not one of this study's; remove it", row.run);
            return Err(Error::new(message).in_file(path.display()));
        }
        if let Some(outline) = &origin.outline {
            outline.sort(&mut rows);
        }
        Ok(Self {
            origin,
            rows,
            study_text,
        })
    }

    /// Whether `folder` is a result folder.
    #[cfg(feature = "cli")]
    pub(crate) fn are_in(folder: &Path) -> bool {
        folder.join(super::origin::FILE).exists()
    }

    /// The paths of the files that make up the results in `folder`.
    #[cfg(feature = "cli")]
    pub(crate) fn files(folder: &Path) -> Vec<std::path::PathBuf> {
        let names = [RUNS, SUMMARY, STUDY, super::origin::FILE]
            .into_iter()
            .chain(DETAIL_FILES.map(|it| it.file));
        names.map(|name| folder.join(name)).collect()
    }

    /// The runs, in the study's order.
    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// The row of the run with the number `run`.
    pub(crate) fn row(&self, run: u64) -> Option<&Row> {
        self.rows.iter().find(|row| row.run == run)
    }

    /// The table `runs.csv` and the table of each detail file as JSON, for Python.
    #[cfg(feature = "python")]
    pub(crate) fn records(&self) -> Vec<serde_json::Value> {
        use super::cells::records;
        use super::runs_csv::{NamedColumns, cells, header};
        let settings = NamedColumns::of(&self.rows);
        let runs = self.rows.iter().map(|row| cells(row, &settings));
        let details = DETAIL_FILES
            .map(|it| records(&it.header(), self.rows.iter().flat_map(|row| it.lines(row))));
        [records(&header(&settings), runs)]
            .into_iter()
            .chain(details)
            .collect()
    }

    /// The rows whose problem could be read or generated. The other rows say nothing about a
    /// strategy.
    pub(crate) fn valid_rows(&self) -> impl Iterator<Item = &Row> {
        self.rows.iter().filter(|row| row.status != Status::Invalid)
    }

    /// The number of the study's runs that are missing from these results. Runs are missing if the
    /// study is unfinished, or if the folder holds only one shard.
    pub fn missing(&self) -> u64 {
        self.origin.runs - self.rows.len() as u64
    }
}

/// A row that cannot belong to the study of `origin`. `rows` must be sorted by run.
fn stranger<'a>(rows: &'a [Row], origin: &Origin) -> Option<&'a Row> {
    if origin.version < 3 {
        return rows.last().filter(|row| row.run >= origin.runs);
    }
    // Run numbers have gaps once rows have been pruned, so only the number of rows can be checked.
    rows.get(origin.runs as usize)
}

/// Reads the CSV file `name` in `folder`, and parses its text with `read`.
fn read_log<T>(folder: &Path, name: &str, read: impl FnOnce(&str) -> Result<T>) -> Result<T> {
    let path = folder.join(name);
    let mut bytes = read_bytes(&path)?;
    // If the study is unfinished, the last line may be incomplete, because the process was killed
    // or the disk was full. So the last line is dropped unless it has a line ending.
    let is_unfinished = !folder.join(SUMMARY).exists();
    if is_unfinished
        && bytes.starts_with(b"run,")
        && let Some(end) = bytes.iter().rposition(|&byte| byte == b'\n')
    {
        bytes.truncate(end + 1);
    }
    STUDYING
        .ensure(MEMORY_PER_FILE_BYTE * bytes.len())
        .and_then(|()| decode(&bytes))
        .and_then(|text| read(&text))
        .map_err(|error| error.in_file(path.display()))
}
