//! A net with several sinks: built and repaired by ripping a part up and joining what comes loose.

use super::forest::{Forest, Node};
use super::tools::{State, Tools};
use crate::meander::connect::{Growth, Link, Request, Workspace};
use crate::mesh::{ArcId, Graph, Spot, Waveguides};
use crate::problem::NetPins;
use crate::problem::options::Stage;
use crate::search::{Budget, PathAllowance, Span, inner};
use crate::support::random::Random;

/// Up to this many waveguides beyond the distance, a branch is searched for directly, and else grown.
const DIRECT_SLACK: Waveguides = Waveguides(20);
/// Forks tried for one branch, cheapest first. Later ones rarely succeed where these failed.
const FORKS_TRIED: usize = 10;
/// The waveguides that a branch may have beyond its fork's least. More admit longer trees.
const BRANCH_SLACK: Waveguides = Waveguides(6);
/// Nodes for one fork, by the branch's waveguides. Another fork is a better bet than a deeper search.
const BRANCH_NODES: PathAllowance = PathAllowance {
    base: 20,
    per_waveguide: 2,
};
/// Those nodes are multiplied by this under true distances, and by the next where the branch is
/// grown.
const AIMED_SHARE: u64 = 2;
const GROWN_SHARE: u64 = 20;
/// The waveguides within which true distances are first worked out. They double from there.
const FIRST_REACH: Waveguides = Waveguides(16);
/// Pushes for a branch through other nets.
const FORCED_PUSHES: u64 = 50_000;
/// The most arcs held for access to a pin; each failure allows two more. Deep ones get in the
/// branches' way.
const DEEPEST_PIN_ACCESS: usize = 8;
/// The most forks passed over after failures, to try something new.
const MOST_SKIPPED_IN_REPAIR: usize = 4;
/// A failure rips up everything within this many waveguides, and up to `RIP_UP_SPREAD` and the failures
/// more.
const RIP_UP_RADIUS: usize = 3;
const RIP_UP_SPREAD: usize = 4;
/// The arcs above a fork that half of the repairs keep.
/// Kept arcs are quick to rejoin, and fix the shape.
const REPAIR_STUB: u32 = 4;
/// The same in other rip-ups: none one time in `NO_STUB_ONE_IN`, and else fewer than this.
const LONGEST_STUB: usize = 16;
const NO_STUB_ONE_IN: usize = 3;

#[derive(Clone)]
pub(super) struct Tree {
    pub(super) forest: Forest,
    /// Turns in a row that left a piece loose.
    failures: usize,
    pub(super) roots: Vec<(u32, usize)>,
    /// Nodes that a branch could leave from, by the new steps that it would take at least.
    forks: Vec<(u32, u32)>,
    branch: Vec<ArcId>,
}

/// A loose piece that is to be joined, and how many of the cheapest forks to pass over for it.
#[derive(Clone, Copy)]
pub(super) struct Piece {
    pub(super) root: usize,
    pub(super) skip: usize,
}

impl Tree {
    pub(super) fn new(graph: &Graph, net: u32, pins: &NetPins) -> Self {
        Self {
            forest: Forest::new(graph, net, pins),
            failures: 0,
            roots: Vec::new(),
            forks: Vec::new(),
            branch: Vec::new(),
        }
    }

