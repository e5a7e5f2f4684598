//! The stages that choose which kept nets to move if the new nets do not fit. `schedule::moving`
//! runs these stages.

use std::borrow::Cow;

use super::attempt::{merged, without};
use super::keeper::{Found, Keeper, Try, WHOLE_FACTOR};
use crate::meander::prove::plain_refutation;
use crate::meander::schedule::{self, Moving};
use crate::meander::subproblem::{Roles, Subproblem};
use crate::mesh::ArcId;
use crate::problem::NetPins;
use crate::search::{Answer, Budget};
use crate::support::hash::IntSet;

/// The maximum number of negotiations that `displace` runs. It keeps the result that moves the
/// fewest nets.
const NEGOTIATIONS: usize = 6;
/// If no routing has been found after this many pushes, the nets to move are chosen greedily.
const GREEDY_AFTER: u64 = 20_000_000;

impl<'a> Moving for Keeper<'a> {
    type Move = Found<'a>;

    fn has_known_pins(&self) -> bool {
        self.instance.fixed.is_some()
    }

    fn kept_arcs(&self) -> usize {
        self.earlier.routing.iter().flatten().map(Vec::len).sum()
    }

    fn is_fewest(&self, found: &Found<'a>) -> bool {
        found.moved.len() <= self.cores.least()
    }

    fn displace(&mut self, pushes: u64, budget: &mut Budget) -> Try<'a> {
        let Some(nets) = &self.instance.fixed else {
            return Answer::Open;
        };
        let Some(best) = self.negotiate_from_kept(nets, pushes, budget) else {
            return Answer::Open;
        };
        let is_exact = |net: usize| match nets[net].sinks[..] {
            [sink] => sink.length.is_some_and(|it| it.least == it.most),
            _ => false,
        };
        if self.wanted(&best.moved).into_iter().all(is_exact) {
            return Answer::Found(best);
        }
        // Negotiation does not shorten the routes that it finds. So route the moved nets and the
        // new nets again, with shortening turned on.
        let shortened = self.route_new_and_moved(&best.moved, self.effort(), pushes, budget);
        Answer::Found(shortened.found().unwrap_or(best))
    }

    fn replace(&mut self, budget: &mut Budget) -> Try<'a> {
        let of_changed_devices = self.movable_beside_new_nets();
        let all = self.movable.clone();
        let mut route = |moved: &[usize]| {
            let pushes = WHOLE_FACTOR * self.trial_pushes(moved);
            self.route_new_and_moved(moved, self.effort(), pushes, budget)
        };
        let devices_anew = if of_changed_devices.is_empty() {
            None
        } else {
            route(&of_changed_devices).found()
        };
        Answer::from(devices_anew)
            .or_else(|| route(&all))
            .map(|found| self.give_back(found, budget))
    }

    /// Searches for a routing that moves as few nets as possible. Each failed attempt yields a
    /// core, which is a set of kept nets that cannot all stay. The next attempt moves the smallest
    /// set that contains a net from every core.
    fn move_fewest(&mut self, in_hand: &mut Option<Found<'a>>, budget: &mut Budget) -> Try<'a> {
        let mut moved = Vec::new();
        while budget.push() {
            let core = self.core_without(&moved, budget);
            if core.is_empty() && self.is_last_try_refuted {
                return Answer::Refuted(());
            }
            moved = self.next_move(&moved, core, in_hand.is_some(), budget);
            if let Some(found) = in_hand.take_if(|found| found.moved.len() <= moved.len()) {
                return Answer::Found(found);
            }
            let answer = self.try_moving(&moved, WHOLE_FACTOR, budget);
            if answer.is_found() || moved.len() == self.movable.len() {
                return answer;
            }
            self.note_failure(&answer);
        }
        Answer::Open
    }

    fn move_all(&mut self, budget: &mut Budget) -> Try<'a> {
        self.try_moving(&self.movable.clone(), WHOLE_FACTOR, budget)
    }
}

