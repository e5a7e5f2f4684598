//! Finds the path of least loss for one connection. If the connection requires no length, A* finds
//! the path. Otherwise a branch-and-bound search runs over the connection's corridor.

use crate::meander::prove::sat::{ALL_LENGTHS, CorridorNode, Corridors, PathRules};
use crate::mesh::{ArcId, Graph};
use crate::problem::{Anchor, End, Length, LossTable, NetPins};
use crate::search::{Budget, Dijkstra, Stamped};

/// The estimated memory for each node of a corridor.
const BYTES_PER_NODE: u64 = 64;
/// The maximum number of nodes in a corridor. The search would never finish in a larger corridor,
/// and just building that corridor could exceed a time limit.
const MOST_NODES: u64 = 1_000_000;

/// A connection in which each end is either a fixed arc or a free choice of port. The graph must
/// mark the fixed arcs as held.
#[derive(Clone, Copy)]
pub(super) struct TwoPin {
    pub(super) from: Anchor,
    pub(super) to: Anchor,
    pub(super) length: Option<Length>,
}

impl TwoPin {
    /// Converts `net` to a connection. Returns `None` if the net has several sinks, starts or ends
    /// at a splitter, or is a drain.
    pub(super) fn of(net: &NetPins<Anchor>) -> Option<Self> {
        let is_plain = net.is_line()
            && net
                .pins()
                .all(|pin| matches!(pin, Anchor::Arc(_) | Anchor::AnyPort));
        is_plain.then(|| Self {
            from: net.source,
            to: net.sinks[0].arc,
            length: net.sinks[0].length,
        })
    }
}

/// The inputs of one search for a cheapest path.
#[derive(Clone, Copy)]
pub(super) struct PathQuery<'a> {
    pub(super) graph: &'a Graph,
    pub(super) losses: &'a LossTable,
    pub(super) line: TwoPin,
    /// Arcs that the path must not use.
    pub(super) banned: &'a [ArcId],
    /// The loss to beat. The search returns a path only if its loss is below this value.
    pub(super) ceiling: u64,
}

/// The result of one search for a cheapest path.
pub(super) struct Searched {
    /// The cheapest path that was found below the ceiling, if any.
    pub(super) path: Option<Vec<ArcId>>,
    /// Whether the search ran to its end, which proves that no other path is cheaper.
    pub(super) is_complete: bool,
}

/// The search for cheapest paths, with tables that are reused from one search to the next.
#[derive(Default)]
pub(super) struct Cheapest {
    corridors: Corridors,
    dijkstra: Dijkstra,
    /// For each waveguide, whether it lies on the path that the branch-and-bound search is
    /// extending.
    is_on_path: Stamped<bool>,
}

/// A node that the branch-and-bound search has not entered yet.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Pending {
    /// A lower bound on the loss of any complete path that continues through this node.
    bound: u64,
    node: usize,
    /// The number of arcs on the path before this node.
    depth: usize,
}

impl PathQuery<'_> {
    fn is_open(&self, arc: ArcId) -> bool {
        !self.graph.is_held(arc) && !self.banned.contains(&arc)
    }

    /// The possible arcs for one end of the path. `end` selects the source or the sink.
    fn pins(&self, end: End) -> Vec<ArcId> {
        let ports = self.graph.ports().iter().map(|&port| end.facing_in(port));
        match [self.line.from, self.line.to][end] {
            Anchor::Arc(pin) => vec![pin],
            _ => ports.filter(|&port| self.is_open(port)).collect(),
        }
    }
}

impl Cheapest {
    /// Searches for the cheapest path. If the connection has no required length, the result may be
    /// illegal, because it may use a waveguide in both directions. The result's loss is still a
    /// lower bound on the loss of every legal path.
    pub(super) fn find(&mut self, query: PathQuery<'_>, budget: &mut Budget) -> Searched {
        const NOT_BEGUN: Searched = Searched {
            path: None,
            is_complete: false,
        };
        if !budget.push() {
            return NOT_BEGUN;
        }
        let path = match query.line.length {
            None => self.a_star(query, budget),
            Some(length) => match self.corridor(query, length, budget) {
                Some(nodes) => self.branch_and_bound(query, &nodes, budget),
                None => return NOT_BEGUN,
            },
        };
        Searched {
            path,
            is_complete: !budget.is_spent(),
        }
    }

    /// Finds the walk with the least loss, for a connection that requires no length. The loss must
    /// be below `query.ceiling`.
    fn a_star(&mut self, query: PathQuery<'_>, budget: &mut Budget) -> Option<Vec<ArcId>> {
        let PathQuery { graph, losses, .. } = query;
        let pin = query.line.to.arc();
        let goal = pin.map(|pin| graph.lookahead.goal_in_passes(pin));
        let estimate = |arc| {
            let passes = goal.map_or(0, |goal| goal.steps_from(arc));
            losses.least.saturating_mul(passes.into())
        };
        let starts = query.pins(End::Source).into_iter();
        let starts = starts.map(|start| (start.index(), estimate(start)));
        self.dijkstra.start(graph.arc_count(), starts);
        while let Some(at) = self.dijkstra.settle()
            && at.key < query.ceiling
        {
            let arc = ArcId(at.node as u32);
            if pin.map_or(graph.leaves_by_named_port(arc), |pin| pin == arc) {
                let nodes = self.dijkstra.path_to(at.node).into_iter();
                return Some(nodes.map(|node| ArcId(node as u32)).collect());
            }
            for &next in graph.successors(arc) {
                if !query.is_open(next) && pin != Some(next) {
                    continue;
                }
                let loss = losses.behind(next);
                let is_queued = self.dijkstra.offer(at, next.index(), loss, estimate(next));
                if is_queued && !budget.push_at(next) {
                    return None;
                }
            }
        }
        None
    }

