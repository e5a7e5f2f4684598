//! Searches for a routing of a whole problem, using the strategy chosen in the options.

use std::borrow::Cow;
use std::time::Duration;

use super::strategy::{NetRouter, ProblemRouter, RoutingMethod, Strategy};
use super::targets;
use crate::meander::optimise::{Cost, lower_cost, prove_least_wire};
use crate::meander::prove::plain_bound;
use crate::meander::{Context, schedule};
use crate::mesh::Graph;
use crate::problem::options::Options;
use crate::problem::{Instance, Limit, NetPins, Objective, Paths, Schematic, Solution};
use crate::published::{Scratch, Sequential, route_circuit};
use crate::router::explain::conflict::{self, Core};
use crate::search::{Best, Budget, Deadline, Effort, Standing, Verdict};

/// The options, and the scratch space that is kept from one problem to the next.
pub(crate) struct Solver {
    pub(crate) options: Options,
    /// The scratch space of the published strategies.
    published: Scratch,
    /// The scratch space of `meander`. The other strategies need it too, since `meander` places
    /// their devices and explains their failures.
    pub(crate) meander: Context,
    /// The largest table size, in bytes, that has passed the memory check so far.
    pub(super) table_bytes: usize,
}

/// The result of a search, before it is verified and put into words.
pub(crate) struct Finding {
    pub(crate) verdict: Verdict,
    /// If the problem was refuted, the conflict after shrinking. Only `meander` computes this
    /// during its search.
    pub(super) core: Option<Core>,
    /// A proved lower bound on the [`Cost`], unless the objective is `wire`.
    pub(super) cost_bound: Option<u64>,
    /// Whether the routing is proved optimal for the device sizes that were picked. Other sizes
    /// within the tolerances may allow a better routing.
    pub(super) is_least_for_sizes: bool,
}

impl From<Verdict> for Finding {
    fn from(verdict: Verdict) -> Self {
        Self {
            verdict,
            core: None,
            cost_bound: None,
            is_least_for_sizes: false,
        }
    }
}

impl Solver {
    pub(crate) fn new(options: Options) -> Self {
        Self {
            options,
            published: Scratch::default(),
            meander: Context::default(),
            table_bytes: 0,
        }
    }

    /// Prepares the scratch space for `graph`, and returns a new budget for the search.
    pub(crate) fn start(&mut self, graph: &Graph, deadline: Deadline) -> Budget {
        self.meander.prepare(graph, self.options.seed);
        if !self.options.strategy.is_meander() {
            self.published.prepare(graph);
        }
        Budget::for_search(&self.options, deadline)
    }

    /// Frees the memory that an unusually large search has left in the scratch space.
    pub(crate) fn trim(&mut self) {
        self.published.trim();
    }

    /// Searches for a routing of `instance`, using the strategy chosen in the options.
    pub(crate) fn search(&mut self, instance: &Instance, budget: &mut Budget) -> Finding {
        if self.options.strategy.is_meander() {
            return self.by_meander(instance, budget);
        }
        let search = |budget: &mut Budget| match (&self.options.strategy.method, &instance.fixed) {
            (RoutingMethod::Problem(route), _) => {
                self.by_outside_router(route.as_ref(), instance, budget)
            }
            (_, Some(nets)) => self.in_sequence(instance.graph(), nets, budget),
            (_, None) => self.with_devices(instance, budget),
        };
        schedule::strategy(search, budget).into()
    }

    /// Searches with `meander`. If a routing is found, improves the routing. If the problem is
    /// refuted, shrinks the conflict.
    fn by_meander(&mut self, instance: &Instance, budget: &mut Budget) -> Finding {
        let graph = instance.graph();
        let effort = Effort::Shorten(self.options.effort);
        if instance.problem().objective == Objective::Loss {
            budget.note_only_loss();
        }
        let (verdict, schematic) = match &instance.fixed {
            Some(nets) => (
                self.meander.route_nets(graph, nets, effort, budget),
                Cow::Borrowed(&instance.schematic),
            ),
            None => targets::route(
                instance,
                |_| true,
                budget,
                |sized, it| self.meander.route(graph, sized, effort, it),
            ),
        };
        match verdict {
            Verdict::Routed(best) => self.improved(instance, schematic, best, budget),
            Verdict::Refuted(ref refutation) => {
                let core = conflict::of(
                    &mut self.meander,
                    graph,
                    &instance.schematic,
                    refutation,
                    effort.units(),
                    budget,
                );
                Finding {
                    core: Some(core),
                    ..verdict.into()
                }
            }
            verdict => verdict.into(),
        }
    }

