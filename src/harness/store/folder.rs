//! Writing a result folder. The folder is locked during writing. It is in a valid state after every
//! row, so a study can resume after being killed.

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::alignment::align_parameters;
use super::details::DETAIL_FILES;
use super::origin::{self, Origin};
use super::proofs::cross_check;
use super::report_files::remove_report;
use super::results::{RUNS, Results, STUDY, SUMMARY};
use super::runs_csv::{NamedColumns, cells, header};
use super::solutions;
use crate::harness::plan::numbering::Numbering;
use crate::harness::row::Row;
use crate::support::error::{Error, Result, failure};
use crate::support::input::{decode, read_bytes};
use crate::support::output::{check_folder, write_whole};
use crate::support::text::csv;

/// The file that a process locks while it writes the folder.
const LOCK: &str = ".lock";
/// The file that gets a line each time a risky run starts. A run is risky if it could crash the
/// whole process.
const RISKED: &str = ".risked";
/// The file that holds the study's `Numbering`. A whole study needs the file only until every run
/// has a row. A shard keeps the file, because the other shards hold some of the rows.
const NUMBERS: &str = ".numbers";
/// How often appended rows are flushed to the disk. Killing the process loses no rows, but a power
/// cut can lose the rows written since the last flush.
const SYNC_EVERY: Duration = Duration::from_secs(1);

/// A result folder that this process is writing.
pub(crate) struct ResultFolder {
    path: PathBuf,
    /// The rows that the folder holds so far, and their origin.
    pub(crate) results: Results,
    log: LogState,
    /// The settings that currently have a column in `runs.csv`.
    settings: NamedColumns,
    /// When the files were last flushed to the disk.
    synced: Instant,
    _lock: File,
}

/// Whether rows are being appended to a folder's files.
enum LogState {
    /// No row has been appended yet.
    Closed,
    Open(Log),
    /// A write has failed. Nothing more is appended, so that no row follows a half-written one.
    Failed(Error),
}

/// The CSV files of a result folder, open for appending.
struct Log {
    runs: File,
    /// One open file for each entry of `DETAIL_FILES`. An element is `None` if its file does not
    /// exist yet.
    details: Vec<Option<File>>,
}

impl Log {
    fn open(folder: &Path) -> Result<Self> {
        let open = |path: &Path| {
            let file = File::options().append(true).open(path);
            file.map_err(|cause| unwritable(path, &cause))
        };
        let runs = open(&folder.join(RUNS))?;
        let mut details = Vec::new();
        for path in DETAIL_FILES.map(|it| folder.join(it.file)) {
            details.push(if path.exists() {
                Some(open(&path)?)
            } else {
                None
            });
        }
        Ok(Self { runs, details })
    }

    /// Whether all the detail files needed for writing `row` are open.
    fn has_files_for(&self, row: &Row) -> bool {
        let mut files = self.details.iter().zip(DETAIL_FILES);
        files.all(|(file, details)| file.is_some() || details.lines(row).is_empty())
    }

    /// Writes the stages and the progress of `row`, and then the row itself. This order ensures
    /// that every stored row has its details, even if the process is killed.
    fn append(&mut self, row: &Row, settings: &NamedColumns) -> io::Result<()> {
        for (file, details) in self.details.iter_mut().zip(DETAIL_FILES) {
            if let Some(file) = file {
                file.write_all(csv(details.lines(row)).as_bytes())?;
            }
        }
        self.runs.write_all(csv([cells(row, settings)]).as_bytes())
    }

    fn sync(&self) -> io::Result<()> {
        for file in self.details.iter().flatten() {
            file.sync_data()?;
        }
        self.runs.sync_data()
    }
}

impl ResultFolder {
    /// Opens the folder at `path`, and loads any results that it holds. If the folder has no
    /// results, or if `overwrite` is true, the folder starts afresh with `origin` and `study_text`.
    pub(crate) fn open(
        path: &Path,
        origin: &Origin,
        study_text: &str,
        overwrite: bool,
    ) -> Result<Self> {
        check_folder(path)?;
        let mut folder = Self {
            _lock: create_and_lock(path)?,
            path: path.into(),
            results: Results {
                origin: origin.clone(),
                rows: Vec::new(),
                study_text: study_text.into(),
            },
            log: LogState::Closed,
            settings: NamedColumns::default(),
            synced: Instant::now(),
        };
        if folder.has(origin::FILE) && !overwrite {
            folder.load()?;
        } else {
            folder.start_afresh(overwrite)?;
        }
        Ok(folder)
    }

    fn has(&self, file: &str) -> bool {
        self.path.join(file).exists()
    }

    /// The error for a folder that is already in use. `what` describes the folder's contents.
    fn occupied_by(&self, what: &str) -> Error {
        let cure = "choose another folder with --out, or replace it with --overwrite";
        Error::new(format!("it holds {what}; {cure}")).in_file(self.path.display())
    }

