//! Routes devices with a strategy that needs known pins. First `meander` places the devices, which
//! determines the pins. Then the strategy routes the nets between those pins.

use super::solver::Solver;
use crate::meander::place::Planner;
use crate::meander::prove::{plain_bound, plain_refutation};
use crate::problem::{Instance, Paths, Status};
use crate::search::{Best, Budget, Verdict, routed_count};

/// The pushes that the strategy gets for the first placement. Each later placement gets twice as
/// many as the one before.
const FIRST_PUSHES: u64 = 200_000;

impl Solver {
    /// Tries one placement after another, until the strategy routes one or the budget is spent.
    pub(super) fn with_devices(&mut self, instance: &Instance, budget: &mut Budget) -> Verdict {
        let graph = instance.graph();
        let schematic = &instance.schematic;
        if !instance.suits_published() {
            return Verdict::Unsuited;
        }
        if let Some(refutation) = plain_refutation(graph, schematic) {
            return Verdict::Refuted(refutation);
        }
        let mut planner = Planner::new(graph, schematic);
        let mut pushes = FIRST_PUSHES;
        let mut best = vec![Paths::new(); schematic.nets.len()];
        while budget.push() && budget.has_time() {
            let Ok(plan) = planner.plan(&mut self.meander, graph, 0, budget) else {
                continue;
            };
            match budget.within(pushes, |budget| self.in_sequence(graph, &plan.nets, budget)) {
                Verdict::Routed(Best { mut routing, .. }) => {
                    routing.truncate(schematic.nets.len());
                    return Verdict::Routed(Best {
                        routing,
                        bound: plain_bound(graph, schematic),
                    });
                }
                Verdict::Unknown { mut partial, .. }
                    if routed_count(&partial) > routed_count(&best) =>
                {
                    partial.truncate(schematic.nets.len());
                    best = partial;
                }
                // A refutation rules out only this placement, so the loop goes on. Any other answer
                // from an outside router, such as a crash, is final.
                Verdict::Given(given) if given.status != Status::Infeasible => {
                    return Verdict::Given(given);
                }
                _ => {}
            }
            pushes = pushes.saturating_mul(2);
        }
        Verdict::unknown(best)
    }
}
