//! Routes the new nets round the kept nets. If the new nets do not fit, `moving.rs` chooses kept
//! nets to move.

use std::borrow::Cow;

use super::attempt::{EarlierRoutes, merged, without};
use super::fewest::Cores;
use super::legal::drop_illegal;
use crate::meander::prove::plain_bound;
use crate::meander::schedule;
use crate::meander::subproblem::{Roles, Sites, Subproblem};
use crate::mesh::Graph;
use crate::problem::{Instance, Paths, Schematic, Sum};
use crate::router::method::{Finding, Solver, targets};
use crate::search::{Answer, Best, Budget, Effort, Shrinker, Verdict};
use crate::support::hash::IntSet;

/// A try at routing the whole problem gets this many times `trial_pushes`.
pub(super) const WHOLE_SHARE: u64 = 8;
/// The try that moves no net gets this many times `trial_pushes`, unless `--may-move` is given.
const UNMOVED_SHARE: u64 = 64;

/// The state of routing a problem round the routes that are already on the chip.
pub(super) struct Keeper<'a> {
    pub(super) solver: &'a mut Solver,
    pub(super) instance: &'a Instance,
    pub(super) earlier: EarlierRoutes<'a>,
    /// The nets that have a legal route already. Drains are not listed.
    pub(super) kept: Vec<usize>,
    /// The kept nets that belong to a relation which no longer holds. They may move even without
    /// `--may-move`.
    doubtful: IntSet<usize>,
    /// The kept nets that may move.
    pub(super) movable: Vec<usize>,
    /// The known cores: sets of kept nets that cannot all stay if the new nets are to fit.
    pub(super) cores: Cores,
    /// Whether the last try at a routing of the whole problem ended in a proof that there is none.
    pub(super) is_last_try_refuted: bool,
    /// The partial routing of the last try that was left open.
    partial: Vec<Paths>,
}

/// How routing round the kept nets has ended.
pub(super) enum KeepOutcome {
    Routed {
        best: Best,
        is_fewest: bool,
    },
    /// It is proved that there is no routing unless one of the nets in `by` moves.
    Blocked {
        by: Vec<usize>,
        partial: Vec<Paths>,
    },
    /// The problem is undecided, or has no routing even on an empty chip.
    Other(Finding),
}

/// A routing of the whole problem, with the kept nets that it moves.
pub(super) struct Found<'a> {
    routing: Vec<Paths>,
    /// The schematic, with the lengths that the routing chose for sizes in physical units.
    schematic: Cow<'a, Schematic>,
    pub(super) moved: Vec<usize>,
}

/// The answer of one try. A refutation assumes that every net which the try held in place stays
/// there.
pub(super) type Try<'a> = Answer<Found<'a>, ()>;

impl<'a> Keeper<'a> {
    /// Keeps the routes in `routing` that are still legal. `graph` is the instance's graph, perhaps with
    /// some waveguides held. The `staying` nets never move.
    pub(super) fn new(
        solver: &'a mut Solver,
        instance: &'a Instance,
        graph: &'a Graph,
        mut routing: Vec<Paths>,
        staying: &IntSet<usize>,
    ) -> Self {
        let schematic = &instance.schematic;
        let sites = Sites::of(graph, schematic, &routing, 0..routing.len());
        drop_illegal(graph, schematic, &mut routing);
        let kept: Vec<_> = (0..schematic.net_count())
            .filter(|&net| !routing[net].is_empty())
            .collect();
        let broken = schematic
            .relations
            .iter()
            .filter(|sum| sum.is_broken(graph, &routing));
        let mut doubtful: IntSet<_> = broken.flat_map(Sum::paths).map(|(net, _)| net).collect();
        for mismatch in instance.mismatches(&routing) {
            doubtful.extend(mismatch.size.nets(schematic));
        }
        let movable = kept
            .iter()
            .copied()
            .filter(|net| solver.options.may_move || doubtful.contains(net))
            .filter(|net| !staying.contains(net))
            .collect();
        let partial = vec![Paths::new(); routing.len()];
        let earlier = EarlierRoutes {
            graph,
            routing,
            sites,
        };
        Self {
            solver,
            instance,
            earlier,
            kept,
            doubtful,
            movable,
            cores: Cores::default(),
            is_last_try_refuted: false,
            partial,
        }
    }

    /// The kept nets that may not move.
    pub(super) fn fixed(&self) -> Vec<usize> {
        without(&self.kept, &self.movable)
    }

