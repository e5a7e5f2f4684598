//! A net with several sinks, during negotiation. A tree is built and repaired in the same way: a
//! part of it is ripped up, and each piece that comes loose is joined again.

use super::branching::Branching;
use super::forest::Forest;
use super::state::NetState;
use crate::meander::connect::Board;
use crate::meander::context::Context;
use crate::meander::schedule;
use crate::mesh::{ArcId, Graph, Spot, Waveguides};
use crate::problem::NetPins;
use crate::search::Budget;
use crate::support::random::Random;

/// The most arcs that are reserved in front of a loose piece. Each failure allows two more, up to
/// this limit. A deeper reservation gets in the way of the branches.
const DEEPEST_PIN_ACCESS: usize = 8;
/// After failures, a repair passes over up to this many of the cheapest forks, to try something new.
const MOST_SKIPPED_IN_REPAIR: usize = 4;
/// If a piece cannot be joined, the tree is ripped up within at least this many waveguides of the
/// piece.
const RIP_UP_RADIUS: usize = 3;
/// The radius of a rip-up grows by a random number of waveguides below this limit. Failures widen
/// the radius further.
const RIP_UP_SPREAD: usize = 4;
/// Half of the repairs keep a stub of this many arcs above each loose piece. A piece with a stub is
/// quick to join again, but keeps the old shape of the tree.
const REPAIR_STUB: u32 = 4;
/// A rip-up round a spot leaves stubs, whose length in arcs is random and below this limit.
const LONGEST_STUB: usize = 16;
/// One in this many rip-ups round a spot leaves no stubs at all.
const NO_STUB_ONE_IN: usize = 3;

#[derive(Clone)]
pub(super) struct Tree {
    pub(super) forest: Forest,
    /// How many turns in a row have left a piece loose.
    failures: usize,
    /// The sort key and the first node of each loose piece. The last piece in the list is joined
    /// first.
    pub(super) roots: Vec<(u32, usize)>,
}

impl Tree {
    pub(super) fn new(graph: &Graph, net: u32, pins: &NetPins) -> Self {
        Self {
            forest: Forest::new(graph, net, pins),
            failures: 0,
            roots: Vec::new(),
        }
    }

    /// Joins every loose piece, through other nets if the tree `may_rip_up`. If a piece cannot be
    /// joined, the tree is ripped up round that piece, and stays broken.
    pub(super) fn repair(
        &mut self,
        context: &mut Context,
        graph: &Graph,
        may_rip_up: bool,
        budget: &mut Budget,
    ) -> NetState {
        let net = self.forest.net;
        budget.charge(self.forest.nodes.len() as u64);
        let stub = context.rng.below(2) as u32 * REPAIR_STUB;
        self.forest.cut(&mut context.board, stub, |node, board| {
            board.net_on(node.arc) != Some(net)
        });
        self.order_roots(context, graph, 0);
        let mut reserved = self.reserve_all_access(context, graph, budget);
        while let Some(((_, root), access)) = self.roots.pop().zip(reserved.pop()) {
            context.board.release(&access, net);
            // Listing the forks of a large tree takes long and makes no pushes, so read the clock.
            budget.has_time();
            let most_skipped = self.failures.min(MOST_SKIPPED_IN_REPAIR);
            let skip = context.rng.below(1 + most_skipped);
            let mut branching = Branching::new(context, graph, &mut self.forest, root, skip);
            if !schedule::branch(&mut branching, may_rip_up, budget) {
                for access in &reserved {
                    context.board.release(access, net);
                }
                self.make_room_for(context, root);
                return NetState::Broken;
            }
        }
        self.failures = 0;
        NetState::Done
    }

