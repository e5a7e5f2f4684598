//! Runs the search for a problem. Then verifies or explains the result, and builds a solution from
//! it.

use super::solver::{Finding, Solver};
use crate::meander::optimise::Cost;
use crate::problem::{
    Conflict, EarlierDrive, Instance, Limit, Objective, Paths, Solution, decibels, vetted,
};
use crate::router::explain::blockers::partial_routing;
use crate::router::explain::conflict::{self, Core, Minimality};
use crate::router::explain::reasons::{self, warnings_about_the_chip};
use crate::search::{Best, Budget, Deadline, Refutation, Verdict};
use crate::support::error::Error;

/// The solution for a problem whose tables do not fit in memory.
fn out_of_memory(instance: &Instance, refusal: &Error) -> Solution {
    let mut solution = Solution::unknown(refusal.to_string());
    solution.name.clone_from(&instance.problem().name);
    solution.limit = Some(Limit::Memory);
    solution
}

impl Solver {
    /// Solves `instance` from start to finish: checks for memory, searches, and builds the
    /// solution.
    pub(crate) fn solve(&mut self, instance: &Instance, deadline: Deadline) -> Solution {
        if let Err(refusal) = self.ensure_room(instance) {
            return out_of_memory(instance, &refusal);
        }
        let budget = &mut self.start(instance.graph(), deadline);
        self.solve_within(instance, budget)
    }

    /// Solves `instance`, and also returns the pushes that the search made on each waveguide.
    pub(crate) fn solve_counting(
        &mut self,
        instance: &Instance,
        deadline: Deadline,
    ) -> (Solution, Vec<u64>) {
        if let Err(refusal) = self.ensure_room(instance) {
            return (out_of_memory(instance, &refusal), Vec::new());
        }
        let mut budget = self.start(instance.graph(), deadline);
        budget.start_tally(instance.graph().arc_count() / 2);
        let solution = self.solve_within(instance, &mut budget);
        (solution, budget.into_tally())
    }

    fn solve_within(&mut self, instance: &Instance, budget: &mut Budget) -> Solution {
        let finding = self.search(instance, budget);
        let mut solution = self.solution(instance, finding, budget);
        solution.add_drive(instance, &EarlierDrive::default());
        self.trim();
        solution
    }

    /// Turns `finding` into a solution. A routing is verified, and a failure is explained.
    pub(crate) fn solution(
        &mut self,
        instance: &Instance,
        finding: Finding,
        budget: &mut Budget,
    ) -> Solution {
        // Read the statistics first, so that they exclude the work of checking and explaining.
        let stages = budget.stages();
        let stats = budget.stats();
        let limit = budget.reached();
        let mut solution = match finding.verdict {
            Verdict::Routed(ref best) => self.routed(instance, best, &finding),
            Verdict::Refuted(refutation) => {
                self.infeasible(instance, &refutation, finding.core, budget)
            }
            Verdict::Unknown { partial, stuck } => {
                let reason = reasons::unknown(&self.options, instance, stuck, limit);
                self.unknown(instance, reason, &partial, budget)
            }
            Verdict::Unsuited => Solution::unknown(reasons::unsuited(&self.options)),
            Verdict::Given(given) => vetted(instance, *given),
        };
        solution.name.clone_from(&instance.problem().name);
        solution.stages = stages;
        solution.stats = stats;
        solution.figures = std::mem::take(&mut budget.figures);
        solution.limit = limit;
        solution
    }

    fn routed(&self, instance: &Instance, best: &Best, finding: &Finding) -> Solution {
        let mut solution = match Solution::of_routing(instance, &best.routing) {
            Ok(solution) => solution,
            Err(violation) => return Solution::rejected(&violation),
        };
        debug_assert!(
            Some(best.bound) <= solution.wire_length,
            "no bound is above a routing"
        );
        solution.wire_bound = Some(best.bound);
        match finding.cost_bound.zip(Cost::of(instance)) {
            Some((bound, Cost::Loss(_))) => solution.loss_bound_db = Some(decibels(bound)),
            Some((bound, Cost::Leakage(sharing))) => {
                solution.shared_bound = Some(sharing.couplers_in(bound));
            }
            None => {}
        }
        solution.least_for_sizes = finding.is_least_for_sizes;
        let strategy = &self.options.strategy;
        let objective = instance.problem().objective;
        if objective != Objective::Wire && !strategy.is_meander() {
            solution.warnings.push(format!(
                "{} does not lower the {objective}; meander does",
                strategy.name()
            ));
        }
        solution
    }

    /// Builds the solution for an undecided problem. The solution shows the partial `routing`. For
    /// each unrouted net, it also lists the nets that are in the way.
    fn unknown(
        &mut self,
        instance: &Instance,
        reason: String,
        routing: &[Paths],
        search: &Budget,
    ) -> Solution {
        let budget = &mut search.follow_up(u64::MAX);
        let partial = match partial_routing(&mut self.meander, instance, routing, budget) {
            Ok(partial) => partial,
            Err(violation) => return Solution::rejected(&violation),
        };
        let mut solution = Solution::unknown(reason);
        solution.partial = Some(partial);
        solution.warnings = warnings_about_the_chip(instance);
        solution
    }

    /// Builds the solution for a refuted problem. If `core` is `None`, this function first finds a
    /// core by shrinking the conflict.
    fn infeasible(
        &mut self,
        instance: &Instance,
        refutation: &Refutation,
        core: Option<Core>,
        search: &Budget,
    ) -> Solution {
        let schematic = &instance.schematic;
        let mut core = core.unwrap_or_else(|| {
            // `meander` shrinks the conflict, whichever strategy ran the search. Use a separate
            // budget, so that this work is not added to that strategy's statistics.
            let budget = &mut search.follow_up(self.options.limits.pushes);
            conflict::of(
                &mut self.meander,
                instance.graph(),
                schematic,
                refutation,
                self.options.effort,
                budget,
            )
        });
        // Shrinking ignores each device's `match`. So if a conflict involves a `match`, shrinking
        // cannot prove that the conflict is minimal.
        if instance.has_match_within(&core.nets) {
            core.minimality = Minimality::Open;
        }
        let mut solution = Solution::infeasible(reasons::infeasible(instance, refutation, &core));
        solution.warnings = warnings_about_the_chip(instance);
        solution.conflict = Some(Conflict {
            nets: core
                .nets
                .iter()
                .map(|&net| schematic.nets[net].name.clone())
                .collect(),
            minimal: core.minimality == Minimality::Proved,
        });
        match refutation {
            &Refutation::Connection { net, sink, .. } => solution.culprit = Some((net, sink)),
            Refutation::Bottleneck(bottleneck) => {
                let arcs = bottleneck.waveguides.iter();
                solution.bottleneck = arcs.map(|&arc| instance.graph().name(arc)).collect();
            }
            _ => {}
        }
        solution
    }
}
