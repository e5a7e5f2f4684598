//! The capacity bound: how long some paths between given arcs can be at most, together.
//!
//! Legal paths together with their reverses are a flow of one unit on each of their arcs. So the
//! longest such flow, loose rings allowed, has at least twice their length. It is a minimum-cost
//! flow, kept optimal by shortest augmenting paths while the search above it fixes and frees
//! waveguides.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::mesh::{ArcId, Graph};
use crate::problem::Limit;
use crate::search::{Budget, Ends, Stamped};
use crate::support::memory::ROUTING;

/// A waveguide of the network has the edges `2 * index` and `2 * index + 1`.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub(super) arc: ArcId,
    pub(super) tail: u32,
    pub(super) head: u32,
    pub(super) steps: u32,
    pub(super) flows: bool,
    pub(super) is_fixed: bool,
}

/// At most two edges.
#[derive(Clone, Copy, Default)]
pub(super) struct Pair {
    edges: [u32; 2],
    len: u32,
}

/// One direction through a coupler, or through one half of a stuck one.
#[derive(Clone, Copy, Default)]
pub(super) struct Junction {
    pub(super) leaving: Pair,
    pub(super) entering: Pair,
    excess: i32,
    potential: i64,
}

#[derive(Default)]
pub(crate) struct Network {
    pub(super) edges: Vec<Edge>,
    pub(super) junctions: Vec<Junction>,
    /// The junctions after the first link's first arc and before its last.
    pub(super) ends: (u32, u32),
    /// The steps of the edges with flow.
    pub(crate) flow: u32,
    unbalanced: Vec<u32>,
    junction_of: Stamped<u32>,
    seen: Stamped<bool>,
    /// The distance of each junction in the current augmentation, and the edge that reached it.
    labels: Stamped<(u32, u32)>,
    heap: BinaryHeap<Reverse<u64>>,
    queued: Vec<u32>,
    settled: Vec<(u32, u32)>,
}

impl Pair {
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

impl Network {
    /// Takes in the free waveguides that hang together with `links`, all of them flowing. Light
    /// must be able to leave each link's first arc, and to enter its last. `false` if a limit is
    /// reached.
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
        self.ends = (
            self.junction_after(graph, links[0].from),
            self.junction_before(graph, links[0].to),
        );
        for &Ends { from, to } in links {
            for (first, last) in [(from, to), (to.opposite(), from.opposite())] {
                let source = self.junction_after(graph, first);
                let sink = self.junction_before(graph, last);
                self.junctions[source as usize].excess += 1;
                self.junctions[sink as usize].excess -= 1;
            }
        }
        let mut sources = links.iter().map(|link| link.from);
        let mut next = 0;
        while let Some(arc) = sources.next().or_else(|| {
            next += 1;
            self.edges.get(next - 1).map(|edge| edge.arc)
        }) {
            for &arc in graph.successors(arc) {
                let leads_on = !graph.successors(arc).is_empty();
                if leads_on && is_free(arc) && self.seen.insert(arc.waveguide(), true) {
                    if !self.can_grow(budget) || !budget.push_at(arc) {
                        return false;
                    }
                    self.add_edge(graph, arc);
                    self.add_edge(graph, arc.opposite());
                }
            }
        }
        self.flow = self.edges.iter().map(|edge| edge.steps).sum();
        self.unbalanced.clear();
        self.unbalanced.extend(
            (0..)
                .zip(&self.junctions)
                .filter(|(_, at)| at.excess > 0)
                .map(|(index, _)| index),
        );
        true
    }

    /// Stops the search if the network is about to double, and the system has no memory for that.
    fn can_grow(&self, budget: &mut Budget) -> bool {
        /// About what an edge takes, with its share of the junctions and of the searches for flow.
        const EDGE_BYTES: usize = 120;
        let count = self.edges.len();
        let fits = count < self.edges.capacity() || ROUTING.ensure(EDGE_BYTES * count).is_ok();
        if !fits {
            budget.stop(Limit::Memory);
        }
        fits
    }