    /// Joins every loose piece, through other nets if it `may_rip_up`. One that cannot be joined
    /// clears its surroundings.
    pub(super) fn repair(
        &mut self,
        space: &mut Workspace<'_>,
        tools: &mut Tools,
        may_rip_up: bool,
        budget: &mut Budget,
    ) -> State {
        let net = self.forest.net;
        budget.charge(self.forest.nodes.len() as u64);
        let stub = space.rng.below(2) as u32 * REPAIR_STUB;
        self.forest.cut(space.board, stub, |node, board| {
            board.net_on(node.arc) != Some(net)
        });
        self.order_roots(space, 0);
        // The cheapest branches hug the sinks and can wall them in, so failures make it keep
        // further off.
        let depth = space
            .rng
            .below(1 + (2 * self.failures).min(DEEPEST_PIN_ACCESS));
        let mut held = vec![Vec::new(); self.roots.len()];
        budget.attempt(Stage::PinAccess, |_| {
            for (access, &(_, root)) in held.iter_mut().zip(&self.roots) {
                *access = self.hold_pin_access(space, root, depth);
            }
            held.iter().any(|access| !access.is_empty())
        });
        while let Some(((_, root), access)) = self.roots.pop().zip(held.pop()) {
            space.board.release(&access, net);
            // Listing the forks of a large tree takes long, and makes no pushes.
            budget.has_time();
            let piece = Piece {
                root,
                skip: space
                    .rng
                    .below(1 + self.failures.min(MOST_SKIPPED_IN_REPAIR)),
            };
            let is_joined = self.join(space, tools, piece, u32::MAX, budget)
                || budget.attempt(Stage::RoundWalls, |budget| {
                    self.join_round_walls(space, tools, piece, budget)
                })
                || may_rip_up
                    && budget.attempt(Stage::TreeRipUp, |budget| {
                        self.force(space, tools, root, budget)
                    });
            if !is_joined {
                held.iter()
                    .for_each(|access| space.board.release(access, net));
                self.failures += 1;
                let spread = RIP_UP_SPREAD + space.rng.below(1 + self.failures);
                let radius = Waveguides((RIP_UP_RADIUS + space.rng.below(spread)) as u32);
                self.rip_up_round(space, self.forest.nodes[root].spot, radius);
                return State::Broken;
            }
        }
        self.failures = 0;
        State::Done
    }

    /// Holds up to `depth` free arcs that lead to `root` from the middle of the mesh, so that no
    /// branch walls it in.
    fn hold_pin_access(
        &self,
        Workspace { graph, board, .. }: &mut Workspace<'_>,
        root: usize,
        depth: usize,
    ) -> Vec<ArcId> {
        let middle = graph.lookahead.spot(graph.lookahead.centre);
        let mut at = self.forest.nodes[root].arc;
        let step = |_| {
            let open = graph.predecessors(at).filter(|&arc| board.is_free(arc));
            at = open.min_by_key(|&arc| {
                let spacing = |before| graph.lookahead.spot(before).spacing(middle);
                let before = graph.predecessors(arc).next();
                before.map_or(Waveguides(u32::MAX), spacing)
            })?;
            board.take(&[at], self.forest.net);
            Some(at)
        };
        (0..depth).map_while(step).collect()
    }

    /// Routes the net, which is off the board, without touching any other.
    pub(super) fn route_in_free_space(
        &mut self,
        space: &mut Workspace<'_>,
        tools: &mut Tools,
        budget: &mut Budget,
    ) -> bool {
        while budget.push() {
            if self.repair(space, tools, false, budget) == State::Done {
                return true;
            }
        }
        self.forest.lift(space.board);
        false
    }

    pub(super) fn rip_up_round(
        &mut self,
        space: &mut Workspace<'_>,
        centre: Spot,
        radius: Waveguides,
    ) {
        let stub = if space.rng.one_in(NO_STUB_ONE_IN) {
            0
        } else {
            space.rng.below(LONGEST_STUB) as u32
        };
        self.forest.cut(space.board, stub, |node, _| {
            node.spot.spacing(centre) <= radius
        });
    }

