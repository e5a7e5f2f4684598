//! The job for `schedule::branch`. The goal is to join one loose piece to its tree by a new branch.

use super::forest::{Forest, Fork, TreeNode};
use crate::meander::connect::{Growth, Link, PricedRequest};
use crate::meander::context::Context;
use crate::mesh::{ArcId, Graph, Waveguides};
use crate::search::{Budget, Ends, PathAllowance, Span, inner};
use crate::support::random::Random;

/// If a branch needs a detour of at most this length, the search looks directly for the required
/// length. For a longer detour, the shortest path is found and then grown.
const DIRECT_SLACK: Waveguides = Waveguides(20);
/// How many forks are tried for one branch, the cheapest first. If these forks fail, further forks
/// rarely succeed.
const FORKS_TRIED: usize = 16;
/// The amount by which a branch may exceed the shortest possible branch from the same fork. A
/// greater amount gives longer trees.
const BRANCH_SLACK: Waveguides = Waveguides(6);
/// The number of search nodes allowed for one fork. A longer branch is allowed more nodes. The
/// limit is low because trying another fork works better than searching deeper.
const BRANCH_NODES: PathAllowance = PathAllowance::new(20, 2);
/// The number of nodes allowed for a `probe_aimed` search from one fork, as a multiple of
/// `BRANCH_NODES`.
const AIMED_SHARE: u64 = 2;
/// The number of pushes allowed for growing a branch, as a multiple of `BRANCH_NODES`.
const GROWN_SHARE: u64 = 20;
/// At first, `join_round_walls` measures distances only within this radius of the loose piece. Each
/// later try doubles the radius.
const FIRST_REACH: Waveguides = Waveguides(16);

/// The job of joining one loose piece to its tree. Each method that tries to join the piece returns
/// whether it succeeded.
pub(in crate::meander) struct Branching<'a> {
    context: &'a mut Context,
    graph: &'a Graph,
    forest: &'a mut Forest,
    /// The first node of the loose piece.
    root: usize,
    /// The number of forks to skip, starting with the cheapest.
    skip: usize,
}

impl<'a> Branching<'a> {
    pub(super) fn new(
        context: &'a mut Context,
        graph: &'a Graph,
        forest: &'a mut Forest,
        root: usize,
        skip: usize,
    ) -> Self {
        Self {
            context,
            graph,
            forest,
            root,
            skip,
        }
    }

    /// Joins the piece to the tree by a branch of free waveguides, using the lookahead to estimate
    /// distances.
    pub(in crate::meander) fn join_directly(&mut self, budget: &mut Budget) -> bool {
        let graph = self.graph;
        self.list_open_forks(u32::MAX);
        self.try_forks(|context, link, nodes, branch| {
            let answer = context.probe(graph, link, nodes, 0, budget);
            context.depth_first.copy_path(link, branch);
            answer.is_found()
        })
    }

    /// Joins the piece to the tree by a branch of free waveguides that has at most `most_steps`.
    ///
    /// The search runs from the piece to the fork. A random search makes its detours first, so the
    /// detours then lie near the piece, where they offer forks to the sinks nearby.
    pub(super) fn join_backwards(&mut self, most_steps: u32, budget: &mut Budget) -> bool {
        let graph = self.graph;
        self.list_open_forks(most_steps);
        // Forks that are equally cheap are tried in a random order.
        self.context.rng.shuffle(&mut self.forest.forks);
        self.try_forks(|context, link, nodes, branch| {
            context.probe_backwards(graph, link, nodes, branch, budget)
        })
    }

    /// Joins the piece to the tree through free waveguides. The search is guided by measured
    /// distances, which take obstacles into account. Distances are measured only within a radius of
    /// the piece, and the radius doubles after each failure.
    pub(in crate::meander) fn join_round_walls(&mut self, budget: &mut Budget) -> bool {
        let graph = self.graph;
        let to = self.root_arc();
        let most = self.forest.span(graph, self.root).most;
        let mut reach = graph.steps.for_waveguides(FIRST_REACH);
        let mut reached_before = 0;
        while reach < 4 * most.min(graph.capacity() as u32) && !budget.is_spent() {
            let reached = self.context.measure_distances(graph, to, reach, budget);
            let distance = |arc| self.context.distances.steps_from(arc);
            self.forest.list_forks(graph, self.root, reach, distance);
            if self.try_forks(|context, link, nodes, branch| {
                aim_or_grow(context, graph, link, nodes, branch, budget)
            }) {
                return true;
            }
            let is_walled_in = reached == reached_before
                && Waveguides(reached as u32) < graph.steps.in_waveguides(reach);
            if is_walled_in {
                break;
            }
            reached_before = reached;
            reach *= 2;
        }
        false
    }

