//! The stage `fresh-starts`. It places and routes each independent part of the schematic again,
//! while the other parts stay where they are. Each part keeps the routing with the least cost.

use super::LeastCostJob;
use super::objective::Cost;
use super::pieces::Pieces;
use crate::meander::schedule;
use crate::meander::subproblem::{Roles, Sites, Subproblem};
use crate::search::{Answer, Best, Budget, Effort};

impl LeastCostJob<'_> {
    /// Routes each independent part of the schematic again from scratch. Each part gets `count`
    /// tries, or fewer if its share of the budget runs out.
    pub(in crate::meander) fn fresh_starts(&mut self, count: u64, budget: &mut Budget) {
        let schematic = self.schematic;
        let mut parts = schematic.parts();
        // A line with no required length already has its cheapest path.
        parts.retain(|part| !self.is_open_line(part[0]));
        for (done, wanted) in parts.iter().enumerate() {
            if !budget.push() || !budget.has_time() {
                break;
            }
            let held: Vec<_> = (0..schematic.nets.len())
                .filter(|net| wanted.binary_search(net).is_err())
                .collect();
            let sites = Sites::of(&self.graph, schematic, self.routing, held.iter().copied());
            let roles = Roles {
                held: &held,
                wanted,
            };
            if let Some(part) = Subproblem::new(&self.graph, schematic, self.routing, roles, &sites)
            {
                let share = budget.allotment() / (parts.len() - done) as u64;
                let cost = self
                    .cost
                    .beside(schematic, self.routing, held.iter().copied());
                budget.within(share, |it| self.restart_part(&part, &cost, count, it));
            }
        }
    }

    fn restart_part(
        &mut self,
        part: &Subproblem<'_>,
        cost: &Cost<'_>,
        count: u64,
        budget: &mut Budget,
    ) {
        let Subproblem {
            graph, schematic, ..
        } = part;
        let mut best = part.take(self.routing);
        for _ in 0..count {
            if !budget.push() || !budget.has_time() {
                break;
            }
            let verdict = self
                .context
                .route(graph, schematic, Effort::Shorten(0), budget);
            let Answer::Found(Best { mut routing, .. }) = verdict.into_answer() else {
                break;
            };
            let pieces = |budget: &mut Budget| {
                Pieces::new(graph, schematic, cost, &mut routing).lower(&mut self.cheapest, budget)
            };
            schedule::after_fresh_start(pieces, budget);
            if cost.total(graph, schematic, &routing) < cost.total(graph, schematic, &best) {
                best = routing;
            }
        }
        part.put(best, self.routing);
    }
}