    /// Lists the loose pieces, the earliest last, give or take `noise` waveguides. Sinks without a
    /// length wait.
    pub(super) fn order_roots(&mut self, space: &mut Workspace<'_>, noise: usize) {
        // Keys count in fractions of a waveguide, so that chance breaks ties.
        const FRACTIONS: u32 = 8;
        let key = |root| {
            let span = self.forest.span(space.graph, root);
            let steps = if span.is_open() {
                span.most
            } else {
                span.least
            };
            let Waveguides(waveguides) = space.graph.steps.in_waveguides(steps);
            let waveguides = waveguides.min(u32::MAX / 2 / FRACTIONS);
            (
                FRACTIONS * waveguides + space.rng.below(FRACTIONS as usize * (1 + noise)) as u32,
                root,
            )
        };
        self.roots.clear();
        self.roots.extend(self.forest.roots().map(key));
        self.roots.sort_unstable_by(|a, b| b.cmp(a));
    }

    /// Joins a piece through free space by at most `room` new steps, trusting the lookahead's
    /// distances.
    pub(super) fn join(
        &mut self,
        space: &mut Workspace<'_>,
        tools: &mut Tools,
        piece: Piece,
        room: u32,
        budget: &mut Budget,
    ) -> bool {
        let graph = space.graph;
        let to = self.forest.nodes[piece.root].arc;
        let goal = graph.lookahead.goal(to);
        let has_way_out = |arc| {
            graph
                .successors(arc)
                .iter()
                .any(|&next| next == to || space.board.is_free(next))
        };
        self.list_forks(graph, piece.root, room, |arc| {
            has_way_out(arc).then(|| goal.steps_from(arc))
        });
        self.try_forks(graph, piece, |link, nodes, branch| {
            let is_found = tools
                .depth_first
                .probe(space, link, nodes, 0, budget)
                .is_found();
            tools.depth_first.copy_path(link, branch);
            is_found
        })
    }

    /// Joins a piece by the true distances through the free space, looking twice as far each time.
    fn join_round_walls(
        &mut self,
        space: &mut Workspace<'_>,
        tools: &mut Tools,
        piece: Piece,
        budget: &mut Budget,
    ) -> bool {
        let graph = space.graph;
        let Tools {
            connector,
            depth_first,
            distances,
            ..
        } = tools;
        let to = self.forest.nodes[piece.root].arc;
        let most = self.forest.span(graph, piece.root).most;
        let mut room = graph.steps.for_waveguides(FIRST_REACH);
        let mut reached = 0;
        while room < 4 * most.min(graph.capacity() as u32) && !budget.is_spent() {
            let swept = distances.fill(graph, to, room, |arc| space.board.is_free(arc));
            budget.charge_at(swept);
            let reached_before = std::mem::replace(&mut reached, swept.len());
            self.list_forks(graph, piece.root, room, |arc| distances.steps_from(arc));
            let search = |link: Link, nodes, branch: &mut Vec<ArcId>| match distances
                .steps_from(link.from)
            {
                Some(distance)
                    if link.steps.least <= distance + graph.steps.for_waveguides(DIRECT_SLACK) =>
                {
                    let is_found = depth_first
                        .probe_aimed(space, link, distances, AIMED_SHARE * nodes, budget)
                        .is_found();
                    depth_first.copy_path(link, branch);
                    is_found
                }
                _ => budget.within(GROWN_SHARE * nodes, |budget| {
                    connector.route_and_grow(space, link, branch, budget)
                }),
            };
            if self.try_forks(graph, piece, search) {
                return true;
            } else if reached == reached_before
                && Waveguides(reached as u32) < graph.steps.in_waveguides(room)
            {
                break;
            }
            room *= 2;
        }
        false
    }