    /// Arcs with the same successors share a junction, and the lesser successor names it.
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
        self.junction_after(
            graph,
            graph
                .predecessors(arc)
                .next()
                .expect("only arcs that are fed are added"),
        )
    }

    fn add_edge(&mut self, graph: &Graph, arc: ArcId) {
        let tail = self.junction_before(graph, arc);
        let head = self.junction_after(graph, arc);
        self.junctions[tail as usize].leaving.add(self.edges.len());
        self.junctions[tail as usize].excess -= 1;
        self.junctions[head as usize].entering.add(self.edges.len());
        self.junctions[head as usize].excess += 1;
        self.edges.push(Edge {
            arc,
            tail,
            head,
            steps: graph.steps.of(arc),
            flows: true,
            is_fixed: false,
        });
    }

    /// What a unit on this edge costs at the current prices: never above 0 if it flows, never below
    /// if not.
    #[inline]
    pub(super) fn reduced_cost(&self, edge: usize) -> i64 {
        let Edge {
            tail, head, steps, ..
        } = self.edges[edge];
        let potential = |junction: u32| self.junctions[junction as usize].potential;
        potential(tail) - potential(head) - i64::from(steps)
    }

    /// A waveguide with flow in one direction only.
    pub(crate) fn half_used(&self) -> Option<usize> {
        self.edges
            .chunks(2)
            .position(|both| both[0].flows != both[1].flows)
    }

    /// The arcs with flow.
    pub(crate) fn used(&self) -> impl Iterator<Item = ArcId> {
        self.edges
            .iter()
            .filter(|edge| edge.flows)
            .map(|edge| edge.arc)
    }

    /// An arc of each.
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
        let Edge {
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

    /// Makes the flow balanced and largest. `false` if there is none, or if a limit is reached.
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

    /// Moves one unit from `start` to the nearest junction that lacks one.
    fn augment(&mut self, start: u32, budget: &mut Budget) -> bool {
        self.labels.reset(self.junctions.len());
        self.labels.set(start as usize, (0, 0));
        self.settled.clear();
        self.queued.clear();
        self.queued.push(start);
        self.heap.clear();
        self.heap.push(Reverse(0));
        // Equal distances go first in, first out, which keeps the search near its start.
        while let Some(Reverse(entry)) = self.heap.pop() {
            let distance = (entry >> 32) as u32;
            let at = self.queued[entry as u32 as usize];
            if self
                .labels
                .get(at as usize)
                .is_some_and(|(best, _)| best < distance)
            {
                continue;
            }
            if !budget.push() {
                return false;
            }
            let Junction {
                leaving,
                entering,
                excess,
                ..
            } = self.junctions[at as usize];
            if excess < 0 {
                self.shift(start, at, distance);
                return true;
            }
            self.settled.push((at, distance));
            for (edges, flowing) in [(leaving, false), (entering, true)] {
                for index in edges.iter() {
                    let edge = self.edges[index];
                    if edge.is_fixed || edge.flows != flowing {
                        continue;
                    }
                    let next = if flowing { edge.tail } else { edge.head };
                    let cost = self.reduced_cost(index).unsigned_abs() as u32;
                    let distance = distance.saturating_add(cost);
                    if self
                        .labels
                        .get(next as usize)
                        .is_none_or(|(best, _)| distance < best)
                    {
                        self.labels.set(next as usize, (distance, index as u32));
                        self.heap.push(Reverse(
                            u64::from(distance) << 32 | self.queued.len() as u64,
                        ));
                        self.queued.push(next);
                    }
                }
            }
        }
        false
    }

    fn shift(&mut self, start: u32, mut at: u32, distance: u32) {
        for &(junction, nearer) in &self.settled {
            self.junctions[junction as usize].potential -= i64::from(distance - nearer);
        }
        while let Some((_, edge)) = self.labels.get(at as usize).filter(|_| at != start) {
            let Edge {
                tail, head, flows, ..
            } = self.edges[edge as usize];
            self.set_flow(edge as usize, !flows);
            at = if flows { head } else { tail };
        }
    }
}
