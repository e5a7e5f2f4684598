//! Every place where one path can be: each arc, at each length from which the path can still end as it must.

use crate::mesh::{ArcId, Graph};
use crate::problem::Length;
use crate::search::Stamped;

pub(super) const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub(super) arc: ArcId,
    /// Up to and including the arc. `NONE` beyond the horizon, where each arc has one node for all lengths.
    pub(super) length: u32,
    /// No path through it is shorter.
    pub(super) total: u32,
    /// The nodes that bar and cross lead to, or `NONE`.
    pub(super) next: [u32; 2],
    pub(super) is_start: bool,
    pub(super) is_end: bool,
}

/// What a path may do.
pub(super) struct Course<'a> {
    /// Ports first.
    pub(super) starts: &'a [ArcId],
    pub(super) ends: &'a [ArcId],
    /// The only end, if it is a pin: no path runs on past that.
    pub(super) pin: Option<ArcId>,
    pub(super) length: Length,
    /// Lengths are told apart up to this many beyond the least possible; with `None`, not at all.
    pub(super) slack: Option<u32>,
}

#[derive(Default)]
pub(crate) struct Surveyor {
    /// For each arc, the least length that must follow it, and whether the path may end there.
    rest: Stamped<(u32, bool)>,
    /// For each arc, its latest node within the horizon and its node beyond.
    latest: Stamped<[u32; 2]>,
    queue: Vec<ArcId>,
}

impl Surveyor {
    /// The nodes of a path that may pass the arcs that are `is_open`, or `None` if there are over `most_nodes`.
    /// Every legal path runs through them, and those within the horizon come in the order of their lengths.
    pub(super) fn corridor(
        &mut self,
        graph: &Graph,
        course: &Course<'_>,
        is_open: impl Fn(ArcId) -> bool,
        most_nodes: usize,
    ) -> Option<Vec<Node>> {
        let Length { least, most } = course.length;
        self.measure_rest(graph, course.ends, most, &is_open);
        let shortest =
            course.starts.iter().filter_map(|&arc| Some(graph.length(arc) + self.rest.get(arc.index())?.0)).min();
        let horizon = course.slack.zip(shortest).map(|(slack, shortest)| shortest.saturating_add(slack).min(most));
        self.latest.reset(graph.arc_count());
        let (mut nodes, mut least_beyond) = (Vec::new(), NONE);
        let mut visit = |nodes: &mut Vec<Node>, arc: ArcId, before: u32| {
            let Some((rest, is_end)) = self.rest.get(arc.index()) else { return NONE };
            let reached = before.saturating_add(graph.length(arc));
            let total = reached.saturating_add(rest);
            if before != NONE && total > most {
                return NONE;
            }
            let is_beyond = horizon.is_none_or(|horizon| total > horizon);
            least_beyond = least_beyond.min(if is_beyond { total } else { NONE });
            let (length, mut latest) =
                (if is_beyond { NONE } else { reached }, self.latest.get(arc.index()).unwrap_or([NONE; 2]));
            let slot = &mut latest[usize::from(is_beyond)];
            if nodes.get(*slot as usize).is_none_or(|node| node.length != length) {
                *slot = nodes.len() as u32;
                nodes.push(Node {
                    arc,
                    length,
                    total,
                    next: [NONE; 2],
                    is_start: false,
                    is_end: is_end && length >= least,
                });
            }
            let node = *slot;
            self.latest.set(arc.index(), latest);
            node
        };
        for &arc in course.starts {
            let start = visit(&mut nodes, arc, 0);
            nodes.get_mut(start as usize).into_iter().for_each(|node| node.is_start = true);
        }
        let mut index = 0;
        while let Some(&Node { arc, length, .. }) = nodes.get(index) {
            if nodes.len() > most_nodes {
                return None;
            }
            for &next in graph.successors(arc).iter().filter(|_| course.pin != Some(arc)) {
                if is_open(next) || course.pin == Some(next) {
                    let is_cross = graph.exits(arc).is_some_and(|[_, cross]| cross == next);
                    nodes[index].next[usize::from(is_cross)] = visit(&mut nodes, next, length);
                }
            }
            index += 1;
        }
        nodes.iter_mut().filter(|node| node.length == NONE).for_each(|node| node.total = least_beyond);
        Some(without_dead_ends(nodes))
    }

    fn measure_rest(&mut self, graph: &Graph, ends: &[ArcId], most: u32, is_open: impl Fn(ArcId) -> bool) {
        let Self { rest, queue, .. } = self;
        rest.reset(graph.arc_count());
        queue.clear();
        // What feeds a port is as near to the end as an end is, so it must be queued before all else.
        let (ports, others) =
            (ends.iter().filter(|&&arc| graph.is_port(arc)), ends.iter().filter(|&&arc| !graph.is_port(arc)));
        queue.extend(ports.chain(others).filter(|arc| rest.insert(arc.index(), (0, true))));
        let mut next = 0;
        while let Some(&arc) = queue.get(next) {
            let after = rest.get(arc.index()).map_or(0, |(rest, _)| rest) + graph.length(arc);
            next += 1;
            for feeder in graph.predecessors(arc).filter(|_| after <= most) {
                let known = rest.get(feeder.index());
                if known.is_none_or(|(known, _)| after < known) {
                    rest.set(feeder.index(), (after, false));
                    queue.extend(is_open(feeder).then_some(feeder));
                }
            }
        }
    }
}

/// Drops the nodes within the horizon from which no end is reached at a length allowed.
fn without_dead_ends(mut nodes: Vec<Node>) -> Vec<Node> {
    let mut numbers: Vec<_> = nodes.iter().map(|node| if node.length == NONE { 0 } else { NONE }).collect();
    for (index, node) in nodes.iter().enumerate().rev() {
        if node.is_end || node.next.iter().any(|&next| numbers.get(next as usize) == Some(&0)) {
            numbers[index] = 0;
        }
    }
    numbers.iter_mut().filter(|number| **number == 0).zip(0..).for_each(|(number, new)| *number = new);
    let mut stays = numbers.iter().map(|&number| number != NONE);
    nodes.retain_mut(|node| {
        node.next = node.next.map(|next| numbers.get(next as usize).copied().unwrap_or(NONE));
        stays.next() == Some(true)
    });
    nodes
}
