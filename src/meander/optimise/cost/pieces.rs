//! Lowers the cost by rerouting one piece of a path at a time. Each piece takes the cheapest route
//! that avoids the rest of the routing.
//!
//! A *sidestep* reroutes a piece in the same way, but also accepts another route of equal cost.
//! Many routes share equally many couplers, and trading one for another may open a cheaper way for
//! a later piece.

use std::ops::Range;

use rand::Rng;

use super::cheapest::{Cheapest, PathQuery, TwoPin};
use super::conflict_based::Bundle;
use super::leeway::Leeway;
use super::objective::Cost;
use crate::meander::subproblem::Sites;
use crate::mesh::{ArcId, Graph, Waveguides};
use crate::problem::{Anchor, Length, PathId, Paths, Schematic, Sum};
use crate::search::Budget;
use crate::support::hash::IntSet;
use crate::support::random::Random;

/// A path that must keep its length is rerouted one piece at a time. These are the sizes of the
/// pieces, in arcs. Short pieces are quick to search, and long pieces give more savings.
const PIECES: [usize; 4] = [14, 20, 26, 32];
/// The least and the greatest size of a sidestep's piece, in arcs. Shorter pieces have few other
/// routes.
const SIDESTEPS: [u32; 2] = [22, 33];
/// The number of pushes allowed for rerouting a piece, per arc in the piece.
const PUSHES_PER_ARC: u64 = 1_000;
/// The most by which a piece grows to avoid a shared coupler, if its length is limited. The bound
/// keeps the piece's corridor small.
const LONGEST_DETOUR: Waveguides = Waveguides(12);

/// A routing whose cost is being lowered piece by piece.
pub(super) struct Pieces<'a> {
    /// A copy of the chip, with the whole routing marked as held.
    graph: Graph,
    schematic: &'a Schematic,
    /// The cost of a piece, with the whole routing recorded as standing.
    cost: Cost<'a>,
    routing: &'a mut [Paths],
    /// The paths that are in a relation.
    related: IntSet<PathId>,
    /// The random number of the current sweep of sidesteps. It is `None` if only a cheaper route
    /// may replace a piece.
    salt: Option<u32>,
}

/// A part of a net that runs from one pin or fork to the next, including both ends.
struct Stretch {
    net: usize,
    /// The sinks whose paths run along this stretch.
    sharers: Vec<usize>,
    /// The positions of the stretch's arcs within a path. The positions are the same in every path
    /// that includes the stretch.
    arcs: Range<usize>,
    /// Whether a sink's length or a relation depends on the length of this stretch.
    has_a_length_rule: bool,
}

impl<'a> Pieces<'a> {
    pub(super) fn new(
        graph: &Graph,
        schematic: &'a Schematic,
        cost: &Cost<'a>,
        routing: &'a mut [Paths],
    ) -> Self {
        let terminals = Sites::of(graph, schematic, routing, 0..routing.len()).waveguides();
        let mut graph = graph.clone();
        graph.set_held(
            routing.iter().flatten().flatten().copied().chain(terminals),
            true,
        );
        Self {
            graph,
            schematic,
            cost: cost.beside(schematic, routing, 0..routing.len()),
            routing,
            related: schematic.relations.iter().flat_map(Sum::paths).collect(),
            salt: None,
        }
    }

    /// Reroutes all nets, one piece at a time. Uses each piece size repeatedly, until that size no
    /// longer lowers the cost. Returns whether the cost decreased.
    pub(super) fn lower(&mut self, cheapest: &mut Cheapest, budget: &mut Budget) -> bool {
        let mut has_gained = false;
        let longest = self
            .routing
            .iter()
            .flatten()
            .map(Vec::len)
            .max()
            .unwrap_or(0);
        for size in PIECES {
            while self.lower_all_nets(size, cheapest, budget) {
                has_gained = true;
            }
            if size >= longest {
                break;
            }
        }
        has_gained
    }

