//! Counts the work of each stage, and reports progress to an observer. A search keeps a ledger only
//! if its options ask for stage counts or progress reports.

use std::time::{Duration, Instant};

use crate::problem::options::{Observer, Options, Progress, Stage};
use crate::problem::{StageStats, decibels};

/// The time between two routine reports to the observer. A better routing or bound is reported at
/// once.
const BETWEEN_REPORTS: Duration = Duration::from_millis(250);

/// The progress of the search for a routing.
#[derive(Clone, Copy)]
pub(crate) enum Standing {
    /// The greatest number of nets that were routed in any one partial routing.
    Nets(usize),
    /// The wire length or the loss of the best routing, and a lower bound on that cost.
    Cost {
        best: f64,
        bound: f64,
        is_loss: bool,
    },
}

impl Standing {
    pub(crate) fn wire(best: u64, bound: u64) -> Self {
        Self::Cost {
            best: best as f64,
            bound: bound as f64,
            is_loss: false,
        }
    }

    pub(crate) fn loss(best: u64, bound: u64) -> Self {
        Self::Cost {
            best: decibels(best),
            bound: decibels(bound),
            is_loss: true,
        }
    }
}

/// Records the work of each stage of one search, and the progress to report to the observer.
pub(super) struct Ledger {
    /// The work of each stage, indexed by `Stage`.
    counts: Vec<StageStats>,
    /// The stages that are running, the innermost last.
    running: Vec<Stage>,
    /// The number of pushes that have already been attributed to stages.
    booked_pushes: u64,
    /// All time before this moment has already been attributed to stages.
    booked_until: Instant,
    started: Instant,
    are_counts_wanted: bool,
    /// Whether the reports to the observer give losses instead of wire lengths.
    pub(super) is_about_loss: bool,
    observer: Option<Observer>,
    progress: Progress,
    /// When the observer was last called.
    reported: Option<Instant>,
}

/// Whether the search is at its top level, where it works on the whole problem. At the top level,
/// only the stages `Schedule` and `Sizes` are running.
fn is_at_top(running: &[Stage]) -> bool {
    running
        .iter()
        .all(|stage| [Stage::Schedule, Stage::Sizes].contains(stage))
}

impl Ledger {
    pub(super) fn new(started: Instant, options: &Options) -> Self {
        let mut counts: Vec<_> = Stage::ALL
            .iter()
            .map(|stage| StageStats::new(stage.info().name))
            .collect();
        counts[Stage::Schedule as usize].calls = 1;
        let progress = Progress {
            stage: Stage::Schedule.info().name,
            ..Progress::default()
        };
        Self {
            counts,
            running: vec![Stage::Schedule],
            booked_pushes: 0,
            booked_until: started,
            started,
            are_counts_wanted: options.count_stages,
            is_about_loss: false,
            observer: options.observer.clone(),
            progress,
            reported: None,
        }
    }

    /// Records the work done since the last call. The work is added to the innermost stage's own
    /// count, and to the total of every stage that is running.
    fn book(&mut self, pushes: u64) {
        let now = Instant::now();
        let more_pushes = pushes - self.booked_pushes;
        let more_seconds = (now - self.booked_until).as_secs_f64();
        self.booked_pushes = pushes;
        self.booked_until = now;
        for (depth, &stage) in self.running.iter().enumerate() {
            let count = &mut self.counts[stage as usize];
            if depth + 1 == self.running.len() {
                count.pushes += more_pushes;
                count.seconds += more_seconds;
            }
            // A stage may be nested inside itself. Add the work to that stage's total only once.
            if !self.running[..depth].contains(&stage) {
                count.total_pushes += more_pushes;
                count.total_seconds += more_seconds;
            }
        }
    }

    /// Records the start of `stage`. `pushes` is the budget's current push count.
    pub(super) fn enter(&mut self, stage: Stage, pushes: u64) {
        self.book(pushes);
        if is_at_top(&self.running) {
            self.progress.stage = stage.info().name;
        }
        self.running.push(stage);
        self.counts[stage as usize].calls += 1;
        self.report_if_due(pushes);
    }

    pub(super) fn report_if_due(&mut self, pushes: u64) {
        if self.observer.is_some()
            && self
                .reported
                .is_none_or(|reported| reported.elapsed() >= BETWEEN_REPORTS)
        {
            self.report(pushes);
        }
    }

    /// Records the end of the innermost stage. `pushes` is the budget's current push count.
    pub(super) fn leave(&mut self, has_answered: bool, pushes: u64) {
        self.book(pushes);
        let stage = self
            .running
            .pop()
            .expect("a stage is left only after it was entered");
        self.counts[stage as usize].answers += u64::from(has_answered);
    }

    /// Updates the progress, and reports it if the best cost or the bound has changed. Calls from
    /// inside a nested stage are ignored, because a nested stage may work on a partial or modified
    /// problem.
    pub(super) fn note(
        &mut self,
        round: Option<u32>,
        standing: impl FnOnce() -> Option<Standing>,
        pushes: u64,
    ) {
        if self.observer.is_none() || !is_at_top(&self.running) {
            return;
        }
        self.progress.round = round.unwrap_or(self.progress.round);
        let before = self.progress;
        match standing() {
            Some(Standing::Nets(count)) => self.progress.routed_nets = count,
            Some(Standing::Cost {
                best,
                bound,
                is_loss,
            }) if is_loss == self.is_about_loss => {
                self.progress.best = Some(best);
                self.progress.bound = Some(bound);
            }
            _ => {}
        }
        if (self.progress.best, self.progress.bound) != (before.best, before.bound) {
            self.report(pushes);
        }
    }

    /// Reports that the current stage has shortened the best routing by `length`. Nothing is
    /// reported unless the top-level schedule called this stage directly.
    pub(super) fn note_saving(&mut self, length: u32, pushes: u64) {
        let callers = &self.running[..self.running.len() - 1];
        if let Some(best) = &mut self.progress.best
            && is_at_top(callers)
            && !self.is_about_loss
        {
            *best -= f64::from(length);
            self.report(pushes);
        }
    }

    fn report(&mut self, pushes: u64) {
        let Some(Observer(observe)) = &self.observer else {
            return;
        };
        let now = Instant::now();
        self.reported = Some(now);
        self.progress.pushes = pushes;
        self.progress.seconds = (now - self.started).as_secs_f64();
        observe(&self.progress);
    }

    /// Sends a final progress report. If the options ask for stage counts, returns the work of each
    /// stage that has run. The push counts of the stages add up to `pushes`.
    pub(super) fn close(&mut self, pushes: u64) -> Vec<StageStats> {
        self.book(pushes);
        if self.reported.is_none() || self.progress.pushes < pushes {
            self.report(pushes);
        }
        debug_assert_eq!(
            self.counts.iter().map(|count| count.pushes).sum::<u64>(),
            pushes
        );
        self.counts
            .iter()
            .filter(|count| self.are_counts_wanted && count.calls > 0)
            .cloned()
            .collect()
    }
}
