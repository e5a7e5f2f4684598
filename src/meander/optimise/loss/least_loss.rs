//! Proves the least loss of any schematic, with the SAT solver.

use std::borrow::Cow;

use crate::meander::prove::sat::{Corridors, Costs, Encoding, Relaxation, Turns, Wanted, minimise};
use crate::mesh::Graph;
use crate::problem::{LossTable, Paths, Schematic};
use crate::search::Budget;

/// Improves `routing` until its loss is proved least or the budget is spent, and returns a bound on
/// the loss.
pub(super) fn least_loss(
    graph: &Graph,
    schematic: &Schematic,
    losses: &LossTable,
    routing: &mut Vec<Paths>,
    corridors: &mut Corridors,
    budget: &mut Budget,
) -> u64 {
    let ceiling = losses.total(schematic, routing);
    let mut relaxation = Relaxation::new(graph, Cow::Borrowed(schematic));
    let mut bound = 0;
    while let Some(mut encoding) = relaxation.encode(Wanted::All, corridors, budget) {
        let mut costs = costs(graph, schematic, losses, &mut encoding);
        let solver = minimise(&mut encoding.formula, &mut costs, ceiling as i64, budget);
        bound = (costs.bound as u64).clamp(bound, ceiling);
        let Some(solver) = solver else { break };
        let found = encoding.routing(graph, |literal| solver.holds(literal));
        let offenders = relaxation.offenders(&found);
        if offenders.is_empty() {
            *routing = found;
            break;
        }
        relaxation.refine(&encoding, &found, &offenders);
    }
    bound
}

fn costs(
    graph: &Graph,
    schematic: &Schematic,
    losses: &LossTable,
    encoding: &mut Encoding,
) -> Costs {
    let mut turns = Turns::new(graph, |arc| losses.behind(arc));
    for path in 0..encoding.paths.len() {
        let net = &schematic.nets[encoding.paths[path].net];
        if !net.is_drain() {
            turns.add(encoding, path, net.source.terminal().is_some());
        }
    }
    turns.into_costs(&[])
}
