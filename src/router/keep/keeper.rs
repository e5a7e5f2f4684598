//! Routes what is not kept, and moves kept nets where that is needed and allowed.

use std::borrow::Cow;

use super::attempt::{Earlier, merged, without};
use super::fewest::{core, hitting_set};
use super::legal::drop_illegal;
use crate::exact::{plain_bound, plain_refutation};
use crate::hash::IntSet;
use crate::mesh::{ArcId, Graph};
use crate::problem::{Instance, NetPins, Paths, Schematic, Sum};
use crate::router::engine::{Engine, Finding};
use crate::router::rest::{Rest, Roles};
use crate::router::sites::Sites;
use crate::router::targets;
use crate::search::{Best, Budget, Effort, Verdict};

/// Pushes for finding out whether some nets are in the way, and for each net that is routed meanwhile.
const TRIAL_PUSHES: [u64; 2] = [200_000, 50_000];
/// A try at the whole routing gets this many times as much, and the one that moves nothing that many times again.
const WHOLE_SHARE: u64 = 8;
/// Pushes, for each unit of effort, for finding the fewest nets to move. After that the choice is greedy.
const FEWEST_PUSHES: u64 = 20_000_000;
/// How often negotiation is asked for a first choice.
const NEGOTIATIONS: usize = 6;

pub(super) struct Keeper<'a> {
    engine: &'a mut Engine,
    instance: &'a Instance,
    pub(super) earlier: Earlier<'a>,
    /// The nets that have a legal route, drains aside.
    kept: Vec<usize>,
    /// Those of them that are in a relation that no longer holds. They need no leave to move.
    doubtful: IntSet<usize>,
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
struct Found<'a> {
    routing: Vec<Paths>,
    /// With the lengths that were taken for sizes in physical units.
    schematic: Cow<'a, Schematic>,
    moved: Vec<usize>,
}

impl<'a> Keeper<'a> {
    /// `graph` is the instance's, perhaps with waveguides held.
    pub(super) fn new(
        engine: &'a mut Engine,
        instance: &'a Instance,
        graph: &'a Graph,
        mut routing: Vec<Paths>,
    ) -> Self {
        let schematic = &instance.schematic;
        let sites = Sites::of(graph, schematic, &routing, 0..routing.len());
        drop_illegal(graph, schematic, &mut routing);
        let kept = (0..schematic.net_count()).filter(|&net| !routing[net].is_empty()).collect();
        let broken = schematic.relations.iter().filter(|sum| sum.is_broken(graph, &routing));
        let doubtful = broken.flat_map(Sum::paths).map(|it| it.0).collect();
        Self { engine, instance, earlier: Earlier { graph, routing, sites }, kept, doubtful }
    }

    pub(super) fn was_legal(&self, net: usize) -> bool {
        !self.earlier.routing[net].is_empty() && !self.doubtful.contains(&net)
    }

