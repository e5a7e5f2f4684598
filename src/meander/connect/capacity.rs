//! The capacity bound, which is an upper bound on the total length of the paths between given arcs.
//!
//! Take any legal paths, and send one unit of flow along each path in both directions. The length
//! of this flow is twice the total length of the paths. So the paths can be at most half as long as
//! the longest possible flow. The bound may be too high, because a flow can also contain
//! disconnected loops.
//!
//! Finding the longest flow is a minimum-cost flow problem. Whenever the branch and bound search
//! makes or undoes a decision, shortest augmenting paths make the flow optimal again.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::ranked::Ranked;
use crate::mesh::{ArcId, Graph};
use crate::problem::Limit;
use crate::search::{Budget, Ends, Stamped};
use crate::support::memory::ROUTING;

/// An arc as an edge between two junctions. The network numbers its waveguides, and waveguide `w`
/// has the edges `2 * w` and `2 * w + 1`.
#[derive(Clone, Copy)]
pub(super) struct FlowEdge {
    pub(super) arc: ArcId,
    pub(super) tail: u32,
    pub(super) head: u32,
    pub(super) steps: u32,
    pub(super) flows: bool,
    pub(super) is_fixed: bool,
}

/// The indices of up to two edges: either the edges that leave a junction, or the edges that enter
/// it.
#[derive(Clone, Copy, Default)]
pub(super) struct EdgePair {
    edges: [u32; 2],
    len: u32,
}

/// A node of the network. It represents one direction of travel through a coupler. In a stuck
/// coupler, each of the two ways through has its own junctions.
#[derive(Clone, Copy, Default)]
pub(super) struct Junction {
    pub(super) leaving: EdgePair,
    pub(super) entering: EdgePair,
    /// The flow into the junction minus the flow out of it.
    excess: i32,
    /// The junction's potential, which is its variable in the dual of the flow problem.
    potential: i64,
}

/// The best way to a junction that the search for an augmenting path has found so far.
#[derive(Clone, Copy, Default)]
struct Reached {
    distance: u32,
    by_edge: u32,
}

#[derive(Default)]
pub(crate) struct FlowNetwork {
    pub(super) edges: Vec<FlowEdge>,
    pub(super) junctions: Vec<Junction>,
    /// The junction after the first arc of the first link.
    pub(super) source: u32,
    /// The junction before the last arc of the first link.
    pub(super) sink: u32,
    /// The sum of the steps of all edges that carry flow.
    pub(crate) flow: u32,
    /// The junctions that may have more flow entering than leaving.
    unbalanced: Vec<u32>,
    junction_of: Stamped<u32>,
    seen: Stamped<bool>,
    reached: Stamped<Reached>,
    /// The junctions that are waiting to be expanded, ordered by distance. Each entry's ticket is
    /// an index into `queued`.
    heap: BinaryHeap<Reverse<Ranked>>,
    queued: Vec<u32>,
    /// The junctions that the current search has expanded, each with its distance.
    settled: Vec<(u32, u32)>,
}

impl EdgePair {
    fn add(&mut self, edge: usize) {
        self.edges[self.len as usize] = edge as u32;
        self.len += 1;
    }

    #[inline]
    pub(super) fn iter(self) -> impl Iterator<Item = usize> {
        self.edges
            .into_iter()
            .take(self.len as usize)
            .map(|edge| edge as usize)
    }
}

impl FlowNetwork {
    /// Builds the network from the free waveguides that are connected to `links`. Initially, every
    /// edge carries flow. In each link, the first arc must have a successor and the last arc must
    /// have a predecessor. Returns `false` if a limit is reached.
    pub(crate) fn build(
        &mut self,
        graph: &Graph,
        links: &[Ends],
        is_free: impl Fn(ArcId) -> bool,
        budget: &mut Budget,
    ) -> bool {
        self.edges.clear();
        self.junctions.clear();
        self.junction_of.reset(graph.arc_count());
        self.seen.reset(graph.arc_count() / 2);
        self.source = self.junction_after(graph, links[0].from);
        self.sink = self.junction_before(graph, links[0].to);
        for &Ends { from, to } in links {
            for (first, last) in [(from, to), (to.opposite(), from.opposite())] {
                let source = self.junction_after(graph, first);
                let sink = self.junction_before(graph, last);
                self.junctions[source as usize].excess += 1;
                self.junctions[sink as usize].excess -= 1;
            }
        }
        for link in links {
            if !self.add_successors(graph, link.from, &is_free, budget) {
                return false;
            }
        }
        let mut next = 0;
        while let Some(edge) = self.edges.get(next) {
            if !self.add_successors(graph, edge.arc, &is_free, budget) {
                return false;
            }
            next += 1;
        }
        self.flow = self.edges.iter().map(|edge| edge.steps).sum();
        let has_excess = |&junction: &u32| self.junctions[junction as usize].excess > 0;
        self.unbalanced.clear();
        self.unbalanced
            .extend((0..self.junctions.len() as u32).filter(has_excess));
        true
    }

