//! A result folder being written: locked, and whole after every row.

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::origin::{self, Origin};
use super::results::{RUNS, Results, STUDY, SUMMARY};
use super::row::{COLUMNS, Row};
use crate::error::{Error, Result, failure};
use crate::output::write_whole;
use crate::text::csv;

const LOCK: &str = ".lock";

pub(super) struct Folder {
    path: PathBuf,
    pub(super) results: Results,
    /// `runs.csv`, once a row has been added. After a failed write it stays closed, so no row follows a torn one.
    log: Option<Result<File>>,
    synced: Instant,
    _lock: File,
}

impl Folder {
    /// Resumes the folder if it holds the same study from the same build, and otherwise starts it.
    pub(super) fn open(path: &Path, origin: Origin, study_text: &str, overwrite: bool) -> Result<Self> {
        let failed = |cause: io::Error| unwritable(path, &cause);
        let refuse = |what: String| {
            Err(Error::new(format!(
                "it holds {what}; choose another folder with --out, or replace it with --overwrite"
            ))
            .in_file(path.display()))
        };
        fs::create_dir_all(path).map_err(failed)?;
        let lock = File::options().append(true).create(true).open(path.join(LOCK)).map_err(failed)?;
        // Some cluster file systems have no locks; there the folder goes unguarded.
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            return Err(Error::new("another lmroute is writing here; wait for it, or choose another folder")
                .in_file(path.display()));
        }
        let has = |file: &str| path.join(file).exists();
        let is_own_study = fs::read(path.join(STUDY))
            .is_ok_and(|bytes| crate::input::decode(&bytes).is_ok_and(|text| text == study_text));
        let mut results = Results { origin, rows: Vec::new() };
        if has(origin::FILE) && !overwrite {
            let mut old = Origin::read(path)?;
            if let Some(what) =
                old.clash(&results.origin).or((old.shard != results.origin.shard).then(|| "another shard".into()))
            {
                return refuse(format!("the results of {what}"));
            }
            old.include_machine(&results.origin);
            results = Results { rows: if has(RUNS) { Results::read(path)?.rows } else { Vec::new() }, origin: old };
        } else if !overwrite && (has(RUNS) || has(SUMMARY) || has(STUDY) && !is_own_study) {
            return refuse(format!("files of the same names, but no {}", origin::FILE));
        } else {
            // In this order, a kill at any point leaves no old row under a new origin.
            for file in [SUMMARY, RUNS].into_iter().filter(|file| has(file)) {
                fs::remove_file(path.join(file)).map_err(failed)?;
            }
            if has(origin::FILE) {
                super::report::remove(path);
            }
            if !is_own_study {
                write_whole(path.join(STUDY), study_text)?;
            }
            write_whole(path.join(origin::FILE), results.origin.to_json())?;
        }
        Ok(Self { path: path.into(), results, log: None, synced: Instant::now(), _lock: lock })
    }

    pub(super) fn append(&mut self, row: Row) -> Result<()> {
        let mut log = self.log.take().unwrap_or_else(|| self.start_log());
        if let Ok(file) = &mut log {
            let mut written = file.write_all(csv([row.cells()]).as_bytes());
            // A kill loses nothing that was written; this bounds what a power cut can lose.
            if self.synced.elapsed() > Duration::from_secs(1) {
                (written, self.synced) = (written.and_then(|()| file.sync_data()), Instant::now());
            }
            match written {
                Ok(()) => self.results.rows.push(row),
                Err(cause) => log = Err(unwritable(&self.path.join(RUNS), &cause)),
            }
        }
        self.log.insert(log).as_ref().map(|_| ()).map_err(Error::clone)
    }

    /// Rewrites the rows so far first, which drops a torn line and undoes a spreadsheet's format.
    fn start_log(&self) -> Result<File> {
        let path = self.path.join(RUNS);
        self.write_rows()?;
        let _ = fs::remove_file(self.path.join(SUMMARY));
        write_whole(self.path.join(origin::FILE), self.results.origin.to_json())?;
        File::options().append(true).open(&path).map_err(|cause| unwritable(&path, &cause))
    }

    fn write_rows(&self) -> Result<()> {
        let header = COLUMNS.map(String::from).to_vec();
        write_whole(self.path.join(RUNS), csv([header].into_iter().chain(self.results.rows.iter().map(Row::cells))))
    }

    /// Puts the rows in order and adds the summary. A folder that was finished already is left as it is.
    pub(super) fn finish(mut self) -> Result<Results> {
        if self.log.take().is_some() || !self.path.join(SUMMARY).exists() {
            self.results.rows.sort_by_key(|row| row.run);
            self.write_rows()?;
            self.results = Results::read(&self.path)?;
            write_whole(self.path.join(SUMMARY), self.results.summary_csv())?;
        }
        Ok(self.results)
    }
}

fn unwritable(path: &Path, cause: &io::Error) -> Error {
    let message =
        format!("cannot write it ({}); make room or fix its permissions, and the same command resumes", failure(cause));
    Error::new(message).in_file(path.display())
}
