//! A queue that searches several cases in turn, so that one hard case cannot block the easy cases.

use std::collections::VecDeque;

use crate::search::{Budget, Verdict};

/// The cases of a problem that are still undecided. A case that runs out of pushes goes to the back
/// of the queue, and gets more pushes on its next turn.
pub(crate) struct RetryQueue<T> {
    waiting: VecDeque<QueuedCase<T>>,
    /// The factor by which the pushes of a case grow from one turn to the next.
    growth: u64,
    has_given_up: bool,
}

/// A case, with the pushes that it is allowed on its next turn.
pub(crate) struct QueuedCase<T> {
    pub(crate) case: T,
    pushes: u64,
}

impl<T: Clone> RetryQueue<T> {
    /// Queues `cases`. `pushes` is the allowance for each case's first turn. With each retry, the
    /// allowance is multiplied by `growth`.
    pub(crate) fn new(cases: impl IntoIterator<Item = T>, pushes: u64, growth: u64) -> Self {
        let queued = |case| QueuedCase { case, pushes };
        Self {
            waiting: cases.into_iter().map(queued).collect(),
            growth,
            has_given_up: false,
        }
    }

    pub(crate) fn pop(&mut self) -> Option<QueuedCase<T>> {
        self.waiting.pop_front()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.waiting.is_empty()
    }

    /// Whether any search gave up on its case while it still had pushes left. Such a case is
    /// dropped undecided, so an empty queue no longer proves that every case is impossible.
    pub(crate) fn has_given_up(&self) -> bool {
        self.has_given_up
    }

    /// Puts `case`, which is a subcase of `parent`, at the front of the queue. The subcase is
    /// allowed as many pushes as `parent`.
    pub(crate) fn push_subcase(&mut self, parent: &QueuedCase<T>, case: T) {
        let pushes = parent.pushes;
        self.waiting.push_front(QueuedCase { case, pushes });
    }

    /// Gives one turn to `popped`, a case taken from the queue. Runs `search` within the case's
    /// push allowance, and queues the case again if the pushes run out. If no other case is
    /// waiting, the search may use the whole `budget`.
    pub(crate) fn take_turn(
        &mut self,
        popped: &QueuedCase<T>,
        budget: &mut Budget,
        search: impl FnOnce(&mut Budget) -> Verdict,
    ) -> Verdict {
        let pushes = if self.is_empty() {
            u64::MAX
        } else {
            popped.pushes
        };
        let (verdict, was_cut_short) =
            budget.within(pushes, |budget| (search(budget), budget.is_spent()));
        match verdict {
            Verdict::Unknown { .. } if was_cut_short => self.waiting.push_back(QueuedCase {
                case: popped.case.clone(),
                pushes: popped.pushes.saturating_mul(self.growth),
            }),
            Verdict::Unknown { .. } => self.has_given_up = true,
            _ => {}
        }
        verdict
    }
}
