//! Every place where one path can be: each arc, at each length from which the path can still end as
//! it must.
//!
//! Where the unit is fine, lengths that are nearly equal share a node, so that their number does not
//! depend on it. A way through such nodes may then have a length that is not allowed.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::RangeFrom;

use crate::mesh::{ArcId, Grain, Graph};
use crate::problem::Length;
use crate::search::{Budget, Distances, Stamped};
use crate::support::memory::ROUTING;

/// A slack that no path exceeds.
pub(crate) const ALL_LENGTHS: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub(crate) struct Node {
    pub(crate) arc: ArcId,
    /// The least, up to and including the arc. `None` beyond the horizon, where each arc has one
    /// node for all lengths.
    pub(crate) length: Option<u32>,
    /// How much greater the greatest is.
    pub(super) spread: u32,
    /// No path through it is shorter.
    pub(super) total: u32,
    /// The nodes that bar and cross lead to.
    pub(crate) next: [Option<u32>; 2],
    pub(crate) is_start: bool,
    pub(crate) is_end: bool,
}

impl Node {
    /// The nodes that it leads to, each with whether that is by a cross.
    pub(crate) fn onward(&self) -> impl Iterator<Item = (u32, bool)> + use<> {
        self.next
            .into_iter()
            .zip([false, true])
            .filter_map(|(next, is_cross)| Some((next?, is_cross)))
    }
}

/// What a path may do.
pub(crate) struct PathRules<'a> {
    /// Ports first.
    pub(crate) starts: &'a [ArcId],
    pub(crate) ends: &'a [ArcId],
    /// The only end, if it is a pin: no path runs on past that.
    pub(crate) pin: Option<ArcId>,
    pub(crate) length: Length,
    /// Lengths are told apart up to the horizon, this many beyond the least possible; with `None`,
    /// not at all.
    pub(crate) slack: Option<u32>,
    /// Lengths that are less than this apart may share a node.
    pub(crate) grain: Grain,
}

/// About what the tables take for each arc of the chip.
const ARC_BYTES: usize = 40;

/// The tables for working out corridors.
#[derive(Default)]
pub(crate) struct Corridors {
    distances: Distances,
    arcs: Stamped<ArcNodes>,
    /// The most arcs that the tables have been made for.
    arc_count: usize,
}

#[derive(Clone, Copy, Default)]
struct ArcNodes {
    /// The arc's latest node within the horizon.
    within: Option<u32>,
    beyond: Option<u32>,
    is_end: bool,
}

/// A corridor that is being laid out from its starts, the shorter lengths first.
struct Layout<'a> {
    graph: &'a Graph,
    tables: &'a mut Corridors,
    allowed: Length,
    horizon: Option<u32>,
    grain: Grain,
    nodes: Vec<Node>,
    /// Where waveguides differ in length, the nodes that are yet to be expanded, and those that
    /// have been. Otherwise they come in the right order.
    waiting: BinaryHeap<Reverse<(u32, u32)>>,
    expanded: Vec<u32>,
    /// No path that goes beyond the horizon is shorter.
    least_beyond: u32,
}

impl Corridors {
    /// The nodes of a path that may pass the arcs that are `is_open`, or `None` if there are over
    /// `most_nodes`, or time or memory runs out. Every legal path runs through them, and those within the
    /// horizon lead only to later ones.
    pub(crate) fn of(
        &mut self,
        graph: &Graph,
        rules: &PathRules<'_>,
        is_open: impl Fn(ArcId) -> bool,
        most_nodes: usize,
        budget: &mut Budget,
    ) -> Option<Vec<Node>> {
        let new_arcs = graph.arc_count().saturating_sub(self.arc_count);
        ROUTING.ensure(ARC_BYTES * new_arcs).ok()?;
        self.arc_count += new_arcs;
        let allowed = rules.length;
        self.measure(graph, rules.ends, allowed.most, &is_open);
        let shortest = rules
            .starts
            .iter()
            .filter_map(|&arc| Some(graph.length(arc) + self.rest(arc)?))
            .min();
        let horizon = rules
            .slack
            .zip(shortest)
            .map(|(slack, shortest)| shortest.saturating_add(slack).min(allowed.most));
        let mut layout = Layout {
            graph,
            tables: self,
            allowed,
            horizon,
            grain: rules.grain,
            nodes: Vec::new(),
            waiting: BinaryHeap::new(),
            expanded: Vec::new(),
            least_beyond: u32::MAX,
        };
        for &arc in rules.starts {
            if let Some(start) = layout.node_at(arc, Some(0), 0) {
                layout.nodes[start as usize].is_start = true;
            }
        }
        let mut turns = 0..;
        while let Some(index) = layout.next_to_expand(&mut turns) {
            let Node {
                arc,
                length,
                spread,
                ..
            } = layout.nodes[index];
            if layout.nodes.len() > most_nodes || !budget.has_time_for(index) {
                return None;
            }
            let successors = if rules.pin == Some(arc) {
                &[]
            } else {
                graph.successors(arc)
            };
            for &next in successors
                .iter()
                .filter(|&&next| is_open(next) || rules.pin == Some(next))
            {
                let is_cross = graph.exits(arc).is_some_and(|[_, cross]| cross == next);
                layout.nodes[index].next[usize::from(is_cross)] =
                    layout.node_at(next, length, spread);
            }
        }
        let Layout {
            mut nodes,
            least_beyond,
            expanded,
            ..
        } = layout;
        for node in nodes.iter_mut().filter(|node| node.length.is_none()) {
            node.total = least_beyond;
        }
        Some(without_dead_ends(in_order(nodes, &expanded)))
    }