    /// Reserves an access path to each loose piece, and returns those paths in the order of
    /// `roots`. The cheapest branches run close to the sinks and can wall them in, so each failure
    /// makes the access paths longer.
    fn reserve_all_access(
        &self,
        context: &mut Context,
        graph: &Graph,
        budget: &mut Budget,
    ) -> Vec<Vec<ArcId>> {
        let deepest = (2 * self.failures).min(DEEPEST_PIN_ACCESS);
        let depth = context.rng.below(1 + deepest);
        let mut reserved = vec![Vec::new(); self.roots.len()];
        let reserve = || {
            for (access, &(_, root)) in reserved.iter_mut().zip(&self.roots) {
                *access = self.reserve_access(&mut context.board, graph, root, depth);
            }
            reserved.iter().any(|access| !access.is_empty())
        };
        schedule::pin_access(reserve, budget);
        reserved
    }

    /// Takes up to `depth` free arcs that lead to `root` from the middle of the mesh, and returns them.
    fn reserve_access(
        &self,
        board: &mut Board,
        graph: &Graph,
        root: usize,
        depth: usize,
    ) -> Vec<ArcId> {
        let middle = graph.lookahead.spot(graph.lookahead.centre);
        let distance_from_middle = |&arc: &ArcId| match graph.predecessors(arc).next() {
            Some(before) => graph.lookahead.spot(before).spacing(middle),
            None => Waveguides(u32::MAX),
        };
        let mut access = Vec::new();
        let mut at = self.forest.nodes[root].arc;
        for _ in 0..depth {
            let free = graph.predecessors(at).filter(|&arc| board.is_free(arc));
            let Some(before) = free.min_by_key(distance_from_middle) else {
                break;
            };
            board.take(&[before], self.forest.net);
            access.push(before);
            at = before;
        }
        access
    }

    /// Counts a failure, and rips up the tree round the piece at `root`, which could not be joined.
    fn make_room_for(&mut self, context: &mut Context, root: usize) {
        self.failures += 1;
        let spread = RIP_UP_SPREAD + context.rng.below(1 + self.failures);
        let radius = Waveguides((RIP_UP_RADIUS + context.rng.below(spread)) as u32);
        self.rip_up_round(context, self.forest.nodes[root].spot, radius);
    }

    /// Routes a tree that is off the board, without ripping up any other net. Says whether it
    /// succeeded.
    pub(super) fn route_in_free_space(
        &mut self,
        context: &mut Context,
        graph: &Graph,
        budget: &mut Budget,
    ) -> bool {
        while budget.push() {
            if self.repair(context, graph, false, budget) == NetState::Done {
                return true;
            }
        }
        self.forest.lift(&mut context.board);
        false
    }

    /// Removes the arcs of the tree that lie within `radius` of `centre`.
    pub(super) fn rip_up_round(&mut self, context: &mut Context, centre: Spot, radius: Waveguides) {
        let stub = if context.rng.one_in(NO_STUB_ONE_IN) {
            0
        } else {
            context.rng.below(LONGEST_STUB) as u32
        };
        self.forest.cut(&mut context.board, stub, |node, _| {
            node.spot.spacing(centre) <= radius
        });
    }

    /// Lists the loose pieces in `roots`, so that those nearest to the source are joined first and
    /// sinks without a length last. Chance moves a piece by up to `noise` waveguides in that order.
    pub(super) fn order_roots(&mut self, context: &mut Context, graph: &Graph, noise: usize) {
        // Keys count fractions of a waveguide, so that a random fraction can break ties.
        const FRACTIONS: u32 = 8;
        self.roots.clear();
        for root in self.forest.roots() {
            let span = self.forest.span(graph, root);
            let steps = if span.is_open() {
                span.most
            } else {
                span.least
            };
            let Waveguides(waveguides) = graph.steps.in_waveguides(steps);
            let waveguides = waveguides.min(u32::MAX / 2 / FRACTIONS);
            let chance = context.rng.below(FRACTIONS as usize * (1 + noise)) as u32;
            self.roots.push((FRACTIONS * waveguides + chance, root));
        }
        self.roots.sort_unstable_by(|a, b| b.cmp(a));
    }
}
