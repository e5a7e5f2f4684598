//! Routes what is not kept, and moves kept nets where that is needed and allowed.

use std::borrow::Cow;

use super::attempt::{Earlier, merged, without};
use super::fewest::Cores;
use super::legal::drop_illegal;
use crate::meander::prove::plain_bound;
use crate::meander::subproblem::{Roles, Sites, Subproblem};
use crate::mesh::Graph;
use crate::problem::options::Stage;
use crate::problem::{Instance, Paths, Schematic, Sum};
use crate::router::method::{Finding, Solver, targets};
use crate::search::{Allowance, Answer, Best, Budget, Effort, Shrinker, Verdict};
use crate::support::hash::IntSet;

/// Pushes for finding out whether some nets are in the way, by the nets that are routed meanwhile.
const TRIAL_PUSHES: Allowance = Allowance {
    base: 200_000,
    per_unit: 50_000,
};
/// A try at the whole routing gets this many times as much. Without `--may-move`, the one that moves
/// nothing gets that many times again.
pub(super) const WHOLE_SHARE: u64 = 8;
/// On a small chip, this is mostly enough to prove a move the fewest.
const LEAST_PATIENCE: u64 = 20_000;
/// With no move in hand, the choice of nets turns greedy after this many pushes.
const GREEDY_AFTER: u64 = 20_000_000;

pub(super) struct Keeper<'a> {
    pub(super) solver: &'a mut Solver,
    pub(super) instance: &'a Instance,
    pub(super) earlier: Earlier<'a>,
    /// The nets that have a legal route, drains aside.
    pub(super) kept: Vec<usize>,
    /// The kept nets that are in a relation that no longer holds. They need no leave to move.
    doubtful: IntSet<usize>,
    /// The kept nets that may move.
    pub(super) movable: Vec<usize>,
    /// What is known of the nets that must.
    pub(super) cores: Cores,
    /// What the last try that was left open had routed.
    partial: Vec<Paths>,
}

pub(super) enum Outcome {
    Routed {
        best: Best,
        is_fewest: bool,
    },
    /// Proved: one of these nets would have to move.
    Blocked {
        by: Vec<usize>,
        partial: Vec<Paths>,
    },
    Other(Finding),
}

/// A routing of the whole.
pub(super) struct Found<'a> {
    routing: Vec<Paths>,
    /// With the lengths that were taken for sizes in physical units.
    schematic: Cow<'a, Schematic>,
    pub(super) moved: Vec<usize>,
}

/// A refutation holds for as long as the nets stay that were not allowed to move.
pub(super) type Try<'a> = Answer<Found<'a>, ()>;

impl<'a> Keeper<'a> {
    /// `graph` is the instance's, perhaps with waveguides held. The `staying` nets never move.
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
        let earlier = Earlier {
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

    pub(super) fn route(&mut self, budget: &mut Budget) -> Outcome {
        let unmoved = if self.solver.options.may_move && !self.movable.is_empty() {
            self.route_all_but_kept(&[], self.effort(), self.patience(), budget)
        } else {
            self.try_moving(&[], WHOLE_SHARE * WHOLE_SHARE, budget)
        };
        let answer = match unmoved {
            Answer::Found(found) => Answer::Found(found),
            failure if self.movable.is_empty() => failure,
            failure => self.move_some(failure.is_refuted(), budget),
        };
        match answer {
            Answer::Found(found) => self.finish(found, budget),
            Answer::Refuted(()) => self.explain(budget),
            Answer::Open => {
                Outcome::Other(Verdict::unknown(std::mem::take(&mut self.partial)).into())
            }
        }
    }

    /// No routing was found while all nets stay; perhaps it `is_refuted` that there is one.
    fn move_some(&mut self, is_refuted: bool, budget: &mut Budget) -> Try<'a> {
        self.cores.note_failure(is_refuted);
        let first = if self.solver.options.may_move {
            self.first_move(budget)
        } else {
            Answer::Open
        };
        let mut in_hand = match first {
            Answer::Found(found) if found.moved.len() <= self.cores.least() => {
                return Answer::Found(found);
            }
            Answer::Refuted(()) => return Answer::Refuted(()),
            other => other.found(),
        };
        let options = &self.solver.options;
        let pushes = match in_hand {
            Some(_) if !options.optimal && options.effort == 0 => 0,
            Some(_) if !options.optimal => self.patience(),
            _ => u64::MAX,
        };
        budget
            .stage(Stage::Fewest, |budget| {
                budget.within(pushes, |it| self.move_fewest(&mut in_hand, is_refuted, it))
            })
            .or_else(|| in_hand.into())
            .or_else(|| self.try_moving(&self.movable.clone(), WHOLE_SHARE, budget))
    }

