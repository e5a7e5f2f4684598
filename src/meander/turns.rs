//! How a schedule gives each stage its turn, and counts its rounds.

use std::ops::ControlFlow;

use crate::problem::options::{Stage, Tuning};
use crate::search::{Answer, Budget, Standing};

/// The work of a round stops growing here, so that a multiple of it cannot overflow.
const MOST_WORK: u64 = 1 << 50;

/// `Break` holds the answer of the stage that decided the job, so `?` ends a schedule early.
pub(super) type Decision<Found, Why> = ControlFlow<Answer<Found, Why>>;

/// What a schedule is run on. A job keeps what one stage leaves for the next.
pub(super) trait Job {
    /// How far the job has got, for an observer of the search.
    fn standing(&self) -> Option<Standing> {
        None
    }
}

/// A job that has a routing already, and makes the routing or its bound better.
pub(super) trait ImprovingJob: Job {
    /// The routing's cost minus the proved bound on that cost. At 0, nothing is left to gain.
    fn gap(&self) -> u64;

    /// Runs `action`, and answers `Found` if the gap became smaller.
    fn narrow(
        &mut self,
        action: impl FnOnce(&mut Self, &mut Budget),
        budget: &mut Budget,
    ) -> Answer<(), ()> {
        let before = self.gap();
        action(self, budget);
        debug_assert!(self.gap() <= before, "no stage makes a routing worse");
        Answer::found_if(self.gap() < before)
    }
}

/// The state of a schedule while it runs on one job.
pub(super) struct Turns<'a, J> {
    pub(super) job: &'a mut J,
    budget: &'a mut Budget,
    /// The number of the current round, from 1. It is 0 before the first round.
    pub(super) round: u32,
    /// The work of the current round, in pushes.
    work: u64,
    /// The budget's count of pushes when the current round began.
    round_began_at: u64,
}

impl<'a, J: Job> Turns<'a, J> {
    #[inline]
    pub(super) fn new(job: &'a mut J, budget: &'a mut Budget) -> Self {
        Self {
            job,
            budget,
            round: 0,
            work: 0,
            round_began_at: 0,
        }
    }

    #[inline]
    pub(super) fn tuning(&self) -> &Tuning {
        &self.budget.tuning
    }

    /// Runs `action` as `stage`, unless the stage is off or the budget is spent. The action must
    /// end by itself.
    #[inline]
    pub(super) fn run<Found, Why>(
        &mut self,
        stage: Stage,
        action: impl FnOnce(&mut J, &mut Budget) -> Answer<Found, Why>,
    ) -> Decision<Found, Why> {
        if self.budget.is_spent() {
            return ControlFlow::Continue(());
        }
        self.budget.note(Some(self.round), || self.job.standing());
        stop_if_decided(self.budget.stage(stage, |budget| action(self.job, budget)))
    }

    /// Runs `action` as `stage`, and stops it after `pushes`.
    #[inline]
    pub(super) fn run_within<Found, Why>(
        &mut self,
        stage: Stage,
        pushes: u64,
        action: impl FnOnce(&mut J, &mut Budget) -> Answer<Found, Why>,
    ) -> Decision<Found, Why> {
        self.run(stage, |job, budget| {
            budget.within(pushes, |budget| action(job, budget))
        })
    }

    /// Begins a round, and returns its work in pushes. The first round has `first_work`, and each
    /// later round has `growth` times the work of the round before. Returns `None` once a limit
    /// is reached.
    #[inline]
    pub(super) fn next_round(&mut self, first_work: u64, growth: u64) -> Option<u64> {
        // If some stages are turned off, the remaining stages may have nothing left to try.
        let is_idle = self.work == MOST_WORK && self.budget.pushes() == self.round_began_at;
        if is_idle || !self.budget.push() || !self.budget.has_time() {
            return None;
        }
        let work = match self.round {
            0 => first_work,
            _ => self.work.saturating_mul(growth),
        };
        self.work = work.clamp(1, MOST_WORK);
        self.round += 1;
        self.round_began_at = self.budget.pushes();
        Some(self.work)
    }
}

impl<J: ImprovingJob> Turns<'_, J> {
    /// Runs `action` as `stage` for at most `pushes`, unless the job has nothing left to gain.
    pub(super) fn improve(
        &mut self,
        stage: Stage,
        pushes: u64,
        action: impl FnOnce(&mut J, &mut Budget),
    ) {
        if self.job.gap() > 0 {
            _ = self.run_within(stage, pushes, |job, budget| job.narrow(action, budget));
        }
    }
}

/// Lets a schedule go on only while `answer` is open.
#[inline]
pub(super) fn stop_if_decided<Found, Why>(answer: Answer<Found, Why>) -> Decision<Found, Why> {
    match answer {
        Answer::Open => ControlFlow::Continue(()),
        decided => ControlFlow::Break(decided),
    }
}

impl<Found, Why> From<Decision<Found, Why>> for Answer<Found, Why> {
    /// If a schedule reaches its end without a decision, the answer is open.
    #[inline]
    fn from(decision: Decision<Found, Why>) -> Self {
        decision.break_value().unwrap_or(Self::Open)
    }
}
