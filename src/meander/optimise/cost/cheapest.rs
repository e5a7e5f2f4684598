//! Finds the path of least cost for one connection. If the connection requires no length, A* finds
//! the path. Otherwise a branch-and-bound search runs over the connection's corridor.

use super::objective::Cost;
use super::sharing::other_entries;
use crate::meander::prove::sat::{ALL_LENGTHS, CorridorNode, Corridors, PathRules};
use crate::mesh::{ArcId, Graph};
use crate::problem::{Anchor, End, Length, NetPins};
use crate::search::{Budget, Dijkstra, Stamped};
use crate::support::hash::stable_hash;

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

    /// Whether the search for this connection charges a path for the couplers that it passes twice.
    /// Branch and bound knows the path so far, and can do so. A* cannot.
    pub(super) fn sees_own_sharing(self) -> bool {
        self.length.is_some()
    }

    /// What the search for this connection charges for `path`.
    pub(super) fn charge(self, graph: &Graph, cost: &Cost<'_>, path: &[ArcId]) -> u64 {
        let own_sharing = self.sees_own_sharing().then(|| cost.among(graph, &[path]));
        cost.along(graph, path) + own_sharing.unwrap_or(0)
    }
}

/// The inputs of one search for a cheapest path.
#[derive(Clone, Copy)]
pub(super) struct PathQuery<'a> {
    pub(super) graph: &'a Graph,
    pub(super) cost: &'a Cost<'a>,
    pub(super) line: TwoPin,
    /// Arcs that the path must not use.
    pub(super) banned: &'a [ArcId],
    /// The cost to beat. The search returns a path only if its cost is below this value.
    pub(super) ceiling: u64,
    /// A random number that picks among equally cheap paths of a required length. Without it, the
    /// search always picks the same one.
    pub(super) salt: Option<u32>,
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
    /// For each waveguide, the arc by which it lies on the path that the branch-and-bound search is
    /// extending.
    on_path: Stamped<Option<ArcId>>,
}

/// A node that the branch-and-bound search has not entered yet.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Pending {
    /// A lower bound on the cost of any complete path that continues through this node.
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
            Anchor::Arc(pin) if self.banned.contains(&pin) => Vec::new(),
            Anchor::Arc(pin) => vec![pin],
            _ => ports.filter(|&port| self.is_open(port)).collect(),
        }
    }
}

impl Cheapest {
    /// Searches for the cheapest path. If the connection has no required length, the result may be
    /// illegal, because it may use a waveguide in both directions. The result's cost is still a
    /// lower bound on the cost of every legal path.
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

