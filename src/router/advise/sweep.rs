//! Finds out which of many lengths can be routed. The work is done in rounds, and every length gets
//! a little work in the first round. This way, one hard length cannot delay all the others.

use std::collections::BTreeMap;

use super::trial::Verified;
use crate::meander::Context;
use crate::mesh::Graph;
use crate::problem::Length;
use crate::search::{Answer, Budget};

/// In each round, an undecided length gets this many times as much work as in the previous round.
const GROWTH: u64 = 4;
/// The cap on a round's work, as a multiple of the first round's work. It keeps the count of pushes
/// from overflowing.
const MOST_WORK: u64 = 1 << 24;

/// Something whose possible lengths the user wants to know: either a connection, or one size of a
/// device.
pub(super) trait Subject {
    /// The lengths to decide.
    fn lengths(&self) -> Vec<u32>;

    /// Tries to route the subject at `length`. The allowance of pushes is the first round's
    /// allowance multiplied by `work`.
    fn decide(
        &mut self,
        length: u32,
        work: u64,
        meander: &mut Context,
        budget: &mut Budget,
    ) -> Verified<(), ()>;
}

/// The lengths of one subject, grouped by outcome. Each list is in ascending order.
#[derive(Default)]
pub(super) struct Decided {
    pub(super) routed: Vec<u32>,
    pub(super) impossible: Vec<u32>,
    pub(super) open: Vec<u32>,
    /// For each length at which the verifier rejected the route, the rule that the route broke.
    pub(super) rejected: BTreeMap<u32, String>,
}

/// The range of lengths that round to `length`, which must be a multiple of the resolution.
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

/// Tries the undecided lengths of all `subjects` in rounds, starting each round with the shortest
/// length. Stops when every length is decided or the budget is spent. Returns the outcomes for each
/// subject.
pub(super) fn sweep(
    subjects: &mut [&mut dyn Subject],
    meander: &mut Context,
    budget: &mut Budget,
) -> Vec<Decided> {
    let mut open = Vec::new();
    for (number, subject) in subjects.iter().enumerate() {
        open.extend(subject.lengths().into_iter().map(|length| (length, number)));
    }
    open.sort();
    let mut all = Vec::from_iter(subjects.iter().map(|_| Decided::default()));
    let mut work = 1;
    while !open.is_empty() && budget.push() {
        for (length, number) in std::mem::take(&mut open) {
            let answer = if budget.has_time() {
                subjects[number].decide(length, work, meander, budget)
            } else {
                Ok(Answer::Open)
            };
            let decided = &mut all[number];
            match answer {
                Ok(Answer::Found(())) => decided.routed.push(length),
                Ok(Answer::Refuted(())) => decided.impossible.push(length),
                Ok(Answer::Open) => open.push((length, number)),
                Err(violation) => _ = decided.rejected.insert(length, violation.to_string()),
            }
        }
        work = (GROWTH * work).min(MOST_WORK);
    }
    for (length, number) in open {
        all[number].open.push(length);
    }
    for decided in &mut all {
        decided.routed.sort_unstable();
        decided.impossible.sort_unstable();
    }
    all
}
