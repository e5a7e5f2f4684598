//! One try at routing some nets while others stay on their earlier routes.

use std::collections::VecDeque;

use crate::meander::Meander;
use crate::meander::subproblem::{Roles, Sites, Subproblem, arcs_of};
use crate::mesh::{ArcId, Graph};
use crate::problem::{Paths, Schematic};
use crate::search::{Allowance, Best, Budget, Effort, Refutation, Verdict};
use crate::support::hash::IntSet;

/// The splitters that are tried both ways up.
const MOST_TURNED: usize = 4;
/// The most pushes for each way up at first, so that a hard one cannot hold up the others. A way that
/// stays open gets `GROWTH` times as many on its next turn.
const FIRST_PUSHES: u64 = 1_000_000;
const GROWTH: u64 = 4;
/// Pushes for the try in which the drains stay too, by the nets to route.
const DRAINS_STAY_PUSHES: Allowance = Allowance {
    base: 1_000_000,
    per_unit: 400_000,
};

/// What is on the chip.
pub(super) struct Earlier<'a> {
    pub(super) graph: &'a Graph,
    /// The routes that are legal each on its own.
    pub(super) routing: Vec<Paths>,
    /// Where the splitters stood.
    pub(super) sites: Sites,
}

pub(super) fn without(nets: &[usize], some: &[usize]) -> Vec<usize> {
    let some = IntSet::from_iter(some.iter().copied());
    nets.iter()
        .copied()
        .filter(|net| !some.contains(net))
        .collect()
}

pub(super) fn merged(one: &[usize], other: &[usize]) -> Vec<usize> {
    let mut nets = [one, other].concat();
    nets.sort_unstable();
    nets
}

impl Earlier<'_> {
    pub(super) fn only(&self, nets: &[usize]) -> Vec<Paths> {
        let mut routing = vec![Paths::new(); self.routing.len()];
        nets.iter()
            .for_each(|&net| routing[net].clone_from(&self.routing[net]));
        routing
    }

    /// Adds the drains to `roles`. They carry nothing of use, so they stay only where they are in
    /// nobody's way.
    pub(super) fn route(
        &self,
        meander: &mut Meander,
        schematic: &Schematic,
        roles: Roles<'_>,
        effort: Effort,
        budget: &mut Budget,
    ) -> Verdict {
        let drains = schematic.drains_of(&[roles.held, roles.wanted].concat());
        let staying: Vec<_> = schematic
            .drains_of(roles.held)
            .into_iter()
            .filter(|&it| !self.routing[it].is_empty())
            .collect();
        if !staying.is_empty() {
            let held = merged(roles.held, &staying);
            let wanted = merged(roles.wanted, &without(&drains, &staying));
            let pushes = (budget.allotment() / 2).min(DRAINS_STAY_PUSHES.at(roles.wanted.len()));
            let first = |budget: &mut Budget| {
                self.attempt(
                    meander,
                    schematic,
                    Roles {
                        held: &held,
                        wanted: &wanted,
                    },
                    effort,
                    budget,
                )
            };
            if let routed @ Verdict::Routed(_) = budget.within(pushes, first) {
                return routed;
            }
        }
        let mut verdict = self.attempt(
            meander,
            schematic,
            Roles {
                wanted: &merged(roles.wanted, &drains),
                ..roles
            },
            effort,
            budget,
        );
        if let Verdict::Routed(Best { routing, .. }) = &mut verdict {
            self.restore_drains(schematic, routing, &staying);
        }
        verdict
    }

    fn restore_drains(&self, schematic: &Schematic, routing: &mut [Paths], drains: &[usize]) {
        let graph = self.graph;
        let all = Vec::from_iter(0..routing.len());
        let terminals = Sites::of(graph, schematic, routing, 0..routing.len()).waveguides();
        let terminals: IntSet<_> = terminals.into_iter().map(ArcId::waveguide).collect();
        let mut used: IntSet<_> = arcs_of(routing, &all).map(ArcId::waveguide).collect();
        for &drain in drains {
            let old = &self.routing[drain][0];
            let new = &mut routing[drain][0];
            new.iter().for_each(|arc| _ = used.remove(&arc.waveguide()));
            let is_free = |arc: &ArcId| {
                !used.contains(&arc.waveguide()) && !terminals.contains(&arc.waveguide())
            };
            if old[0] == new[0] && old[1..].iter().all(is_free) {
                new.clone_from(old);
            }
            used.extend(new.iter().map(|arc| arc.waveguide()));
        }
    }

    /// Routes the wanted nets round the held ones. A refutation holds only while those stay.
    fn attempt(
        &self,
        meander: &mut Meander,
        schematic: &Schematic,
        roles: Roles<'_>,
        effort: Effort,
        budget: &mut Budget,
    ) -> Verdict {
        let graph = self.graph;
        let mut routing = self.only(roles.held);
        let sites = Sites::of(graph, schematic, &self.routing, roles.held.iter().copied());
        let undecided = sites.undecided(
            roles
                .wanted
                .iter()
                .flat_map(|&net| schematic.nets[net].pins()),
        );
        let ways = 1u64 << undecided.len().min(MOST_TURNED);
        let mut is_open = undecided.len() > MOST_TURNED;
        let first_pushes = (budget.allotment() / ways).clamp(1, FIRST_PUSHES);
        let mut waiting = VecDeque::from_iter((0..ways).map(|way| (way, first_pushes)));
        while let Some((way, pushes)) = waiting.pop_front() {
            if !budget.push() || !budget.has_time() {
                return Verdict::unknown(routing);
            }
            let is_turned = |splitter| {
                undecided
                    .iter()
                    .take(MOST_TURNED)
                    .zip(0..)
                    .any(|(&it, bit)| it == splitter && way >> bit & 1 == 1)
            };
            let sites = sites.completed(&self.sites, is_turned);
            let Some(part) = Subproblem::new(graph, schematic, &self.routing, roles, &sites) else {
                continue;
            };
            let pushes = if waiting.is_empty() { u64::MAX } else { pushes };
            let (verdict, was_cut_short) = budget.within(pushes, |budget| {
                let verdict = meander.route(&part.graph, &part.schematic, effort, budget);
                (verdict, budget.is_spent())
            });
            match verdict {
                Verdict::Routed(own) => {
                    part.put(own.routing, &mut routing);
                    return Verdict::Routed(Best { routing, bound: 0 });
                }
                Verdict::Unknown { partial, .. } => {
                    part.put(partial, &mut routing);
                    if was_cut_short {
                        waiting.push_back((way, pushes.saturating_mul(GROWTH)));
                    } else {
                        is_open = true;
                    }
                }
                _ => {}
            }
        }
        if is_open {
            Verdict::unknown(routing)
        } else {
            Verdict::Refuted(Refutation::Nets(roles.wanted.into()))
        }
    }
}
