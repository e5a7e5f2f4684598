//! The cheapest model of a formula, by the core-guided search OLL (Andres, Kaufmann, Matheis and Schaub).
//!
//! The solver is asked for a model that pays none of the costs. Each refutation names some of those wishes, of which
//! one must go: that raises the bound, and they are replaced by the wish that no more than one goes.

use super::count::Count;
use super::encoding::Encoding;
use super::formula::Lit;
use super::solver::{Answer, Solver};
use crate::search::Budget;

/// Pushes for a try at refuting fewer wishes. Small sets keep the later formulas small.
const TRIM_PUSHES: u64 = 200_000;

/// What a model costs: `bound`, and the weight of each literal that holds. No model is cheaper than `bound`.
pub(super) struct Costs {
    pub(super) bound: i64,
    pub(super) weights: Vec<(Lit, i64)>,
    /// Lighter wishes wait until the heavier ones can be met. Else, among unlike weights, each core gains next to nothing.
    pub(super) heavy: i64,
}

/// A solver that holds a cheapest model; `None` if the bound reaches `ceiling`, or the budget is spent.
pub(super) fn minimise(
    encoding: &mut Encoding,
    costs: &mut Costs,
    ceiling: i64,
    budget: &mut Budget,
) -> Option<Solver> {
    let mut solver = Solver::new();
    while costs.bound < ceiling {
        let gap = ceiling - costs.bound;
        costs.weights.extract_if(.., |cost| cost.1 >= gap).for_each(|(literal, _)| encoding.formula.clause([!literal]));
        let wishes: Vec<_> = costs.weights.iter().filter(|cost| cost.1 >= costs.heavy).map(|cost| !cost.0).collect();
        match solver.solve(&mut encoding.formula, &wishes, budget) {
            Answer::GaveUp => break,
            Answer::Satisfied if wishes.len() == costs.weights.len() => return Some(solver),
            Answer::Satisfied => costs.heavy /= 2,
            Answer::Refuted => {
                let core = trimmed(wishes, &mut solver, encoding, budget);
                costs.bound += relax(&mut costs.weights, &core, encoding, gap).unwrap_or(gap);
            }
        }
    }
    None
}

/// The wishes that the last refutation rests on, less those that further ones can do without.
fn trimmed(mut wishes: Vec<Lit>, solver: &mut Solver, encoding: &mut Encoding, budget: &mut Budget) -> Vec<Lit> {
    wishes.retain(|&wish| solver.rests_on(wish));
    let mut needed = 0;
    while needed < wishes.len() && wishes.len() > 1 && !budget.is_spent() {
        let dropped = wishes.pop().unwrap_or(Lit::TRUE);
        if budget.within(TRIM_PUSHES, |budget| solver.solve(&mut encoding.formula, &wishes, budget)) == Answer::Refuted
        {
            needed = wishes[..needed].iter().filter(|&&wish| solver.rests_on(wish)).count();
            wishes.retain(|&wish| solver.rests_on(wish));
        } else {
            wishes.insert(0, dropped);
            needed += 1;
        }
    }
    wishes
}

/// Takes the least weight of `core` off each of its costs and returns it. Every further one of them that holds costs
/// that weight again, which is followed as far as `gap`.
fn relax(costs: &mut Vec<(Lit, i64)>, core: &[Lit], encoding: &mut Encoding, gap: i64) -> Option<i64> {
    let is_in_core = |literal: Lit| core.contains(&!literal);
    let weight = costs.iter().filter(|cost| is_in_core(cost.0)).map(|cost| cost.1).min()?;
    costs.iter_mut().filter(|cost| is_in_core(cost.0)).for_each(|cost| cost.1 -= weight);
    costs.retain(|cost| cost.1 > 0);
    encoding.formula.clause(core.iter().map(|&wish| !wish));
    let terms: Vec<_> =
        core.iter().map(|&wish| Count { values: vec![(0, Lit::TRUE), (1, !wish)], is_open: false }).collect();
    let broken = Count::sum(&mut encoding.formula, &terms, gap / weight + 2);
    costs.extend(broken.values.iter().skip(2).map(|&(_, literal)| (literal, weight)));
    Some(weight)
}
