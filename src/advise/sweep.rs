//! Deciding each of many lengths. All get a little work first, so that a hard one cannot hold up
//! the rest.

use crate::engine::{Answer, Budget};
use crate::mesh::Graph;
use crate::problem::Length;

/// The work grows no further, so that a multiple of it cannot overflow.
const MOST_WORK: u64 = 1 << 32;

/// Each list rises.
#[derive(Default)]
pub(super) struct Sweep {
    pub(super) routed: Vec<u32>,
    pub(super) impossible: Vec<u32>,
    pub(super) open: Vec<u32>,
}

/// The lengths that are listed as `length`, which is a multiple of the resolution.
pub(super) fn rounding_to(graph: &Graph, length: u32) -> Length {
    let resolution = graph.steps.resolution();
    Length {
        least: length.saturating_sub(resolution / 2),
        most: length + (resolution - 1) / 2,
    }
}

pub(super) fn is_one(resolution: &u32) -> bool {
    *resolution == 1
}

/// `decide` gets a length, and the work of the round: at first `work`, and four times as much in
/// each further one.
pub(super) fn sweep(
    lengths: impl Iterator<Item = u32>,
    mut work: u64,
    budget: &mut Budget,
    mut decide: impl FnMut(u32, u64, &mut Budget) -> Answer<(), ()>,
) -> Sweep {
    let mut sweep = Sweep {
        open: lengths.collect(),
        ..Sweep::default()
    };
    while !sweep.open.is_empty() && budget.push() && budget.has_time() {
        for length in std::mem::take(&mut sweep.open) {
            match decide(length, work, budget) {
                Answer::Found(()) => sweep.routed.push(length),
                Answer::Refuted(()) => sweep.impossible.push(length),
                Answer::Open => sweep.open.push(length),
            }
        }
        work = (4 * work).min(MOST_WORK);
    }
    sweep.routed.sort_unstable();
    sweep.impossible.sort_unstable();
    sweep
}

/// Works on each of `tasks` with an even share of what the earlier ones have left.
pub(super) fn in_turn<T, U>(
    tasks: &[T],
    budget: &mut Budget,
    mut work: impl FnMut(&T, &mut Budget) -> U,
) -> Vec<U> {
    let with_share =
        |(done, task)| budget.share((tasks.len() - done) as u32, |budget| work(task, budget));
    tasks.iter().enumerate().map(with_share).collect()
}