    /// Loads the results that are already in the folder, provided that they are of the same shard.
    fn load(&mut self) -> Result<()> {
        let stored = Origin::read(&self.path)?;
        if stored.shard != self.results.origin.shard {
            return Err(self.occupied_by("the results of another shard"));
        }
        if self.has(RUNS) {
            self.results = Results::read(&self.path)?;
        } else {
            self.results.origin = stored;
        }
        Ok(())
    }

    /// Whether the folder's copy of the study file has exactly the text `study_text`.
    fn holds_study(&self, study_text: &str) -> bool {
        let bytes = fs::read(self.path.join(STUDY));
        bytes.is_ok_and(|bytes| decode(&bytes).is_ok_and(|text| text == study_text))
    }

    /// Writes the study and its origin into the folder. If an existing file has the same name as a
    /// result file, it is replaced only when `overwrite` is true.
    fn start_afresh(&self, overwrite: bool) -> Result<()> {
        let Results {
            origin, study_text, ..
        } = &self.results;
        let holds_this_study = self.holds_study(study_text);
        let mut old_files = vec![SUMMARY, RISKED, RUNS];
        old_files.extend(DETAIL_FILES.map(|it| it.file));
        old_files.retain(|file| self.has(file));
        let is_occupied = !old_files.is_empty() || self.has(STUDY) && !holds_this_study;
        if is_occupied && !overwrite {
            let what = format!("files of the same names, but no {}", origin::FILE);
            return Err(self.occupied_by(&what));
        }
        // The old rows are removed before the new origin is written. So even if the process is
        // killed, the folder never pairs old rows with the new origin.
        for file in old_files {
            fs::remove_file(self.path.join(file))
                .map_err(|cause| unwritable(&self.path, &cause))?;
        }
        // A new shard may begin with a numbering that the user copied from another shard.
        if overwrite || origin.shard.is_none() {
            self.discard_numbering();
        }
        if self.has(origin::FILE) {
            remove_report(&self.path);
            solutions::remove_all(&self.path)?;
        }
        if !holds_this_study {
            write_whole(self.path.join(STUDY), study_text)?;
        }
        write_whole(self.path.join(origin::FILE), origin.to_json(&self.path))
    }

    /// Adds `row` to the folder's files. Once a write has failed, every later call fails too.
    pub(crate) fn append(&mut self, mut row: Row) -> Result<()> {
        solutions::store(&self.path, &mut row)?;
        match self.write_row(&row) {
            Ok(log) => {
                self.log = LogState::Open(log);
                self.results.rows.push(row);
                Ok(())
            }
            Err(error) => {
                self.log = LogState::Failed(error.clone());
                Err(error)
            }
        }
    }

    /// Takes the open files out of `self.log`, appends `row` to them, and returns the files.
    fn write_row(&mut self, row: &Row) -> Result<Log> {
        let mut log = match std::mem::replace(&mut self.log, LogState::Closed) {
            LogState::Failed(error) => return Err(error),
            LogState::Open(log) if self.settings.cover(row) && log.has_files_for(row) => log,
            unfit => {
                // Some systems cannot replace a file that is open.
                drop(unfit);
                self.start_log(row)?
            }
        };
        let failed = |cause| unwritable(&self.path.join(RUNS), &cause);
        log.append(row, &self.settings).map_err(failed)?;
        if self.synced.elapsed() > SYNC_EVERY {
            log.sync().map_err(failed)?;
            self.synced = Instant::now();
        }
        Ok(log)
    }

    /// Records that `run` is about to begin, in case it crashes the whole process.
    pub(crate) fn risk(&mut self, run: u64) -> Result<()> {
        let path = self.path.join(RISKED);
        let noted = File::options()
            .append(true)
            .create(true)
            .open(&path)
            .and_then(|mut file| file.write_all(format!("{run}\n").as_bytes()));
        noted.map_err(|cause| unwritable(&path, &cause))
    }

    /// The runs that `risk` has recorded. A run appears once for each time that it was started.
    pub(crate) fn risked(&self) -> Vec<u64> {
        let text = fs::read_to_string(self.path.join(RISKED)).unwrap_or_default();
        text.lines().filter_map(|run| run.parse().ok()).collect()
    }

    /// Replaces the list that `risked` returns.
    pub(crate) fn set_risked(&self, runs: &[u64]) -> Result<()> {
        if !self.has(RISKED) {
            return Ok(());
        }
        let lines: String = runs.iter().map(|run| format!("{run}\n")).collect();
        write_whole(self.path.join(RISKED), lines)
    }

    /// The numbering that `store_numbering` wrote, if the folder still has it.
    pub(crate) fn numbering(&self) -> Result<Option<Numbering>> {
        if !self.has(NUMBERS) {
            return Ok(None);
        }
        let path = self.path.join(NUMBERS);
        serde_json::from_slice(&read_bytes(&path)?).map_err(|_| {
            let cure = "copy it from another shard of the study, or delete it";
            Error::new(format!("it is damaged; {cure}")).in_file(path.display())
        })
    }

    pub(crate) fn store_numbering(&self, numbering: &Numbering) -> Result<()> {
        let json = serde_json::to_vec(numbering).expect("a numbering has only simple keys");
        write_whole(self.path.join(NUMBERS), json)
    }

