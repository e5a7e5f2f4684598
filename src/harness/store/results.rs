//! Reading a result folder.

use std::path::Path;

use super::details::DETAIL_FILES;
use super::first_format::migrate;
use super::origin::{Origin, StoredStudy};
use super::proofs::cross_check;
use super::runs_csv::read_rows;
use super::stamp::BuildStamp;
use crate::harness::groups::grouped;
use crate::harness::plan::Study;
use crate::harness::plan::limits::stated_limits;
use crate::harness::plan::outline::Outline;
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
        cross_check(&mut rows);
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

    /// The commit of the build that last ran the study.
    #[cfg(feature = "cli")]
    pub(crate) fn commit(&self) -> &str {
        &self.origin.build.commit
    }

    /// The rows that were not made by the build that last ran the study.
    #[cfg(feature = "cli")]
    pub(crate) fn rows_of_other_builds(&self) -> impl Iterator<Item = &Row> {
        let latest = &self.origin.build.hash;
        self.rows.iter().filter(move |row| row.build != *latest)
    }

    /// The builds that did the runs. Results without rows name the build that began the study.
    pub(crate) fn builds(&self) -> Vec<&BuildStamp> {
        let builds = grouped(&self.rows, |row| self.origin.build_of(row));
        let mut builds = Vec::from_iter(builds.into_iter().map(|(build, _)| build));
        if builds.is_empty() {
            builds.push(&self.origin.build);
        }
        builds
    }

    /// Names the builds for a report or a comparison.
    pub(crate) fn build_names(&self) -> String {
        let name = |build: &&BuildStamp| format!("{build} ({})", build.hash);
        match &self.builds()[..] {
            [only] => only.to_string(),
            several => Vec::from_iter(several.iter().map(name)).join("; "),
        }
    }

    /// Names the compilers of the builds.
    pub(crate) fn compilers(&self) -> String {
        let compilers = grouped(self.builds(), |build| build.compiler.as_str());
        Vec::from_iter(compilers.into_iter().map(|(compiler, _)| compiler)).join("; ")
    }

    /// The study files that the rows come from. Only a joined folder has several.
    pub(crate) fn studies(&self) -> Vec<StoredStudy> {
        if !self.origin.joined.is_empty() {
            return self.origin.joined.clone();
        }
        let labels = self.names(|row| &row.strategy).into_iter();
        vec![StoredStudy {
            name: self.origin.study.clone(),
            files_from: self.origin.files_from.clone(),
            labels: labels.map(|label| (label.into(), label.into())).collect(),
            text: self.study_text.clone(),
        }]
    }

    /// Describes the limits of the runs. If joined studies differ in their limits, each study's
    /// name comes before its limits.
    pub(crate) fn limits(&self) -> Result<Vec<String>> {
        let mut studies = Vec::new();
        for study in self.studies() {
            studies.push((study.name, stated_limits(&study.text)?));
        }
        studies.dedup_by(|(_, one), (_, other)| one == other);
        if let [(_, lines)] = &studies[..] {
            return Ok(lines.clone());
        }
        let named = |(name, lines): (String, Vec<_>)| format!("in {name}: {}", lines.join("; "));
        Ok(studies.into_iter().map(named).collect())
    }

    /// The stored outline. For a folder without one, the outline is worked out from the rows and
    /// from the study that `read` returns. `read` gets the rows' benchmark names and labels.
    pub(crate) fn outline(&self, read: impl FnOnce(&[&str], &[&str]) -> Result<Study>) -> Outline {
        self.origin.outline.clone().unwrap_or_else(|| {
            let names = self.names(|row| &row.benchmark);
            let study = read(&names, &self.names(|row| &row.strategy));
            Outline::of_rows(&self.rows, study.ok().as_ref())
        })
    }

    /// The distinct values of `name` among the rows, in order.
    fn names(&self, name: fn(&Row) -> &String) -> Vec<&str> {
        let groups = grouped(&self.rows, |row| name(row).as_str());
        groups.into_iter().map(|(name, _)| name).collect()
    }

    /// The runs, in the study's order.
    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// The tables `runs.csv`, `stages.csv` and `progress.csv` as JSON, for Python.
    #[cfg(feature = "python")]
    pub(crate) fn records(&self) -> Vec<serde_json::Value> {
        use super::cells::records;
        use super::runs_csv::{SettingColumns, cells, header};
        let settings = SettingColumns::of(&self.rows);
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
