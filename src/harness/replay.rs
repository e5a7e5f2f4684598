//! Taking a run out of a study or a result folder, to route it again on its own.

use std::path::{Path, PathBuf};

use super::plan::additions::Additions;
use super::plan::{Contender, Study, StudyTask};
use super::row::Row;
use super::store::origin::StoredStudy;
use super::store::results::{Results, STUDY};
use crate::problem::options::Options;
use crate::problem::{Instance, Solution};
use crate::support::error::{Error, Result};
use crate::support::input::quoted;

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
            is_foreign: contender.program.is_some()
                || !contender.options.strategy.is_on_command_line,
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
            None => Err(no_such_run(run).in_file(source.display())),
        };
        runs.iter().map(replay).collect()
    }

    /// Rebuilds `runs` from the copies of the studies in a result folder.
    fn of_folder(folder: &Path, runs: &[u64], own: &Additions) -> Result<Vec<Self>> {
        let results = Results::read(folder)?;
        let studies = results.studies();
        let replay = |&run: &u64| {
            let Some(row) = results.row(run) else {
                return Err(no_such_run(run).in_file(folder.display()));
            };
            Self::of_row(row, &studies, folder, own).map_err(|error| {
                let cure = "If its files have moved, run this command in their new folder";
                Error::new(format!("{error}. {cure}")).in_file(folder.join(STUDY).display())
            })
        };
        runs.iter().map(replay).collect()
    }

    /// Rebuilds `row` from the first of `studies` that has its run. A study's problem files are
    /// looked for in their original folder, then in the current folder, and then in the result
    /// folder `folder`.
    fn of_row(row: &Row, studies: &[StoredStudy], folder: &Path, own: &Additions) -> Result<Self> {
        let mut first_error = None;
        for study in studies
            .iter()
            .filter(|it| it.labels.contains_key(&row.strategy))
        {
            let recorded = study.files_from.as_deref();
            for files in recorded.into_iter().chain([Path::new(""), folder]) {
                match Self::in_study(row, study, files, own) {
                    Ok(replay) => return Ok(replay),
                    Err(error) => first_error = first_error.or(Some(error)),
                }
            }
        }
        let lacking = format!("it has no strategy {}", quoted(&row.strategy));
        Err(first_error.unwrap_or(Error::new(lacking)))
    }

    /// Rebuilds `row` from `stored`, whose problem files are in the folder `files`.
    fn in_study(row: &Row, stored: &StoredStudy, files: &Path, own: &Additions) -> Result<Self> {
        let labels = Vec::from_iter(stored.labels.values().map(String::as_str));
        let names = [row.benchmark.as_str()];
        let (strategies, families) = (&own.strategies, &own.families);
        let study = Study::stored(&stored.text, &names, &labels, files, strategies, families)?;
        let relabelled = Row {
            strategy: stored.labels[&row.strategy].clone(),
            ..row.clone()
        };
        let (task, contender, instance) = study.run_of(&relabelled)?;
        Ok(Self {
            title: row.title(),
            ..Self::new(&task, contender, instance)
        })
    }
}

fn no_such_run(run: u64) -> Error {
    Error::new(format!(
        "it has no run {run}; take a number from the column `run` of runs.csv"
    ))
}