    /// Adds the free waveguides that follow `arc`. Returns `false` if a limit is reached.
    #[inline]
    fn add_successors(
        &mut self,
        graph: &Graph,
        arc: ArcId,
        is_free: impl Fn(ArcId) -> bool,
        budget: &mut Budget,
    ) -> bool {
        for &next in graph.successors(arc) {
            let leads_on = !graph.successors(next).is_empty();
            if leads_on && is_free(next) && self.seen.insert(next.waveguide(), true) {
                if !self.can_grow(budget) || !budget.push_at(next) {
                    return false;
                }
                self.add_edge(graph, next);
                self.add_edge(graph, next.opposite());
            }
        }
        true
    }

    /// Whether there is enough memory for more edges. If there is not, the search is also stopped.
    fn can_grow(&self, budget: &mut Budget) -> bool {
        /// The approximate number of bytes needed per edge, including the junctions and the
        /// search's tables.
        const EDGE_BYTES: usize = 120;
        let count = self.edges.len();
        let fits = count < self.edges.capacity() || ROUTING.ensure(EDGE_BYTES * count).is_ok();
        if !fits {
            budget.stop(Limit::Memory);
        }
        fits
    }

    /// The junction that `arc` leads into. The junction is created if it does not exist yet. Arcs
    /// that have the same successors share a junction.
    fn junction_after(&mut self, graph: &Graph, arc: ArcId) -> u32 {
        let name = graph
            .successors(arc)
            .iter()
            .min()
            .expect("only arcs that lead on are added")
            .index();
        if self.junction_of.insert(name, self.junctions.len() as u32) {
            self.junctions.push(Junction::default());
        }
        self.junction_of.get(name).unwrap_or_default()
    }

    fn junction_before(&mut self, graph: &Graph, arc: ArcId) -> u32 {
        let before = graph.predecessors(arc).next();
        self.junction_after(graph, before.expect("only arcs that are fed are added"))
    }

    fn add_edge(&mut self, graph: &Graph, arc: ArcId) {
        let tail = self.junction_before(graph, arc);
        let head = self.junction_after(graph, arc);
        self.junctions[tail as usize].leaving.add(self.edges.len());
        self.junctions[tail as usize].excess -= 1;
        self.junctions[head as usize].entering.add(self.edges.len());
        self.junctions[head as usize].excess += 1;
        self.edges.push(FlowEdge {
            arc,
            tail,
            head,
            steps: graph.steps.of(arc),
            flows: true,
            is_fixed: false,
        });
    }

    /// The two edges of a waveguide of the network.
    #[inline]
    pub(super) fn edges_of(&self, waveguide: usize) -> [FlowEdge; 2] {
        [self.edges[2 * waveguide], self.edges[2 * waveguide + 1]]
    }

    /// The cost of one unit of flow on `edge`, adjusted by the potentials of the edge's two
    /// junctions. The cost is at most 0 if the edge carries flow, and at least 0 if it does not.
    #[inline]
    pub(super) fn reduced_cost(&self, edge: usize) -> i64 {
        let FlowEdge {
            tail, head, steps, ..
        } = self.edges[edge];
        let potential = |junction: u32| self.junctions[junction as usize].potential;
        potential(tail) - potential(head) - i64::from(steps)
    }

    /// Finds a waveguide that carries flow in one direction only.
    pub(crate) fn half_used(&self) -> Option<usize> {
        self.edges
            .chunks(2)
            .position(|both| both[0].flows != both[1].flows)
    }

    /// The arcs that carry flow.
    pub(crate) fn used(&self) -> impl Iterator<Item = ArcId> {
        self.edges
            .iter()
            .filter(|edge| edge.flows)
            .map(|edge| edge.arc)
    }

    /// One arc of each waveguide in the network.
    pub(crate) fn waveguides(&self) -> impl Iterator<Item = ArcId> {
        self.edges.iter().step_by(2).map(|edge| edge.arc)
    }

