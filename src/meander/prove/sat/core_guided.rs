//! Finds the cheapest model of a formula, using the core-guided algorithm OLL (Andres, Kaufmann,
//! Matheis and Schaub).
//!
//! The search asks the solver for a model, with one assumption for each cost: that the cost is not
//! paid. Each refutation yields a core, which is a set of assumptions that cannot all hold. At
//! least one cost in the core must be paid, so the lower bound rises. The search then replaces the
//! core's assumptions with a weaker assumption: that only one of them fails.

use super::count::{Count, SumLimits};
use super::formula::{Formula, Lit};
use super::solver::SatSolver;
use crate::mesh::Grain;
use crate::search::{Answer, Budget, Shrinker};

/// The pushes allowed for one attempt to shrink a core. Small cores keep the later formulas small.
const SHRINK_PUSHES: u64 = 200_000;

/// The cost of a model, which is `bound` plus the weight of each true literal in `weights`.
pub(crate) struct Costs {
    /// The cost that every model is known to pay.
    pub(crate) bound: i64,
    /// The literals that cost something if they hold, each with its weight.
    pub(crate) weights: Vec<(Lit, i64)>,
    /// For now, the search ignores every cost whose weight is below this threshold. The threshold
    /// is halved once a model avoids all the other costs. Heavy costs come first because a core
    /// raises the bound only by the smallest weight in the core.
    pub(crate) heavy: i64,
}

/// Searches for a model of minimum cost, and raises `costs.bound` as it goes. Returns `true` when
/// `solver` has found such a model. Returns `false` if the bound reaches `ceiling` or the budget
/// runs out.
pub(crate) fn minimise(
    formula: &mut Formula,
    solver: &mut SatSolver,
    costs: &mut Costs,
    ceiling: i64,
    budget: &mut Budget,
) -> bool {
    while costs.bound < ceiling {
        let gap = ceiling - costs.bound;
        // A model that pays any single cost of at least `gap` would reach the ceiling. So forbid
        // each such cost.
        for (is_paid, _) in costs
            .weights
            .extract_if(.., |&mut (_, weight)| weight >= gap)
        {
            formula.clause([!is_paid]);
        }
        let heavy = costs
            .weights
            .iter()
            .filter(|&&(_, weight)| weight >= costs.heavy);
        let assumptions: Vec<_> = heavy.map(|&(is_paid, _)| !is_paid).collect();
        match solver.solve(formula, &assumptions, budget) {
            Answer::Open => break,
            Answer::Found(()) if assumptions.len() == costs.weights.len() => return true,
            Answer::Found(()) => costs.heavy /= 2,
            Answer::Refuted(()) => {
                let core = small_core(&assumptions, solver, formula, budget);
                let Some(gain) = relax(&mut costs.weights, &core, formula, gap, budget) else {
                    break;
                };
                costs.bound += gain;
            }
        }
    }
    false
}

/// Returns the core of the last refutation, after trying to shrink it. To shrink the core, the
/// function drops some assumptions and solves the formula again.
fn small_core(
    assumptions: &[Lit],
    solver: &mut SatSolver,
    formula: &mut Formula,
    budget: &mut Budget,
) -> Vec<Lit> {
    let used = |solver: &SatSolver, some: &[Lit]| {
        some.iter()
            .copied()
            .filter(|&it| solver.rests_on(it))
            .collect()
    };
    let mut core = Shrinker::new(used(solver, assumptions));
    core.shrink(1, budget, |rest, budget| {
        if rest.is_empty() {
            return Answer::Open;
        }
        let answer = budget.within(SHRINK_PUSHES, |budget| solver.solve(formula, rest, budget));
        answer.map_why(|()| used(solver, rest))
    });
    core.set
}

/// Relaxes the assumptions in `core`, and returns the amount by which the lower bound rises.
/// Returns `None` if the time runs out.
///
/// Let `w` be the smallest weight in the core. At least one of the core's assumptions must fail, so
/// the bound rises by `w`, and each weight in the core falls by `w`. Each additional assumption
/// that fails costs another `w`. The function adds these extra costs to `costs`, up to a total of
/// `gap`. If the core is empty, the bound rises by `gap`.
fn relax(
    costs: &mut Vec<(Lit, i64)>,
    core: &[Lit],
    formula: &mut Formula,
    gap: i64,
    budget: &mut Budget,
) -> Option<i64> {
    let is_in_core = |is_paid: Lit| core.contains(&!is_paid);
    let Some(least) = costs
        .iter()
        .filter(|&&(is_paid, _)| is_in_core(is_paid))
        .map(|&(_, weight)| weight)
        .min()
    else {
        return Some(gap);
    };
    for (is_paid, weight) in costs.iter_mut() {
        if is_in_core(*is_paid) {
            *weight -= least;
        }
    }
    costs.retain(|&(_, weight)| weight > 0);
    formula.clause(core.iter().map(|&assumption| !assumption));
    let one_if_paid = |&assumption: &Lit| Count {
        values: vec![(0, Lit::TRUE), (1, !assumption)],
        ..Count::constant(0)
    };
    let limits = &mut SumLimits {
        cap: gap / least + 2,
        grain: Grain::FINEST,
        room: usize::MAX,
        budget,
    };
    let paid = Count::sum(
        formula,
        &Vec::from_iter(core.iter().map(one_if_paid)),
        limits,
    )?;
    costs.extend(
        paid.values
            .iter()
            .skip(2)
            .map(|&(_, is_reached)| (is_reached, least)),
    );
    Some(least)
}
