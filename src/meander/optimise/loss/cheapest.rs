//! The path of least loss for one connection: A* if it has no length, and else branch and bound
//! over its corridor.

use crate::meander::prove::sat::{ALL_LENGTHS, Corridors, Node, PathRules};
use crate::mesh::{ArcId, Graph};
use crate::problem::{Anchor, End, Length, LossTable, NetPins};
use crate::search::{Budget, Dijkstra, Stamped};

const BYTES_PER_NODE: u64 = 64;
/// A larger corridor is never searched to its end, and takes longer to lay out than a time limit
/// may be overrun.
const MOST_NODES: u64 = 1_000_000;

/// A connection between arcs or any ports. The graph must hold those that are arcs.
#[derive(Clone, Copy)]
pub(super) struct TwoPin {
    pub(super) from: Anchor,
    pub(super) to: Anchor,
    pub(super) length: Option<Length>,
}

impl TwoPin {
    pub(super) fn of(net: &NetPins<Anchor>) -> Option<Self> {
        let is_plain = net.sinks.len() == 1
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

/// What one search is for.
#[derive(Clone, Copy)]
pub(super) struct Request<'a> {
    pub(super) graph: &'a Graph,
    pub(super) losses: &'a LossTable,
    pub(super) line: TwoPin,
    pub(super) banned: &'a [ArcId],
    /// Only a path that loses less is of use.
    pub(super) ceiling: u64,
}

pub(super) struct Searched {
    /// The cheapest that was found under the ceiling.
    pub(super) path: Option<Vec<ArcId>>,
    /// Whether it is proved that no path is cheaper.
    pub(super) is_complete: bool,
}

#[derive(Default)]
pub(super) struct Cheapest {
    corridors: Corridors,
    dijkstra: Dijkstra,
    is_on_path: Stamped<bool>,
}

/// A node that branch and bound has yet to enter.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Pending {
    /// No whole path through it loses less.
    bound: u64,
    node: usize,
    /// The arcs before it.
    depth: usize,
}

impl Request<'_> {
    fn is_open(&self, arc: ArcId) -> bool {
        !self.graph.is_held(arc) && !self.banned.contains(&arc)
    }

    /// The arcs that may be at this end of the path.
    fn pins(&self, end: End) -> Vec<ArcId> {
        let ports = self.graph.ports().iter().map(|&port| end.facing_in(port));
        match [self.line.from, self.line.to][end] {
            Anchor::Arc(pin) => vec![pin],
            _ => ports.filter(|&port| self.is_open(port)).collect(),
        }
    }
}

impl Cheapest {
    /// A path without a length may use a waveguide in both directions; nothing legal is cheaper.
    pub(super) fn find(&mut self, request: Request<'_>, budget: &mut Budget) -> Searched {
        const NOT_BEGUN: Searched = Searched {
            path: None,
            is_complete: false,
        };
        if !budget.push() {
            return NOT_BEGUN;
        }
        let path = match request.line.length {
            None => self.a_star(request, budget),
            Some(length) => match self.corridor(request, length, budget) {
                Some(nodes) => self.branch_and_bound(request, &nodes, budget),
                None => return NOT_BEGUN,
            },
        };
        Searched {
            path,
            is_complete: !budget.is_spent(),
        }
    }

    fn a_star(&mut self, request: Request<'_>, budget: &mut Budget) -> Option<Vec<ArcId>> {
        let Request {
            graph,
            losses,
            ceiling,
            ..
        } = request;
        let pin = request.line.to.arc();
        let goal = pin.map(|pin| graph.lookahead.goal_in_passes(pin));
        let estimate = |arc| {
            goal.map_or(0, |goal| {
                losses.least.saturating_mul(goal.steps_from(arc).into())
            })
        };
        let starts = request
            .pins(End::Source)
            .into_iter()
            .map(|start| (start.index(), estimate(start)));
        self.dijkstra.start(graph.arc_count(), starts);
        while let Some(at) = self.dijkstra.settle().filter(|at| at.key < ceiling) {
            let arc = ArcId(at.node as u32);
            if pin.map_or(graph.is_way_out(arc), |pin| pin == arc) {
                return Some(
                    self.dijkstra
                        .path_to(at.node)
                        .into_iter()
                        .map(|node| ArcId(node as u32))
                        .collect(),
                );
            }
            for &next in graph
                .successors(arc)
                .iter()
                .filter(|&&next| request.is_open(next) || pin == Some(next))
            {
                if self
                    .dijkstra
                    .offer(at, next.index(), losses.behind(next), estimate(next))
                    && !budget.push_at(next)
                {
                    return None;
                }
            }
        }
        None
    }

