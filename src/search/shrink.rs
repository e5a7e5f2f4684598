//! Shrinking a set that is proved impossible, such as nets that conflict, kept routes that are in
//! the way, or a SAT solver's assumptions.

use std::hash::Hash;

use super::answer::Answer;
use super::budget::Budget;
use crate::support::hash::IntSet;

/// A refuted set that is being made smaller. Shrinking assumes that every superset of a refuted set
/// is impossible too.
pub(crate) struct Shrinker<T> {
    pub(crate) set: Vec<T>,
    /// The members that cannot be dropped, because dropping any one of them is known to make the
    /// set possible. They stay needed as the set shrinks.
    needed: IntSet<T>,
}

impl<T: Copy + Eq + Hash> Shrinker<T> {
    pub(crate) fn new(set: Vec<T>) -> Self {
        Self {
            set,
            needed: IntSet::default(),
        }
    }

    /// Whether every member is proved to be needed.
    pub(crate) fn is_minimal(&self) -> bool {
        self.set.iter().all(|member| self.needed.contains(member))
    }

    /// Tries to drop `batch` members at a time, then half as many, and finally one at a time.
    /// `test` decides whether a subset is possible. When `test` refutes a subset, it returns the
    /// members that the refutation needs.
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
