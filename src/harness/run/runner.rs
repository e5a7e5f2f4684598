//! Working through the tasks of a study on one or more threads, and storing each row.

use std::cell::OnceCell;
use std::collections::HashSet;
use std::panic::resume_unwind;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;

use super::cpu_time::Worker;
use super::deaths::Deaths;
use super::measure::measure;
use super::pauses::Pauses;
use super::truth::Truth;
use crate::harness::plan::numbering::NumberedTask;
use crate::harness::plan::{Contender, Study, StudyTask};
use crate::harness::row::Row;
use crate::harness::store::folder::ResultFolder;
use crate::problem::{ChipState, Failure, Instance, Solution, Status};
use crate::support::error::Result;
use crate::support::interrupt;
use crate::support::memory::Threads;

/// The state that the threads of a running study share.
pub(super) struct Runner<'a> {
    study: &'a Study,
    folder: Mutex<ResultFolder>,
    /// The runs that the folder already held at the start.
    done: HashSet<u64>,
    deaths: Deaths,
    pauses: Pauses,
    circumstances: Circumstances,
    /// Called with the number of rows in the folder, at the start and after each run.
    progress: &'a (dyn Fn(u64) + Sync),
}

/// Where, by which build and when the new rows are made. Each field fills the column of its name.
pub(super) struct Circumstances {
    pub(super) cpu: String,
    pub(super) build: String,
    pub(super) started: String,
}

/// The problem of a task, built once for all the task's runs.
struct BuiltProblem {
    instance: Arc<Instance>,
    /// The routing that is already on the chip, if the benchmark starts from an existing routing.
    earlier: Option<ChipState>,
    /// Whether the problem can be routed. This is computed only if an outside router claims that no
    /// routing exists.
    truth: OnceCell<Truth>,
}

impl BuiltProblem {
    fn of(task: &StudyTask<'_>) -> Result<Self> {
        let instance = task.build()?;
        let earlier = task
            .benchmark
            .variation
            .earlier(&instance, task.benchmark.limits);
        Ok(Self {
            instance: Arc::new(instance),
            earlier: earlier.as_ref().map(ChipState::from),
            truth: OnceCell::new(),
        })
    }
}

impl<'a> Runner<'a> {
    pub(super) fn new(
        study: &'a Study,
        folder: ResultFolder,
        deaths: Deaths,
        circumstances: Circumstances,
        progress: &'a (dyn Fn(u64) + Sync),
    ) -> Self {
        Self {
            study,
            done: folder.results.rows.iter().map(|row| row.run).collect(),
            folder: Mutex::new(folder),
            deaths,
            pauses: Pauses::watch(),
            circumstances,
            progress,
        }
    }

    /// Executes the runs of `tasks` on up to `jobs` threads, and returns the result folder. A run
    /// is skipped if the folder already holds its row.
    pub(super) fn run(self, mut tasks: Vec<NumberedTask<'_>>, jobs: usize) -> Result<ResultFolder> {
        (self.progress)(self.done.len() as u64);
        tasks.retain(|task| task.runs.iter().any(|(run, _)| !self.done.contains(run)));
        let is_suspect = |task: &NumberedTask<'_>| {
            task.runs
                .iter()
                .any(|&(run, _)| self.deaths.is_suspect(run))
        };
        let (suspects, others): (Vec<_>, Vec<_>) = tasks.into_iter().partition(is_suspect);
        // If a task was in progress when the process died, it now runs by itself. Then, if the
        // process dies again, it is clear which run caused the crash.
        for task in &suspects {
            self.run_task(task)?;
        }
        self.run_in_parallel(&others, jobs)?;
        Ok(self
            .folder
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner))
    }

    /// Runs `tasks` in parallel. `jobs` is the maximum number of threads, including the current
    /// thread. After an error, no new task is started.
    fn run_in_parallel(&self, tasks: &[NumberedTask<'_>], jobs: usize) -> Result<()> {
        let next = AtomicUsize::new(0);
        let inherited = interrupt::current();
        let work = || {
            interrupt::install(inherited.clone());
            while let Some(task) = tasks.get(next.fetch_add(1, Ordering::Relaxed)) {
                if let Err(error) = self.run_task(task) {
                    next.store(tasks.len(), Ordering::Relaxed);
                    return Err(error);
                }
            }
            Ok(())
        };
        let threads = Threads::up_to(jobs.min(tasks.len()));
        thread::scope(|scope| {
            // If a thread cannot be created, the study continues with fewer threads.
            let spawn = |_| thread::Builder::new().spawn_scoped(scope, work).ok();
            let others: Vec<_> = (1..threads.count()).map_while(spawn).collect();
            let mut result = work();
            for other in others {
                result = result.and(other.join().unwrap_or_else(|panic| resume_unwind(panic)));
            }
            result
        })
    }

    /// Executes and stores the runs of a task. A run is skipped if the folder already holds its
    /// row.
    fn run_task(&self, numbered: &NumberedTask<'_>) -> Result<()> {
        let _worker = Worker::enter();
        let task = &numbered.task;
        let problem = BuiltProblem::of(task);
        let Circumstances {
            cpu,
            build,
            started,
        } = &self.circumstances;
        let blank = Row {
            instance: numbered.instance,
            build: build.clone(),
            started: started.clone(),
            ..task.blank_row(problem.as_ref().map(|it| &*it.instance), cpu)
        };
        for &(run, contender) in &numbered.runs {
            if self.done.contains(&run) {
                continue;
            }
            let mut row = Row {
                run,
                strategy: contender.label.clone(),
                ..blank.clone()
            };
            row.settings.extend(contender.settings.iter().cloned());
            if self.deaths.is_culprit(run) {
                let reason = "the whole study died twice during this run";
                row.enter(&Solution::failed(Failure::Fatal, reason));
            } else if let Ok(problem) = &problem {
                row = self.run_contender(&row, task, problem, contender)?;
            }
            // An interrupted search stops early, so its row must not be stored.
            interrupt::unless_interrupted()?;
            let mut folder = self.folder();
            folder.append(row)?;
            (self.progress)(folder.results.rows.len() as u64);
        }
        Ok(())
    }

    /// Runs `contender` on `problem`, and returns a copy of `blank` with the result filled in.
    fn run_contender(
        &self,
        blank: &Row,
        task: &StudyTask<'_>,
        problem: &BuiltProblem,
        contender: &Contender,
    ) -> Result<Row> {
        let BuiltProblem {
            instance,
            earlier,
            truth,
        } = problem;
        if contender.options.strategy.is_foreign {
            self.folder().risk(blank.run)?;
        }
        let run = || measure(blank.clone(), task, instance, earlier.as_ref(), contender);
        let mut row = self.pauses.undisturbed(run)?;
        if row.status == Status::Infeasible && contender.is_foreign() {
            let truth = truth.get_or_init(|| Truth::of(instance, task.is_planted()));
            truth.judge(&mut row);
        }
        self.study.enter_figures(&mut row);
        Ok(row)
    }

    fn folder(&self) -> MutexGuard<'_, ResultFolder> {
        self.folder.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
