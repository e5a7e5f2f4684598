//! Routes what is not kept, and moves kept nets where that is needed and allowed.

use std::borrow::Cow;

use super::fewest::{core, hitting_set};
use super::legal::drop_illegal;
use crate::exact::plain_bound;
use crate::hash::IntSet;
use crate::mesh::ArcId;
use crate::problem::{Instance, Paths, Schematic, Sum};
use crate::router::engine::{Engine, Finding};
use crate::router::rest::{Rest, Roles, arcs_of};
use crate::router::sites::Sites;
use crate::router::targets;
use crate::search::{Best, Budget, Effort, Verdict};

/// Pushes for finding out whether some nets are in the way, and for each net that is routed meanwhile.
const TRIAL_PUSHES: [u64; 2] = [200_000, 50_000];
/// A try at the whole routing gets this many times as much, and the one that moves nothing that many times again.
const WHOLE_SHARE: u64 = 8;
/// Pushes, for each unit of effort, after which the nets to move are chosen greedily.
const FEWEST_PUSHES: u64 = 20_000_000;
/// After this many cores, a routing that moves all is looked for, to fall back on at a limit.
const QUICK_CORES: usize = 1;
/// The splitters that are tried both ways up.
const MOST_TURNED: usize = 4;

pub(super) struct Keeper<'a> {
    engine: &'a mut Engine,
    instance: &'a Instance,
    /// The routes that are legal each on its own.
    pub(super) earlier: Vec<Paths>,
    /// Their nets, drains aside.
    kept: Vec<usize>,
    /// Those of them that are in a relation that no longer holds. They need no leave to move.
    doubtful: IntSet<usize>,
    /// Where the splitters stood.
    sites: Sites,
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

/// A verdict on the whole, and the schematic that a routing keeps to.
type Tried<'a> = (Verdict, Cow<'a, Schematic>);

fn without(nets: &[usize], some: &[usize]) -> Vec<usize> {
    nets.iter().copied().filter(|net| !some.contains(net)).collect()
}

fn merged(one: &[usize], other: &[usize]) -> Vec<usize> {
    let mut nets = [one, other].concat();
    nets.sort_unstable();
    nets
}

impl<'a> Keeper<'a> {
    pub(super) fn new(engine: &'a mut Engine, instance: &'a Instance, mut earlier: Vec<Paths>) -> Self {
        let (graph, schematic) = (instance.graph(), &instance.schematic);
        let sites = Sites::of(graph, schematic, &earlier, 0..earlier.len());
        drop_illegal(graph, schematic, &mut earlier);
        let kept = (0..schematic.net_count()).filter(|&net| !earlier[net].is_empty()).collect();
        let is_broken = |sum: &&Sum| {
            sum.paths().all(|(net, _)| !earlier[net].is_empty())
                && !sum.holds(|(net, sink)| graph.path_length(&earlier[net][sink]))
        };
        let doubtful = schematic.relations.iter().filter(is_broken).flat_map(Sum::paths).map(|it| it.0).collect();
        Self { engine, instance, earlier, kept, doubtful, sites }
    }

    pub(super) fn was_legal(&self, net: usize) -> bool {
        !self.earlier[net].is_empty() && !self.doubtful.contains(&net)
    }

    pub(super) fn route(&mut self, budget: &mut Budget) -> Outcome {
        let may_move = self.engine.options.may_move;
        let movable: Vec<_> = self.kept.iter().copied().filter(|net| may_move || self.doubtful.contains(net)).collect();
        let fixed = without(&self.kept, &movable);
        let patience = budget.pushes().saturating_add(FEWEST_PUSHES.saturating_mul(self.engine.options.effort.into()));
        let (mut moved, mut cores, mut least, mut is_proved) = (Vec::new(), Vec::new(), 0, true);
        let mut fallback = None;
        loop {
            let pushes = self.pushes(&moved) * WHOLE_SHARE * if moved.is_empty() { WHOLE_SHARE } else { 1 };
            let is_last = moved.len() == movable.len() && fallback.is_none();
            let is_refuted = match budget.within(if is_last { u64::MAX } else { pushes }, |it| self.whole(&moved, it)) {
                (Verdict::Routed(best), schematic) => return self.finish((best, schematic), moved, least, budget),
                (verdict @ Verdict::Unknown { .. }, _) if moved.len() == movable.len() || !budget.push() => {
                    let unknown = Outcome::Other(Finding::of(verdict));
                    return fallback.map_or(unknown, |routed| self.finish(routed, movable, least, budget));
                }
                (verdict, _) => !matches!(verdict, Verdict::Unknown { .. }),
            };
            if cores.len() == QUICK_CORES {
                match budget.within(self.pushes(&movable) * WHOLE_SHARE, |budget| self.whole(&movable, budget)) {
                    (Verdict::Routed(best), schematic) => fallback = Some((best, schematic)),
                    (Verdict::Unknown { .. }, _) => {}
                    _ => return self.explain(&fixed, &movable, budget),
                }
            }
            let mut in_the_way = self.core(&fixed, without(&movable, &moved), &moved, is_refuted, budget);
            if in_the_way.is_empty() && is_refuted {
                return self.explain(&fixed, &moved, budget);
            }
            is_proved &= is_refuted;
            in_the_way.sort_by_key(|&net| self.earlier[net].iter().map(Vec::len).sum::<usize>());
            let greedy = in_the_way.first().map_or(movable.clone(), |&net| merged(&moved, &[net]));
            cores.push(in_the_way);
            let left = patience.saturating_sub(budget.pushes());
            let smallest = budget.within(left, |budget| hitting_set(&cores, least, budget));
            least = smallest.as_ref().filter(|_| is_proved).map_or(least, Vec::len);
            moved = smallest.map_or(greedy, |nets| merged(&nets, &[]));
        }
    }

