//! Taking a run out of a study or a result folder, to route it again on its own.

use std::path::{Path, PathBuf};

use super::groups::grouped;
use super::plan::additions::Additions;
use super::plan::{Contender, Study, StudyTask};
use super::row::Row;
use super::store::results::{Results, STUDY};
use crate::problem::options::Options;
use crate::problem::{Instance, Solution};
use crate::support::error::{Error, Result};

/// Everything that is needed to repeat one run and get the same work counts.
pub(crate) struct Replay {
    pub(crate) title: String,
    pub(crate) instance: Instance,
    /// The routing that is already on the chip, if the benchmark starts from an existing routing.
    pub(crate) earlier: Option<Solution>,
    pub(crate) options: Options,
    /// Whether the strategy is no part of this program. For such a strategy, only the limits
    /// and the seed in `options` apply.
    pub(crate) is_foreign: bool,
    /// The files that the run was read from. A command must not overwrite them.
    pub(crate) inputs: Vec<PathBuf>,
}

impl Replay {
    fn new(task: &StudyTask<'_>, contender: &Contender, instance: Instance) -> Self {
        let row = Row {
            strategy: contender.label.clone(),
            ..task.blank_row(Ok(&instance), "")
        };
        let mut options = task.options(contender);
        if options.strategy.is_absent() {
            options.strategy = Default::default();
        }
        Self {
            title: row.title(),
            earlier: task
                .benchmark
                .variation
                .earlier(&instance, task.benchmark.limits),
            options,
            is_foreign: !contender.is_on_command_line(),
            inputs: task.benchmark.files.clone(),
            instance,
        }
    }

    /// The runs with the numbers `runs`. `source` is a result folder or a study.
    pub(crate) fn all(source: &Path, runs: &[u64], own: &Additions) -> Result<Vec<Self>> {
        let (mut replays, inputs) = if Results::are_in(source) {
            (Self::of_folder(source, runs, own)?, Results::files(source))
        } else {
            (Self::of_study(source, runs, own)?, vec![source.to_owned()])
        };
        for replay in &mut replays {
            replay.inputs.extend_from_slice(&inputs);
        }
        Ok(replays)
    }

    fn of_study(source: &Path, runs: &[u64], own: &Additions) -> Result<Vec<Self>> {
        let study = own.study(source)?;
        let all = study.runs();
        let replay = |&run: &u64| match all.get(run as usize) {
            Some((task, contender)) => Ok(Self::new(task, contender, task.build()?)),
            None => Err(no_such_run(run, all.len() as u64).in_file(source.display())),
        };
        runs.iter().map(replay).collect()
    }

    /// Rebuilds `runs` from the copy of the study in a result folder. The study's problem files are
    /// looked for in their original folder, then in the current folder, and then in the result
    /// folder.
    fn of_folder(folder: &Path, runs: &[u64], own: &Additions) -> Result<Vec<Self>> {
        let results = Results::read(folder)?;
        let row = |&run: &u64| match results.rows.binary_search_by_key(&run, |row| row.run) {
            Ok(place) => Ok(&results.rows[place]),
            Err(_) => Err(no_such_run(run, results.origin.runs).in_file(folder.display())),
        };
        let rows = runs.iter().map(row).collect::<Result<Vec<_>>>()?;
        let labels = grouped(&results.rows, |row| row.strategy.as_str());
        let labels = Vec::from_iter(labels.into_iter().map(|(label, _)| label));
        // Older result folders do not record where the study's files were.
        let here = Path::new("");
        let recorded = results.origin.files_from.as_deref().unwrap_or(here);
        let mut replays = Vec::new();
        for (name, rows) in grouped(rows, |row| &row.benchmark) {
            let from = |files| {
                let study = Study::one_benchmark(&results.study_text, name, &labels, files, own)?;
                Self::of_rows(&study, &rows)
            };
            let found = from(recorded).or_else(|error| {
                let cure = "If its files have moved, name the study in place of the result folder";
                let error = Error::new(format!("{error}. {cure}"));
                let elsewhere = from(here).or_else(|_| from(folder));
                elsewhere.map_err(|_| error.in_file(folder.join(STUDY).display()))
            });
            replays.extend(found?);
        }
        Ok(replays)
    }

    fn of_rows(study: &Study, rows: &[&Row]) -> Result<Vec<Self>> {
        let replay = |row: &&Row| {
            let (task, contender, instance) = study.run_of(row)?;
            Ok(Self::new(&task, contender, instance))
        };
        rows.iter().map(replay).collect()
    }
}

fn no_such_run(run: u64, count: u64) -> Error {
    Error::new(format!(
        "it has no run {run}; take a number from the column `run` of runs.csv, below {count}"
    ))
}
