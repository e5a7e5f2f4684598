//! The method that the options name, with the scratch space that it keeps from problem to problem.

use std::borrow::Cow;

use super::conflict::{self, Core};
use super::lower_loss::lower_loss;
use super::optimal::optimise;
use super::strategies::Plug;
use super::targets;
use crate::exact::{least_passes, plain_bound, plain_refutation};
use crate::meander::{Meander, Planner};
use crate::mesh::Graph;
use crate::options::{Method, Options, Strategy};
use crate::problem::{Instance, Limit, NetPins, Paths, Schematic, Solution, Status, Tolls};
use crate::published::{Scratch, Sequential, route_circuit};
use crate::search::{Best, Budget, Effort, Verdict};

/// Pushes that a published strategy gets for the first placement of a problem's devices. They double with each.
const FIRST_PLACEMENT_PUSHES: u64 = 200_000;

pub(super) struct Engine {
    pub(super) options: Options,
    published: Scratch,
    /// It also explains the other methods' failures.
    pub(super) meander: Meander,
}

/// What a search came to.
pub(super) struct Finding {
    pub(super) verdict: Verdict,
    /// `meander` shrinks a conflict as part of its search.
    pub(super) core: Option<Core>,
    /// Proved: no routing has less loss.
    pub(super) loss_bound: Option<u64>,
    /// Proved: no routing with the sizes that were taken is better, though one with other sizes may be.
    pub(super) is_least_for_sizes: bool,
}

impl Finding {
    pub(super) fn of(verdict: Verdict) -> Self {
        Self { verdict, core: None, loss_bound: None, is_least_for_sizes: false }
    }
}

impl Engine {
    pub(super) fn new(options: Options) -> Self {
        Self { options, published: Scratch::default(), meander: Meander::default() }
    }

    pub(super) fn is_meander(&self) -> bool {
        matches!(self.options.strategy.method, Method::Meander)
    }

    /// Sizes the scratch space, which depends on the mesh alone, and starts the clock.
    pub(super) fn start(&mut self, graph: &Graph) -> Budget {
        self.meander.prepare(graph, self.options.seed);
        if !self.is_meander() {
            self.published.prepare(graph);
        }
        Budget::start(&self.options.limits)
    }

    pub(super) fn search(&mut self, instance: &Instance, budget: &mut Budget) -> Finding {
        if let Some(Plug::Problem(route)) = self.options.strategy.plug() {
            let given = route(instance, &Options { strategy: Strategy::default(), ..self.options.clone() });
            let given = given.unwrap_or_else(|error| Solution::crashed(&error));
            if given.stats.pushes > budget.pushes_left() {
                budget.charge(given.stats.pushes);
                budget.stop(Limit::Pushes);
                return Finding::of(Verdict::Unknown {
                    partial: vec![Paths::new(); instance.schematic.nets.len()],
                    stuck: None,
                });
            }
            budget.charge(given.stats.pushes);
            given.limit.into_iter().for_each(|limit| budget.stop(limit));
            return Finding::of(Verdict::Given(given.into()));
        }
        let (graph, schematic, effort) = (instance.graph(), &instance.schematic, self.options.effort);
        let (mut verdict, routed) = match (&instance.fixed, self.is_meander()) {
            (Some(nets), false) => return Finding::of(self.in_sequence(graph, nets, budget)),
            (None, false) => return Finding::of(self.with_devices(instance, budget)),
            (Some(nets), true) => {
                (self.meander.route_nets(graph, nets, Effort::Shorten(effort), budget), Cow::Borrowed(schematic))
            }
            (None, true) => targets::route(
                instance,
                |_| true,
                budget,
                |schematic, budget| self.meander.route(graph, schematic, Effort::Shorten(effort), budget),
            ),
        };
        let Verdict::Routed(best) = &mut verdict else {
            let core = conflict::of(&mut self.meander, graph, schematic, &verdict, effort, budget);
            return Finding { core, ..Finding::of(verdict) };
        };
        let tolls = instance.tolls_to_lower();
        let mut loss_bound = self.improve(graph, &routed, tolls, best, budget);
        let mut is_least_for_sizes = false;
        // The bounds so far are for the sizes that were taken, and must hold for all within the tolerances.
        if let Cow::Owned(_) = routed
            && let Some(open) = targets::with_all_sizes(instance)
        {
            is_least_for_sizes = match tolls {
                Some(tolls) => loss_bound == Some(tolls.total(schematic, &best.routing)),
                None => best.bound == schematic.wire_length(graph, &best.routing),
            };
            best.bound = plain_bound(graph, &open);
            loss_bound = tolls.map(|tolls| least_passes(graph, &open) * tolls.least);
        }
        Finding { loss_bound, is_least_for_sizes, ..Finding::of(verdict) }
    }

    /// What follows on `meander`'s own shortening. With `tolls` it lowers the loss, and returns a bound on that.
    pub(super) fn improve(
        &mut self,
        graph: &Graph,
        schematic: &Schematic,
        tolls: Option<&Tolls>,
        best: &mut Best,
        budget: &mut Budget,
    ) -> Option<u64> {
        if tolls.is_none() && self.options.optimal {
            optimise(&mut self.meander, graph, schematic, best, self.options.effort, budget);
        }
        tolls.map(|tolls| {
            lower_loss(&mut self.meander, graph, schematic, tolls, &mut best.routing, &self.options, budget)
        })
    }

    fn in_sequence(&mut self, graph: &Graph, nets: &[NetPins], budget: &mut Budget) -> Verdict {
        let mut router = Sequential { graph, nets, options: &self.options, scratch: &mut self.published };
        match self.options.strategy.plug() {
            Some(Plug::Search(search)) => router.route(Some(search.as_ref()), budget),
            Some(Plug::Circuit(own)) => route_circuit(router, own.as_ref(), budget),
            _ => router.route(None, budget),
        }
    }

    /// The published strategies route nets between known pins. `meander` picks those round the couplers of a device.
    fn with_devices(&mut self, instance: &Instance, budget: &mut Budget) -> Verdict {
        let (graph, schematic) = (instance.graph(), &instance.schematic);
        let (mut planner, mut pushes) = (Planner::new(schematic), FIRST_PLACEMENT_PUSHES);
        let mut best = vec![Paths::new(); schematic.nets.len()];
        if !instance.suits_published() {
            return Verdict::Unsuited;
        } else if let Some(verdict) = plain_refutation(graph, schematic) {
            return verdict;
        }
        while budget.push() && budget.has_time() {
            let Some(plan) = self.meander.plan(graph, &mut planner, budget) else { continue };
            let count = |routing: &[Paths]| routing.iter().filter(|paths| !paths.is_empty()).count();
            match budget.within(pushes, |budget| self.in_sequence(graph, &plan.nets, budget)) {
                Verdict::Routed(Best { mut routing, .. }) => {
                    routing.truncate(schematic.nets.len());
                    return Verdict::Routed(Best { routing, bound: plain_bound(graph, schematic) });
                }
                Verdict::Unknown { mut partial, .. } if count(&partial) > count(&best) => {
                    partial.truncate(schematic.nets.len());
                    best = partial;
                }
                // A refutation holds for this one placement only, but a fault stands.
                Verdict::Given(given) if given.status != Status::Infeasible => return Verdict::Given(given),
                _ => {}
            }
            pushes = pushes.saturating_mul(2);
        }
        Verdict::Unknown { partial: best, stuck: None }
    }

    /// Gives back what an unusually large search took.
    pub(super) fn trim(&mut self) {
        self.published.trim();
    }
}