    /// `None` if the budget has no room for it.
    fn corridor(
        &mut self,
        request: Request<'_>,
        length: Length,
        budget: &mut Budget,
    ) -> Option<Vec<Node>> {
        let graph = request.graph;
        // Every arc but the first has a loss.
        let affordable = request
            .ceiling
            .checked_div(request.losses.least)
            .map_or(u64::MAX, |passes| passes + 1);
        let most = affordable
            .saturating_mul(graph.steps.longest_of_all.into())
            .min(length.most.into())
            .min(graph.capacity() as u64) as u32;
        let rules = PathRules {
            starts: &request.pins(End::Source),
            ends: &request.pins(End::Sink),
            pin: request.line.to.arc(),
            length: Length { most, ..length },
            slack: Some(ALL_LENGTHS),
            grain: graph.steps.grain(),
        };
        let room = (budget.max_bytes() / BYTES_PER_NODE)
            .min(budget.allotment())
            .min(MOST_NODES) as usize;
        let nodes = self
            .corridors
            .of(graph, &rules, |arc| request.is_open(arc), room, budget);
        budget.charge(nodes.as_ref().map_or(room, Vec::len) as u64);
        nodes.filter(|_| budget.has_time())
    }

    /// Depth first. The bound is the cheapest way on to the end if waveguides could be used again.
    fn branch_and_bound(
        &mut self,
        request: Request<'_>,
        nodes: &[Node],
        budget: &mut Budget,
    ) -> Option<Vec<ArcId>> {
        let Request {
            graph,
            losses,
            mut ceiling,
            ..
        } = request;
        let by_way_of = |rests: &[u64], next: u32| {
            losses.behind(nodes[next as usize].arc) + rests[next as usize]
        };
        let mut rests = vec![0; nodes.len()];
        for (index, node) in nodes
            .iter()
            .enumerate()
            .rev()
            .filter(|(_, node)| !node.is_end)
        {
            rests[index] = node
                .onward()
                .map(|(next, _)| by_way_of(&rests, next))
                .min()
                .unwrap_or(0);
        }
        let starts = (0..nodes.len()).filter(|&node| nodes[node].is_start);
        let mut stack: Vec<_> = starts
            .map(|node| Pending {
                bound: rests[node],
                node,
                depth: 0,
            })
            .collect();
        stack.sort_unstable_by(|one, other| other.cmp(one));
        let mut path: Vec<ArcId> = Vec::new();
        let mut best = None;
        self.is_on_path.reset(graph.arc_count() / 2);
        while let Some(Pending {
            bound,
            node: index,
            depth,
        }) = stack.pop()
        {
            let node = &nodes[index];
            path.drain(depth..)
                .for_each(|arc| self.is_on_path.set(arc.waveguide(), false));
            if bound >= ceiling || self.is_on_path.get(node.arc.waveguide()) == Some(true) {
                continue;
            }
            if !budget.push_at(node.arc) {
                break;
            }
            path.push(node.arc);
            self.is_on_path.set(node.arc.waveguide(), true);
            if node.is_end {
                // A node may stand for several lengths, not all of them allowed.
                let length = graph.path_length(&path);
                if request.line.length.is_none_or(|it| it.contains(length)) {
                    ceiling = bound;
                    best = Some(path.clone());
                }
                continue;
            }
            let spent = bound - rests[index];
            let pending = |next: u32| Pending {
                bound: spent + by_way_of(&rests, next),
                node: next as usize,
                depth: depth + 1,
            };
            let mut onward = node.next.map(|next| next.map(pending));
            // The cheaper way goes on the stack last, to be entered first.
            if onward[0] < onward[1] {
                onward.reverse();
            }
            stack.extend(onward.into_iter().flatten());
        }
        best
    }
}
