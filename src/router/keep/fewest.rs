//! The fewest nets to move, by implicit hitting sets (Moreno-Centeno and Karp).
//!
//! A core is a set of kept nets that cannot all stay. Whatever works moves a net of each core, so a smallest set that
//! meets them all is a lower bound. If moving that set fails, the failure gives another core.

use super::attempt::without;
use crate::search::Budget;

/// Drops nets from `held` for as long as the rest are still in the way. They go by the half at first.
pub(super) fn core(mut held: Vec<usize>, mut blocks: impl FnMut(&[usize]) -> bool) -> Vec<usize> {
    let mut batch = held.len();
    while batch > 0 {
        for dropped in held.clone().chunks(batch) {
            let rest = without(&held, dropped);
            held = if blocks(&rest) { rest } else { held };
        }
        batch = if batch > 1 { batch.min(held.len()).div_ceil(2) } else { 0 };
    }
    held
}

/// A smallest set that meets every core, given that none has under `least` nets; `None` if the budget is spent.
pub(super) fn hitting_set(cores: &[Vec<usize>], least: usize, budget: &mut Budget) -> Option<Vec<usize>> {
    let mut chosen = Vec::new();
    (least..=cores.len()).any(|size| extend(cores, &mut chosen, size, budget)).then_some(chosen)
}

fn extend(cores: &[Vec<usize>], chosen: &mut Vec<usize>, size: usize, budget: &mut Budget) -> bool {
    let missed = cores.iter().filter(|core| !core.iter().any(|net| chosen.contains(net)));
    let Some(core) = missed.min_by_key(|core| core.len()) else { return true };
    budget.charge(cores.len() as u64);
    if chosen.len() == size || !budget.push() {
        return false;
    }
    core.iter().any(|&net| {
        chosen.push(net);
        extend(cores, chosen, size, budget) || chosen.pop().is_none()
    })
}
