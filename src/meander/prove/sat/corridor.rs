//! A path's corridor is the set of positions that the path can visit and still end with an allowed
//! length. Each position is called a node, and consists of an arc and the path's length up to that
//! arc.
//!
//! Lengths are tracked only up to a limit, called the horizon. Beyond the horizon, each arc has a
//! single node for all lengths.
//!
//! If the waveguides differ in length, two lengths that are less than a grain apart may share a
//! node. This keeps the number of nodes from growing when lengths are measured in a finer unit. The
//! drawback is that a walk through shared nodes may have a length that is not allowed.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::mesh::{ArcId, Grain, Graph};
use crate::problem::Length;
use crate::search::{Budget, Distances, Stamped};
use crate::support::memory::ROUTING;

/// A slack so large that the corridor tracks every length.
pub(crate) const ALL_LENGTHS: u32 = u32::MAX;

/// An arc of a corridor, together with the length that a path has on reaching it.
#[derive(Clone, Copy)]
pub(crate) struct CorridorNode {
    pub(crate) arc: ArcId,
    /// The length of the path from its start to the end of `arc`. If the node stands for several
    /// lengths, this is the smallest. `None` means any length that is too great to be tracked.
    pub(crate) length: Option<u32>,
    /// This node stands for the lengths from `length` to `length + spread`.
    pub(super) spread: u32,
    /// A lower bound on the total length, from start to end, of any path through this node.
    pub(super) total: u32,
    /// The index of the next node for each state of the coupler ahead: bar first, then cross.
    pub(crate) next: [Option<u32>; 2],
    pub(crate) is_start: bool,
    pub(crate) is_end: bool,
}

impl CorridorNode {
    /// The nodes that follow this node. Each comes with a flag for the coupler state that leads
    /// there: `true` for cross and `false` for bar.
    pub(crate) fn onward(&self) -> impl Iterator<Item = (u32, bool)> + use<> {
        self.next
            .into_iter()
            .zip([false, true])
            .filter_map(|(next, is_cross)| Some((next?, is_cross)))
    }
}

/// Where a path may start and end, and how closely its corridor tracks its length.
pub(crate) struct PathRules<'a> {
    /// The arcs on which the path may start. Ports must come first.
    pub(crate) starts: &'a [ArcId],
    pub(crate) ends: &'a [ArcId],
    /// The path's sink, if that is a fixed arc. No path continues past it.
    pub(crate) pin: Option<ArcId>,
    pub(crate) length: Length,
    /// The difference between the greatest length that is tracked and the shortest possible length.
    /// If this is `None`, no lengths are tracked.
    pub(crate) slack: Option<u32>,
    /// Two lengths may share a node if they differ by less than this grain.
    pub(crate) grain: Grain,
}

/// The estimated memory of the tables in `Corridors`, in bytes for each arc of the chip.
const ARC_BYTES: usize = 40;

/// The tables for working out corridors. They are reused from one corridor to the next.
#[derive(Default)]
pub(crate) struct Corridors {
    distances: Distances,
    arcs: Stamped<ArcNodes>,
    /// The largest number of arcs that the tables have had to hold so far.
    arc_count: usize,
}

/// The nodes that one arc has in the corridor under construction.
#[derive(Clone, Copy, Default)]
struct ArcNodes {
    /// The most recent node of this arc that lies within the horizon, which is the greatest path
    /// length that the corridor tracks.
    within: Option<u32>,
    /// The node that represents this arc for all lengths that are too great for the corridor to
    /// track.
    beyond: Option<u32>,
    is_end: bool,
}

/// A corridor under construction. The corridor grows from the path's possible first arcs, in order
/// of increasing length.
struct CorridorBuilder<'a> {
    graph: &'a Graph,
    tables: &'a mut Corridors,
    allowed: Length,
    /// The greatest total path length that the corridor tracks, or `None` if it tracks no lengths.
    horizon: Option<u32>,
    grain: Grain,
    nodes: Vec<CorridorNode>,
    /// The index of the next node to expand, if all waveguides are equally long. On such a chip,
    /// nodes are created in order of length, so no priority queue is needed.
    cursor: usize,
    /// On a chip with unequal waveguides, the nodes that are still to be expanded. Each entry is a
    /// length and a node.
    waiting: BinaryHeap<Reverse<(u32, u32)>>,
    /// The nodes taken from `waiting` so far, in order.
    expanded: Vec<u32>,
    /// A lower bound on the total length of the paths whose lengths are not tracked.
    least_beyond: u32,
}