    /// Finds the walk with the least cost, for a connection that requires no length. The cost must
    /// be below `query.ceiling`.
    fn a_star(&mut self, query: PathQuery<'_>, budget: &mut Budget) -> Option<Vec<ArcId>> {
        let PathQuery { graph, cost, .. } = query;
        let pin = query.line.to.arc();
        let goal = pin.map(|pin| graph.lookahead.goal_in_passes(pin));
        let estimate = |arc| {
            let passes = goal.map_or(0, |goal| goal.steps_from(arc));
            cost.least_of_steps(graph, passes)
        };
        self.dijkstra.start(graph.arc_count(), []);
        for start in query.pins(End::Source) {
            let first = cost.of_start(graph, start);
            self.dijkstra
                .add_start(start.index(), first, estimate(start));
        }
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
                let step = cost.of_step(graph, next);
                let is_queued = self.dijkstra.offer(at, next.index(), step, estimate(next));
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
        let most = query
            .cost
            .longest_below(graph, query.ceiling)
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
        let bounds = CostBounds::new(nodes, query);
        let mut stack = bounds.starts();
        let mut ceiling = query.ceiling;
        let mut path: Vec<ArcId> = Vec::new();
        let mut best = None;
        self.on_path.reset(query.graph.arc_count() / 2);
        while let Some(pending) = stack.pop() {
            let node = &nodes[pending.node];
            for arc in path.drain(pending.depth..) {
                self.on_path.set(arc.waveguide(), None);
            }
            if pending.bound >= ceiling || self.arc_on(node.arc).is_some() {
                continue;
            }
            if !budget.push_at(node.arc) {
                break;
            }
            path.push(node.arc);
            self.on_path.set(node.arc.waveguide(), Some(node.arc));
            if !node.is_end {
                let penalty = self.penalty_ahead(query, node.arc);
                stack.extend(bounds.children(&pending, penalty));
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

    /// The arc by which the path so far uses the waveguide of `arc`, if it does.
    #[inline]
    fn arc_on(&self, arc: ArcId) -> Option<ArcId> {
        self.on_path.get(arc.waveguide()).flatten()
    }

    /// The penalty for passing the coupler ahead of `last`, which is the last arc of the path so
    /// far. There is one if the path has passed that coupler before.
    #[inline]
    fn penalty_ahead(&self, query: PathQuery<'_>, last: ArcId) -> u64 {
        let is_on_path = |entry| self.arc_on(entry) == Some(entry);
        let is_shared = |_: &u64| other_entries(query.graph, last).any(is_on_path);
        query.cost.penalty().filter(is_shared).unwrap_or(0)
    }
}

/// A corridor, and for each of its nodes a lower bound on the remaining cost.
struct CostBounds<'a> {
    nodes: &'a [CorridorNode],
    query: PathQuery<'a>,
    /// For each node, the cost of the cheapest walk from there to an end. Such a walk may use a
    /// waveguide twice, and pays nothing for passing a coupler twice.
    rests: Vec<u64>,
}

impl<'a> CostBounds<'a> {
    fn new(nodes: &'a [CorridorNode], query: PathQuery<'a>) -> Self {
        let mut bounds = Self {
            nodes,
            query,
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

    /// The cost of entering the node `next`, plus the least cost from there to an end.
    #[inline]
    fn by_way_of(&self, next: u32) -> u64 {
        let PathQuery { graph, cost, .. } = self.query;
        cost.of_step(graph, self.nodes[next as usize].arc) + self.rests[next as usize]
    }

    /// The nodes on which a path can start, the cheapest last.
    fn starts(&self) -> Vec<Pending> {
        let PathQuery { graph, cost, .. } = self.query;
        let mut starts: Vec<_> = (0..self.nodes.len())
            .filter(|&node| self.nodes[node].is_start)
            .map(|node| Pending {
                bound: cost.of_start(graph, self.nodes[node].arc) + self.rests[node],
                node,
                depth: 0,
            })
            .collect();
        starts.sort_unstable_by(|one, other| other.cmp(one));
        starts
    }

    /// The nodes that follow `parent`, each charged with `penalty`. The cheapest node comes last,
    /// so that it is popped from a stack first.
    #[inline]
    fn children(&self, parent: &Pending, penalty: u64) -> impl Iterator<Item = Pending> + use<> {
        let spent = parent.bound - self.rests[parent.node] + penalty;
        let child = |next: u32| Pending {
            bound: spent + self.by_way_of(next),
            node: next as usize,
            depth: parent.depth + 1,
        };
        let mut children = self.nodes[parent.node].next.map(|next| next.map(child));
        if self.tries_bar_first(&children) {
            children.reverse();
        }
        children.into_iter().flatten()
    }

    /// Whether the first of `children`, which leaves its coupler in bar, is to be entered first.
    #[inline]
    fn tries_bar_first(&self, children: &[Option<Pending>; 2]) -> bool {
        match (self.query.salt, children) {
            (Some(salt), [Some(bar), Some(cross)]) if bar.bound == cross.bound => {
                let noise = stable_hash(&(salt ^ bar.node as u32).to_le_bytes());
                noise.count_ones().is_multiple_of(2)
            }
            (_, [bar, cross]) => bar < cross,
        }
    }
}
