//! A result folder being written: locked, and whole after every row.

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::details::DETAILS;
use super::origin::{self, Origin};
use super::proofs::cross_check;
use super::results::{RUNS, Results, STUDY, SUMMARY};
use super::runs_csv::{Settings, cells, header};
use crate::harness::row::Row;
use crate::support::error::{Error, Result, failure};
use crate::support::output::{check_folder, write_whole};
use crate::support::text::csv;

const LOCK: &str = ".lock";
/// The runs begun that could take the whole process down, a line for each attempt.
const RISKED: &str = ".risked";

pub(crate) struct Folder {
    path: PathBuf,
    pub(crate) results: Results,
    /// Open once a row has been added. After a failed write it stays closed, so no row follows a
    /// torn one.
    log: Option<Result<Log>>,
    /// The settings that it has columns for.
    settings: Settings,
    synced: Instant,
    _lock: File,
}

struct Log {
    runs: File,
    /// Each of `DETAILS`, once a row has lines for it.
    details: Vec<Option<File>>,
}

impl Log {
    /// The details go first, so that no row is ever without its own.
    fn append(&mut self, row: &Row, settings: &Settings) -> io::Result<()> {
        for (file, details) in self.details.iter_mut().zip(DETAILS) {
            if let Some(file) = file {
                file.write_all(csv(details.lines(row)).as_bytes())?;
            }
        }
        self.runs.write_all(csv([cells(row, settings)]).as_bytes())
    }

    fn sync(&self) -> io::Result<()> {
        self.details
            .iter()
            .flatten()
            .chain([&self.runs])
            .try_for_each(File::sync_data)
    }
}