impl<'a> Keeper<'a> {
    /// Puts each moved net back on its earlier route, if the other nets can be routed around that
    /// route.
    pub(super) fn give_back(&mut self, mut found: Found<'a>, budget: &mut Budget) -> Found<'a> {
        for net in found.moved.clone() {
            if self.is_fewest(&found) || !budget.push() || !budget.has_time() {
                break;
            }
            if found.moved.contains(&net) {
                let fewer = without(&found.moved, &[net]);
                let wanted = self.wanted_count(&fewer);
                let route = |pushes, budget: &mut Budget| {
                    self.route_new_and_moved(&fewer, self.effort(), pushes, budget)
                        .found()
                };
                found = schedule::give_back(wanted, route, budget).unwrap_or(found);
            }
        }
        found
    }

    /// Finds the kept nets that caused the last attempt to fail. `moved` lists the nets that were
    /// moved in that attempt. In the result, the net with the fewest arcs comes first.
    fn core_without(&mut self, moved: &[usize], budget: &mut Budget) -> Vec<usize> {
        let suspects = without(&self.movable, moved);
        let is_refuted = self.is_last_try_refuted;
        let mut core = self.in_the_way(&self.fixed(), suspects, moved, is_refuted, budget);
        let arcs = |&net: &usize| {
            self.earlier.routing[net]
                .iter()
                .map(Vec::len)
                .sum::<usize>()
        };
        core.sort_by_key(arcs);
        core
    }

    /// Chooses the nets to move in the next attempt. The result is a smallest set that contains a
    /// net from `core` and a net from every earlier core. If that set takes too long to find, the
    /// result is `moved` plus the first net of `core`.
    fn next_move(
        &mut self,
        moved: &[usize],
        core: Vec<usize>,
        has_a_routing: bool,
        budget: &mut Budget,
    ) -> Vec<usize> {
        let greedy = match core.first() {
            Some(&shortest) => merged(moved, &[shortest]),
            None => self.movable.clone(),
        };
        let pushes = if has_a_routing {
            u64::MAX
        } else {
            GREEDY_AFTER.saturating_sub(budget.pushes())
        };
        let smallest = budget.within(pushes, |budget| self.cores.add_and_meet(core, budget));
        smallest.unwrap_or(greedy)
    }

    /// Runs negotiation several times, and returns the routing that moves the fewest nets. Each run
    /// starts from the earlier routes, so it rarely moves more nets than necessary. `pushes` is the
    /// approximate limit for all runs together.
    fn negotiate_from_kept(
        &mut self,
        nets: &[NetPins],
        pushes: u64,
        budget: &mut Budget,
    ) -> Option<Found<'a>> {
        let schematic = &self.instance.schematic;
        if plain_refutation(self.instance.graph(), schematic).is_some() {
            return None;
        }
        let (held, wanted) = (self.fixed(), self.wanted(&self.movable));
        let roles = Roles {
            held: &held,
            wanted: &wanted,
        };
        let earlier = &self.earlier;
        let part = Subproblem::new(
            earlier.graph,
            schematic,
            &earlier.routing,
            roles,
            &earlier.sites,
        )?;
        let negotiable = part.schematic.fixed_nets()?;
        let start = part.take(&earlier.only(&self.clear_of_pins(nets)));
        let end = budget.pushes().saturating_add(pushes);
        let mut best: Option<Found<'_>> = None;
        for _ in 0..NEGOTIATIONS {
            let pushes = match best {
                Some(_) => end.saturating_sub(budget.pushes()),
                None => self.trial_pushes(&[]).max(pushes),
            };
            let meander = &mut self.solver.meander;
            let negotiate =
                |it: &mut Budget| meander.complete(&part.graph, &negotiable, start.clone(), it);
            let Some(negotiated) = budget.within(pushes, negotiate) else {
                break;
            };
            let mut routing = self.earlier.only(&held);
            part.put(negotiated, &mut routing);
            let found = self.found(routing, Cow::Borrowed(schematic));
            if self.is_fewest(&found) {
                return Some(found);
            }
            if best
                .as_ref()
                .is_none_or(|best| found.moved.len() < best.moved.len())
            {
                best = Some(found);
            }
        }
        best
    }

    /// The kept nets whose routes do not use the waveguide of another net's pin.
    fn clear_of_pins(&self, nets: &[NetPins]) -> Vec<usize> {
        let pins = nets.iter().flat_map(NetPins::pins);
        let pins: IntSet<_> = pins.map(ArcId::waveguide).collect();
        let is_clear = |&net: &usize| {
            let is_own_pin = |arc| nets[net].pins().any(|own| own == arc);
            let mut arcs = self.earlier.routing[net].iter().flatten();
            arcs.all(|&arc| !pins.contains(&arc.waveguide()) || is_own_pin(arc))
        };
        self.kept.iter().copied().filter(is_clear).collect()
    }

    /// Finds each part of the schematic that has an unrouted net. Returns the movable nets of those
    /// parts, in ascending order.
    fn movable_beside_new_nets(&self) -> Vec<usize> {
        let new = IntSet::from_iter(self.wanted(&[]));
        let parts = self.instance.schematic.parts().into_iter();
        let changed = parts.filter(|part| part.iter().any(|net| new.contains(net)));
        let mut nets: Vec<_> = changed.flatten().collect();
        nets.retain(|net| self.movable.binary_search(net).is_ok());
        nets.sort_unstable();
        nets
    }
}