    fn pushes(&self, moved: &[usize]) -> u64 {
        let routed = self.instance.schematic.net_count() - self.kept.len() + moved.len();
        TRIAL_PUSHES[0] + TRIAL_PUSHES[1] * routed as u64
    }

    /// The nets that are not kept, and those that are `moved`.
    fn wanted(&self, moved: &[usize]) -> Vec<usize> {
        let new = (0..self.instance.schematic.net_count()).filter(|&net| self.earlier[net].is_empty());
        merged(&new.collect::<Vec<_>>(), moved)
    }

    /// Those of `suspects` that, with `fixed`, leave no room. Unless it `is_refuted` with all, that is only a guess.
    fn core(
        &mut self,
        fixed: &[usize],
        suspects: Vec<usize>,
        moved: &[usize],
        is_refuted: bool,
        budget: &mut Budget,
    ) -> Vec<usize> {
        let (wanted, pushes, schematic) = (self.wanted(moved), self.pushes(moved), &self.instance.schematic);
        core(suspects, |some| {
            let roles = Roles { held: &merged(fixed, some), wanted: &wanted };
            budget.push()
                && match budget.within(pushes, |budget| self.with_drains(schematic, roles, Effort::Trial, budget)) {
                    Verdict::Routed(_) => false,
                    Verdict::Unknown { .. } => !is_refuted,
                    _ => true,
                }
        })
    }

    /// No choice of the nets that may move helps: some others are in the way, or else the problem has no routing.
    fn explain(&mut self, fixed: &[usize], moved: &[usize], budget: &mut Budget) -> Outcome {
        let by = self.core(&[], fixed.into(), moved, true, budget);
        let (partial, pushes) = (self.only(fixed), self.pushes(&self.kept) * WHOLE_SHARE);
        let all = self.kept.clone();
        if !by.is_empty()
            && matches!(
                budget.within(pushes, |it| self.whole_by(&all, Effort::Trial, it)).0,
                Verdict::Routed(_) | Verdict::Unknown { .. }
            )
        {
            return Outcome::Blocked { by, partial };
        }
        Outcome::Other(match self.engine.search(self.instance, budget) {
            Finding { verdict: Verdict::Routed(_), .. } => Finding::of(Verdict::Unknown { partial, stuck: None }),
            finding => finding,
        })
    }

    /// Gives back its route to each moved net that can have it, and then improves the new routes.
    fn finish(
        &mut self,
        (mut best, mut schematic): (Best, Cow<'a, Schematic>),
        mut moved: Vec<usize>,
        least: usize,
        budget: &mut Budget,
    ) -> Outcome {
        moved.retain(|&net| best.routing[net] != self.earlier[net]);
        for net in moved.clone() {
            let fewer = without(&moved, &[net]);
            if moved.len() > least
                && let (Verdict::Routed(other), kept_to) =
                    budget.within(self.pushes(&fewer), |it| self.whole(&fewer, it))
            {
                (best, schematic, moved) = (other, kept_to, fewer);
            }
        }
        let graph = self.instance.graph();
        if self.engine.options.optimal || self.instance.tolls_to_lower().is_some() {
            let (held, wanted): (Vec<_>, Vec<_>) =
                (0..best.routing.len()).partition(|&net| best.routing[net] == self.earlier[net]);
            let all = Sites::of(graph, &schematic, &best.routing, 0..best.routing.len());
            let sites =
                Sites::of(graph, &schematic, &best.routing, held.iter().copied()).completed(graph, &all, |_| false);
            if let Some(rest) =
                Rest::new(graph, &schematic, &best.routing, Roles { held: &held, wanted: &wanted }, &sites)
            {
                let mut own = Best { routing: rest.take(&best.routing), bound: 0 };
                self.engine.improve(&rest.graph, &rest.schematic, self.instance.tolls_to_lower(), &mut own, budget);
                rest.put(own.routing, &mut best.routing);
            }
        }
        best.bound = plain_bound(graph, &self.instance.schematic);
        // A net that had to go in any case counts for the bound, and is not listed as moved.
        Outcome::Routed { best, is_fewest: moved.len() <= least && self.doubtful.is_empty() }
    }

    /// Routes all but the kept nets that are not `moved`.
    fn whole(&mut self, moved: &[usize], budget: &mut Budget) -> Tried<'a> {
        self.whole_by(moved, Effort::Shorten(self.engine.options.effort), budget)
    }

