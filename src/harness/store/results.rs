//! What a result folder holds.

use std::path::Path;

use super::details::DETAILS;
use super::first_format::migrate;
use super::origin::Origin;
use super::proofs::cross_check;
use super::runs_csv::read_rows;
use crate::harness::row::Row;
use crate::problem::Status;
use crate::support::error::{Error, Result};
use crate::support::input::{decode, read_bytes};
use crate::support::memory::STUDYING;

pub(crate) const RUNS: &str = "runs.csv";
pub(crate) const SUMMARY: &str = "summary.csv";
pub(crate) const STUDY: &str = "study.toml";
/// About what rows and a report on them take, for each byte of their file.
const BYTES_PER_LETTER: usize = 8;

/// The rows of a study and where they came from.
#[derive(Debug, Clone)]
pub struct Results {
    pub(crate) origin: Origin,
    pub(crate) rows: Vec<Row>,
    /// Empty if the folder has lost its copy.
    pub(crate) study_text: String,
}

impl Results {
    /// Reads a result folder, finished or not.
    pub fn read(folder: impl AsRef<Path>) -> Result<Self> {
        let folder = folder.as_ref();
        let origin = Origin::read(folder)?;
        let path = folder.join(RUNS);
        let mut rows = read_log(folder, RUNS, |text| read_rows(text, origin.version == 1))?;
        for details in DETAILS.iter().filter(|it| folder.join(it.file).exists()) {
            read_log(folder, details.file, |text| {
                details.read_into(&mut rows, text)
            })?;
        }
        let study_text = read_bytes(&folder.join(STUDY)).and_then(|bytes| decode(&bytes));
        let study_text = study_text.unwrap_or_default();
        if origin.version == 1 {
            migrate(&mut rows, &origin, &study_text);
        }
        cross_check(&mut rows);
        match rows.last().filter(|row| row.run >= origin.runs) {
            Some(row) => Err(Error::new(format!(
                "run {} is not one of this study's; remove it",
                row.run
            ))
            .in_file(path.display())),
            None => Ok(Self {
                origin,
                rows,
                study_text,
            }),
        }
    }

    #[cfg(feature = "cli")]
    pub(crate) fn are_in(folder: &Path) -> bool {
        folder.join(super::origin::FILE).exists()
    }

    /// Those that results in `folder` are read from.
    #[cfg(feature = "cli")]
    pub(crate) fn files(folder: &Path) -> Vec<std::path::PathBuf> {
        let names = [RUNS, SUMMARY, STUDY, super::origin::FILE]
            .into_iter()
            .chain(DETAILS.map(|it| it.file));
        names.map(|name| folder.join(name)).collect()
    }

    #[cfg(feature = "cli")]
    pub(crate) fn commit(&self) -> &str {
        &self.origin.commit
    }

    /// The runs, in the study's order.
    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// The columns and the lines of `runs.csv`, of `stages.csv` and of `progress.csv`.
    #[cfg(feature = "python")]
    pub(crate) fn records(&self) -> Vec<serde_json::Value> {
        use super::runs_csv::{Settings, cells, header, records};
        let settings = Settings::of(&self.rows);
        let runs = self.rows.iter().map(|row| cells(row, &settings));
        let details =
            DETAILS.map(|it| records(&it.header(), self.rows.iter().flat_map(|row| it.lines(row))));
        [records(&header(&settings), runs)]
            .into_iter()
            .chain(details)
            .collect()
    }

    /// The rows whose problem could be read or generated.
    /// Only these say something about a strategy.
    pub(crate) fn valid_rows(&self) -> impl Iterator<Item = &Row> {
        self.rows.iter().filter(|row| row.status != Status::Invalid)
    }

    /// How many of the study's runs are not here, because it is unfinished or this is one shard.
    pub fn missing(&self) -> u64 {
        self.origin.runs - self.rows.len() as u64
    }
}

/// Reads a file that grows a line at a time.
fn read_log<T>(folder: &Path, name: &str, read: impl FnOnce(&str) -> Result<T>) -> Result<T> {
    let path = folder.join(name);
    let mut bytes = read_bytes(&path)?;
    // The summary is written last. Without it, a last line with no end was torn by a kill or a full
    // disk.
    if !folder.join(SUMMARY).exists() && bytes.starts_with(b"run,") {
        bytes.truncate(
            bytes
                .iter()
                .rposition(|&byte| byte == b'\n')
                .map_or(bytes.len(), |end| end + 1),
        );
    }
    STUDYING
        .ensure(BYTES_PER_LETTER * bytes.len())
        .and_then(|()| decode(&bytes))
        .and_then(|text| read(&text))
        .map_err(|error| error.in_file(path.display()))
}

/// The items with equal keys, in the order in which the keys first appear.
pub(crate) fn grouped<T, K: Eq + std::hash::Hash + Clone>(
    items: impl IntoIterator<Item = T>,
    key: impl Fn(&T) -> K,
) -> Vec<(K, Vec<T>)> {
    let mut groups = Vec::<(K, Vec<_>)>::new();
    let mut places = std::collections::HashMap::new();
    for item in items {
        let place = *places.entry(key(&item)).or_insert(groups.len());
        if place == groups.len() {
            groups.push((key(&item), Vec::new()));
        }
        groups[place].1.push(item);
    }
    groups
}