    pub(crate) fn discard_numbering(&self) {
        let _ = fs::remove_file(self.path.join(NUMBERS));
    }

    /// Makes the folder belong to `origin` and `study_text`, and deletes the rows that do not
    /// satisfy `is_kept`. The caller must have checked that the kept rows fit `origin`.
    ///
    /// The rows are deleted before the origin is written. So even if the process is killed, the
    /// folder never pairs a row with an origin that the row does not fit.
    pub(crate) fn adopt(
        &mut self,
        mut origin: Origin,
        study_text: &str,
        is_kept: impl Fn(&Row) -> bool,
    ) -> Result<()> {
        origin.version = origin::FORMAT_VERSION;
        let deleted = Vec::from_iter(self.results.rows.extract_if(.., |row| !is_kept(row)));
        if !deleted.is_empty() || origin != self.results.origin {
            self.rewrite(None)?;
            deleted.iter().try_for_each(solutions::remove_of)?;
            let _ = fs::remove_file(self.path.join(SUMMARY));
            write_whole(self.path.join(origin::FILE), origin.to_json(&self.path))?;
            self.results.origin = origin;
        }
        if !self.holds_study(study_text) {
            write_whole(self.path.join(STUDY), study_text)?;
        }
        self.results.study_text = study_text.into();
        Ok(())
    }

    /// Rewrites the files after a change to the rows in `results`. The folder then counts as
    /// unfinished, until `finish` writes a new summary.
    pub(crate) fn save_changed_rows(&mut self) -> Result<()> {
        let _ = fs::remove_file(self.path.join(SUMMARY));
        self.rewrite(None)
    }

    /// Rewrites the CSV files and opens them for appending. The rewrite removes any half-written
    /// line and any formatting from a spreadsheet. It also adds the columns and files that are
    /// needed for the row `next`.
    fn start_log(&mut self, next: &Row) -> Result<Log> {
        self.rewrite(Some(next))?;
        let _ = fs::remove_file(self.path.join(SUMMARY));
        Log::open(&self.path)
    }

    /// Rewrites the CSV files in the current format, with the rows sorted by run. Adds any columns
    /// and files that are needed for the row `next`. Any report is removed, because it is out of
    /// date.
    fn rewrite(&mut self, next: Option<&Row>) -> Result<()> {
        remove_report(&self.path);
        self.results.rows.sort_by_key(|row| row.run);
        let rows = &self.results.rows;
        self.settings = NamedColumns::of(rows.iter().chain(next));
        let lines = rows.iter().map(|row| cells(row, &self.settings));
        let text = csv([header(&self.settings)].into_iter().chain(lines));
        // A deleted row leaves `runs.csv` first, so that no kill can leave a row without details.
        write_whole(self.path.join(RUNS), text)?;
        for details in DETAIL_FILES {
            let path = self.path.join(details.file);
            let has_lines = |row| !details.lines(row).is_empty();
            if path.exists() || rows.iter().chain(next).any(has_lines) {
                let lines = rows.iter().flat_map(|row| details.lines(row));
                write_whole(path, csv([details.header()].into_iter().chain(lines)))?;
            }
        }
        Ok(())
    }

    /// Sorts the rows and writes `summary.csv`, which marks the folder as finished. The callback
    /// `summarise` produces the file's text. A folder that was already finished is not changed.
    pub(crate) fn finish(mut self, summarise: fn(&Results) -> String) -> Result<Results> {
        let has_new_rows = !matches!(self.log, LogState::Closed);
        self.log = LogState::Closed;
        if has_new_rows || !self.has(SUMMARY) {
            self.results.rows.sort_by_key(|row| row.run);
            cross_check(&mut self.results.rows);
            if let Some(outline) = &self.results.origin.outline {
                align_parameters(&mut self.results.rows, outline);
            }
            self.rewrite(None)?;
            self.results = Results::read(&self.path)?;
            write_whole(self.path.join(SUMMARY), summarise(&self.results))?;
            let _ = fs::remove_file(self.path.join(RISKED));
        }
        if self.results.origin.shard.is_none() {
            self.discard_numbering();
        }
        Ok(self.results)
    }
}

/// Creates the folder `path` if it is missing, and locks it until the returned file is dropped.
fn create_and_lock(path: &Path) -> Result<File> {
    let failed = |cause: io::Error| unwritable(path, &cause);
    fs::create_dir_all(path).map_err(failed)?;
    let lock = File::options()
        .append(true)
        .create(true)
        .open(path.join(LOCK))
        .map_err(failed)?;
    // Other errors are ignored, because some cluster file systems have no locks.
    if let Err(TryLockError::WouldBlock) = lock.try_lock() {
        let message = "another lmroute is writing here; wait for it, or choose another folder";
        return Err(Error::new(message).in_file(path.display()));
    }
    Ok(lock)
}

fn unwritable(path: &Path, cause: &io::Error) -> Error {
    let message = format!(
        "cannot write it ({}); make room or fix its permissions, and the same command resumes",
        failure(cause)
    );
    Error::new(message).in_file(path.display())
}
