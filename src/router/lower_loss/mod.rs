//! Lowering the loss of a routing, and bounding it. Every step keeps the routing legal, so a limit only ends it early.

mod pieces;

use self::pieces::Pieces;
use super::rest::{Rest, Roles, arcs_of};
use super::sites::Sites;
use crate::exact::{Bundle, Cheapest, Leg, least_passes, least_placed_loss};
use crate::hash::{IntMap, IntSet};
use crate::meander::Meander;
use crate::mesh::{ArcId, Graph};
use crate::options::Options;
use crate::problem::{Anchor, NetPins, Paths, Schematic, Sum, Tolls};
use crate::search::{Budget, Effort, Verdict};

/// Pushes for each kind of step, for each unit of effort: this many, and that many for each waveguide in use,
/// up to the third.
const PUSHES: [u64; 3] = [500_000, 4_000, 8_000_000];
/// How often each part is routed anew, for each unit of effort.
const FRESH_STARTS: u64 = 32;
/// The SAT solver gets this many times the pushes of another step.
const PROOF_SHARE: u64 = 16;
/// The most connections that make room for one.
const MOST_NEIGHBOURS: usize = 3;

struct Lowering<'a> {
    meander: &'a mut Meander,
    cheapest: Cheapest,
    /// With every pin held.
    graph: Graph,
    schematic: &'a Schematic,
    tolls: &'a Tolls,
    routing: &'a mut Vec<Paths>,
    /// The nets that are single connections, tied to nothing.
    legs: Vec<(usize, Leg)>,
}

/// Lowers the loss of `routing` within the effort, or with `optimal` until it is least. Returns a bound on the loss.
pub(super) fn lower_loss(
    meander: &mut Meander,
    graph: &Graph,
    schematic: &Schematic,
    tolls: &Tolls,
    routing: &mut Vec<Paths>,
    options: &Options,
    budget: &mut Budget,
) -> u64 {
    let (mut graph, related): (_, IntSet<_>) =
        (graph.clone(), schematic.relations.iter().flat_map(Sum::paths).map(|it| it.0).collect());
    graph.set_held(schematic.nets.iter().flat_map(NetPins::pins).filter_map(Anchor::arc), true);
    let legs = schematic.nets.iter().enumerate().filter_map(|(net, pins)| Some((net, Leg::of(pins)?)));
    let legs: Vec<_> = legs.filter(|(net, _)| !related.contains(net)).collect();
    // One connection without a length gets its least loss whatever the effort.
    let is_open_line = schematic.nets.len() == 1 && matches!(legs[..], [(_, Leg { length: None, .. })]);
    let pushes = PUSHES[2].min(PUSHES[0] + PUSHES[1] * schematic.wire_length(&graph, routing));
    let mut it = Lowering { meander, cheapest: Cheapest::default(), graph, schematic, tolls, routing, legs };
    if is_open_line {
        return it.all_legs(budget);
    }
    let (mut bound, mut effort) = (it.plain_bound(|_| true), u64::from(options.effort.max(options.optimal.into())));
    while effort > 0 && bound < it.loss() && budget.push() && budget.has_time() {
        let pushes = pushes.saturating_mul(effort);
        budget.within(pushes, |budget| it.pieces(budget));
        bound = bound.max(budget.within(pushes, |budget| it.all_legs(budget)));
        if bound < it.loss() {
            budget.within(pushes, |budget| it.neighbours(budget));
            budget.within(pushes, |budget| it.fresh_starts(effort.saturating_mul(FRESH_STARTS), budget));
        }
        if bound < it.loss() && options.optimal {
            let surveyor = &mut it.meander.provers.surveyor;
            let prove =
                |budget: &mut Budget| least_placed_loss(&it.graph, schematic, tolls, it.routing, surveyor, budget);
            bound = bound.max(budget.within(pushes.saturating_mul(PROOF_SHARE), prove));
        }
        effort = if options.optimal { effort.saturating_mul(4) } else { 0 };
    }
    bound
}

