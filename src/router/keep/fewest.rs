//! Finds the smallest set of nets to move, using the implicit hitting set method of Moreno-Centeno
//! and Karp.
//!
//! A core is a set of kept nets that cannot all stay, so every routing moves at least one net from
//! each core. The method picks a smallest set that contains a net from every known core. The size
//! of that set is a lower bound on the number of nets that must move. If moving those nets is not
//! enough, the failed attempt yields a new core.

use crate::search::Budget;

/// The cores found so far, and the lower bound that they give on the number of nets to move.
#[derive(Default)]
pub(super) struct Cores {
    sets: Vec<Vec<usize>>,
    /// Whether an attempt has failed without being refuted. Once this is `true`, every new core is
    /// only a guess, and does not raise the lower bound.
    has_guessed: bool,
    least: usize,
}

impl Cores {
    /// A proved lower bound on the number of nets that must move.
    pub(super) fn least(&self) -> usize {
        self.least
    }

    /// Records a failed attempt. Pass `true` for `is_refuted` if the attempt was proved impossible.
    /// The attempt must have moved either no nets at all, or exactly the nets that `add_and_meet`
    /// returned.
    pub(super) fn note_failure(&mut self, is_refuted: bool) {
        self.has_guessed |= !is_refuted;
        if !self.has_guessed {
            self.least = self.least.max(1);
        }
    }

    /// Adds `core`, and returns a smallest set of nets that contains a net from every known core.
    /// The nets are in ascending order. Returns `None` if there is no such set, or if the budget
    /// runs out.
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

    /// Adds nets to `chosen` until it contains a net from every core. Returns whether this was
    /// possible with at most `size` nets. If it was not, `chosen` is unchanged.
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
