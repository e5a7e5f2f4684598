//! Routes the new nets around the kept nets. If the new nets do not fit, `moving.rs` chooses which
//! of the kept nets to move.

use std::borrow::Cow;

use super::attempt::{EarlierRoutes, merged, without};
use super::fewest::Cores;
use super::legal::drop_illegal;
use crate::meander::optimise::Cost;
use crate::meander::prove::plain_bound;
use crate::meander::schedule::{self, Moving};
use crate::meander::subproblem::{Roles, Sites, Subproblem};
use crate::mesh::Graph;
use crate::problem::{Instance, Objective, Paths, Schematic, Sum};
use crate::router::method::{Finding, Solver, targets};
use crate::search::{Answer, Best, Budget, Effort, Shrinker, Verdict};
use crate::support::hash::IntSet;

/// An attempt to route the whole problem may use `trial_pushes` multiplied by this factor.
pub(super) const WHOLE_FACTOR: u64 = 8;
/// Without `--may-move`, only the `doubtful` nets can move. If any of them can, the first attempt
/// tries to move no nets, and may use `trial_pushes` multiplied by this factor.
const UNMOVED_FACTOR: u64 = 64;

/// Routes a problem around the routes that are already on the chip, and holds the state of that
/// search.
pub(super) struct Keeper<'a> {
    pub(super) solver: &'a mut Solver,
    pub(super) instance: &'a Instance,
    pub(super) earlier: EarlierRoutes<'a>,
    /// The nets that have a legal route already. Drains are not listed.
    pub(super) kept: Vec<usize>,
    /// The kept nets that are part of a violated relation. These nets may move even without
    /// `--may-move`.
    doubtful: IntSet<usize>,
    /// The kept nets that may move.
    pub(super) movable: Vec<usize>,
    /// The cores found so far. A core is a set of kept nets of which at least one must move to make
    /// room for the new nets.
    pub(super) cores: Cores,
    /// Whether the latest attempt to route the whole problem ended in a refutation.
    pub(super) is_last_try_refuted: bool,
    /// The partial routing from the latest attempt that ended undecided.
    partial: Vec<Paths>,
}

/// The outcome of routing around the kept nets.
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

/// A routing of the whole problem, and the list of the kept nets that had to move.
pub(super) struct Found<'a> {
    routing: Vec<Paths>,
    /// The schematic that `routing` satisfies. If a size was given in physical units, this
    /// schematic holds the length that was chosen for the size.
    schematic: Cow<'a, Schematic>,
    pub(super) moved: Vec<usize>,
}

/// The answer of one attempt. A refutation is valid only as long as the nets that the attempt held
/// in place do not move.
pub(super) type Try<'a> = Answer<Found<'a>, ()>;

impl<'a> Keeper<'a> {
    /// Creates a keeper for the routes in `routing` that are still legal. `graph` is the instance's
    /// graph, in which some waveguides may have been blocked. The nets in `staying` never move.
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

    /// Routes the problem. Moves as few kept nets as possible, given the options and the effort
    /// allowed.
    pub(super) fn route(&mut self, budget: &mut Budget) -> KeepOutcome {
        let unmoved = if self.solver.options.may_move && !self.movable.is_empty() {
            self.route_new_and_moved(&[], self.effort(), self.patience(), budget)
        } else {
            self.try_moving(&[], UNMOVED_FACTOR, budget)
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

    /// Records a failed attempt to route the whole problem, and whether the attempt ended in a
    /// refutation.
    pub(super) fn note_failure(&mut self, failure: &Try<'a>) {
        self.is_last_try_refuted = failure.is_refuted();
        self.cores.note_failure(self.is_last_try_refuted);
    }

    /// Routes the new nets and the nets in `moved`. The push limit is `trial_pushes` multiplied by
    /// `factor`. But if `moved` contains every movable net, no further attempt will follow, so this
    /// attempt gets all the remaining pushes.
    pub(super) fn try_moving(
        &mut self,
        moved: &[usize],
        factor: u64,
        budget: &mut Budget,
    ) -> Try<'a> {
        let pushes = if moved.len() == self.movable.len() {
            u64::MAX
        } else {
            factor * self.trial_pushes(moved)
        };
        self.route_new_and_moved(moved, self.effort(), pushes, budget)
    }

    /// The pushes allowed for each technique that tries to reduce the number of moved nets.
    fn patience(&self) -> u64 {
        schedule::moving_pushes(self.kept_arcs(), &self.solver.options)
    }

    pub(super) fn effort(&self) -> Effort {
        Effort::Shorten(self.solver.options.effort)
    }

    /// The push limit for a trial. A trial is a quick test of whether the new nets and the nets in
    /// `moved` can be routed.
    pub(super) fn trial_pushes(&self, moved: &[usize]) -> u64 {
        schedule::trial_pushes(self.wanted_count(moved))
    }

    /// The number of new nets plus the number of nets in `moved`.
    pub(super) fn wanted_count(&self, moved: &[usize]) -> usize {
        self.instance.schematic.net_count() - self.kept.len() + moved.len()
    }

    /// The nets that an attempt must route, in ascending order. They are the new nets plus the nets
    /// in `moved`.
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

    /// Routes the new nets and the nets in `moved` around the remaining kept nets. `pushes` is the
    /// limit on the work.
    pub(super) fn route_new_and_moved(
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

    /// Finds a few of the `suspects` that block an attempt. The attempt routes the new nets and the
    /// nets in `moved`, while the nets in `fixed` stay in place. Pass `true` for `is_refuted` if
    /// the attempt is proved impossible when all the suspects stay. Without that proof, the result
    /// is only a guess.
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
        let pushes = WHOLE_FACTOR * self.trial_pushes(&all);
        if !by.is_empty()
            && !self
                .route_new_and_moved(&all, Effort::Trial, pushes, budget)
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

    /// Puts each moved net back on its earlier route if possible. Then improves the new routes, if
    /// the user has asked for an optimal routing or for another objective than `wire`.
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
        if self.solver.options.optimal || self.instance.problem().objective != Objective::Wire {
            self.improve(&schematic, &mut routing, budget);
        }
        let best = Best {
            routing,
            bound: plain_bound(self.earlier.graph, &self.instance.schematic),
        };
        // The lower bound on the number of moved nets counts the `doubtful` nets, but the answer
        // does not report them as moved. So if any net is doubtful, the bound cannot prove that the
        // list of moved nets is minimal.
        KeepOutcome::Routed {
            best,
            is_fewest: moved.len() <= self.cores.least() && self.doubtful.is_empty(),
        }
    }

    /// Reduces the wire length, the loss or the leakage of the new routes and the moved routes.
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
        let cost =
            Cost::of(self.instance).map(|it| it.beside(schematic, routing, held.iter().copied()));
        self.solver.improve(
            &part.graph,
            &part.schematic,
            cost.as_ref(),
            &mut best,
            budget,
        );
        part.put(best.routing, routing);
    }
}
