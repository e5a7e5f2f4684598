//! Routing each part anew among the others, splitters and all, and keeping what loses less.

use super::Lowering;
use super::pieces::Pieces;
use crate::meander::subproblem::{Roles, Sites, Subproblem};
use crate::problem::options::Stage;
use crate::search::{Answer, Best, Budget, Effort};

impl Lowering<'_> {
    /// Each part gets `count` starts, as far as its share of the budget goes.
    pub(super) fn start_afresh(&mut self, count: u64, budget: &mut Budget) {
        let schematic = self.schematic;
        let mut parts = schematic.parts();
        // These have their cheapest path already.
        parts.retain(|part| !self.is_open_line(part[0]));
        for (done, wanted) in parts.iter().enumerate() {
            if !budget.push() || !budget.has_time() {
                break;
            }
            let held: Vec<_> = (0..schematic.nets.len())
                .filter(|net| wanted.binary_search(net).is_err())
                .collect();
            let sites = Sites::of(&self.graph, schematic, self.routing, held.iter().copied());
            if let Some(part) = Subproblem::new(
                &self.graph,
                schematic,
                self.routing,
                Roles {
                    held: &held,
                    wanted,
                },
                &sites,
            ) {
                let share = budget.allotment() / (parts.len() - done) as u64;
                budget.within(share, |budget| self.restart_part(&part, count, budget));
            }
        }
    }

    fn restart_part(&mut self, part: &Subproblem<'_>, count: u64, budget: &mut Budget) {
        let Subproblem {
            graph, schematic, ..
        } = part;
        let mut best = part.take(self.routing);
        for _ in 0..count {
            if !budget.push() || !budget.has_time() {
                break;
            }
            let verdict = self
                .meander
                .route(graph, schematic, Effort::Shorten(0), budget);
            let Answer::Found(Best { mut routing, .. }) = verdict.into_answer() else {
                break;
            };
            budget.attempt(Stage::Pieces, |budget| {
                Pieces::new(graph, schematic, self.losses, &mut routing)
                    .lower(&mut self.cheapest, budget)
            });
            if self.losses.total(schematic, &routing) < self.losses.total(schematic, &best) {
                best = routing;
            }
        }
        part.put(best, self.routing);
    }
}
