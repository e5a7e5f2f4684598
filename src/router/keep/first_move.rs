//! A good choice of kept nets to move, quickly and without a proof.

use std::borrow::Cow;

use super::attempt::{Earlier, merged, without};
use super::keeper::{Found, Keeper, Try, WHOLE_SHARE};
use crate::meander::prove::plain_refutation;
use crate::meander::subproblem::{Roles, Subproblem};
use crate::mesh::ArcId;
use crate::problem::NetPins;
use crate::problem::options::Stage;
use crate::search::{Answer, Budget};
use crate::support::hash::IntSet;

/// How often negotiation is asked.
const NEGOTIATIONS: usize = 6;

impl<'a> Keeper<'a> {
    /// It is refuted only if nothing routes even when every net moves that may.
    pub(super) fn first_move(&mut self, budget: &mut Budget) -> Try<'a> {
        let displaced = match &self.instance.fixed {
            Some(nets) => {
                budget.stage(Stage::Displace, |budget| self.displace(nets, budget).into())
            }
            None => Answer::Open,
        };
        displaced.or_else(|| budget.stage(Stage::Replace, |budget| self.replace(budget)))
    }

    /// Negotiation from the earlier routes seldom moves more nets than it must.
    fn displace(&mut self, nets: &[NetPins], budget: &mut Budget) -> Option<Found<'a>> {
        let instance = self.instance;
        if plain_refutation(instance.graph(), &instance.schematic).is_some() {
            return None;
        }
        let (held, wanted) = (self.fixed(), self.wanted(&self.movable));
        let roles = Roles {
            held: &held,
            wanted: &wanted,
        };
        let Earlier {
            graph,
            routing,
            sites,
        } = &self.earlier;
        let part = Subproblem::new(graph, &instance.schematic, routing, roles, sites)?;
        let negotiable = part.schematic.fixed_nets()?;
        let start = part.take(&self.earlier.only(&self.clear_of_pins(nets)));
        let end = budget.pushes().saturating_add(self.patience());
        let mut best: Option<Found<'_>> = None;
        for _ in 0..NEGOTIATIONS {
            let pushes = match best {
                Some(_) => end.saturating_sub(budget.pushes()),
                None => self.trial_pushes(&[]).max(self.patience()),
            };
            let negotiate = |it: &mut Budget| {
                self.solver
                    .meander
                    .complete(&part.graph, &negotiable, start.clone(), it)
            };
            let Some(negotiated) = budget.within(pushes, negotiate) else {
                break;
            };
            let mut routing = self.earlier.only(&held);
            part.put(negotiated, &mut routing);
            let found = self.found(routing, Cow::Borrowed(&instance.schematic));
            let is_fewest = found.moved.len() <= self.cores.least();
            best = best
                .into_iter()
                .chain([found])
                .min_by_key(|found| found.moved.len());
            if is_fewest {
                break;
            }
        }
        let best = best?;
        let is_exact = |net: usize| matches!(nets[net].sinks[..], [sink] if sink.length.is_some_and(|it| it.least == it.most));
        if self.wanted(&best.moved).into_iter().all(is_exact) {
            return Some(best);
        }
        // Negotiation has not pulled the new routes tight.
        let tight = self.route_all_but_kept(&best.moved, self.effort(), self.patience(), budget);
        tight.found().or(Some(best))
    }

    /// The kept nets that run over no other net's pin.
    fn clear_of_pins(&self, nets: &[NetPins]) -> Vec<usize> {
        let pins: IntSet<_> = nets
            .iter()
            .flat_map(NetPins::pins)
            .map(ArcId::waveguide)
            .collect();
        let is_clear = |&net: &usize| {
            let mut arcs = self.earlier.routing[net].iter().flatten();
            arcs.all(|&arc| {
                !pins.contains(&arc.waveguide()) || nets[net].pins().any(|own| own == arc)
            })
        };
        self.kept.iter().copied().filter(is_clear).collect()
    }

    /// Routes the devices that lack a net anew, or else all that may move.
    fn replace(&mut self, budget: &mut Budget) -> Try<'a> {
        let new = IntSet::from_iter(self.wanted(&[]));
        let parts = self.instance.schematic.parts();
        let touched = parts
            .into_iter()
            .filter(|part| part.iter().any(|net| new.contains(net)))
            .flatten();
        let related = merged(
            &Vec::from_iter(touched.filter(|net| self.movable.binary_search(net).is_ok())),
            &[],
        );
        let all = self.movable.clone();
        let mut route = |moved: &[usize]| {
            self.route_all_but_kept(
                moved,
                self.effort(),
                WHOLE_SHARE * self.trial_pushes(moved),
                budget,
            )
        };
        let devices_anew = if related.is_empty() {
            None
        } else {
            route(&related).found()
        };
        Answer::from(devices_anew)
            .or_else(|| route(&all))
            .map(|found| self.give_back(found, budget))
    }

    /// Gives back its route to each moved net that can have it.
    pub(super) fn give_back(&mut self, mut found: Found<'a>, budget: &mut Budget) -> Found<'a> {
        for net in found.moved.clone() {
            if found.moved.len() <= self.cores.least() || !budget.push() || !budget.has_time() {
                break;
            }
            if found.moved.contains(&net) {
                let fewer = without(&found.moved, &[net]);
                let pushes = self.trial_pushes(&fewer);
                let route = |it: &mut Budget| {
                    self.route_all_but_kept(&fewer, self.effort(), pushes, it)
                        .found()
                        .into()
                };
                let answer: Try<'a> = budget.stage(Stage::GiveBack, route);
                found = answer.found().unwrap_or(found);
            }
        }
        found
    }
}
