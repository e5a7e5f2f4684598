//! Running a study.
//!
//! May use: `plan`, `statistics`, `store`, and what `harness` may use.

pub(super) mod measure;
pub(super) mod merge;
mod milestones;
pub(super) mod pauses;
pub(super) mod processes;
pub(super) mod program;
pub(super) mod supervise;

use std::cell::OnceCell;
use std::collections::HashSet;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use self::measure::{enter, measure};
use self::pauses::Pauses;
use super::plan::{Benchmark, Study, Task};
use crate::harness::plan::shard::Shard;
use crate::harness::row::Row;
use crate::harness::store::folder::Folder;
use crate::harness::store::origin::{Origin, this_cpu};
use crate::harness::store::proofs::Truth;
use crate::harness::store::results::Results;
use crate::problem::{ChipState, Failure, Solution, Status};
use crate::support::error::{Error, Result};
use crate::support::interrupt;
use crate::support::memory::Threads;

/// A run that the study has died in this often counts as crashed.
/// Once may have been the user's doing.
const MOST_DEATHS: usize = 2;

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
        Self {
            jobs: 1,
            shard: None,
            overwrite: false,
        }
    }
}

impl Study {
    /// Does the runs that `folder` lacks, writing each row as it ends. `progress` hears the rows
    /// done and in all: first those that the folder held, and then after each run.
    ///
    /// The rows of a strategy that holds values are kept only [under a version](crate::Strategy::with_version).
    pub fn run(
        &self,
        folder: impl AsRef<Path>,
        options: &RunOptions,
        progress: impl Fn(u64, u64) + Sync,
    ) -> Result<Results> {
        self.ensure_room(options.shard.map_or(1, |shard| shard.count))?;
        let tasks = self.tasks();
        let cpu = this_cpu();
        let runs = tasks.last().map_or(0, |task| task.runs().end);
        let origin = Origin::here(
            self,
            runs,
            options.shard,
            options.jobs.max(1),
            cpu.as_deref(),
        );
        let Shard { index, count } = options.shard.unwrap_or(Shard { index: 1, count: 1 });
        let tasks: Vec<_> = tasks.into_iter().skip(index - 1).step_by(count).collect();
        let total = tasks.iter().map(|task| task.runs().count() as u64).sum();

        let mut folder = Folder::open(folder.as_ref(), origin, &self.text, options.overwrite)?;
        let deaths = deaths(&folder);
        let unversioned = self
            .contenders
            .iter()
            .filter(|it| !it.options.strategy.can_resume());
        let unversioned: HashSet<_> = unversioned.map(|it| &it.label).collect();
        folder.forget(|row| unversioned.contains(&row.strategy), &deaths)?;
        let done: HashSet<_> = folder.results.rows.iter().map(|row| row.run).collect();
        let tasks = tasks
            .into_iter()
            .filter(|task| task.runs().any(|run| !done.contains(&run)));
        let (suspects, tasks): (Vec<_>, Vec<_>) =
            tasks.partition(|task| task.runs().any(|run| deaths.contains(&run)));
        progress(done.len() as u64, total);

        let folder = Mutex::new(folder);
        let pauses = Pauses::watch();
        let next = AtomicUsize::new(0);
        let locked = || folder.lock().unwrap_or_else(PoisonError::into_inner);
        let run_task = |task: &Task<'_>| {
            let instance = task.build().map(Arc::new);
            let truth = OnceCell::new();
            let blank = task.blank_row(instance.as_deref(), cpu.as_deref().unwrap_or(""));
            let Benchmark {
                variation, limits, ..
            } = task.benchmark;
            let earlier = instance
                .as_ref()
                .ok()
                .and_then(|instance| variation.earlier(instance, *limits))
                .map(|solution| ChipState::from(&solution));
            let contenders = task
                .benchmark
                .contenders
                .iter()
                .map(|&index| &self.contenders[index]);
            for (run, contender) in task
                .runs()
                .zip(contenders)
                .filter(|(run, _)| !done.contains(run))
            {
                let mut row = Row {
                    run,
                    strategy: contender.label.clone(),
                    ..blank.clone()
                };
                row.settings.extend(contender.settings.iter().cloned());
                if deaths.iter().filter(|&&other| other == run).count() >= MOST_DEATHS {
                    let reason = "the whole study died twice during this run";
                    enter(&mut row, &Solution::failed(Failure::Fatal, reason));
                } else if let Ok(instance) = &instance {
                    if contender.options.strategy.is_foreign {
                        locked().risk(run)?;
                    }
                    row = pauses.undisturbed(|| {
                        measure(row.clone(), task, instance, earlier.as_ref(), contender)
                    })?;
                    if row.status == Status::Infeasible && contender.is_foreign() {
                        truth
                            .get_or_init(|| Truth::of(instance, task.is_planted()))
                            .judge(&mut row);
                    }
                }
                interrupt::unless_interrupted()?;
                let mut folder = locked();
                folder.append(row)?;
                progress(folder.results.rows.len() as u64, total);
            }
            Ok(())
        };
        // One at a time, so that a second death can be laid at the right door.
        suspects.iter().try_for_each(run_task)?;
        let inherited = interrupt::current();
        let work = || {
            interrupt::install(inherited.clone());
            let ended = std::iter::from_fn(|| tasks.get(next.fetch_add(1, Ordering::Relaxed)))
                .try_for_each(run_task);
            ended.inspect_err(|_: &Error| next.store(tasks.len(), Ordering::Relaxed))
        };
        let threads = Threads::up_to(options.jobs.min(tasks.len()));
        std::thread::scope(|scope| {
            // If the system has no more threads to give, the study runs on those it gave.
            let spawn = |_| std::thread::Builder::new().spawn_scoped(scope, work).ok();
            let helpers: Vec<_> = (1..threads.count()).map_while(spawn).collect();
            let own = work();
            helpers
                .into_iter()
                .map(|helper| {
                    helper
                        .join()
                        .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
                })
                .fold(own, Result::and)
        })?;
        folder
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner)
            .finish()
    }
}

/// The runs that the study has died in, each as often as it did.
fn deaths(folder: &Folder) -> Vec<u64> {
    let ended = folder
        .results
        .rows
        .iter()
        .filter(|row| row.failure != Some(Failure::Fatal));
    let ended: HashSet<_> = ended.map(|row| row.run).collect();
    folder
        .risked()
        .into_iter()
        .filter(|run| !ended.contains(run))
        .collect()
}