    /// Improves the routing `best`, and returns it with its proved bounds. `schematic` is
    /// `Cow::Owned` if a narrower range was picked for the device sizes. Otherwise it is the
    /// instance's own schematic.
    fn improved(
        &mut self,
        instance: &Instance,
        schematic: Cow<'_, Schematic>,
        mut best: Best,
        budget: &mut Budget,
    ) -> Finding {
        let graph = instance.graph();
        let cost = Cost::of(instance);
        let mut cost_bound = self.improve(graph, &schematic, cost.as_ref(), &mut best, budget);
        let wire = || schematic.wire_length(graph, &best.routing);
        let total = || Some(cost.as_ref()?.total(graph, &schematic, &best.routing));
        let is_loss = matches!(cost, Some(Cost::Loss(_)));
        let standing = || match total().zip(cost_bound) {
            Some((loss, bound)) if is_loss => Standing::loss(loss, bound),
            _ => Standing::wire(wire(), best.bound),
        };
        budget.note(None, || Some(standing()));
        let mut is_least_for_sizes = false;
        // The bounds so far hold only for the sizes that were picked. The bounds in the answer must
        // hold for all sizes within the tolerances.
        if let Cow::Owned(_) = schematic
            && let Some(open) = targets::with_all_sizes(instance, &schematic)
        {
            is_least_for_sizes = cost_bound == total() && (is_loss || best.bound == wire());
            best.bound = plain_bound(graph, &open);
            cost_bound = cost.map(|cost| cost.plain_bound(graph, &open));
        }
        Finding {
            cost_bound,
            is_least_for_sizes,
            ..Verdict::Routed(best).into()
        }
    }

    /// Tries to improve `best`, which `meander` has already shortened. If `cost` is given, lowers
    /// that cost and returns a lower bound on it. Otherwise, if `--optimal` is set, searches for
    /// the least wire length.
    pub(crate) fn improve(
        &mut self,
        graph: &Graph,
        schematic: &Schematic,
        cost: Option<&Cost<'_>>,
        best: &mut Best,
        budget: &mut Budget,
    ) -> Option<u64> {
        let Self {
            options, meander, ..
        } = self;
        if cost.is_none() && options.optimal {
            prove_least_wire(meander, graph, schematic, best, budget);
        }
        cost.map(|cost| lower_cost(meander, graph, schematic, cost, best, options, budget))
    }

    /// Routes `nets` with a strategy that works only between known pins.
    pub(super) fn in_sequence(
        &mut self,
        graph: &Graph,
        nets: &[NetPins],
        budget: &mut Budget,
    ) -> Verdict {
        let mut router = Sequential {
            graph,
            nets,
            options: &self.options,
            scratch: &mut self.published,
            prices: None,
        };
        match &self.options.strategy.method {
            RoutingMethod::Nets(NetRouter::Staged) => router.route(None, budget),
            RoutingMethod::Nets(NetRouter::Search(search)) => {
                router.route(Some(search.as_ref()), budget)
            }
            RoutingMethod::Nets(NetRouter::Circuit(own)) => {
                route_circuit(router, own.as_ref(), budget)
            }
            RoutingMethod::Meander | RoutingMethod::Problem(_) => Verdict::Unsuited,
        }
    }

    /// Calls a custom router that solves whole problems. If the router reports more pushes than the
    /// limit allows, its answer is discarded.
    fn by_outside_router(
        &self,
        route: &ProblemRouter,
        instance: &Instance,
        budget: &mut Budget,
    ) -> Verdict {
        let options = Options {
            strategy: Strategy::default(),
            count_stages: false,
            ..self.options.clone()
        };
        let given = route(instance, &options).unwrap_or_else(|error| Solution::crashed(&error));
        if self.options.strategy.times_itself && given.stats.seconds > 0.0 {
            budget.set_elapsed(Duration::from_secs_f64(given.stats.seconds));
        }
        let is_over = given.stats.pushes > budget.pushes_left();
        budget.charge(given.stats.pushes);
        budget.pops = given.stats.pops;
        budget.figures.clone_from(&given.figures);
        if is_over {
            budget.stop(Limit::Pushes);
            return Verdict::unknown(vec![Paths::new(); instance.schematic.nets.len()]);
        }
        if let Some(limit) = given.limit {
            budget.stop(limit);
        }
        Verdict::Given(given.into())
    }
}
