//! Which stage runs when, and on how many pushes.
//!
//! A schedule runs its `first` stages once, and then its `rounds` over and over, each time on more work. A stage is
//! passed over if it is off or does not suit the job. A job that looks for a routing ends with the first answer.

use crate::engine::{Answer, Budget, Standing};
use crate::options::Stage::*;
use crate::options::{Stage, Tuning};

/// A stage, and its pushes by the work of the round.
type Slot = (Stage, fn(u64, &Tuning) -> u64);

/// For a stage that ends by itself, after work in proportion to the problem.
const AS_NEEDED: fn(u64, &Tuning) -> u64 = |_, _| u64::MAX;
const ROUND: fn(u64, &Tuning) -> u64 = |work, _| work;

/// One connection through the free waveguides. The stages for whole circuits call on this.
pub(crate) const CONNECTION: Schedule = Schedule {
    first: &[(DepthFirst, AS_NEEDED), (Shortest, AS_NEEDED), (Grow, AS_NEEDED)],
    rounds: &[
        (BranchAndBound, |work, tuning| work * tuning.branch_and_bound_share),
        (DepthFirst, ROUND),
        (Grow, ROUND),
    ],
    growth: 2,
};

/// Nets whose pins are known. The first negotiation pauses twice, when it stalls, for backjumping.
pub(crate) const NETS: Schedule = Schedule {
    first: &[
        (Arithmetic, AS_NEEDED),
        (Direct, AS_NEEDED),
        (Backjump, |_, tuning| tuning.backjump_pushes / 10),
        (Negotiate, ROUND),
        (Backjump, |_, tuning| tuning.backjump_pushes),
        (Negotiate, ROUND),
        (Backjump, |_, tuning| tuning.backjump_pushes * 2),
    ],
    rounds: &[
        (Negotiate, ROUND),
        (Alone, |work, _| work / 4),
        (Suspects, |work, tuning| work * tuning.sat_share / 2),
        (Sat, |work, tuning| work * tuning.sat_share),
    ],
    growth: 2,
};

/// Splitters, open ports and relations. A proof gets at least as much work as placing has just taken.
pub(crate) const SCHEMATIC: Schedule = Schedule {
    first: &[(Arithmetic, AS_NEEDED)],
    rounds: &[(Place, AS_NEEDED), (Negotiate, AS_NEEDED), (Chain, AS_NEEDED), (Suspects, ROUND), (Sat, ROUND)],
    growth: 2,
};

/// Less wire, within `--effort`. Shorter trees leave room for the other nets.
pub(crate) const SHORTEN: Schedule =
    Schedule { first: &[(Tighten, AS_NEEDED), (Anneal, AS_NEEDED), (Tighten, AS_NEEDED)], rounds: &[], growth: 1 };

/// The least wire, with `--optimal`.
pub(crate) const LEAST_WIRE: Schedule =
    Schedule { first: &[(TreeBound, AS_NEEDED)], rounds: &[(LeastWire, ROUND), (Restart, ROUND)], growth: 4 };

/// Less loss: one round, or with `--optimal` as many as it takes.
pub(crate) const LEAST_LOSS: Schedule = Schedule {
    first: &[],
    rounds: &[
        (Pieces, ROUND),
        (ConflictBased, ROUND),
        (Neighbours, ROUND),
        (FreshStarts, ROUND),
        (LeastLoss, |work, _| work * 16),
    ],
    growth: 4,
};

/// The work of a round grows no further, so that a share of it cannot overflow.
const MOST_WORK: u64 = 1 << 50;

pub(crate) struct Schedule {
    first: &'static [Slot],
    rounds: &'static [Slot],
    /// Each round has this many times the work of the last.
    growth: u64,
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
    pub(crate) fn run<J: Job>(&self, job: &mut J, work: u64, budget: &mut Budget) -> Answer<J::Found, J::Why> {
        let mut work = work.clamp(1, MOST_WORK);
        let mut answer = take_turns(self.first, job, 0, work, budget);
        let mut round = 1;
        while answer.is_open() && !self.rounds.is_empty() && !job.is_done(round) && budget.push() && budget.has_time() {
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
        let turn = Turn { stage, round, pushes: share(work, &budget.tuning) };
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
