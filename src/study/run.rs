//! Running a study.

use std::collections::HashSet;
use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::folder::Folder;
use super::measure::measure;
use super::origin::Origin;
use super::plan::{Study, Task};
use super::results::Results;
use super::shard::Shard;
use crate::error::{Error, Result};

/// How to run a study. None of this changes its counts.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct RunOptions {
    /// How many problems run at once; 1 unless set, which gives the best timings.
    pub jobs: usize,
    /// Run only this part.
    pub shard: Option<Shard>,
    /// Start afresh, whatever results the folder holds.
    pub overwrite: bool,
}

impl Default for RunOptions {
    fn default() -> Self {
        Self { jobs: 1, shard: None, overwrite: false }
    }
}

impl Study {
    /// Does the runs that `folder` lacks, writing each row as it ends. `progress` hears the rows done and in all.
    pub fn run(
        &self,
        folder: impl AsRef<Path>,
        options: &RunOptions,
        progress: impl Fn(u64, u64) + Sync,
    ) -> Result<Results> {
        let tasks = self.tasks();
        let origin =
            Origin::here(self, tasks.last().map_or(0, |task| task.runs().end), options.shard, options.jobs.max(1));
        let Shard { index, count } = options.shard.unwrap_or(Shard { index: 1, count: 1 });
        let tasks: Vec<_> = tasks.into_iter().skip(index - 1).step_by(count).collect();
        let total = tasks.iter().map(|task| task.runs().count() as u64).sum();

        let folder = Folder::open(folder.as_ref(), origin, &self.text, options.overwrite)?;
        let done: HashSet<_> = folder.results.rows.iter().map(|row| row.run).collect();
        let tasks: Vec<_> = tasks.into_iter().filter(|task| task.runs().any(|run| !done.contains(&run))).collect();
        progress(done.len() as u64, total);

        let (folder, next) = (Mutex::new(folder), AtomicUsize::new(0));
        let run_task = |task: &Task<'_>| {
            let instance = task.build();
            for (run, &contender) in task.runs().zip(&task.benchmark.contenders).filter(|(run, _)| !done.contains(run))
            {
                let row = measure(run, task, &instance, &self.contenders[contender])?;
                let mut folder = folder.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
                folder.append(row)?;
                progress(folder.results.rows.len() as u64, total);
            }
            Ok(())
        };
        let work = || {
            let ended = std::iter::from_fn(|| tasks.get(next.fetch_add(1, Ordering::Relaxed))).try_for_each(run_task);
            ended.inspect_err(|_: &Error| next.store(tasks.len(), Ordering::Relaxed))
        };
        std::thread::scope(|scope| {
            // If the system has no more threads to give, the study runs on those it gave.
            let spawn = |_| std::thread::Builder::new().spawn_scoped(scope, work).ok();
            let helpers: Vec<_> = (1..options.jobs.min(tasks.len())).map_while(spawn).collect();
            let own = work();
            helpers
                .into_iter()
                .map(|helper| helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
                .fold(own, Result::and)
        })?;
        folder.into_inner().unwrap_or_else(|poisoned| poisoned.into_inner()).finish()
    }
}
