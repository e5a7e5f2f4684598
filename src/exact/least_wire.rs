//! Proves the least wire length, by the core-guided search OLL (Andres, Kaufmann, Matheis and Schaub).
//!
//! The solver is asked for a routing in which every net is as short as it can be. Each refutation names some of those
//! wishes, of which one must go: that raises the bound, and they are replaced by the wish that no more than one goes.

use super::corridor::Surveyor;
use super::count::Count;
use super::encoding::{Detail, Encoding};
use super::formula::Lit;
use super::relaxation::{FIRST_SLACK, Relaxation};
use super::solver::{Answer, Solver};
use crate::mesh::Graph;
use crate::problem::Schematic;
use crate::search::{Best, Budget};

/// Pushes for a try at refuting fewer wishes. Small sets keep the later formulas small.
const TRIM_PUSHES: u64 = 200_000;

/// Improves `best` and its bound until they meet or the budget is spent.
pub(crate) fn least_wire(
    graph: &Graph,
    schematic: &Schematic,
    best: &mut Best,
    surveyor: &mut Surveyor,
    budget: &mut Budget,
) {
    let mut relaxation = Relaxation::new(graph, schematic);
    let is_line = |net: usize| schematic.nets[net].sinks.len() == 1 && !schematic.nets[net].is_drain();
    for (detail, &(net, sink)) in relaxation.details.iter_mut().zip(&relaxation.ids) {
        if is_line(net) && schematic.nets[net].sinks[sink].length.is_none() {
            *detail = Detail::Slack(2 * FIRST_SLACK);
        }
    }
    while best.bound < schematic.wire_length(graph, &best.routing) {
        let Some(mut encoding) = relaxation.encode(false, surveyor, budget) else { return };
        let lengths = encoding.paths.iter().filter(|path| is_line(path.net)).map(|path| &path.length);
        let mut bound: i64 = lengths.clone().map(Count::least).sum();
        // Each literal that holds adds its weight to the wire length.
        let steps = lengths.flat_map(|length| length.values.windows(2).map(|pair| (pair[1].1, pair[1].0 - pair[0].0)));
        let mut costs: Vec<_> = steps.chain(encoding.tree_wire.iter().map(|&(_, is_used)| (is_used, 1))).collect();
        let (mut solver, wire) = (Solver::new(), schematic.wire_length(graph, &best.routing) as i64);
        loop {
            best.bound = best.bound.max(bound.min(wire) as u64);
            if bound >= wire {
                return;
            }
            let wishes: Vec<_> = costs.iter().map(|&(literal, _)| !literal).collect();
            match solver.solve(&mut encoding.formula, &wishes, budget) {
                Answer::GaveUp => return,
                Answer::Satisfied => break,
                Answer::Refuted => {
                    let core = trimmed(wishes, &mut solver, &mut encoding, budget);
                    // The routing in hand satisfies the formula, so some wish is always to blame.
                    let Some(weight) = relax(&mut costs, &core, &mut encoding, wire - bound) else { return };
                    bound += weight;
                }
            }
        }
        let routing = encoding.routing(graph, |literal| solver.holds(literal));
        let mut too_narrow = relaxation.offenders(&routing);
        let is_beyond = |&path: &usize| {
            let (length, (net, sink)) = (&encoding.paths[path].length, relaxation.ids[path]);
            is_line(net)
                && length.values.last().is_some_and(|top| top.0 < graph.path_length(&routing[net][sink]).into())
        };
        let beyond: Vec<_> = (0..encoding.paths.len()).filter(is_beyond).collect();
        if too_narrow.is_empty() && schematic.wire_length(graph, &routing) < wire as u64 {
            best.routing = routing;
        }
        too_narrow.extend(beyond);
        too_narrow.into_iter().for_each(|path| relaxation.widen(path));
    }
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
