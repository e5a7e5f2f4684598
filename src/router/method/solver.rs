//! The method that the options name, with the scratch space that it keeps from problem to problem.

use std::borrow::Cow;
use std::time::Duration;

use super::strategy::{Method, NetRouter, ProblemRouter, Strategy};
use super::targets;
use crate::meander::Meander;
use crate::meander::optimise::{lower_loss, prove_least_wire};
use crate::meander::prove::{least_passes, plain_bound};
use crate::mesh::Graph;
use crate::problem::options::{Options, Stage};
use crate::problem::{Instance, Limit, LossTable, NetPins, Paths, Schematic, Solution};
use crate::published::{Scratch, Sequential, route_circuit};
use crate::router::explain::conflict::{self, Core};
use crate::search::{Best, Budget, Deadline, Effort, Standing, Verdict};

pub(crate) struct Solver {
    pub(crate) options: Options,
    published: Scratch,
    /// It also places for the other methods, and explains their failures.
    pub(crate) meander: Meander,
    /// The largest tables that there has been room for.
    pub(super) table_bytes: usize,
}

/// What a search came to.
pub(crate) struct Finding {
    pub(crate) verdict: Verdict,
    /// `meander` shrinks a conflict as part of its search.
    pub(super) core: Option<Core>,
    /// Proved: no routing has less loss.
    pub(super) loss_bound: Option<u64>,
    /// Proved: no routing with the sizes that were taken is better, though one with other sizes may
    /// be.
    pub(super) is_least_for_sizes: bool,
}

impl From<Verdict> for Finding {
    fn from(verdict: Verdict) -> Self {
        Self {
            verdict,
            core: None,
            loss_bound: None,
            is_least_for_sizes: false,
        }
    }
}

impl Solver {
    pub(crate) fn new(options: Options) -> Self {
        Self {
            options,
            published: Scratch::default(),
            meander: Meander::default(),
            table_bytes: 0,
        }
    }

    /// Sizes the scratch space, which depends on the mesh alone, and opens the search's budget.
    pub(crate) fn start(&mut self, graph: &Graph, deadline: Deadline) -> Budget {
        self.meander.prepare(graph, self.options.seed);
        if !self.options.strategy.is_meander() {
            self.published.prepare(graph);
        }
        Budget::for_search(&self.options, deadline)
    }

    /// Gives back what an unusually large search took.
    pub(crate) fn trim(&mut self) {
        self.published.trim();
    }

    pub(crate) fn search(&mut self, instance: &Instance, budget: &mut Budget) -> Finding {
        if self.options.strategy.is_meander() {
            return self.by_meander(instance, budget);
        }
        let search = |budget: &mut Budget| match (&self.options.strategy.method, &instance.fixed) {
            (Method::Problem(route), _) => self.by_outside_router(route.as_ref(), instance, budget),
            (_, Some(nets)) => self.in_sequence(instance.graph(), nets, budget),
            (_, None) => self.with_devices(instance, budget),
        };
        budget
            .count_as(Stage::Strategy, search, Verdict::is_decided)
            .into()
    }

    fn by_meander(&mut self, instance: &Instance, budget: &mut Budget) -> Finding {
        let graph = instance.graph();
        let effort = Effort::Shorten(self.options.effort);
        if instance.losses_to_lower().is_some() {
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

    /// `schematic` is the instance's own, or else has the sizes that were taken within the
    /// tolerances.
    fn improved(
        &mut self,
        instance: &Instance,
        schematic: Cow<'_, Schematic>,
        mut best: Best,
        budget: &mut Budget,
    ) -> Finding {
        let graph = instance.graph();
        let losses = instance.losses_to_lower();
        let mut loss_bound = self.improve(graph, &schematic, losses, &mut best, budget);
        let standing = || match losses.zip(loss_bound) {
            Some((losses, bound)) => Standing::loss(losses.total(&schematic, &best.routing), bound),
            None => Standing::wire(schematic.wire_length(graph, &best.routing), best.bound),
        };
        budget.note(None, || Some(standing()));
        let mut is_least_for_sizes = false;
        // The bounds so far are for the sizes that were taken, and must hold for all within the
        // tolerances.
        if let Cow::Owned(_) = schematic
            && let Some(open) = targets::with_all_sizes(instance)
        {
            is_least_for_sizes = match losses {
                Some(losses) => loss_bound == Some(losses.total(&schematic, &best.routing)),
                None => best.bound == schematic.wire_length(graph, &best.routing),
            };
            best.bound = plain_bound(graph, &open);
            loss_bound = losses.map(|losses| least_passes(graph, &open) * losses.least);
        }
        Finding {
            loss_bound,
            is_least_for_sizes,
            ..Verdict::Routed(best).into()
        }
    }

    /// What follows on `meander`'s own shortening. With `losses` it lowers the loss, and returns a
    /// bound on that.
    pub(crate) fn improve(
        &mut self,
        graph: &Graph,
        schematic: &Schematic,
        losses: Option<&LossTable>,
        best: &mut Best,
        budget: &mut Budget,
    ) -> Option<u64> {
        let Self {
            options, meander, ..
        } = self;
        if losses.is_none() && options.optimal {
            prove_least_wire(meander, graph, schematic, best, budget);
        }
        losses.map(|losses| {
            lower_loss(
                meander,
                graph,
                schematic,
                losses,
                &mut best.routing,
                options,
                budget,
            )
        })
    }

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
        };
        match &self.options.strategy.method {
            Method::Nets(NetRouter::Staged) => router.route(None, budget),
            Method::Nets(NetRouter::Search(search)) => router.route(Some(search.as_ref()), budget),
            Method::Nets(NetRouter::Circuit(own)) => route_circuit(router, own.as_ref(), budget),
            Method::Meander | Method::Problem(_) => Verdict::Unsuited,
        }
    }

    /// It is held to the limit on pushes by its own count.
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
