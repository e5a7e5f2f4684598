//! Running a study. Each run that is not yet in the result folder is executed, verified, timed and
//! stored.
//!
//! Begin with `Study::run` below. It opens the folder and passes the remaining tasks to `runner`,
//! which distributes them among threads. `measure` executes one run. It uses `search` for a
//! strategy in this process, and `program` and `supervise` for an outside program. `merge` joins
//! the shards of a study.
//!
//! This folder may import from `plan`, `statistics`, `store`, and the folders that `harness`
//! imports from.

mod deaths;
pub(super) mod figures;
mod measure;
pub(super) mod merge;
mod milestones;
pub(super) mod pauses;
mod processes;
pub(super) mod program;
mod runner;
mod search;
pub(super) mod supervise;
mod truth;

use std::collections::HashSet;
use std::path::Path;

use self::deaths::Deaths;
use self::runner::Runner;
use crate::harness::plan::Study;
use crate::harness::plan::shard::Shard;
use crate::harness::statistics::summary::summary_csv;
use crate::harness::store::folder::ResultFolder;
use crate::harness::store::origin::{Origin, this_cpu};
use crate::harness::store::results::Results;
use crate::support::error::Result;

/// How to run a study. These options do not affect a run's work counts, such as its pushes.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct RunOptions {
    /// How many problems run at once. The default is 1, which gives the most reliable times.
    pub jobs: usize,
    /// The part of the study to run, or `None` for the whole study.
    pub shard: Option<Shard>,
    /// Whether to discard the results that the folder holds, and start afresh.
    pub overwrite: bool,
}

impl Default for RunOptions {
    fn default() -> Self {
        Self {
            jobs: 1,
            shard: None,
            overwrite: false,
        }
    }
}

impl Study {
    /// Executes the runs that are not in `folder` yet, and writes each run's row as soon as the run
    /// ends.
    ///
    /// `progress` is called with the number of finished runs and the total number of runs. It is
    /// called once at the start, and then after each run.
    ///
    /// If your own strategy has fields or captured values, lmroute cannot tell whether they have
    /// changed. The strategy's stored runs are then reused only if you give the strategy a
    /// [version](crate::Strategy::with_version).
    pub fn run(
        &self,
        folder: impl AsRef<Path>,
        options: &RunOptions,
        progress: impl Fn(u64, u64) + Sync,
    ) -> Result<Results> {
        let Shard { index, count } = options.shard.unwrap_or(Shard { index: 1, count: 1 });
        self.ensure_room(count)?;
        let tasks = self.tasks();
        let runs = tasks.last().map_or(0, |task| task.runs().end);
        let tasks: Vec<_> = tasks.into_iter().skip(index - 1).step_by(count).collect();
        let total = tasks.iter().map(|task| task.runs().count() as u64).sum();

        let cpu = this_cpu();
        let origin = Origin::here(
            self,
            runs,
            options.shard,
            options.jobs.max(1),
            cpu.as_deref(),
        );
        let path = folder.as_ref();
        let mut folder = ResultFolder::open(path, origin, &self.text, options.overwrite)?;
        let deaths = Deaths::in_folder(&folder);
        let unversioned = self.unversioned_labels();
        folder.forget(|row| unversioned.contains(&row.strategy), deaths.runs())?;
        self.require_solutions(folder.results.rows.iter())
            .and_then(|()| self.update_figures(&mut folder))
            .map_err(|error| error.in_file(path.display()))?;

        let progress = |done| progress(done, total);
        let runner = Runner::new(self, folder, deaths, cpu.unwrap_or_default(), &progress);
        runner.run(tasks, options.jobs)?.finish(summary_csv)
    }

    /// The labels of the strategies that may have changed without the study noticing. Their stored
    /// rows cannot be reused.
    fn unversioned_labels(&self) -> HashSet<&String> {
        let contenders = self.contenders.iter();
        let unversioned = contenders.filter(|it| !it.options.strategy.can_resume());
        unversioned.map(|it| &it.label).collect()
    }
}