    pub(super) fn route(&mut self, budget: &mut Budget) -> Outcome {
        let (may_move, effort) = (self.engine.options.may_move, self.engine.options.effort);
        let movable: Vec<_> = self.kept.iter().copied().filter(|net| may_move || self.doubtful.contains(net)).collect();
        let (fixed, patience) = (without(&self.kept, &movable), FEWEST_PUSHES.saturating_mul(effort.into()));
        // No fewer than `least` nets can be moved. It rises for as long as every core `is_proved`.
        let (mut moved, mut cores, mut least, mut is_proved) = (Vec::new(), Vec::new(), 0, true);
        let mut in_hand: Option<Found<'_>> = None;
        loop {
            if let Some(found) = in_hand.take_if(|it| it.moved.len() <= moved.len()) {
                return self.finish(found, least, budget);
            }
            let pushes = match moved.len() {
                all if all == movable.len() => u64::MAX,
                0 => self.pushes(&moved) * WHOLE_SHARE * WHOLE_SHARE,
                _ => self.pushes(&moved) * WHOLE_SHARE,
            };
            let is_refuted = match budget.within(pushes, |budget| self.whole(&moved, Effort::Shorten(effort), budget)) {
                Ok(found) => return self.finish(found, least, budget),
                Err(verdict @ Verdict::Unknown { .. }) if pushes == u64::MAX || !budget.push() => {
                    return in_hand.map_or(Outcome::Other(Finding::of(verdict)), |it| self.finish(it, least, budget));
                }
                Err(verdict) => !matches!(verdict, Verdict::Unknown { .. }),
            };
            is_proved &= is_refuted;
            least = least.max(is_proved.into());
            if cores.is_empty() && may_move {
                match self.first_choice(least, budget) {
                    Ok(found) if found.moved.len() <= least => return self.finish(found, least, budget),
                    Ok(found) => in_hand = Some(found),
                    Err(Verdict::Unknown { .. }) => {}
                    Err(_) => return self.explain(&fixed, &movable, budget),
                }
            }
            let mut in_the_way = self.core(&fixed, without(&movable, &moved), &moved, is_refuted, budget);
            if in_the_way.is_empty() && is_refuted {
                return self.explain(&fixed, &moved, budget);
            }
            in_the_way.sort_by_key(|&net| self.earlier.routing[net].iter().map(Vec::len).sum::<usize>());
            let greedy = in_the_way.first().map_or(movable.clone(), |&net| merged(&moved, &[net]));
            cores.push(in_the_way);
            let smallest = budget.within(patience.saturating_sub(budget.pushes()), |it| hitting_set(&cores, least, it));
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
        let new = (0..self.instance.schematic.net_count()).filter(|&net| self.earlier.routing[net].is_empty());
        merged(&new.collect::<Vec<_>>(), moved)
    }

    fn found(&self, routing: Vec<Paths>, schematic: Cow<'a, Schematic>) -> Found<'a> {
        let moved = self.kept.iter().copied().filter(|&net| routing[net] != self.earlier.routing[net]).collect();
        Found { routing, schematic, moved }
    }

    /// Routes all but the kept nets that are not `moved`.
    fn whole(&mut self, moved: &[usize], effort: Effort, budget: &mut Budget) -> Result<Found<'a>, Verdict> {
        let (held, wanted) = (without(&self.kept, moved), self.wanted(moved));
        let roles = Roles { held: &held, wanted: &wanted };
        let is_open = |sum: &Sum| sum.paths().any(|(net, _)| wanted.contains(&net));
        let route = |schematic: &Schematic, budget: &mut Budget| {
            self.earlier.route(&mut self.engine.meander, schematic, roles, effort, budget)
        };
        match targets::route(self.instance, is_open, budget, route) {
            (Verdict::Routed(best), schematic) => Ok(self.found(best.routing, schematic)),
            (verdict, _) => Err(verdict),
        }
    }

    /// Negotiation from the earlier routes seldom moves more nets than it must. Failing that, the devices
    /// that lack a net are routed anew, or else everything is.
    fn first_choice(&mut self, least: usize, budget: &mut Budget) -> Result<Found<'a>, Verdict> {
        let (instance, all, mut best) = (self.instance, self.kept.clone(), None::<Found<'_>>);
        if let Some(nets) = &instance.fixed {
            let pins: IntSet<_> = nets.iter().flat_map(NetPins::pins).map(ArcId::waveguide).collect();
            let is_on_pin =
                |net: usize, arc: &ArcId| pins.contains(&arc.waveguide()) && nets[net].pins().all(|it| it != *arc);
            let is_clear = |&net: &usize| !self.earlier.routing[net].iter().flatten().any(|arc| is_on_pin(net, arc));
            let (start, pushes) =
                (self.earlier.only(&Vec::from_iter(all.iter().copied().filter(is_clear))), self.pushes(&[]));
            let is_possible = plain_refutation(instance.graph(), &instance.schematic).is_none();
            for _ in (0..NEGOTIATIONS).filter(|_| is_possible) {
                let meander = &mut self.engine.meander;
                let Some(routing) =
                    budget.within(pushes, |it| meander.complete(self.earlier.graph, nets, start.clone(), it))
                else {
                    break;
                };
                let found = self.found(routing, Cow::Borrowed(&instance.schematic));
                best = best.into_iter().chain([found]).min_by_key(|it| it.moved.len());
                if best.as_ref().is_some_and(|it| it.moved.len() <= least) {
                    break;
                }
            }
        }
        let (effort, new) = (Effort::Shorten(self.engine.options.effort), self.wanted(&[]));
        if let Some(best) = best {
            // Negotiation has not pulled the new routes tight.
            return Ok(budget
                .within(self.pushes(&best.moved), |it| self.whole(&best.moved, effort, it))
                .unwrap_or(best));
        }
        let touched = instance.schematic.parts().into_iter().filter(|part| part.iter().any(|net| new.contains(net)));
        let related = merged(&Vec::from_iter(touched.flatten().filter(|net| all.contains(net))), &[]);
        let mut route =
            |moved: &[usize]| budget.within(self.pushes(moved) * WHOLE_SHARE, |it| self.whole(moved, effort, it));
        let found = (!related.is_empty()).then(|| route(&related).ok()).flatten().map_or_else(|| route(&all), Ok)?;
        Ok(self.given_back(found, least, budget))
    }

    /// Gives back its route to each moved net that can have it.
    fn given_back(&mut self, mut found: Found<'a>, least: usize, budget: &mut Budget) -> Found<'a> {
        let effort = Effort::Shorten(self.engine.options.effort);
        for net in found.moved.clone() {
            let fewer = without(&found.moved, &[net]);
            if found.moved.len() > least.max(fewer.len()) && budget.push() && budget.has_time() {
                found = budget.within(self.pushes(&fewer), |it| self.whole(&fewer, effort, it)).unwrap_or(found);
            }
        }
        found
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
            let (roles, meander) = (Roles { held: &merged(fixed, some), wanted: &wanted }, &mut self.engine.meander);
            budget.push()
                && match budget.within(pushes, |it| self.earlier.route(meander, schematic, roles, Effort::Trial, it)) {
                    Verdict::Routed(_) => false,
                    Verdict::Unknown { .. } => !is_refuted,
                    _ => true,
                }
        })
    }

