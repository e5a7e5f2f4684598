//! Making a refuted set smaller: nets that conflict, kept nets that are in the way, or a solver's
//! assumptions.

use std::hash::Hash;

use super::answer::Answer;
use super::budget::Budget;
use crate::support::hash::IntSet;

/// A set that is refuted. Whatever holds a refuted set must be refuted too.
pub(crate) struct Shrinker<T> {
    pub(crate) set: Vec<T>,
    /// The members without which the rest are known to be possible.
    /// They stay needed in any smaller set.
    needed: IntSet<T>,
}

impl<T: Copy + Eq + Hash> Shrinker<T> {
    pub(crate) fn new(set: Vec<T>) -> Self {
        Self {
            set,
            needed: IntSet::default(),
        }
    }

    /// Whether it is proved that no member can go.
    pub(crate) fn is_minimal(&self) -> bool {
        self.set.iter().all(|member| self.needed.contains(member))
    }

    /// Tries the set without `batch` of its members at a time, then half as many, and at last
    /// without each one. When `test` refutes a set, it says which of the members that rests on.
    pub(crate) fn shrink(
        &mut self,
        mut batch: usize,
        budget: &mut Budget,
        mut test: impl FnMut(&[T], &mut Budget) -> Answer<(), Vec<T>>,
    ) {
        while batch > 0 {
            let doubtful: Vec<_> = self
                .set
                .iter()
                .copied()
                .filter(|member| !self.needed.contains(member))
                .collect();
            for dropped in doubtful.chunks(batch) {
                if !budget.has_time() {
                    return;
                }
                let dropped = IntSet::from_iter(dropped.iter().copied());
                let rest: Vec<_> = self
                    .set
                    .iter()
                    .copied()
                    .filter(|member| !dropped.contains(member))
                    .collect();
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
}