    /// The corridor of the connection at `length`, or `None` if it does not fit the budget.
    fn corridor(
        &mut self,
        query: PathQuery<'_>,
        length: Length,
        budget: &mut Budget,
    ) -> Option<Vec<CorridorNode>> {
        let graph = query.graph;
        // Every arc after the first adds at least the chip's lowest coupler loss, so the ceiling on
        // the loss limits the number of arcs.
        let affordable = query
            .ceiling
            .checked_div(query.losses.least)
            .map_or(u64::MAX, |passes| passes + 1);
        let most = affordable
            .saturating_mul(graph.steps.longest_of_all.into())
            .min(length.most.into())
            .min(graph.capacity() as u64) as u32;
        let rules = PathRules {
            starts: &query.pins(End::Source),
            ends: &query.pins(End::Sink),
            pin: query.line.to.arc(),
            length: Length { most, ..length },
            slack: Some(ALL_LENGTHS),
            grain: graph.steps.grain(),
        };
        let room = (budget.max_bytes() / BYTES_PER_NODE)
            .min(budget.allotment())
            .min(MOST_NODES) as usize;
        let nodes = self
            .corridors
            .of(graph, &rules, |arc| query.is_open(arc), room, budget);
        budget.charge(nodes.as_ref().map_or(room, Vec::len) as u64);
        nodes.filter(|_| budget.has_time())
    }

    /// The cheapest legal path through the corridor `nodes`, by depth-first search. A branch is cut
    /// if even the cheapest walk from there to an end cannot beat the best path so far.
    fn branch_and_bound(
        &mut self,
        query: PathQuery<'_>,
        nodes: &[CorridorNode],
        budget: &mut Budget,
    ) -> Option<Vec<ArcId>> {
        let bounds = LossBounds::new(nodes, query.losses);
        let mut stack = bounds.starts();
        let mut ceiling = query.ceiling;
        let mut path: Vec<ArcId> = Vec::new();
        let mut best = None;
        self.is_on_path.reset(query.graph.arc_count() / 2);
        while let Some(pending) = stack.pop() {
            let node = &nodes[pending.node];
            for arc in path.drain(pending.depth..) {
                self.is_on_path.set(arc.waveguide(), false);
            }
            if pending.bound >= ceiling || self.is_on_path.get(node.arc.waveguide()) == Some(true) {
                continue;
            }
            if !budget.push_at(node.arc) {
                break;
            }
            path.push(node.arc);
            self.is_on_path.set(node.arc.waveguide(), true);
            if !node.is_end {
                stack.extend(bounds.children(&pending));
                continue;
            }
            // A node may represent several lengths, so check that the path's actual length is
            // allowed.
            let length = query.graph.path_length(&path);
            if query.line.length.is_none_or(|it| it.contains(length)) {
                ceiling = pending.bound;
                best = Some(path.clone());
            }
        }
        best
    }
}

/// A corridor, and for each of its nodes a lower bound on the remaining loss.
struct LossBounds<'a> {
    nodes: &'a [CorridorNode],
    losses: &'a LossTable,
    /// For each node, the loss of the cheapest walk from there to an end. Such a walk may use a
    /// waveguide twice.
    rests: Vec<u64>,
}

impl<'a> LossBounds<'a> {
    fn new(nodes: &'a [CorridorNode], losses: &'a LossTable) -> Self {
        let mut bounds = Self {
            nodes,
            losses,
            rests: vec![0; nodes.len()],
        };
        for (index, node) in nodes.iter().enumerate().rev() {
            if !node.is_end {
                let ways = node.onward().map(|(next, _)| bounds.by_way_of(next));
                bounds.rests[index] = ways.min().unwrap_or(0);
            }
        }
        bounds
    }

    /// The loss of entering the node `next`, plus the least loss from there to an end.
    #[inline]
    fn by_way_of(&self, next: u32) -> u64 {
        self.losses.behind(self.nodes[next as usize].arc) + self.rests[next as usize]
    }

    /// The nodes on which a path can start, the cheapest last.
    fn starts(&self) -> Vec<Pending> {
        let mut starts: Vec<_> = (0..self.nodes.len())
            .filter(|&node| self.nodes[node].is_start)
            .map(|node| Pending {
                bound: self.rests[node],
                node,
                depth: 0,
            })
            .collect();
        starts.sort_unstable_by(|one, other| other.cmp(one));
        starts
    }

    /// The nodes that follow `parent`. The cheapest node comes last, so that it is popped from a
    /// stack first.
    #[inline]
    fn children(&self, parent: &Pending) -> impl Iterator<Item = Pending> + use<> {
        let spent = parent.bound - self.rests[parent.node];
        let child = |next: u32| Pending {
            bound: spent + self.by_way_of(next),
            node: next as usize,
            depth: parent.depth + 1,
        };
        let mut children = self.nodes[parent.node].next.map(|next| next.map(child));
        if children[0] < children[1] {
            children.reverse();
        }
        children.into_iter().flatten()
    }
}