impl Folder {
    /// Resumes the folder if it holds the same study from the same build, and otherwise starts it.
    pub(crate) fn open(
        path: &Path,
        origin: Origin,
        study_text: &str,
        overwrite: bool,
    ) -> Result<Self> {
        let failed = |cause: io::Error| unwritable(path, &cause);
        let refuse = |what: String| {
            Err(Error::new(format!(
                "it holds {what}; choose another folder with --out, or replace it with --overwrite"
            ))
            .in_file(path.display()))
        };
        check_folder(path)?;
        fs::create_dir_all(path).map_err(failed)?;
        let lock = File::options()
            .append(true)
            .create(true)
            .open(path.join(LOCK))
            .map_err(failed)?;
        // Some cluster file systems have no locks; there the folder goes unguarded.
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            return Err(Error::new(
                "another lmroute is writing here; wait for it, or choose another folder",
            )
            .in_file(path.display()));
        }
        let has = |file: &str| path.join(file).exists();
        let is_own_study = fs::read(path.join(STUDY)).is_ok_and(|bytes| {
            crate::support::input::decode(&bytes).is_ok_and(|text| text == study_text)
        });
        let mut results = Results {
            origin,
            rows: Vec::new(),
            study_text: study_text.into(),
        };
        let own_files = [SUMMARY, RISKED, RUNS]
            .into_iter()
            .chain(DETAILS.map(|it| it.file));
        let own_files: Vec<_> = own_files.filter(|file| has(file)).collect();
        if has(origin::FILE) && !overwrite {
            let mut old = Origin::read(path)?;
            if let Some(what) = old
                .clash(&results.origin)
                .or((old.shard != results.origin.shard).then(|| "another shard".into()))
            {
                return refuse(format!("the results of {what}"));
            }
            old.include_machine(&results.origin);
            old.headline = results.origin.headline;
            old.files_from = results.origin.files_from;
            results.origin = old;
            if has(RUNS) {
                results.rows = Results::read(path)?.rows;
            }
        } else if !overwrite && (!own_files.is_empty() || has(STUDY) && !is_own_study) {
            return refuse(format!("files of the same names, but no {}", origin::FILE));
        } else {
            // In this order, a kill at any point leaves no old row under a new origin.
            for file in own_files {
                fs::remove_file(path.join(file)).map_err(failed)?;
            }
            if has(origin::FILE) {
                crate::harness::report::remove(path);
            }
            if !is_own_study {
                write_whole(path.join(STUDY), study_text)?;
            }
            write_whole(path.join(origin::FILE), results.origin.to_json(path))?;
        }
        Ok(Self {
            path: path.into(),
            results,
            log: None,
            settings: Settings::of([]),
            synced: Instant::now(),
            _lock: lock,
        })
    }

    pub(crate) fn append(&mut self, row: Row) -> Result<()> {
        let has_room = |log: &Log| {
            let mut files = log.details.iter().zip(DETAILS);
            self.settings.cover(&row)
                && files.all(|(file, it)| file.is_some() || it.lines(&row).is_empty())
        };
        let log = self
            .log
            .take()
            .filter(|log| log.as_ref().map_or(true, has_room));
        let mut log = log.unwrap_or_else(|| self.start_log(&row));
        if let Ok(files) = &mut log {
            let mut written = files.append(&row, &self.settings);
            // A kill loses nothing that was written; this bounds what a power cut can lose.
            if self.synced.elapsed() > Duration::from_secs(1) {
                written = written.and_then(|()| files.sync());
                self.synced = Instant::now();
            }
            match written {
                Ok(()) => self.results.rows.push(row),
                Err(cause) => log = Err(unwritable(&self.path.join(RUNS), &cause)),
            }
        }
        self.log
            .insert(log)
            .as_ref()
            .map(|_| ())
            .map_err(Error::clone)
    }

    /// Notes that `run` is about to begin.
    pub(crate) fn risk(&mut self, run: u64) -> Result<()> {
        let path = self.path.join(RISKED);
        let noted = File::options()
            .append(true)
            .create(true)
            .open(&path)
            .and_then(|mut file| file.write_all(format!("{run}\n").as_bytes()));
        noted.map_err(|cause| unwritable(&path, &cause))
    }

    /// The runs so noted, each as often as it was begun.
    pub(crate) fn risked(&self) -> Vec<u64> {
        fs::read_to_string(self.path.join(RISKED))
            .unwrap_or_default()
            .lines()
            .filter_map(|run| run.parse().ok())
            .collect()
    }

    /// Drops the rows that are to be run afresh. Of the runs noted as begun, only `risked` stay so.
    pub(crate) fn forget(&mut self, is_stale: impl Fn(&Row) -> bool, risked: &[u64]) -> Result<()> {
        if !self.results.rows.iter().any(&is_stale) {
            return Ok(());
        }
        self.results.rows.retain(|row| !is_stale(row));
        let lines: String = risked.iter().map(|run| format!("{run}\n")).collect();
        write_whole(self.path.join(RISKED), lines)?;
        let _ = fs::remove_file(self.path.join(SUMMARY));
        self.write_rows(None)
    }

    /// Rewrites the rows so far first, which drops a torn line, undoes a spreadsheet's format and
    /// makes room for `next`.
    fn start_log(&mut self, next: &Row) -> Result<Log> {
        self.write_rows(Some(next))?;
        let _ = fs::remove_file(self.path.join(SUMMARY));
        let open = |name: &str| {
            let path = self.path.join(name);
            File::options()
                .append(true)
                .open(&path)
                .map_err(|cause| unwritable(&path, &cause))
        };
        let if_there = |name| {
            self.path
                .join(name)
                .exists()
                .then(|| open(name))
                .transpose()
        };
        Ok(Log {
            runs: open(RUNS)?,
            details: DETAILS
                .iter()
                .map(|it| if_there(it.file))
                .collect::<Result<_>>()?,
        })
    }

    fn write_rows(&mut self, next: Option<&Row>) -> Result<()> {
        crate::harness::report::remove(&self.path);
        let rows = &self.results.rows;
        for details in DETAILS {
            let path = self.path.join(details.file);
            if path.exists()
                || rows
                    .iter()
                    .chain(next)
                    .any(|row| !details.lines(row).is_empty())
            {
                let lines = rows.iter().flat_map(|row| details.lines(row));
                write_whole(path, csv([details.header()].into_iter().chain(lines)))?;
            }
        }
        self.settings = Settings::of(rows.iter().chain(next));
        let lines = rows.iter().map(|row| cells(row, &self.settings));
        write_whole(
            self.path.join(RUNS),
            csv([header(&self.settings)].into_iter().chain(lines)),
        )?;
        self.results.origin.version = origin::FORMAT_VERSION;
        write_whole(
            self.path.join(origin::FILE),
            self.results.origin.to_json(&self.path),
        )
    }

    /// Puts the rows in order and adds the summary.
    /// A folder that was finished already is left as it is.
    pub(crate) fn finish(mut self) -> Result<Results> {
        if self.log.take().is_some() || !self.path.join(SUMMARY).exists() {
            self.results.rows.sort_by_key(|row| row.run);
            cross_check(&mut self.results.rows);
            self.write_rows(None)?;
            self.results = Results::read(&self.path)?;
            write_whole(self.path.join(SUMMARY), self.results.summary_csv())?;
            let _ = fs::remove_file(self.path.join(RISKED));
        }
        Ok(self.results)
    }
}

fn unwritable(path: &Path, cause: &io::Error) -> Error {
    let message = format!(
        "cannot write it ({}); make room or fix its permissions, and the same command resumes",
        failure(cause)
    );
    Error::new(message).in_file(path.display())
}
