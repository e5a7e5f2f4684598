//! The path of least loss for one connection: A* if it has no length, and else branch and bound over its corridor.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::corridor::{Course, NONE, Node, Surveyor};
use crate::mesh::{ArcId, Graph};
use crate::problem::{Anchor, Length, NetPins, Tolls};
use crate::search::{Budget, Stamped};

const BYTES_PER_NODE: u64 = 64;
/// A larger corridor is never searched to its end, and takes longer to survey than a time limit may be overrun.
const MOST_NODES: u64 = 1_000_000;

/// A connection between arcs or any ports. The graph must hold those that are arcs.
#[derive(Clone, Copy)]
pub(crate) struct Leg {
    pub(crate) from: Anchor,
    pub(crate) to: Anchor,
    pub(crate) length: Option<Length>,
}

impl Leg {
    pub(crate) fn of(net: &NetPins<Anchor>) -> Option<Self> {
        let is_plain = net.sinks.len() == 1 && net.pins().all(|pin| matches!(pin, Anchor::Arc(_) | Anchor::AnyPort));
        is_plain.then(|| Self { from: net.source, to: net.sinks[0].arc, length: net.sinks[0].length })
    }
}

/// What one search is for.
#[derive(Clone, Copy)]
pub(super) struct Request<'a> {
    pub(super) graph: &'a Graph,
    pub(super) tolls: &'a Tolls,
    pub(super) leg: Leg,
    pub(super) banned: &'a [ArcId],
    /// Only a path that loses less is of use.
    pub(super) ceiling: u64,
}

#[derive(Default)]
pub(crate) struct Cheapest {
    surveyor: Surveyor,
    /// For each arc, the least toll to it so far, and the arc before it then.
    reached: Stamped<(u64, ArcId)>,
    is_on_path: Stamped<bool>,
}

impl Request<'_> {
    fn is_open(&self, arc: ArcId) -> bool {
        !self.graph.is_held(arc) && !self.banned.contains(&arc)
    }

    fn pins(&self, anchor: Anchor, is_source: bool) -> Vec<ArcId> {
        let ports = self.graph.ports().iter().map(|&port| if is_source { port } else { port.opposite() });
        anchor.arc().map_or_else(|| ports.filter(|&port| self.is_open(port)).collect(), |arc| vec![arc])
    }
}

impl Cheapest {
    /// The cheapest path under the ceiling, and whether the search was complete. A path without a length may use a
    /// waveguide in both directions; nothing legal is cheaper.
    pub(super) fn find(&mut self, request: Request<'_>, budget: &mut Budget) -> (Option<Vec<ArcId>>, bool) {
        if !budget.push() {
            return (None, false);
        }
        let (Request { graph, tolls, leg, ceiling, .. }, starts) = (request, request.pins(request.leg.from, true));
        let Some(length) = leg.length else {
            return (self.a_star(request, &starts, budget), !budget.is_spent());
        };
        // All arcs but the first have a toll.
        let affordable = ceiling.checked_div(tolls.least).map_or(u64::MAX, |passes| passes + 1);
        let length = Length { most: affordable.min(length.most.min(graph.capacity() as u32).into()) as u32, ..length };
        let course = Course {
            starts: &starts,
            ends: &request.pins(leg.to, false),
            pin: leg.to.arc(),
            length,
            slack: Some(NONE),
        };
        let room = (budget.max_bytes() / BYTES_PER_NODE).min(budget.pushes_left()).min(MOST_NODES) as usize;
        let nodes = self.surveyor.corridor(graph, &course, |arc| request.is_open(arc), room);
        budget.charge(nodes.as_ref().map_or(room, Vec::len) as u64);
        match nodes.filter(|_| budget.has_time()) {
            Some(nodes) => (self.branch_and_bound(request, &nodes, budget), !budget.is_spent()),
            None => (None, false),
        }
    }