    /// A port has a step and no length, so every other end counts as one step further off.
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

    /// The least length that must follow `arc`.
    fn rest(&self, arc: ArcId) -> Option<u32> {
        Some(self.distances.steps_from(arc)?.saturating_sub(1))
    }
}

impl Layout<'_> {
    #[inline]
    fn next_to_expand(&mut self, turns: &mut RangeFrom<usize>) -> Option<usize> {
        if self.graph.steps.are_even() {
            return turns.next().filter(|&index| index < self.nodes.len());
        }
        let Reverse((_, node)) = self.waiting.pop()?;
        self.expanded.push(node);
        Some(node as usize)
    }

    /// The node of a path that gets to `arc` with the length `before`, or up to `spread` more,
    /// unless it can no longer end as it must.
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
        // A node that is shorter by less than its own arc has not been expanded yet.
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
            let turn = length.and(before).map_or(u32::MAX, |before| before + steps);
            self.waiting.push(Reverse((turn, node)));
        }
        self.tables.arcs.set(arc.index(), known);
        self.nodes.push(Node {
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

/// `nodes` in the `order` of their numbers, if one is given.
fn in_order(nodes: Vec<Node>, order: &[u32]) -> Vec<Node> {
    if order.is_empty() {
        return nodes;
    }
    let mut places = vec![0; nodes.len()];
    for (place, &node) in (0..).zip(order) {
        places[node as usize] = place;
    }
    let moved = |&node: &u32| {
        let node = nodes[node as usize];
        Node {
            next: node.next.map(|next| Some(places[next? as usize])),
            ..node
        }
    };
    order.iter().map(moved).collect()
}

/// Drops the nodes within the horizon from which no end is reached at a length allowed.
fn without_dead_ends(mut nodes: Vec<Node>) -> Vec<Node> {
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
    nodes.retain_mut(|node| {
        node.next = node.next.map(|next| numbers[next? as usize]);
        stays.next() == Some(true)
    });
    nodes
}

/// The nodes that lead to each node of a corridor.
pub(crate) struct Feeders {
    /// By the node that is fed, and bar before cross.
    feeds: Vec<Feed>,
    /// Where each node's begin, and where the last end.
    firsts: Vec<u32>,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Feed {
    pub(crate) from: u32,
    pub(super) is_cross: bool,
}

impl Feeders {
    pub(crate) fn new(nodes: &[Node]) -> Self {
        let mut firsts = vec![0; nodes.len() + 1];
        for &next in nodes.iter().flat_map(|node| &node.next).flatten() {
            firsts[next as usize + 1] += 1;
        }
        for node in 0..nodes.len() {
            firsts[node + 1] += firsts[node];
        }
        let mut feeds = vec![Feed::default(); firsts[nodes.len()] as usize];
        let mut free = firsts.clone();
        for is_cross in [false, true] {
            for (from, node) in (0..).zip(nodes) {
                if let Some(next) = node.next[usize::from(is_cross)] {
                    feeds[free[next as usize] as usize] = Feed { from, is_cross };
                    free[next as usize] += 1;
                }
            }
        }
        Self { feeds, firsts }
    }

    pub(crate) fn of(&self, node: u32) -> &[Feed] {
        &self.feeds[self.firsts[node as usize] as usize..self.firsts[node as usize + 1] as usize]
    }
}
