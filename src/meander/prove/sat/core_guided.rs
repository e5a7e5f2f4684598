//! The cheapest model of a formula, by the core-guided search OLL (Andres, Kaufmann, Matheis and
//! Schaub).
//!
//! The solver is asked for a model under the assumption that no cost is paid. Each refutation names
//! a core of those assumptions, of which one must go. That raises the bound, and they are replaced
//! by one: that no more than one goes.

use super::count::{Count, SumLimits};
use super::formula::{Formula, Lit};
use super::solver::Solver;
use crate::mesh::Grain;
use crate::search::{Answer, Budget, Shrinker};

/// Pushes for a try at refuting a smaller core. Small ones keep the later formulas small.
const SHRINK_PUSHES: u64 = 200_000;

/// What a model costs: `bound`, and the weight of each literal that holds.
/// No model is cheaper than `bound`.
pub(crate) struct Costs {
    pub(crate) bound: i64,
    pub(crate) weights: Vec<(Lit, i64)>,
    /// Lighter costs wait until the heavier ones can be avoided.
    /// Else each core would gain next to nothing.
    pub(crate) heavy: i64,
}

/// A solver that holds a cheapest model; `None` if the bound reaches `ceiling`, or the budget is
/// spent.
pub(crate) fn minimise(
    formula: &mut Formula,
    costs: &mut Costs,
    ceiling: i64,
    budget: &mut Budget,
) -> Option<Solver> {
    let mut solver = Solver::new();
    while costs.bound < ceiling {
        let gap = ceiling - costs.bound;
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
            Answer::Found(()) if assumptions.len() == costs.weights.len() => return Some(solver),
            Answer::Found(()) => costs.heavy /= 2,
            Answer::Refuted(()) => {
                let core = small_core(&assumptions, &mut solver, formula, budget);
                costs.bound += relax(&mut costs.weights, &core, formula, gap, budget)?;
            }
        }
    }
    None
}

/// The assumptions that the last refutation rests on, less those that further ones can do without.
fn small_core(
    assumptions: &[Lit],
    solver: &mut Solver,
    formula: &mut Formula,
    budget: &mut Budget,
) -> Vec<Lit> {
    let used = |solver: &Solver, some: &[Lit]| {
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

/// Takes the least weight of `core` off each of its costs and returns it. Every further one of them
/// that is paid costs that weight again, which is followed as far as `gap`. An empty core closes
/// the whole gap. `None` if the time runs out.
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
    costs.retain_mut(|(is_paid, weight)| {
        *weight -= if is_in_core(*is_paid) { least } else { 0 };
        *weight > 0
    });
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
