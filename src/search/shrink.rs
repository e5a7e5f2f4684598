//! Shrinks a set that has been proved infeasible. The set may hold conflicting nets, kept routes
//! that block new nets, or the assumptions of a SAT solver.

use std::hash::Hash;

use super::answer::Answer;
use super::budget::Budget;
use crate::support::hash::IntSet;

/// Shrinks a set that has been proved infeasible. This relies on the rule that if a set is
/// infeasible, so is every superset.
pub(crate) struct Shrinker<T> {
    pub(crate) set: Vec<T>,
    /// The members that are known to be needed. A member is needed if the set is feasible without
    /// it. A needed member remains needed when the set shrinks further.
    needed: IntSet<T>,
}

impl<T: Copy + Eq + Hash> Shrinker<T> {
    pub(crate) fn new(set: Vec<T>) -> Self {
        Self {
            set,
            needed: IntSet::default(),
        }
    }

    /// Whether every member of the set has been proved necessary for the conflict.
    pub(crate) fn is_minimal(&self) -> bool {
        self.set.iter().all(|member| self.needed.contains(member))
    }

    /// Tries to remove members from the set: first `batch` at a time, then half as many, and
    /// finally one at a time. `test` decides whether a subset is feasible. If the subset is
    /// infeasible, `test` returns the members that are needed to prove that.
    pub(crate) fn shrink(
        &mut self,
        mut batch: usize,
        budget: &mut Budget,
        mut test: impl FnMut(&[T], &mut Budget) -> Answer<(), Vec<T>>,
    ) {
        while batch > 0 {
            let doubtful = self.without(&self.needed);
            for dropped in doubtful.chunks(batch) {
                if !budget.has_time() {
                    return;
                }
                let dropped = IntSet::from_iter(dropped.iter().copied());
                let rest = self.without(&dropped);
                if rest.len() == self.set.len() {
                    continue;
                }
                match test(&rest, budget) {
                    Answer::Refuted(fewer) => {
                        debug_assert!(IntSet::from_iter(&fewer).is_subset(&rest.iter().collect()));
                        self.set = fewer;
                    }
                    Answer::Found(()) if rest.len() + 1 == self.set.len() => {
                        self.needed.extend(dropped)
                    }
                    Answer::Found(()) | Answer::Open => {}
                }
            }
            batch = if batch > 1 {
                batch.min(self.set.len()).div_ceil(2)
            } else {
                0
            };
        }
    }

    /// The members of the set that are not in `left_out`.
    fn without(&self, left_out: &IntSet<T>) -> Vec<T> {
        let members = self.set.iter().copied();
        members
            .filter(|member| !left_out.contains(member))
            .collect()
    }
}
