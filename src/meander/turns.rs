//! How a schedule gives each stage its turn, and counts its rounds.

use std::ops::ControlFlow;

use crate::problem::options::{Stage, Tuning};
use crate::search::{Answer, Budget, Standing};

/// The maximum amount of work for one round. This limit lets a schedule multiply the amount by a
/// small factor without overflow.
const MOST_WORK: u64 = 1 << 50;

/// The result of a stage, as seen by its schedule. If the stage decided the job, the result is
/// `Break` with the answer, so the `?` operator ends the schedule early.
pub(super) type Decision<Found, Why> = ControlFlow<Answer<Found, Why>>;

/// The task that a schedule works on. A job holds the state that is passed from one stage to the
/// next.
pub(super) trait Job {
    /// The job's progress so far, which is reported to an observer of the search.
    fn standing(&self) -> Option<Standing> {
        None
    }
}

/// A job that already has a routing, and tries to improve either the routing or the lower bound on
/// its cost.
pub(super) trait ImprovingJob: Job {
    /// The cost of the routing minus the proved lower bound on that cost. A gap of 0 means that the
    /// routing is optimal.
    fn gap(&self) -> u64;

    /// Runs `action`. Returns `Found` if the action reduced the gap between the routing's cost and
    /// its lower bound.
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

    /// Runs `action` as the given stage, unless the stage is turned off or the budget is used up.
    /// The stage gets no limit of its own, so the action must finish by itself.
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

    /// Runs `action` as the given stage, with `pushes` as its limit.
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

    /// Starts a new round, and returns the round's amount of work in pushes. The first round gets
    /// `first_work` pushes. Each later round gets `growth` times as many as the previous round.
    /// Returns `None` once a limit is reached.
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
    /// Runs `action` as the given stage, with `pushes` as its limit. Does nothing if the job's
    /// result cannot be improved any further.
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
