//! Deciding each of many lengths. All get a little work first, so that a hard one cannot hold up
//! the rest.

use std::collections::BTreeMap;

use super::trial::Verified;
use crate::meander::Meander;
use crate::mesh::Graph;
use crate::problem::Length;
use crate::search::{Answer, Budget};

/// Each round has this many times the work of the last.
const GROWTH: u64 = 4;
/// The work grows no further, so that a multiple of it cannot overflow.
const MOST_WORK: u64 = 1 << 24;

/// A connection or a device whose lengths are asked for.
pub(super) trait Subject {
    /// The lengths to decide.
    fn lengths(&self) -> Vec<u32>;

    /// Tries `length` on `work` times the pushes of the first round.
    fn decide(
        &mut self,
        length: u32,
        work: u64,
        meander: &mut Meander,
        budget: &mut Budget,
    ) -> Verified<(), ()>;
}

/// What became of one subject's lengths. Each list rises.
#[derive(Default)]
pub(super) struct Decided {
    pub(super) routed: Vec<u32>,
    pub(super) impossible: Vec<u32>,
    pub(super) open: Vec<u32>,
    /// Each length whose route the verifier rejected, with the rule that the route broke.
    pub(super) rejected: BTreeMap<u32, String>,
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

/// Goes over the open lengths of all `subjects`, the shortest first, until each is decided or the
/// budget is spent.
pub(super) fn sweep(
    subjects: &mut [&mut dyn Subject],
    meander: &mut Meander,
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
        open.retain(|&(length, number)| {
            if !budget.has_time() {
                return true;
            }
            let decided = &mut all[number];
            match subjects[number].decide(length, work, meander, budget) {
                Ok(Answer::Found(())) => decided.routed.push(length),
                Ok(Answer::Refuted(())) => decided.impossible.push(length),
                Ok(Answer::Open) => return true,
                Err(violation) => _ = decided.rejected.insert(length, violation.to_string()),
            }
            false
        });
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
