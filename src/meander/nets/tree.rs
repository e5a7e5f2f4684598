//! A net with several sinks, during negotiation. `Tree::repair` connects each loose piece to the
//! rest of the tree. The same method builds a new tree, in which every sink starts as a loose
//! piece.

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

/// The maximum number of arcs that are reserved as an access path to a loose piece. Each failure
/// allows two more arcs, up to this limit. A longer access path would block the branches.
const DEEPEST_PIN_ACCESS: usize = 8;
/// A repair that follows a failure skips some of the cheapest forks, in order to try something new.
/// It skips at most this many.
const MOST_SKIPPED_IN_REPAIR: usize = 4;
/// If a piece cannot be joined, the part of the tree around the piece is ripped up. This is the
/// smallest radius of that rip-up, in waveguides.
const RIP_UP_RADIUS: usize = 3;
/// A rip-up's radius is `RIP_UP_RADIUS` plus a random number of waveguides. This constant is the
/// initial limit on that random number. Repeated failures raise the limit.
const RIP_UP_SPREAD: usize = 4;
/// Half of all repairs keep up to this many arcs of the old branch that led to each loose piece.
/// This stub makes the piece quick to reconnect, but also keeps the tree in its old shape.
const REPAIR_STUB: u32 = 4;
/// When the tree is ripped up around a spot, each loose piece keeps a stub of its old branch. The
/// stub's number of arcs is random, and less than this limit.
const LONGEST_STUB: usize = 16;
/// A rip-up around a spot sometimes leaves no stubs. The probability is 1 divided by this number.
const NO_STUB_ONE_IN: usize = 3;

#[derive(Clone)]
pub(super) struct Tree {
    pub(super) forest: Forest,
    /// The number of consecutive turns that failed to join all loose pieces to the tree.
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

    /// Joins every loose piece to the tree. If `may_rip_up` is true, the new branches may take
    /// waveguides from other nets. If a piece cannot be joined, the part of the tree around that
    /// piece is ripped up, and the tree stays broken.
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
            // Listing the forks of a large tree is slow but counts no pushes, so check the time
            // limit explicitly.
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
    /// `roots`. An access path stops other branches from enclosing a piece before the piece is
    /// joined. After each failure, the access paths may be longer.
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

    /// Reserves a path of free arcs that ends at `root`, and returns the arcs. The path has at most
    /// `depth` arcs, and comes from the direction of the mesh's centre.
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
    fn rip_up_round(&mut self, context: &mut Context, centre: Spot, radius: Waveguides) {
        let stub = if context.rng.one_in(NO_STUB_ONE_IN) {
            0
        } else {
            context.rng.below(LONGEST_STUB) as u32
        };
        self.forest.cut(&mut context.board, stub, |node, _| {
            node.spot.spacing(centre) <= radius
        });
    }

    /// Lists the loose pieces in `roots`, in the order for joining them. Pieces near the source are
    /// joined first, and sinks without a required length are joined last. Up to `noise` waveguides
    /// are added at random to each piece's distance.
    pub(super) fn order_roots(&mut self, context: &mut Context, graph: &Graph, noise: usize) {
        // The sort keys are measured in fractions of a waveguide, so that adding a random fraction
        // can break ties.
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
