//! Which stage runs when, and on how many pushes.
//!
//! A schedule runs its `first` stages once, and then its `rounds` over and over, each time on more
//! work. A stage is passed over if it is off or does not suit the job. A job that looks for a
//! routing ends with the first answer.

use crate::problem::options::Stage::*;
use crate::problem::options::Tuning;
use crate::search::Schedule;

/// For a stage that ends by itself, after work in proportion to the problem.
const AS_NEEDED: fn(u64, &Tuning) -> u64 = |_, _| u64::MAX;
const ROUND: fn(u64, &Tuning) -> u64 = |work, _| work;
/// A large circuit whose negotiation has stalled mostly needs just a little more of it.
const MOST_FIRST_FLOW: u64 = 400_000;

/// One connection through the free waveguides. The stages for whole circuits call on this.
pub(crate) const CONNECTION: Schedule = Schedule {
    first: &[
        (DepthFirst, AS_NEEDED),
        (Shortest, AS_NEEDED),
        (Grow, AS_NEEDED),
    ],
    rounds: &[
        (BranchAndBound, |work, tuning| {
            work * tuning.branch_and_bound_share
        }),
        (DepthFirst, ROUND),
        (Grow, ROUND),
    ],
    growth: 2,
};

/// A problem of one connection, once a first search has left it open.
pub(crate) const LONE: Schedule = Schedule {
    first: &[],
    rounds: &[
        (Flow, ROUND),
        (Alone, |work, _| work * 4),
        (Sat, |work, _| work * 2),
    ],
    growth: 4,
};

/// Nets whose pins are known. The first negotiation pauses twice, when it stalls, for quick proofs.
pub(crate) const NETS: Schedule = Schedule {
    first: &[
        (Arithmetic, AS_NEEDED),
        (Direct, AS_NEEDED),
        (Room, ROUND),
        (Backjump, |_, tuning| tuning.backjump_pushes / 10),
        (Negotiate, ROUND),
        (Backjump, |_, tuning| tuning.backjump_pushes),
        (Negotiate, ROUND),
        (Backjump, |_, tuning| tuning.backjump_pushes * 2),
        (Flow, |work, tuning| {
            (work * tuning.flow_share).min(MOST_FIRST_FLOW)
        }),
    ],
    rounds: &[
        (Negotiate, ROUND),
        (Room, ROUND),
        (Flow, |work, tuning| work * tuning.flow_share),
        (Exchange, |work, tuning| work * tuning.exchange_share),
        (Alone, |work, _| work / 4),
        (Suspects, |work, tuning| work * tuning.sat_share / 2),
        (Sat, |work, tuning| work * tuning.sat_share),
    ],
    growth: 2,
};

/// Splitters, open ports and relations.
/// A proof gets at least as much work as placing has just taken.
pub(crate) const SCHEMATIC: Schedule = Schedule {
    first: &[(Arithmetic, AS_NEEDED)],
    rounds: &[
        (Place, AS_NEEDED),
        (Negotiate, AS_NEEDED),
        (Chain, AS_NEEDED),
        (Suspects, ROUND),
        (Sat, ROUND),
    ],
    growth: 2,
};

/// Less wire, within `--effort`. Shorter trees leave room for the other nets.
pub(crate) const SHORTEN: Schedule = Schedule {
    first: &[
        (Tighten, AS_NEEDED),
        (Anneal, AS_NEEDED),
        (Tighten, AS_NEEDED),
    ],
    rounds: &[],
    growth: 1,
};

/// The least wire, with `--optimal`.
pub(crate) const LEAST_WIRE: Schedule = Schedule {
    first: &[(TreeBound, AS_NEEDED)],
    rounds: &[(LeastWire, ROUND), (Restart, ROUND)],
    growth: 4,
};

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
