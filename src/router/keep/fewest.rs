//! The fewest nets to move, by implicit hitting sets (Moreno-Centeno and Karp).
//!
//! A core is a set of kept nets that cannot all stay. Whatever works moves a net of each core, so a
//! smallest set that meets them all is a lower bound. If moving that set fails, the failure gives
//! another core.

use crate::search::Budget;

#[derive(Default)]
pub(super) struct Cores {
    sets: Vec<Vec<usize>>,
    /// Whether a try has failed without a proof.
    /// The cores from then on are guesses, and bound nothing.
    has_guessed: bool,
    least: usize,
}

impl Cores {
    /// Proved: no routing moves fewer nets.
    pub(super) fn least(&self) -> usize {
        self.least
    }

    /// The first try, which moves nothing, or one that moves what `add_and_meet` gave, has failed.
    pub(super) fn note_failure(&mut self, is_refuted: bool) {
        self.has_guessed |= !is_refuted;
        if !self.has_guessed {
            self.least = self.least.max(1);
        }
    }

    /// A smallest set that meets `core` and every earlier one, in rising order; `None` if the
    /// budget is spent.
    pub(super) fn add_and_meet(
        &mut self,
        core: Vec<usize>,
        budget: &mut Budget,
    ) -> Option<Vec<usize>> {
        self.sets.push(core);
        let mut chosen = Vec::new();
        (self.least..=self.sets.len()).find(|&size| self.extend(&mut chosen, size, budget))?;
        if !self.has_guessed {
            self.least = chosen.len();
        }
        chosen.sort_unstable();
        Some(chosen)
    }

    /// Adds to `chosen` until it meets every core, if that takes no more than `size` nets.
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
