//! Finds the fewest nets to move, by implicit hitting sets (Moreno-Centeno and Karp).
//!
//! A core is a set of kept nets that cannot all stay. Every routing moves at least one net of each
//! core, so the size of a smallest set that hits all cores is a lower bound. If moving that set
//! fails, the failure yields another core.

use crate::search::Budget;

/// The cores found so far, and the lower bound that they give on the number of nets to move.
#[derive(Default)]
pub(super) struct Cores {
    sets: Vec<Vec<usize>>,
    /// Whether a try has failed without a proof. All later cores are then only guesses, and do not
    /// raise the lower bound.
    has_guessed: bool,
    least: usize,
}

impl Cores {
    /// A proved lower bound on the number of nets that must move.
    pub(super) fn least(&self) -> usize {
        self.least
    }

    /// Records that a try has failed. `is_refuted` says whether the failure was proved. The try
    /// must have moved either no nets, or the nets that `add_and_meet` returned.
    pub(super) fn note_failure(&mut self, is_refuted: bool) {
        self.has_guessed |= !is_refuted;
        if !self.has_guessed {
            self.least = self.least.max(1);
        }
    }

    /// Adds `core`, and returns a smallest set of nets that hits every core so far, in rising
    /// order. Returns `None` if there is no such set, or if the budget is spent.
    pub(super) fn add_and_meet(
        &mut self,
        core: Vec<usize>,
        budget: &mut Budget,
    ) -> Option<Vec<usize>> {
        self.sets.push(core);
        let mut chosen = Vec::new();
        let mut size = self.least;
        while size <= self.sets.len() && !self.extend(&mut chosen, size, budget) {
            size += 1;
        }
        if size > self.sets.len() {
            return None;
        }
        if !self.has_guessed {
            self.least = chosen.len();
        }
        chosen.sort_unstable();
        Some(chosen)
    }

    /// Adds nets to `chosen` until it hits every core, and returns whether `size` nets were enough.
    /// On failure, `chosen` is left as it was.
    fn extend(&self, chosen: &mut Vec<usize>, size: usize, budget: &mut Budget) -> bool {
        let missed = self
            .sets
            .iter()
            .filter(|core| !core.iter().any(|net| chosen.contains(net)));
        let Some(core) = missed.min_by_key(|core| core.len()) else {
            return true;
        };
        budget.charge(self.sets.len() as u64);
        if chosen.len() == size || !budget.push() {
            return false;
        }
        for &net in core {
            chosen.push(net);
            if self.extend(chosen, size, budget) {
                return true;
            }
            chosen.pop();
        }
        false
    }
}