    fn a_star(&mut self, request: Request<'_>, starts: &[ArcId], budget: &mut Budget) -> Option<Vec<ArcId>> {
        let (Request { graph, tolls, ceiling, .. }, pin) = (request, request.leg.to.arc());
        let goal = pin.map(|pin| graph.lookahead.goal(pin));
        let estimate = |arc| goal.map_or(0, |goal| tolls.least.saturating_mul(goal.steps_from(arc).into()));
        self.reached.reset(graph.arc_count());
        starts.iter().for_each(|&start| self.reached.set(start.index(), (0, start)));
        // Of equal losses, the fewest steps go first.
        let mut queue: BinaryHeap<_> = starts.iter().map(|&start| Reverse((estimate(start), 0u32, 0, start))).collect();
        while let Some(Reverse((_, steps, toll, arc))) = queue.pop().filter(|it| it.0.0 < ceiling) {
            if self.reached.get(arc.index()).is_some_and(|(least, _)| least < toll) {
                continue;
            } else if pin.map_or(graph.is_way_out(arc), |pin| pin == arc) {
                let before =
                    |&arc: &ArcId| self.reached.get(arc.index()).map(|it| it.1).filter(|&before| before != arc);
                let mut path: Vec<_> = std::iter::successors(Some(arc), before).collect();
                path.reverse();
                return Some(path);
            }
            for &next in graph.successors(arc).iter().filter(|&&next| request.is_open(next) || pin == Some(next)) {
                let toll = toll + tolls.behind(next);
                if self.reached.get(next.index()).is_none_or(|(least, _)| toll < least) {
                    budget.push_at(next).then_some(())?;
                    self.reached.set(next.index(), (toll, arc));
                    queue.push(Reverse((toll.saturating_add(estimate(next)), steps + 1, toll, next)));
                }
            }
        }
        None
    }

    /// Depth first. The bound is the cheapest way on to the end if waveguides could be used again.
    fn branch_and_bound(&mut self, request: Request<'_>, nodes: &[Node], budget: &mut Budget) -> Option<Vec<ArcId>> {
        let Request { graph, tolls, mut ceiling, .. } = request;
        let mut rest = vec![0; nodes.len()];
        let ways = |rest: &[u64], node: &Node| {
            let on = |next: u32| nodes.get(next as usize).map(|it| tolls.behind(it.arc) + rest[next as usize]);
            node.next.map(|next| (on(next).unwrap_or(u64::MAX), next))
        };
        for (index, node) in nodes.iter().enumerate().rev().filter(|(_, node)| !node.is_end) {
            rest[index] = ways(&rest, node).into_iter().min().map_or(0, |(toll, _)| toll);
        }
        // Each entry has the bound on a whole path through its node, and how many arcs come before that.
        let mut stack: Vec<_> = (0..nodes.len()).filter(|&it| nodes[it].is_start).map(|it| (rest[it], it, 0)).collect();
        stack.sort_unstable_by(|a, b| b.cmp(a));
        let (mut path, mut best) = (Vec::<ArcId>::new(), None);
        self.is_on_path.reset(graph.arc_count() / 2);
        while let Some((bound, index, depth)) = stack.pop() {
            let node = &nodes[index];
            path.drain(depth..).for_each(|arc| self.is_on_path.set(arc.waveguide(), false));
            if bound >= ceiling || self.is_on_path.get(node.arc.waveguide()) == Some(true) {
                continue;
            } else if !budget.push_at(node.arc) {
                break;
            }
            path.push(node.arc);
            self.is_on_path.set(node.arc.waveguide(), true);
            if node.is_end {
                (ceiling, best) = (bound, Some(path.clone()));
                continue;
            }
            let [one, other] = ways(&rest, node);
            let onward = [one.max(other), one.min(other)].into_iter().filter(|&(_, next)| next != NONE);
            stack.extend(onward.map(|(toll, next)| (bound - rest[index] + toll, next as usize, depth + 1)));
        }
        best
    }
}