    pub(super) fn was_legal(&self, net: usize) -> bool {
        !self.earlier.routing[net].is_empty() && !self.doubtful.contains(&net)
    }

    /// Routes the problem, and moves as few kept nets as it can within the options and the effort.
    pub(super) fn route(&mut self, budget: &mut Budget) -> KeepOutcome {
        let unmoved = if self.solver.options.may_move && !self.movable.is_empty() {
            self.route_all_but_kept(&[], self.effort(), self.patience(), budget)
        } else {
            self.try_moving(&[], UNMOVED_SHARE, budget)
        };
        let answer = match unmoved {
            Answer::Found(found) => Answer::Found(found),
            failure if self.movable.is_empty() => failure,
            failure => {
                self.note_failure(&failure);
                let options = self.solver.options.clone();
                schedule::moving(self, &options, budget)
            }
        };
        match answer {
            Answer::Found(found) => self.finish(found, budget),
            Answer::Refuted(()) => self.explain(budget),
            Answer::Open => {
                KeepOutcome::Other(Verdict::unknown(std::mem::take(&mut self.partial)).into())
            }
        }
    }

    /// Records that a try at routing the whole problem has failed, with or without a proof.
    pub(super) fn note_failure(&mut self, failure: &Try<'a>) {
        self.is_last_try_refuted = failure.is_refuted();
        self.cores.note_failure(self.is_last_try_refuted);
    }

