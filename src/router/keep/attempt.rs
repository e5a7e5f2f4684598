//! A single attempt to route some nets, with the other nets held on their earlier routes.

use crate::meander::Context;
use crate::meander::subproblem::{Roles, Sites, Subproblem, arcs_of};
use crate::mesh::{ArcId, Graph};
use crate::problem::{NetPins, Paths, Schematic};
use crate::router::method::RetryQueue;
use crate::search::{Allowance, Best, Budget, Effort, Refutation, Verdict};
use crate::support::hash::IntSet;

/// The maximum number of splitters that are tried in both orientations. Each such splitter doubles
/// the number of combinations to route.
const MOST_TURNED: usize = 4;
/// The push limit for the first attempt at each orientation of the splitters. The limit keeps one
/// hard orientation from delaying the other orientations.
const FIRST_PUSHES: u64 = 1_000_000;
/// When one orientation of the splitters runs out of pushes, its allowance for the next attempt is
/// multiplied by this factor.
const GROWTH: u64 = 4;
/// The push limit for the attempt that leaves the earlier drains in place. The limit grows with the
/// number of nets to route.
const DRAINS_STAY_PUSHES: Allowance = Allowance::new(1_000_000, 400_000);

/// The routes that are on the chip already.
pub(super) struct EarlierRoutes<'a> {
    pub(super) graph: &'a Graph,
    /// The earlier paths of each net and drain. A net has none if it is new, or if its route is no
    /// longer legal.
    pub(super) routing: Vec<Paths>,
    /// Where the splitters stood in the earlier routing.
    pub(super) sites: Sites,
}

/// The members of `nets` that are not in `some`, in the same order.
pub(super) fn without(nets: &[usize], some: &[usize]) -> Vec<usize> {
    let some = IntSet::from_iter(some.iter().copied());
    nets.iter()
        .copied()
        .filter(|net| !some.contains(net))
        .collect()
}

/// The nets of both lists, in rising order.
pub(super) fn merged(one: &[usize], other: &[usize]) -> Vec<usize> {
    let mut nets = [one, other].concat();
    nets.sort_unstable();
    nets
}

impl EarlierRoutes<'_> {
    /// A routing in which `nets` have their earlier paths, and all other nets have none.
    pub(super) fn only(&self, nets: &[usize]) -> Vec<Paths> {
        let mut routing = vec![Paths::new(); self.routing.len()];
        for &net in nets {
            routing[net].clone_from(&self.routing[net]);
        }
        routing
    }

    /// Routes the nets in `roles.wanted` around the nets in `roles.held`, and adds the necessary
    /// drains.
    ///
    /// The first attempt leaves the drains of the held nets where they are. If that fails, a second
    /// attempt may move any drain, because drains carry no useful light.
    pub(super) fn route(
        &self,
        meander: &mut Context,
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
            let drains_stay = Roles {
                held: &held,
                wanted: &wanted,
            };
            let verdict = budget.within(pushes, |budget| {
                self.attempt(meander, schematic, drains_stay, effort, budget)
            });
            if matches!(verdict, Verdict::Routed(_)) {
                return verdict;
            }
        }
        let drains_move = Roles {
            wanted: &merged(roles.wanted, &drains),
            ..roles
        };
        let mut verdict = self.attempt(meander, schematic, drains_move, effort, budget);
        if let Verdict::Routed(Best { routing, .. }) = &mut verdict {
            self.restore_drains(schematic, routing, &staying);
        }
        verdict
    }

    /// Puts each of `drains` back on its earlier path, if that path is still free in `routing`.
    fn restore_drains(&self, schematic: &Schematic, routing: &mut [Paths], drains: &[usize]) {
        let graph = self.graph;
        let all = Vec::from_iter(0..routing.len());
        let terminals = Sites::of(graph, schematic, routing, 0..routing.len()).waveguides();
        let terminals: IntSet<_> = terminals.into_iter().map(ArcId::waveguide).collect();
        let mut used: IntSet<_> = arcs_of(routing, &all).map(ArcId::waveguide).collect();
        for &drain in drains {
            let old = &self.routing[drain][0];
            let new = &mut routing[drain][0];
            for arc in &*new {
                used.remove(&arc.waveguide());
            }
            let is_free = |arc: &ArcId| {
                !used.contains(&arc.waveguide()) && !terminals.contains(&arc.waveguide())
            };
            if old[0] == new[0] && old[1..].iter().all(is_free) {
                new.clone_from(old);
            }
            used.extend(new.iter().map(|arc| arc.waveguide()));
        }
    }

    /// Routes the nets in `roles.wanted` around the nets in `roles.held`. A refutation is valid
    /// only as long as the held nets do not move.
    ///
    /// If the held nets connect to only one end of a splitter, the two terminals at its other end
    /// can be swapped. The splitter then has two possible orientations, which are tried in turn.
    fn attempt(
        &self,
        meander: &mut Context,
        schematic: &Schematic,
        roles: Roles<'_>,
        effort: Effort,
        budget: &mut Budget,
    ) -> Verdict {
        let graph = self.graph;
        let mut routing = self.only(roles.held);
        let sites = Sites::of(graph, schematic, &self.routing, roles.held.iter().copied());
        let wanted_nets = roles.wanted.iter().map(|&net| &schematic.nets[net]);
        let undecided = sites.undecided(wanted_nets.flat_map(NetPins::pins));
        let turnable = &undecided[..undecided.len().min(MOST_TURNED)];
        let orientations = subsets(turnable);
        let first_pushes = (budget.allotment() / orientations.len() as u64).clamp(1, FIRST_PUSHES);
        let mut orientations = RetryQueue::new(orientations, first_pushes, GROWTH);
        while let Some(turned) = orientations.pop() {
            if !budget.push() || !budget.has_time() {
                return Verdict::unknown(routing);
            }
            let is_turned = |splitter| turned.case.contains(&splitter);
            let sites = sites.completed(&self.sites, is_turned);
            let Some(part) = Subproblem::new(graph, schematic, &self.routing, roles, &sites) else {
                continue;
            };
            let verdict = orientations.take_turn(&turned, budget, |budget| {
                meander.route(&part.graph, &part.schematic, effort, budget)
            });
            match verdict {
                Verdict::Routed(best) => {
                    part.put(best.routing, &mut routing);
                    return Verdict::Routed(Best { routing, bound: 0 });
                }
                Verdict::Unknown { partial, .. } => part.put(partial, &mut routing),
                _ => {}
            }
        }
        if orientations.has_given_up() || turnable.len() < undecided.len() {
            Verdict::unknown(routing)
        } else {
            Verdict::Refuted(Refutation::Nets(roles.wanted.into()))
        }
    }
}

/// All subsets of `items`, in the order of binary counting. The empty set comes first.
fn subsets(items: &[usize]) -> Vec<Vec<usize>> {
    let mut subsets = vec![Vec::new()];
    for &item in items {
        let with_item: Vec<_> = subsets
            .iter()
            .map(|subset| merged(subset, &[item]))
            .collect();
        subsets.extend(with_item);
    }
    subsets
}
