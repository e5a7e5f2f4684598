//! Running a schedule of stages on a job.

use super::answer::Answer;
use super::budget::Budget;
use super::ledger::Standing;
use crate::problem::options::{Stage, Tuning};

/// A stage, and its pushes by the work of the round.
type Slot = (Stage, fn(u64, &Tuning) -> u64);

/// The work of a round grows no further, so that a share of it cannot overflow.
const MOST_WORK: u64 = 1 << 50;

pub(crate) struct Schedule {
    pub(crate) first: &'static [Slot],
    pub(crate) rounds: &'static [Slot],
    /// Each round has this many times the work of the last.
    pub(crate) growth: u64,
}

/// A stage's turn to run.
#[derive(Clone, Copy)]
pub(crate) struct Turn {
    pub(crate) stage: Stage,
    /// From 1; 0 for the stages that come first.
    pub(crate) round: u32,
    pub(crate) pushes: u64,
}

/// What a schedule is run on. It keeps what one stage leaves for the next.
pub(crate) trait Job {
    type Found;
    type Why;

    /// Whether the job improves what it has, and so goes on after a stage has found something.
    const IMPROVES: bool = false;

    fn suits(&self, turn: Turn, tuning: &Tuning) -> bool;

    fn run(&mut self, turn: Turn, budget: &mut Budget) -> Answer<Self::Found, Self::Why>;

    /// Whether there is nothing left to do in `round`.
    fn is_done(&self, _round: u32) -> bool {
        false
    }

    fn standing(&self) -> Option<Standing> {
        None
    }
}

impl Schedule {
    /// Runs `job` until it has an answer or the budget is spent. The first round has `work`.
    #[inline]
    pub(crate) fn run<J: Job>(
        &self,
        job: &mut J,
        work: u64,
        budget: &mut Budget,
    ) -> Answer<J::Found, J::Why> {
        let mut work = work.clamp(1, MOST_WORK);
        let mut answer = take_turns(self.first, job, 0, work, budget);
        let mut round = 1;
        while answer.is_open()
            && !self.rounds.is_empty()
            && !job.is_done(round)
            && budget.push()
            && budget.has_time()
        {
            let pushes = budget.pushes();
            answer = take_turns(self.rounds, job, round, work, budget);
            // With stages off, there may be none left that has anything to try.
            if work == MOST_WORK && budget.pushes() == pushes {
                break;
            }
            round += 1;
            work = (work * self.growth).min(MOST_WORK);
        }
        answer
    }
}

#[inline]
fn take_turns<J: Job>(
    slots: &[Slot],
    job: &mut J,
    round: u32,
    work: u64,
    budget: &mut Budget,
) -> Answer<J::Found, J::Why> {
    for &(stage, share) in slots {
        let turn = Turn {
            stage,
            round,
            pushes: share(work, &budget.tuning),
        };
        if budget.is_spent() || !job.suits(turn, &budget.tuning) {
            continue;
        }
        budget.note(Some(round), || job.standing());
        let answer = budget.stage(stage, |budget| job.run(turn, budget));
        if !answer.is_open() && !J::IMPROVES {
            return answer;
        }
    }
    Answer::Open
}