    /// Sweeps over all nets `sweeps` times. Each piece takes a random route among its cheapest.
    pub(super) fn sidestep(
        mut self,
        sweeps: u64,
        rng: &mut impl Rng,
        cheapest: &mut Cheapest,
        budget: &mut Budget,
    ) {
        let [least, most] = SIDESTEPS;
        for _ in 0..sweeps {
            if !budget.push() || !budget.has_time() {
                break;
            }
            self.salt = Some(rng.next_u32());
            self.lower_all_nets(rng.between(least, most) as usize, cheapest, budget);
        }
    }

    /// Tries once to improve every net, one piece at a time. `size` is the number of arcs in a
    /// piece. Returns whether the cost decreased.
    fn lower_all_nets(
        &mut self,
        size: usize,
        cheapest: &mut Cheapest,
        budget: &mut Budget,
    ) -> bool {
        let mut has_gained = false;
        for net in 0..self.schematic.net_count() {
            has_gained |= self.lower_net(net, size, cheapest, budget);
        }
        has_gained
    }

    /// Tries once to improve every stretch of `net`, one piece at a time. `size` is the number of
    /// arcs in a piece. Returns whether the cost decreased.
    fn lower_net(
        &mut self,
        net: usize,
        size: usize,
        cheapest: &mut Cheapest,
        budget: &mut Budget,
    ) -> bool {
        let mut has_gained = false;
        for sink in 0..self.routing[net].len() {
            let mut start = 0;
            while start + 1 < self.routing[net][sink].len() && !budget.is_spent() {
                let mut stretch = self.stretch(net, sink, start);
                // A shared stretch is handled only once, with the first sink that uses it.
                if stretch.sharers[0] == sink {
                    has_gained |= self.lower_stretch(&mut stretch, size, cheapest, budget);
                }
                start = stretch.arcs.end - 1;
            }
        }
        has_gained
    }

    /// Reroutes `stretch` one piece at a time, and returns whether the cost decreased. `size` is
    /// the number of arcs in a piece, and consecutive pieces overlap by half. If the stretch's
    /// length may change, the whole stretch is rerouted at once.
    fn lower_stretch(
        &mut self,
        stretch: &mut Stretch,
        size: usize,
        cheapest: &mut Cheapest,
        budget: &mut Budget,
    ) -> bool {
        if !stretch.has_a_length_rule {
            return self.lower_piece(stretch, stretch.arcs.clone(), cheapest, budget);
        }
        let mut has_gained = false;
        let mut first = stretch.arcs.start;
        loop {
            let piece = first..stretch.arcs.end.min(first + size);
            has_gained |= self.lower_piece(stretch, piece, cheapest, budget);
            first += size / 2;
            if first + size / 2 >= stretch.arcs.end || budget.is_spent() {
                return has_gained;
            }
        }
    }

    /// The stretch that begins at the index `start` of the path to `sink`.
    fn stretch(&self, net: usize, sink: usize, start: usize) -> Stretch {
        let paths = &self.routing[net];
        let own = &self.routing[net][sink];
        let shared = |other: usize| {
            paths[other]
                .iter()
                .zip(own)
                .take_while(|(a, b)| a == b)
                .count()
        };
        let sharers: Vec<_> = (0..paths.len())
            .filter(|&other| shared(other) > start + 1)
            .collect();
        let end = sharers
            .iter()
            .map(|&other| shared(other))
            .min()
            .unwrap_or(own.len());
        let has_a_rule = |&sink: &usize| {
            self.schematic.nets[net].sinks[sink].length.is_some()
                || self.related.contains(&(net, sink))
        };
        Stretch {
            net,
            has_a_length_rule: sharers.iter().any(has_a_rule),
            sharers,
            arcs: start..end,
        }
    }