impl Lowering<'_> {
    fn loss(&self) -> u64 {
        self.tolls.total(self.schematic, self.routing)
    }

    /// Of the nets that `count`.
    fn plain_bound(&self, counts: impl Fn(usize) -> bool) -> u64 {
        let nets = self.schematic.selected(&Vec::from_iter((0..self.schematic.net_count()).filter(|&net| counts(net))));
        least_passes(&self.graph, &nets) * self.tolls.least
    }

    fn pieces(&mut self, budget: &mut Budget) {
        Pieces::new(&self.graph, self.schematic, self.tolls, self.routing).lower(&mut self.cheapest, budget);
    }

    /// Searches all legs together, as if there were no other nets, and returns the bound that this gives.
    fn all_legs(&mut self, budget: &mut Budget) -> u64 {
        let (legs, paths): (Vec<_>, Vec<_>) =
            self.legs.iter().map(|&(net, leg)| (leg, self.routing[net][0].clone())).unzip();
        let bundle = Bundle { graph: &self.graph, tolls: self.tolls, legs: &legs, paths: &paths };
        let lowered = bundle.lower_in_groups(&mut self.cheapest, budget);
        if let Some(paths) = lowered.paths.filter(|_| legs.len() == self.routing.len()) {
            *self.routing = paths.into_iter().map(|path| vec![path]).collect();
        }
        lowered.bound + self.plain_bound(|net| self.legs.binary_search_by_key(&net, |it| it.0).is_err())
    }

    /// Searches each leg together with the few that lie on the path that it would take alone.
    fn neighbours(&mut self, budget: &mut Budget) {
        let (all, tolls) = (Vec::from_iter(0..self.routing.len()), self.tolls);
        let terminals = Sites::of(&self.graph, self.schematic, self.routing, 0..all.len()).waveguides(&self.graph);
        for place in (0..self.legs.len()).filter(|_| all.len() > 1) {
            budget.within(budget.pushes_left() / (self.legs.len() - place) as u64, |budget| {
                let (net, leg) = self.legs[place];
                let alone = Bundle { graph: &self.graph, tolls, legs: &[leg], paths: &self.routing[net] };
                let wish =
                    budget.within(budget.pushes_left() / 4, |it| alone.lower(&mut self.cheapest, it)).paths?.pop()?;
                let wish: IntSet<_> = wish.into_iter().map(ArcId::waveguide).collect();
                let is_near = |it: &&(usize, Leg)| {
                    it.0 != net && self.routing[it.0][0].iter().any(|arc| wish.contains(&arc.waveguide()))
                };
                let group: IntMap<_, _> =
                    self.legs.iter().filter(is_near).take(MOST_NEIGHBOURS).copied().chain([(net, leg)]).collect();
                let (nets, held): (Vec<_>, Vec<_>) = all.iter().partition(|net| group.contains_key(net));
                let mut graph = self.graph.clone();
                graph.set_held(arcs_of(self.routing, &held).chain(terminals.iter().copied()), true);
                let (legs, paths): (Vec<_>, Vec<_>) =
                    nets.iter().map(|net| (group[net], self.routing[*net][0].clone())).unzip();
                let lowered =
                    Bundle { graph: &graph, tolls, legs: &legs, paths: &paths }.lower(&mut self.cheapest, budget);
                nets.into_iter().zip(lowered.paths?).for_each(|(net, path)| self.routing[net] = vec![path]);
                Some(())
            });
        }
    }

    /// Routes each part anew among the others, splitters and all, and keeps what comes out better.
    fn fresh_starts(&mut self, count: u64, budget: &mut Budget) {
        let (graph, schematic, tolls) = (&self.graph, self.schematic, self.tolls);
        let mut parts = schematic.parts();
        // These have their cheapest path already.
        parts
            .retain(|part| !matches!(self.legs.iter().find(|it| it.0 == part[0]), Some((_, Leg { length: None, .. }))));
        for (done, wanted) in parts.iter().enumerate() {
            if !budget.push() || !budget.has_time() {
                break;
            }
            let held: Vec<_> = (0..schematic.nets.len()).filter(|net| wanted.binary_search(net).is_err()).collect();
            let sites = Sites::of(graph, schematic, self.routing, held.iter().copied());
            let Some(rest) = Rest::new(graph, schematic, self.routing, Roles { held: &held, wanted }, &sites) else {
                continue;
            };
            let (mut best, share) = (rest.take(self.routing), budget.pushes_left() / (parts.len() - done) as u64);
            budget.within(share, |budget| {
                for _ in 0..count {
                    let routed = budget
                        .push()
                        .then(|| self.meander.route(&rest.graph, &rest.schematic, Effort::Shorten(0), budget));
                    let Some(Verdict::Routed(mut other)) = routed.filter(|_| budget.has_time()) else { break };
                    Pieces::new(&rest.graph, &rest.schematic, tolls, &mut other.routing)
                        .lower(&mut self.cheapest, budget);
                    if tolls.total(&rest.schematic, &other.routing) < tolls.total(&rest.schematic, &best) {
                        best = other.routing;
                    }
                }
            });
            rest.put(best, self.routing);
        }
    }
}