impl Corridors {
    /// Builds the corridor of a path that obeys `rules` and uses only arcs for which `is_open`
    /// returns true. Returns `None` if the corridor has more than `most_nodes` nodes, or if time or
    /// memory runs out.
    ///
    /// Every legal path uses only the returned nodes. Among the nodes whose lengths are tracked,
    /// each node is listed before its successors.
    pub(crate) fn of(
        &mut self,
        graph: &Graph,
        rules: &PathRules<'_>,
        is_open: impl Fn(ArcId) -> bool,
        most_nodes: usize,
        budget: &mut Budget,
    ) -> Option<Vec<CorridorNode>> {
        let new_arcs = graph.arc_count().saturating_sub(self.arc_count);
        ROUTING.ensure(ARC_BYTES * new_arcs).ok()?;
        self.arc_count += new_arcs;
        self.measure(graph, rules.ends, rules.length.most, &is_open);
        let mut builder = CorridorBuilder::new(graph, self, rules);
        while let Some(index) = builder.next_to_expand() {
            if builder.nodes.len() > most_nodes || !budget.has_time_for(index) {
                return None;
            }
            builder.expand(index, rules.pin, &is_open);
        }
        Some(builder.finish())
    }

    /// The greatest total length of a path that the corridor tracks. Returns `None` if the corridor
    /// tracks no lengths.
    fn horizon(&self, graph: &Graph, rules: &PathRules<'_>) -> Option<u32> {
        let slack = rules.slack?;
        let least_from = |&start: &ArcId| Some(graph.length(start) + self.rest(start)?);
        let shortest = rules.starts.iter().filter_map(least_from).min()?;
        Some(shortest.saturating_add(slack).min(rules.length.most))
    }

    /// Marks the arcs in `ends`, and finds the distance from each arc to the nearest of them.
    /// Distances greater than `most` are not needed.
    ///
    /// Every distance is stored as the remaining length plus 1. A port gets the extra 1 by itself,
    /// since it has one step but no length. Any other end is given the distance 1 to match.
    fn measure(
        &mut self,
        graph: &Graph,
        ends: &[ArcId],
        most: u32,
        is_open: impl Fn(ArcId) -> bool,
    ) {
        let ports = ends.iter().copied().filter(|&arc| graph.length(arc) == 0);
        let others = ends.iter().copied().filter(|&arc| graph.length(arc) > 0);
        self.distances
            .fill_to_any(graph, ports, others, most.saturating_add(1), is_open);
        self.arcs.reset(graph.arc_count());
        for end in ends {
            self.arcs.set(
                end.index(),
                ArcNodes {
                    is_end: true,
                    ..ArcNodes::default()
                },
            );
        }
    }

    /// The shortest remaining length from `arc` to an end of the corridor, or `None` if no end can
    /// be reached.
    fn rest(&self, arc: ArcId) -> Option<u32> {
        Some(self.distances.steps_from(arc)?.saturating_sub(1))
    }
}

impl<'a> CorridorBuilder<'a> {
    /// Creates a corridor that has one node for each possible first arc. `tables` must already hold
    /// the distances to the possible last arcs.
    fn new(graph: &'a Graph, tables: &'a mut Corridors, rules: &PathRules<'_>) -> Self {
        let mut builder = Self {
            graph,
            horizon: tables.horizon(graph, rules),
            tables,
            allowed: rules.length,
            grain: rules.grain,
            nodes: Vec::new(),
            cursor: 0,
            waiting: BinaryHeap::new(),
            expanded: Vec::new(),
            least_beyond: u32::MAX,
        };
        for &arc in rules.starts {
            if let Some(start) = builder.node_at(arc, Some(0), 0) {
                builder.nodes[start as usize].is_start = true;
            }
        }
        builder
    }

    #[inline]
    fn next_to_expand(&mut self) -> Option<usize> {
        if self.graph.steps.are_even() {
            let index = self.cursor;
            self.cursor += 1;
            return (index < self.nodes.len()).then_some(index);
        }
        let Reverse((_, node)) = self.waiting.pop()?;
        self.expanded.push(node);
        Some(node as usize)
    }