    /// Joins the piece by the cheapest path, which may take waveguides from other nets. The search
    /// for that path has a limit of `pushes`.
    pub(in crate::meander) fn join_through_nets(
        &mut self,
        pushes: u64,
        budget: &mut Budget,
    ) -> bool {
        let graph = self.graph;
        let net = self.forest.net;
        let mut path = Vec::new();
        let Some(fork) = budget.within(pushes, |it| self.cheapest_branch(&mut path, it)) else {
            return false;
        };
        let span = self.forest.span(graph, self.root);
        let behind = self.forest.nodes[fork].steps;
        let steps = Span {
            least: span.least.saturating_sub(behind),
            most: span.most - behind,
        };
        let growth = Growth { net, steps };
        let context = &mut *self.context;
        context.board.take(inner(&path), net);
        while !context.grow(graph, &mut path, growth, 1, budget)
            && context.encroach(graph, &mut path, growth, budget)
        {}
        let fits = steps.contains(graph.steps.along(&path));
        if fits {
            self.forest.join(graph, fork, inner(&path), self.root);
        } else {
            context.board.release(inner(&path), net);
        }
        fits
    }

    fn root_arc(&self) -> ArcId {
        self.forest.nodes[self.root].arc
    }

    /// Lists the forks from which a branch of free waveguides might reach the piece within
    /// `most_steps`. A fork's distance is measured by way of its free exit, because the tree itself
    /// holds the other exit.
    fn list_open_forks(&mut self, most_steps: u32) {
        let graph = self.graph;
        let to = self.root_arc();
        let goal = graph.lookahead.goal(to);
        let distance = |arc| {
            let exits = graph.successors(arc).iter().copied();
            let open = exits.filter(|&exit| exit == to || self.context.board.is_free(exit));
            open.map(|exit| graph.steps.of(exit) + goal.steps_from(exit))
                .min()
        };
        self.forest
            .list_forks(graph, self.root, most_steps, distance);
    }

    /// Finds the cheapest path from any fork to the piece, and returns that fork's node. The path
    /// goes into `path`, and may be too short.
    fn cheapest_branch(&mut self, path: &mut Vec<ArcId>, budget: &mut Budget) -> Option<usize> {
        let graph = self.graph;
        let to = self.root_arc();
        let span = self.forest.span(graph, self.root);
        let goal = graph.lookahead.goal(to);
        let distance = |arc| Some(goal.steps_from(arc));
        self.forest.list_forks(graph, self.root, u32::MAX, distance);
        let Forest { nodes, forks, .. } = &*self.forest;
        let start = |fork: &Fork| {
            let TreeNode { arc, steps, .. } = nodes[fork.node as usize];
            (arc, steps)
        };
        let starts: Vec<_> = forks.iter().map(start).collect();
        let detour = |&(arc, steps): &_| span.least.saturating_sub(steps + goal.steps_from(arc));
        let least_detour = starts.iter().map(detour).min();
        let request = PricedRequest {
            net: self.forest.net,
            starts: &starts,
            to,
            steps: span,
            may_rip_up: true,
        };
        let is_found = match least_detour {
            Some(steps) if graph.steps.in_waveguides(steps) <= DIRECT_SLACK => {
                self.context.cheapest(graph, request, path, budget)
            }
            _ => self.context.cheapest_seed(graph, request, path, budget),
        };
        if !is_found {
            return None;
        }
        let place = starts.iter().position(|&(arc, _)| arc == path[0])?;
        Some(forks[place].node as usize)
    }

    /// Calls `search` for each listed fork, cheapest first, until a call puts a branch on the
    /// board. Adds that branch to the tree. The arguments of `search` include a link, a limit on
    /// the number of search nodes, and a buffer for the branch.
    fn try_forks(
        &mut self,
        mut search: impl FnMut(&mut Context, Link, u64, &mut Vec<ArcId>) -> bool,
    ) -> bool {
        let graph = self.graph;
        let to = self.root_arc();
        let span = self.forest.span(graph, self.root);
        let slack = graph.steps.for_waveguides(BRANCH_SLACK);
        let skip = self.skip.min(self.forest.forks.len() / 2);
        for turn in 0..skip + FORKS_TRIED {
            let Some(Fork { node, least }) = self.forest.take_cheapest_fork() else {
                break;
            };
            let fork = self.forest.nodes[node as usize];
            let most = (span.most - fork.steps).min(least + slack);
            let ends = Ends::new(fork.arc, to);
            let link = Link::new(self.forest.net, ends, Span { least, most });
            let nodes = BRANCH_NODES.at(link.size(graph));
            if turn >= skip && search(self.context, link, nodes, &mut self.forest.branch) {
                self.forest.join_by_branch(graph, node as usize, self.root);
                return true;
            }
        }
        false
    }
}

/// Finds a branch, and returns whether it succeeded. If the branch needs only a short detour, a
/// depth-first search looks directly for the required length. Otherwise the shortest path is found
/// and then grown.
fn aim_or_grow(
    context: &mut Context,
    graph: &Graph,
    link: Link,
    nodes: u64,
    branch: &mut Vec<ArcId>,
    budget: &mut Budget,
) -> bool {
    let slack = graph.steps.for_waveguides(DIRECT_SLACK);
    let distance = context.distances.steps_from(link.from);
    if distance.is_some_and(|distance| link.steps.least <= distance + slack) {
        let answer = context.probe_aimed(graph, link, AIMED_SHARE * nodes, budget);
        context.depth_first.copy_path(link, branch);
        return answer.is_found();
    }
    budget.within(GROWN_SHARE * nodes, |budget| {
        context.route_and_grow(graph, link, branch, budget)
    })
}
