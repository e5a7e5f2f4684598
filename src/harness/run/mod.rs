//! Running a study. Each run that is not yet in the result folder is executed, verified, timed and
//! stored.
//!
//! Begin with `Study::run` below. It opens the folder, and asks `reuse` which stored rows to keep.
//! It passes the remaining tasks to `runner`, which distributes them among threads. `measure`
//! executes one run. It uses `search` for a strategy in this process, and `program` and `supervise`
//! for an outside program. `figures` adds the user's own figures to a row. `merge` and
//! `join` combine several result folders into one.
//!
//! This folder may import from `plan`, `statistics`, `store`, and the folders that `harness`
//! imports from.

mod cpu_time;
mod deaths;
pub(super) mod figures;
mod join;
mod measure;
pub(super) mod merge;
mod milestones;
pub(super) mod options;
pub(super) mod pauses;
mod processes;
pub(super) mod program;
mod quality;
mod reuse;
mod runner;
mod search;
pub(super) mod supervise;
mod truth;

use std::collections::HashSet;
use std::path::Path;
use std::time::SystemTime;

use self::deaths::Deaths;
use self::figures::work_out_stored;
use self::options::RunOptions;
use self::reuse::{Redo, Reuse};
use self::runner::{Circumstances, Runner};
use crate::harness::plan::Study;
use crate::harness::plan::numbering::Numbering;
use crate::harness::plan::renamed_points::RenamedPoints;
use crate::harness::plan::shard::Shard;
use crate::harness::statistics::summary::summary_csv;
use crate::harness::store::folder::ResultFolder;
use crate::harness::store::origin::{Origin, this_cpu};
use crate::harness::store::results::Results;
use crate::support::error::{Error, Result};

impl Study {
    /// Executes the runs that are not in `folder` yet, and writes each run's row as soon as the run
    /// ends.
    ///
    /// The study may have grown since `folder` was written. The stored rows then stay as they are.
    /// Stored rows that no longer fit the study, or that another build made, cause an error unless
    /// `options` say what to do with them.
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
        let path = folder.as_ref();
        let in_folder = |error: Error| error.in_file(path.display());
        let shard = options.shard.unwrap_or(Shard::WHOLE);
        self.ensure_room(shard.count)?;
        let redo = Redo::of(self, &options.redo)?;
        let cpu = this_cpu();
        let here = Origin::here(self, options.shard, options.jobs.max(1), cpu.as_deref());
        let mut folder = ResultFolder::open(path, &here, &self.text, options.overwrite)?;

        let outline = self.stored_outline(&folder.results);
        let renamed = RenamedPoints::between(&outline, self);
        renamed.rename(&mut folder.results.rows);
        let stored = &folder.results;
        let known = folder.numbering()?.map(|it| it.with_points(&renamed));
        let spent = stored.origin.runs;
        let mut numbering = Numbering::of_folder(self, shard, &stored.rows, known, spent);
        let tasks = numbering.number(self, shard);
        let total = tasks.iter().map(|task| task.runs.len() as u64).sum();
        let reuse = Reuse {
            study: self,
            tasks: &tasks,
            stored,
            outline: &outline,
            renamed: &renamed,
            build: &here.build,
        };
        let kept = reuse.kept(&redo, options).map_err(in_folder)?;

        let circumstances = Circumstances {
            cpu: cpu.unwrap_or_default(),
            build: here.build.hash.clone(),
            started: humantime::format_rfc3339_millis(SystemTime::now()).to_string(),
        };
        let deaths = Deaths::in_folder(&folder, &here);
        let origin = continued(here, stored, &kept, total);
        folder.store_numbering(&numbering)?;
        drop(numbering);
        folder.set_risked(deaths.runs())?;
        folder.adopt(origin, &self.text, |row| kept.contains(&row.run))?;
        work_out_stored(&self.extras.figures, &mut folder).map_err(in_folder)?;

        let progress = |done| progress(done, total);
        let runner = Runner::new(self, folder, deaths, circumstances, &progress);
        runner.run(tasks, options.jobs)?.finish(summary_csv)
    }
}

/// The origin of a folder that keeps the `stored` rows with the numbers `kept`, and gets the rest
/// of its `total` rows from `here`.
fn continued(mut here: Origin, stored: &Results, kept: &HashSet<u64>, total: u64) -> Origin {
    let old = &stored.origin;
    if kept.is_empty() {
        return here;
    }
    if kept.len() as u64 == total {
        (here.cpu, here.jobs) = (old.cpu.clone(), old.jobs);
    } else {
        here.include_machine(old);
    }
    // A build names a later commit once its sources are committed. The folder keeps the first name.
    if here.build.hash == old.build.hash {
        here.build = old.build.clone();
    }
    here.include_builds(old);
    here.keep_builds_of(stored.rows.iter().filter(|row| kept.contains(&row.run)));
    here
}