    /// Links the node at `index` to its successor nodes, creating any successor that does not exist
    /// yet.
    #[inline]
    fn expand(&mut self, index: usize, pin: Option<ArcId>, is_open: impl Fn(ArcId) -> bool) {
        let graph = self.graph;
        let node = self.nodes[index];
        if pin == Some(node.arc) {
            return;
        }
        for &next in graph.successors(node.arc) {
            if is_open(next) || pin == Some(next) {
                let is_cross = graph.is_cross(node.arc, next);
                self.nodes[index].next[usize::from(is_cross)] =
                    self.node_at(next, node.length, node.spread);
            }
        }
    }

    /// Returns the finished corridor. Dead ends are removed, and the remaining nodes are listed in
    /// the order in which they were expanded.
    fn finish(mut self) -> Vec<CorridorNode> {
        for node in self.nodes.iter_mut().filter(|node| node.length.is_none()) {
            node.total = self.least_beyond;
        }
        without_dead_ends(in_order(self.nodes, &self.expanded))
    }

    /// Finds or creates the node that a path reaches by entering `arc`. The path's length before
    /// `arc` is between `before` and `before + spread`. Returns `None` if the path can no longer
    /// finish with an allowed length.
    #[inline]
    fn node_at(&mut self, arc: ArcId, before: Option<u32>, mut spread: u32) -> Option<u32> {
        let rest = self.tables.rest(arc)?;
        let mut length = before.map(|before| before + self.graph.length(arc));
        let total = length.map_or(u32::MAX, |length| length + rest);
        if length.is_some() && total > self.allowed.most {
            return None;
        }
        if self.horizon.is_none_or(|horizon| total > horizon) {
            self.least_beyond = self.least_beyond.min(total);
            length = None;
            spread = 0;
        }
        let mut known = self.tables.arcs.get(arc.index()).unwrap_or_default();
        let is_end = known.is_end && length.is_none_or(|it| it + spread >= self.allowed.least);
        let latest = if length.is_some() {
            &mut known.within
        } else {
            &mut known.beyond
        };
        // The new length may be merged into an existing node only if that node has not been
        // expanded yet. Nodes are expanded in order of length, and the node now being expanded has
        // the length `length - steps`. Any node with a greater length is therefore still
        // unexpanded.
        let steps = self.graph.steps.of(arc);
        if let Some(node) = latest.map(|node| &mut self.nodes[node as usize]) {
            let more = length
                .zip(node.length)
                .map_or(0, |(own, least)| own - least);
            if self.grain.blurs(more) && more < steps {
                node.spread = node.spread.max(more + spread);
                node.is_end |= is_end;
                return *latest;
            }
        }
        let node = self.nodes.len() as u32;
        *latest = Some(node);
        if !self.graph.steps.are_even() {
            let priority = length.and(before).map_or(u32::MAX, |before| before + steps);
            self.waiting.push(Reverse((priority, node)));
        }
        self.tables.arcs.set(arc.index(), known);
        self.nodes.push(CorridorNode {
            arc,
            length,
            spread,
            total,
            next: [None; 2],
            is_start: false,
            is_end,
        });
        Some(node)
    }
}

/// Renumbers `nodes` to follow `order`, which lists their old indices. An empty `order` leaves the
/// nodes as they are.
fn in_order(nodes: Vec<CorridorNode>, order: &[u32]) -> Vec<CorridorNode> {
    if order.is_empty() {
        return nodes;
    }
    let mut places = vec![0; nodes.len()];
    for (place, &node) in (0..).zip(order) {
        places[node as usize] = place;
    }
    let moved = |&node: &u32| {
        let node = nodes[node as usize];
        CorridorNode {
            next: node.next.map(|next| Some(places[next? as usize])),
            ..node
        }
    };
    order.iter().map(moved).collect()
}

/// Removes each node from which a path cannot finish with an allowed length. Nodes whose length is
/// not tracked are always kept.
fn without_dead_ends(mut nodes: Vec<CorridorNode>) -> Vec<CorridorNode> {
    let mut stays: Vec<_> = nodes
        .iter()
        .map(|node| node.is_end || node.length.is_none())
        .collect();
    for (index, node) in nodes.iter().enumerate().rev() {
        stays[index] |= node.next.iter().flatten().any(|&next| stays[next as usize]);
    }
    let mut unused = 0..;
    let numbers: Vec<_> = stays
        .iter()
        .map(|&stays| if stays { unused.next() } else { None })
        .collect();
    let mut stays = stays.into_iter();
    nodes.retain(|_| stays.next() == Some(true));
    for node in &mut nodes {
        node.next = node.next.map(|next| numbers[next? as usize]);
    }
    nodes
}