    /// No choice of the nets that may move helps: some others are in the way, or else the problem has no routing.
    fn explain(&mut self, fixed: &[usize], moved: &[usize], budget: &mut Budget) -> Outcome {
        let (by, partial, all) =
            (self.core(&[], fixed.into(), moved, true, budget), self.earlier.only(fixed), self.kept.clone());
        let mut anew = || budget.within(self.pushes(&all) * WHOLE_SHARE, |it| self.whole(&all, Effort::Trial, it));
        if !by.is_empty() && matches!(anew(), Ok(_) | Err(Verdict::Unknown { .. })) {
            return Outcome::Blocked { by, partial };
        }
        Outcome::Other(match self.engine.search(self.instance, budget) {
            Finding { verdict: Verdict::Routed(_), .. } => Finding::of(Verdict::Unknown { partial, stuck: None }),
            finding => finding,
        })
    }

    /// Moves no net in vain, and improves the new routes.
    fn finish(&mut self, found: Found<'a>, least: usize, budget: &mut Budget) -> Outcome {
        let (graph, tolls) = (self.earlier.graph, self.instance.tolls_to_lower());
        let Found { mut routing, schematic, moved } = self.given_back(found, least, budget);
        if self.engine.options.optimal || tolls.is_some() {
            let (held, wanted): (Vec<_>, Vec<_>) =
                (0..routing.len()).partition(|&net| routing[net] == self.earlier.routing[net]);
            let all = Sites::of(graph, &schematic, &routing, 0..routing.len());
            let sites = Sites::of(graph, &schematic, &routing, held.iter().copied()).completed(graph, &all, |_| false);
            if let Some(rest) = Rest::new(graph, &schematic, &routing, Roles { held: &held, wanted: &wanted }, &sites) {
                let mut own = Best { routing: rest.take(&routing), bound: 0 };
                self.engine.improve(&rest.graph, &rest.schematic, tolls, &mut own, budget);
                rest.put(own.routing, &mut routing);
            }
        }
        let best = Best { routing, bound: plain_bound(graph, &self.instance.schematic) };
        // A net that had to go in any case counts for the bound, and is not listed as moved.
        Outcome::Routed { best, is_fewest: moved.len() <= least && self.doubtful.is_empty() }
    }
}