    /// Each failure shows nets that cannot all stay, and the next try moves one of each such set.
    fn move_fewest(
        &mut self,
        in_hand: &mut Option<Found<'a>>,
        mut is_refuted: bool,
        budget: &mut Budget,
    ) -> Try<'a> {
        let fixed = self.fixed();
        let mut moved = Vec::new();
        while budget.push() {
            let mut core = self.in_the_way(
                &fixed,
                without(&self.movable, &moved),
                &moved,
                is_refuted,
                budget,
            );
            if core.is_empty() && is_refuted {
                return Answer::Refuted(());
            }
            core.sort_by_key(|&net| {
                self.earlier.routing[net]
                    .iter()
                    .map(Vec::len)
                    .sum::<usize>()
            });
            let greedy = core.first().map_or(self.movable.clone(), |&shortest| {
                merged(&moved, &[shortest])
            });
            let pushes = match in_hand {
                Some(_) => u64::MAX,
                None => GREEDY_AFTER.saturating_sub(budget.pushes()),
            };
            moved = budget
                .within(pushes, |budget| self.cores.add_and_meet(core, budget))
                .unwrap_or(greedy);
            if let Some(found) = in_hand.take_if(|found| found.moved.len() <= moved.len()) {
                return Answer::Found(found);
            }
            match self.try_moving(&moved, WHOLE_SHARE, budget) {
                Answer::Found(found) => return Answer::Found(found),
                failure if moved.len() == self.movable.len() => return failure,
                failure => is_refuted = failure.is_refuted(),
            }
            self.cores.note_failure(is_refuted);
        }
        Answer::Open
    }

    /// The same as `route_all_but_kept`, on so many times the pushes of a trial. If nothing more
    /// may move, on all.
    fn try_moving(&mut self, moved: &[usize], share: u64, budget: &mut Budget) -> Try<'a> {
        let pushes = if moved.len() == self.movable.len() {
            u64::MAX
        } else {
            share * self.trial_pushes(moved)
        };
        self.route_all_but_kept(moved, self.effort(), pushes, budget)
    }

    /// The pushes for each way of moving fewer nets: about what it takes to route them all anew.
    pub(super) fn patience(&self) -> u64 {
        let options = &self.solver.options;
        let arcs: usize = self.earlier.routing.iter().flatten().map(Vec::len).sum();
        let for_each_unit = LEAST_PATIENCE + options.tuning.move_work * arcs as u64;
        for_each_unit.saturating_mul(options.effort.max(1).into())
    }

    pub(super) fn effort(&self) -> Effort {
        Effort::Shorten(self.solver.options.effort)
    }

    pub(super) fn trial_pushes(&self, moved: &[usize]) -> u64 {
        let routed = self.instance.schematic.net_count() - self.kept.len() + moved.len();
        TRIAL_PUSHES.at(routed)
    }

    /// The nets that are not kept, and those that are `moved`.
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

    /// Routes the nets that are not kept, and the `moved` ones, round the others.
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

    /// A few of `suspects` that, with the `fixed` nets, leave no room for the new and the `moved`
    /// ones. Unless it `is_refuted` that there is room among all suspects, that is only a guess.
    fn in_the_way(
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
            match budget
                .within(pushes, |it| {
                    self.earlier
                        .route(meander, schematic, roles, Effort::Trial, it)
                })
                .into_answer()
            {
                Answer::Open if !is_refuted => Answer::Refuted(staying.to_vec()),
                answer => answer.map(drop).map_why(|_| staying.to_vec()),
            }
        });
        core.set
    }

    /// No choice of the nets that may move helps: some others are in the way, or else the problem
    /// has no routing.
    fn explain(&mut self, budget: &mut Budget) -> Outcome {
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
            return Outcome::Blocked { by, partial };
        }
        Outcome::Other(match self.solver.search(self.instance, budget) {
            Finding {
                verdict: Verdict::Routed(_),
                ..
            } => Verdict::unknown(partial).into(),
            finding => finding,
        })
    }

    /// Moves no net in vain, and improves the new routes.
    fn finish(&mut self, found: Found<'a>, budget: &mut Budget) -> Outcome {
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
        // A net that had to go in any case counts for the bound, and is not listed as moved.
        Outcome::Routed {
            best,
            is_fewest: moved.len() <= self.cores.least() && self.doubtful.is_empty(),
        }
    }

    /// Lowers the wire or the loss of the routes that are not the earlier ones.
    fn improve(&mut self, schematic: &Schematic, routing: &mut [Paths], budget: &mut Budget) {
        let graph = self.earlier.graph;
        let (held, wanted): (Vec<_>, Vec<_>) =
            (0..routing.len()).partition(|&net| routing[net] == self.earlier.routing[net]);
        let all = Sites::of(graph, schematic, routing, 0..routing.len());
        let sites =
            Sites::of(graph, schematic, routing, held.iter().copied()).completed(&all, |_| false);
        if let Some(part) = Subproblem::new(
            graph,
            schematic,
            routing,
            Roles {
                held: &held,
                wanted: &wanted,
            },
            &sites,
        ) {
            let mut best = Best {
                routing: part.take(routing),
                bound: 0,
            };
            self.solver.improve(
                &part.graph,
                &part.schematic,
                self.instance.losses_to_lower(),
                &mut best,
                budget,
            );
            part.put(best.routing, routing);
        }
    }
}