    /// The connection to route in place of `piece`. It has the same ends as the piece, except that
    /// an `any` pin may move to another port.
    fn connection(&self, stretch: &Stretch, piece: Range<usize>) -> TwoPin {
        let (net, sink) = (stretch.net, stretch.sharers[0]);
        let pins = &self.schematic.nets[net];
        let path = &self.routing[net][sink];
        let anchor = |pin, is_at_pin: bool, arc| match pin {
            Anchor::AnyPort if is_at_pin => pin,
            _ => Anchor::Arc(arc),
        };
        let is_at_source = piece.start == 0 && stretch.sharers.len() == pins.sinks.len();
        let is_at_sink = piece.end == path.len();
        let length = stretch
            .has_a_length_rule
            .then(|| self.lengths(stretch, piece.clone()));
        TwoPin {
            from: anchor(pins.source, is_at_source, path[piece.start]),
            to: anchor(pins.sinks[sink].arc, is_at_sink, path[piece.end - 1]),
            length,
        }
    }

    /// The lengths that a route in place of `piece` may have, if a rule limits the length of
    /// `stretch`.
    fn lengths(&self, stretch: &Stretch, piece: Range<usize>) -> Length {
        let Self {
            graph, schematic, ..
        } = self;
        let (net, sink) = (stretch.net, stretch.sharers[0]);
        let path = &self.routing[net][sink];
        let present = graph.path_length(&path[piece.clone()]);
        // A detour seldom lowers the loss, but it often avoids a shared coupler.
        if self.cost.penalty().is_some() {
            let paths = Vec::from_iter(stretch.sharers.iter().map(|&sink| (net, sink)));
            let leeway = Leeway::of(graph, schematic, self.routing, &paths);
            return leeway.round(present, graph.steps.for_waveguides(LONGEST_DETOUR));
        }
        let pins = &schematic.nets[net];
        let is_whole_net = pins.is_line() && piece.len() == path.len();
        match pins.sinks[sink].length {
            Some(length) if is_whole_net && !self.related.contains(&(net, sink)) => length,
            _ => Length::exact(present),
        }
    }

    /// Searches for a route of `line` that may replace `old`.
    fn other_route(
        &self,
        line: TwoPin,
        old: &[ArcId],
        cheapest: &mut Cheapest,
        budget: &mut Budget,
    ) -> Option<Vec<ArcId>> {
        let Self { graph, cost, .. } = self;
        if self.salt.is_some() && line.length.is_some() {
            let query = PathQuery {
                graph,
                cost,
                line,
                banned: &[],
                ceiling: line.charge(graph, cost, old) + 1,
                salt: self.salt,
            };
            return cheapest.find(query, budget).path;
        }
        let bundle = Bundle {
            graph,
            cost,
            lines: &[line],
            paths: &[old.to_vec()],
        };
        bundle.lower(cheapest, budget).paths?.pop()
    }

    /// Replaces `piece` of `stretch` with a cheaper route, or makes a sidestep. Returns whether a
    /// route was found.
    fn lower_piece(
        &mut self,
        stretch: &mut Stretch,
        piece: Range<usize>,
        cheapest: &mut Cheapest,
        budget: &mut Budget,
    ) -> bool {
        let line = self.connection(stretch, piece.clone());
        let old = self.routing[stretch.net][stretch.sharers[0]][piece.clone()].to_vec();
        // If an end of the piece is a fixed arc, it stays held, because the search expects pins to
        // be held.
        let first_loose = usize::from(line.from.arc().is_some());
        let loose_end = old.len() - usize::from(line.to.arc().is_some());
        self.graph
            .set_held(old[first_loose..loose_end].iter().copied(), false);
        self.cost.set_standing(&old, false);
        let pushes = PUSHES_PER_ARC * piece.len() as u64;
        let Some(new) = budget.within(pushes, |it| self.other_route(line, &old, cheapest, it))
        else {
            self.cost.set_standing(&old, true);
            self.graph.set_held(old, true);
            return false;
        };
        self.cost.set_standing(&new, true);
        self.graph.set_held(new.iter().copied(), true);
        for &sink in &stretch.sharers {
            self.routing[stretch.net][sink].splice(piece.clone(), new.iter().copied());
        }
        // The new route may have more or fewer arcs than the old route.
        stretch.arcs.end = stretch.arcs.end - piece.len() + new.len();
        true
    }
}