    fn whole_by(&mut self, moved: &[usize], effort: Effort, budget: &mut Budget) -> Tried<'a> {
        let (held, wanted) = (without(&self.kept, moved), self.wanted(moved));
        let roles = Roles { held: &held, wanted: &wanted };
        let is_open = |sum: &Sum| sum.paths().any(|(net, _)| wanted.contains(&net));
        targets::route(self.instance, is_open, budget, |schematic, budget| {
            self.with_drains(schematic, roles, effort, budget)
        })
    }

    fn only(&self, nets: &[usize]) -> Vec<Paths> {
        let mut routing = vec![Paths::new(); self.earlier.len()];
        nets.iter().for_each(|&net| routing[net].clone_from(&self.earlier[net]));
        routing
    }

    /// Adds the drains to `roles`. They carry nothing of use, so they stay only where they are in nobody's way.
    fn with_drains(&mut self, schematic: &Schematic, roles: Roles<'_>, effort: Effort, budget: &mut Budget) -> Verdict {
        let drains = schematic.drains_of(&[roles.held, roles.wanted].concat());
        let staying: Vec<_> =
            schematic.drains_of(roles.held).into_iter().filter(|&it| !self.earlier[it].is_empty()).collect();
        if !staying.is_empty() {
            let (held, wanted) = (merged(roles.held, &staying), merged(roles.wanted, &without(&drains, &staying)));
            let pushes = (budget.pushes_left() / 2).min(self.pushes(&[]) * WHOLE_SHARE);
            let first =
                |budget: &mut Budget| self.attempt(schematic, Roles { held: &held, wanted: &wanted }, effort, budget);
            if let routed @ Verdict::Routed(_) = budget.within(pushes, first) {
                return routed;
            }
        }
        let mut verdict =
            self.attempt(schematic, Roles { wanted: &merged(roles.wanted, &drains), ..roles }, effort, budget);
        if let Verdict::Routed(Best { routing, .. }) = &mut verdict {
            self.restore_drains(routing, &staying);
        }
        verdict
    }

    fn restore_drains(&self, routing: &mut [Paths], drains: &[usize]) {
        let (graph, schematic, all) =
            (self.instance.graph(), &self.instance.schematic, Vec::from_iter(0..routing.len()));
        let terminals = Sites::of(graph, schematic, routing, 0..routing.len()).waveguides(graph);
        let terminals: IntSet<_> = terminals.into_iter().map(ArcId::waveguide).collect();
        let mut used: IntSet<_> = arcs_of(routing, &all).map(ArcId::waveguide).collect();
        for &drain in drains {
            let (old, new) = (&self.earlier[drain][0], &mut routing[drain][0]);
            new.iter().for_each(|arc| _ = used.remove(&arc.waveguide()));
            let is_free = |arc: &ArcId| !used.contains(&arc.waveguide()) && !terminals.contains(&arc.waveguide());
            if old[0] == new[0] && old[1..].iter().all(is_free) {
                new.clone_from(old);
            }
            used.extend(new.iter().map(|arc| arc.waveguide()));
        }
    }

    /// Routes the wanted nets round the held ones. A refutation holds only while those stay.
    fn attempt(&mut self, schematic: &Schematic, roles: Roles<'_>, effort: Effort, budget: &mut Budget) -> Verdict {
        let (graph, mut routing) = (self.instance.graph(), self.only(roles.held));
        let sites = Sites::of(graph, schematic, &self.earlier, roles.held.iter().copied());
        let undecided = sites.undecided(roles.wanted.iter().flat_map(|&net| schematic.nets[net].pins()));
        let (ways, mut is_open) = (1u64 << undecided.len().min(MOST_TURNED), undecided.len() > MOST_TURNED);
        for way in 0..ways {
            let is_turned = |splitter| {
                undecided.iter().take(MOST_TURNED).zip(0..).any(|(&it, bit)| it == splitter && way >> bit & 1 == 1)
            };
            let sites = sites.completed(graph, &self.sites, is_turned);
            let Some(rest) = Rest::new(graph, schematic, &self.earlier, roles, &sites) else { continue };
            let route = |budget: &mut Budget| self.engine.meander.route(&rest.graph, &rest.schematic, effort, budget);
            match budget.within(budget.pushes_left() / (ways - way), route) {
                Verdict::Routed(own) => {
                    rest.put(own.routing, &mut routing);
                    return Verdict::Routed(Best { routing, bound: 0 });
                }
                Verdict::Unknown { partial, .. } => {
                    rest.put(partial, &mut routing);
                    is_open = true;
                }
                _ => {}
            }
        }
        if is_open { Verdict::Unknown { partial: routing, stuck: None } } else { Verdict::Refuted(roles.wanted.into()) }
    }
}