    /// Runs `search` from the cheapest of the listed forks, and keeps the first branch that it puts
    /// on the board.
    fn try_forks(
        &mut self,
        graph: &Graph,
        piece: Piece,
        mut search: impl FnMut(Link, u64, &mut Vec<ArcId>) -> bool,
    ) -> bool {
        let to = self.forest.nodes[piece.root].arc;
        let span = self.forest.span(graph, piece.root);
        let skip = piece.skip.min(self.forks.len() / 2);
        for turn in 0..skip + FORKS_TRIED {
            let Some((index, _)) = self.forks.iter().enumerate().min_by_key(|(_, fork)| fork.0)
            else {
                break;
            };
            let (least, fork) = self.forks.swap_remove(index);
            let Node {
                arc: from,
                steps: behind,
                ..
            } = self.forest.nodes[fork as usize];
            let steps = Span {
                least,
                most: (span.most - behind).min(least + graph.steps.for_waveguides(BRANCH_SLACK)),
            };
            let link = Link {
                net: self.forest.net,
                from,
                to,
                steps,
            };
            if turn >= skip && search(link, BRANCH_NODES.at(link.size(graph)), &mut self.branch) {
                self.forest
                    .join(graph, fork as usize, inner(&self.branch), piece.root);
                return true;
            }
        }
        false
    }

    /// Joins `root` by the cheapest way through other nets.
    fn force(
        &mut self,
        space: &mut Workspace<'_>,
        tools: &mut Tools,
        root: usize,
        budget: &mut Budget,
    ) -> bool {
        let graph = space.graph;
        let net = self.forest.net;
        let to = self.forest.nodes[root].arc;
        let span = self.forest.span(graph, root);
        let goal = graph.lookahead.goal(to);
        self.list_forks(graph, root, u32::MAX, |arc| Some(goal.steps_from(arc)));
        let nodes = self
            .forks
            .iter()
            .map(|&(_, fork)| self.forest.nodes[fork as usize]);
        let starts: Vec<_> = nodes.map(|node| (node.arc, node.steps)).collect();
        let detour = starts
            .iter()
            .map(|&(arc, steps)| span.least.saturating_sub(steps + goal.steps_from(arc)))
            .min()
            .map(|steps| graph.steps.in_waveguides(steps));
        let request = Request {
            net,
            starts: &starts,
            to,
            steps: span,
            may_rip_up: true,
        };
        let path = &mut self.branch;
        let is_found = budget.within(FORCED_PUSHES, |budget| match detour {
            Some(detour) if detour <= DIRECT_SLACK => {
                tools.priced.cheapest(space, request, path, budget)
            }
            _ => tools.priced.seed_path(space, request, path, budget),
        });
        let Some((&(_, fork), &(_, behind))) = self
            .forks
            .iter()
            .zip(&starts)
            .find(|(_, start)| is_found && start.0 == path[0])
        else {
            return false;
        };
        let growth = Growth {
            net,
            steps: Span {
                least: span.least.saturating_sub(behind),
                most: span.most - behind,
            },
        };
        space.board.take(inner(path), net);
        while !tools.grower.grow(space, path, growth, 1, budget)
            && tools.grower.encroach(space, path, growth, budget)
        {}
        let fits = growth.steps.contains(graph.steps.along(path));
        if fits {
            self.forest.join(graph, fork as usize, inner(path), root);
        } else {
            space.board.release(inner(path), net);
        }
        fits
    }

    /// Lists the nodes from which `root` may be reached in time by at most `room` steps, going by
    /// `distance`.
    fn list_forks(
        &mut self,
        graph: &Graph,
        root: usize,
        room: u32,
        distance: impl Fn(ArcId) -> Option<u32>,
    ) {
        let Node { arc, spot, .. } = self.forest.nodes[root];
        let span = self.forest.span(graph, root);
        // A branch ends on the root's own arc, so the root is no fork for itself.
        let shortest = graph.steps.of(arc);
        self.forks.clear();
        for (index, node) in self.forest.nodes.iter().enumerate() {
            let missing = span.least.saturating_sub(node.steps);
            let most = room.min(span.most.saturating_sub(node.steps));
            if missing.max(shortest) <= most
                && node.spot.spacing(spot).fewest_steps() <= most
                && !self.forest.is_sink(index)
            {
                let least = distance(node.arc).map(|distance| distance.max(missing));
                self.forks.extend(
                    least
                        .filter(|&least| least <= most)
                        .map(|least| (least, index as u32)),
                );
            }
        }
    }
}