    /// Routes the new nets and the `moved` nets, with a limit of `share` times `trial_pushes`. If
    /// `moved` holds every movable net, this is the last try, and it gets all the pushes that are
    /// left.
    pub(super) fn try_moving(
        &mut self,
        moved: &[usize],
        share: u64,
        budget: &mut Budget,
    ) -> Try<'a> {
        let pushes = if moved.len() == self.movable.len() {
            u64::MAX
        } else {
            share * self.trial_pushes(moved)
        };
        self.route_all_but_kept(moved, self.effort(), pushes, budget)
    }

    /// The number of arcs in the routes that are still legal.
    pub(super) fn earlier_arcs(&self) -> usize {
        self.earlier.routing.iter().flatten().map(Vec::len).sum()
    }

    /// The pushes allowed for each technique that tries to reduce the number of moved nets.
    fn patience(&self) -> u64 {
        schedule::moving_pushes(self.earlier_arcs(), &self.solver.options)
    }

    pub(super) fn effort(&self) -> Effort {
        Effort::Shorten(self.solver.options.effort)
    }

    /// The pushes for a trial: a quick test of whether the new nets and the `moved` nets can be
    /// routed.
    pub(super) fn trial_pushes(&self, moved: &[usize]) -> u64 {
        schedule::trial_pushes(self.wanted_count(moved))
    }

    /// The number of nets that a try must route if the `moved` nets move.
    pub(super) fn wanted_count(&self, moved: &[usize]) -> usize {
        self.instance.schematic.net_count() - self.kept.len() + moved.len()
    }

    /// The nets that a try must route: the new nets and the `moved` nets, in rising order.
    pub(super) fn wanted(&self, moved: &[usize]) -> Vec<usize> {
        let new = (0..self.instance.schematic.net_count())
            .filter(|&net| self.earlier.routing[net].is_empty());
        merged(&new.collect::<Vec<_>>(), moved)
    }

    pub(super) fn found(&self, routing: Vec<Paths>, schematic: Cow<'a, Schematic>) -> Found<'a> {
        let moved = self
            .kept
            .iter()
            .copied()
            .filter(|&net| routing[net] != self.earlier.routing[net])
            .collect();
        Found {
            routing,
            schematic,
            moved,
        }
    }

    /// Routes the new nets and the `moved` nets round the other kept nets, using at most `pushes`
    /// pushes.
    pub(super) fn route_all_but_kept(
        &mut self,
        moved: &[usize],
        effort: Effort,
        pushes: u64,
        budget: &mut Budget,
    ) -> Try<'a> {
        let held = without(&self.kept, moved);
        let wanted = self.wanted(moved);
        let roles = Roles {
            held: &held,
            wanted: &wanted,
        };
        let is_open = |sum: &Sum| {
            sum.paths()
                .any(|(net, _)| wanted.binary_search(&net).is_ok())
        };
        let route = |sized: &Schematic, budget: &mut Budget| {
            self.earlier
                .route(&mut self.solver.meander, sized, roles, effort, budget)
        };
        let (verdict, schematic) = budget.within(pushes, |budget| {
            targets::route(self.instance, is_open, budget, route)
        });
        if let Verdict::Unknown { partial, .. } = verdict {
            self.partial = partial;
            return Answer::Open;
        }
        verdict
            .into_answer()
            .map(|best| self.found(best.routing, schematic))
            .map_why(drop)
    }

    /// Narrows `suspects` down to a few nets that block the new and the `moved` nets. The `fixed`
    /// nets stay in place throughout. `is_refuted` says whether the whole set of suspects is proved
    /// to block them. Without that proof, the result is only a guess.
    pub(super) fn in_the_way(
        &mut self,
        fixed: &[usize],
        suspects: Vec<usize>,
        moved: &[usize],
        is_refuted: bool,
        budget: &mut Budget,
    ) -> Vec<usize> {
        let wanted = self.wanted(moved);
        let pushes = self.trial_pushes(moved);
        let schematic = &self.instance.schematic;
        let mut core = Shrinker::new(suspects);
        core.shrink(core.set.len(), budget, |staying, budget| {
            if !budget.push() {
                return Answer::Open;
            }
            let roles = Roles {
                held: &merged(fixed, staying),
                wanted: &wanted,
            };
            let meander = &mut self.solver.meander;
            let verdict = budget.within(pushes, |it| {
                self.earlier
                    .route(meander, schematic, roles, Effort::Trial, it)
            });
            match verdict.into_answer() {
                Answer::Open if !is_refuted => Answer::Refuted(staying.to_vec()),
                answer => answer.map(drop).map_why(|_| staying.to_vec()),
            }
        });
        core.set
    }

    /// Finds out why there is no routing even when all movable nets move. Either the nets that must
    /// stay are in the way, or the problem has no routing at all.
    fn explain(&mut self, budget: &mut Budget) -> KeepOutcome {
        let fixed = self.fixed();
        let partial = self.earlier.only(&fixed);
        let by = self.in_the_way(&[], fixed, &self.movable.clone(), true, budget);
        let all = self.kept.clone();
        let pushes = WHOLE_SHARE * self.trial_pushes(&all);
        if !by.is_empty()
            && !self
                .route_all_but_kept(&all, Effort::Trial, pushes, budget)
                .is_refuted()
        {
            return KeepOutcome::Blocked { by, partial };
        }
        KeepOutcome::Other(match self.solver.search(self.instance, budget) {
            Finding {
                verdict: Verdict::Routed(_),
                ..
            } => Verdict::unknown(partial).into(),
            finding => finding,
        })
    }

    /// Returns moved nets to their earlier routes where possible, and improves the new routes.
    fn finish(&mut self, found: Found<'a>, budget: &mut Budget) -> KeepOutcome {
        let Found {
            mut routing,
            schematic,
            moved,
        } = budget.within(self.patience(), |it| self.give_back(found, it));
        debug_assert!(
            moved.len() >= self.cores.least(),
            "no bound is above a routing"
        );
        if self.solver.options.optimal || self.instance.losses_to_lower().is_some() {
            self.improve(&schematic, &mut routing, budget);
        }
        let best = Best {
            routing,
            bound: plain_bound(self.earlier.graph, &self.instance.schematic),
        };
        // The lower bound on moved nets includes the `doubtful` nets, but the answer does not list
        // those as moved. So if any net is doubtful, the bound does not prove that the list is
        // shortest.
        KeepOutcome::Routed {
            best,
            is_fewest: moved.len() <= self.cores.least() && self.doubtful.is_empty(),
        }
    }

    /// Lowers the wire or the loss of the new and the moved routes.
    fn improve(&mut self, schematic: &Schematic, routing: &mut [Paths], budget: &mut Budget) {
        let graph = self.earlier.graph;
        let (held, wanted): (Vec<_>, Vec<_>) =
            (0..routing.len()).partition(|&net| routing[net] == self.earlier.routing[net]);
        let all = Sites::of(graph, schematic, routing, 0..routing.len());
        let of_held = Sites::of(graph, schematic, routing, held.iter().copied());
        let sites = of_held.completed(&all, |_| false);
        let roles = Roles {
            held: &held,
            wanted: &wanted,
        };
        let Some(part) = Subproblem::new(graph, schematic, routing, roles, &sites) else {
            return;
        };
        let mut best = Best {
            routing: part.take(routing),
            bound: 0,
        };
        let losses = self.instance.losses_to_lower();
        self.solver
            .improve(&part.graph, &part.schematic, losses, &mut best, budget);
        part.put(best.routing, routing);
    }
}
