//! The books on the stages: what each has cost, and the reports to an observer.
//! They are kept only on request.

use std::time::{Duration, Instant};

use crate::problem::options::{Observer, Options, Progress, Stage};
use crate::problem::{StageStats, decibels};

const BETWEEN_REPORTS: Duration = Duration::from_millis(250);

/// How far a job has got.
#[derive(Clone, Copy)]
pub(crate) enum Standing {
    /// So many nets have been complete at once.
    Nets(usize),
    /// The best routing's wire or loss, and a bound on that.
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

pub(super) struct Ledger {
    /// For each stage.
    counts: Vec<StageStats>,
    /// The stages that are running, the innermost last.
    open: Vec<Stage>,
    /// The pushes and the time up to which all is booked.
    booked: (u64, Instant),
    started: Instant,
    are_counts_wanted: bool,
    pub(super) is_about_loss: bool,
    observer: Option<Observer>,
    progress: Progress,
    reported: Option<Instant>,
}

/// Whether the stages that are `open` only pass the whole problem on to a schedule.
fn is_at_top(open: &[Stage]) -> bool {
    open.iter()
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
            open: vec![Stage::Schedule],
            booked: (0, started),
            started,
            are_counts_wanted: options.count_stages,
            is_about_loss: false,
            observer: options.observer.clone(),
            progress,
            reported: None,
        }
    }

    /// Gives the stage that is running all the work since the last booking.
    fn book(&mut self, pushes: u64) {
        let now = Instant::now();
        let (pushes_before, then) = std::mem::replace(&mut self.booked, (pushes, now));
        let more_pushes = pushes - pushes_before;
        let more_seconds = (now - then).as_secs_f64();
        for (depth, &stage) in self.open.iter().enumerate() {
            let count = &mut self.counts[stage as usize];
            if depth + 1 == self.open.len() {
                count.pushes += more_pushes;
                count.seconds += more_seconds;
            }
            // A stage may come to call itself.
            if !self.open[..depth].contains(&stage) {
                count.total_pushes += more_pushes;
                count.total_seconds += more_seconds;
            }
        }
    }

    pub(super) fn enter(&mut self, stage: Stage, pushes: u64) {
        self.book(pushes);
        if is_at_top(&self.open) {
            self.progress.stage = stage.info().name;
        }
        self.open.push(stage);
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

    pub(super) fn leave(&mut self, has_answered: bool, pushes: u64) {
        self.book(pushes);
        let stage = self
            .open
            .pop()
            .expect("a stage is left only after it was entered");
        self.counts[stage as usize].answers += u64::from(has_answered);
    }

    /// A job inside a stage works on a part of the problem or on a changed one, so its standing is
    /// not the search's.
    pub(super) fn note(
        &mut self,
        round: Option<u32>,
        standing: impl FnOnce() -> Option<Standing>,
        pushes: u64,
    ) {
        if self.observer.is_none() || !is_at_top(&self.open) {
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

    pub(super) fn note_saving(&mut self, length: u32, pushes: u64) {
        let callers = &self.open[..self.open.len() - 1];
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

    /// The stages that have run, if the options ask for them. Their pushes add up to `pushes`.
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