    pub(crate) fn fix(&mut self, waveguide: usize, is_used: bool) {
        for edge in [2 * waveguide, 2 * waveguide + 1] {
            self.edges[edge].is_fixed = true;
            self.set_flow(edge, is_used);
        }
    }

    pub(crate) fn unfix(&mut self, waveguide: usize) {
        for edge in [2 * waveguide, 2 * waveguide + 1] {
            self.edges[edge].is_fixed = false;
            let cost = self.reduced_cost(edge);
            if cost != 0 {
                self.set_flow(edge, cost < 0);
            }
        }
    }

    fn set_flow(&mut self, edge: usize, flows: bool) {
        let FlowEdge {
            tail,
            head,
            steps,
            flows: flowed,
            ..
        } = self.edges[edge];
        if flows != flowed {
            self.edges[edge].flows = flows;
            self.flow = if flows {
                self.flow + steps
            } else {
                self.flow - steps
            };
            let (gains, loses) = if flows { (head, tail) } else { (tail, head) };
            self.junctions[loses as usize].excess -= 1;
            self.junctions[gains as usize].excess += 1;
            if self.junctions[gains as usize].excess == 1 {
                self.unbalanced.push(gains);
            }
        }
    }

    /// Balances the flow at every junction, and makes the flow as long as possible. Returns `false`
    /// if no balanced flow exists, or if a limit is reached.
    pub(crate) fn balance(&mut self, budget: &mut Budget) -> bool {
        while let Some(&junction) = self.unbalanced.last() {
            if self.junctions[junction as usize].excess <= 0 {
                self.unbalanced.pop();
            } else if !self.augment(junction, budget) {
                return false;
            }
        }
        true
    }

    /// Moves one unit of flow from `start` to the nearest junction that is short of flow, by
    /// Dijkstra's method. Returns `false` if there is no such junction, or if a limit is reached.
    fn augment(&mut self, start: u32, budget: &mut Budget) -> bool {
        self.reached.reset(self.junctions.len());
        self.settled.clear();
        self.queued.clear();
        self.heap.clear();
        self.reach(start, Reached::default());
        while let Some(Reverse(entry)) = self.heap.pop() {
            let distance = entry.rank();
            let at = self.queued[entry.ticket() as usize];
            let best = self.reached.get(at as usize);
            if best.is_some_and(|best| best.distance < distance) {
                continue;
            }
            if !budget.push() {
                return false;
            }
            let junction = self.junctions[at as usize];
            if junction.excess < 0 {
                self.shift(start, at, distance);
                return true;
            }
            self.settled.push((at, distance));
            // A unit of flow can move forward along an empty edge, or backward along an edge that
            // already carries flow.
            for (edges, flows) in [(junction.leaving, false), (junction.entering, true)] {
                for index in edges.iter() {
                    let edge = self.edges[index];
                    if edge.is_fixed || edge.flows != flows {
                        continue;
                    }
                    let cost = self.reduced_cost(index).unsigned_abs() as u32;
                    let reached = Reached {
                        distance: distance.saturating_add(cost),
                        by_edge: index as u32,
                    };
                    self.reach(if flows { edge.tail } else { edge.head }, reached);
                }
            }
        }
        false
    }

    /// Queues `junction`, unless the search has already reached it by a path that is at least as
    /// short.
    #[inline]
    fn reach(&mut self, junction: u32, how: Reached) {
        let best = self.reached.get(junction as usize);
        if best.is_none_or(|best| how.distance < best.distance) {
            self.reached.set(junction as usize, how);
            // Junctions at equal distances are expanded in the order in which they were queued.
            // This order keeps the search near its start.
            let ticket = self.queued.len() as u32;
            self.heap.push(Reverse(Ranked::new(how.distance, ticket)));
            self.queued.push(junction);
        }
    }

    /// Sends one unit of flow from `start` to `end`, along the path that the search found. Also
    /// updates the junctions' potentials.
    fn shift(&mut self, start: u32, end: u32, distance: u32) {
        for &(junction, nearer) in &self.settled {
            self.junctions[junction as usize].potential -= i64::from(distance - nearer);
        }
        let mut at = end;
        while at != start
            && let Some(Reached { by_edge, .. }) = self.reached.get(at as usize)
        {
            let edge = self.edges[by_edge as usize];
            self.set_flow(by_edge as usize, !edge.flows);
            at = if edge.flows { edge.head } else { edge.tail };
        }
    }
}
