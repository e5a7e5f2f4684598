//! The one best-first loop behind every published strategy.

use bumpalo::Bump;

use super::connection::{View, Visits};
use super::queue::{Link, List, NODE_BYTES, Node, Queue};
use super::trail::{Trail, TrailSpace};
use super::{Budget, Connection, Outcome, Stamped};
use crate::mesh::{ArcId, Graph};
use crate::{Limit, TieBreak};

/// An arena that has grown past this is given back after its problem.
const KEPT_ARENA_BYTES: usize = 64 << 20;
/// Above every length, yet safe to add one to.
const OUT_OF_REACH: u32 = u32::MAX / 2;

/// What sets one strategy, or one stage of it, apart.
pub(super) trait Rule<'a> {
    /// Whether h is the estimate, or else 0.
    const ESTIMATES: bool = true;
    /// Whether the first arrival at the sink ends the stage, whatever its length.
    const ENDS_AT_SINK: bool = false;

    /// The key of a node with `g + h == total`, for a target of at least `least`.
    fn key(least: u32, total: u32) -> u32;

    /// Whether an arrival at `arc` is queued.
    fn admits(&mut self, _arc: ArcId, _depth: u32) -> bool {
        true
    }

    /// Whether a node taken from the queue is expanded.
    fn expands(&mut self, _node: &'a Node<'a>) -> bool {
        true
    }

    /// The bytes that the rule's own tables take.
    fn bytes(&self) -> u64 {
        0
    }
}

/// A successor of an arc, and what going there adds to g + h.
#[derive(Clone, Copy, Default)]
struct Exit {
    arc: ArcId,
    ahead: u32,
}

#[derive(Default)]
pub(super) struct Tables {
    arena: Bump,
    /// Worked out when an arc is first expanded: a long search meets the same arcs again and again.
    exits: Stamped<[Exit; 2]>,
    trail: TrailSpace,
}

impl Tables {
    pub(super) fn prepare(&mut self, graph: &Graph) {
        self.exits.reset(graph.arc_count());
        self.trail.prepare(graph);
    }

    pub(super) fn trim(&mut self) {
        if self.arena.allocated_bytes() > KEPT_ARENA_BYTES {
            self.arena = Bump::new();
        }
    }
}

/// The open nodes of one search.
pub(super) struct Frontier<'a> {
    view: View<'a>,
    budget: &'a mut Budget,
    arena: &'a Bump,
    exits: &'a mut Stamped<[Exit; 2]>,
    trail: Trail<'a>,
    queue: Queue<'a>,
    last_in_first: bool,
    pushes_before: u64,
}

impl<'a> Frontier<'a> {
    pub(super) fn new(connection: &'a mut Connection<'_>) -> Self {
        Self::with_visits(connection).0
    }

    /// A frontier, and the tables for a rule that remembers where it has been.
    pub(super) fn with_visits(connection: &'a mut Connection<'_>) -> (Self, &'a mut Visits) {
        let Connection { view, options, budget, tables, visits } = connection;
        let Tables { arena, exits, trail } = tables;
        arena.reset();
        exits.reset(view.graph.arc_count());
        let frontier = Self {
            view: *view,
            pushes_before: budget.pushes(),
            budget,
            arena,
            exits,
            trail: trail.empty_trail(),
            queue: Queue::new(arena),
            last_in_first: options.tie_break == TieBreak::Last,
        };
        (frontier, visits)
    }

    /// Queues the starts and runs `rule` on them.
    pub(super) fn search<R: Rule<'a>>(&mut self, rule: &mut R) -> Outcome {
        for start in self.view.starts {
            let total = start.length + estimate::<R>(&self.view, start.arc);
            if total <= self.view.length.most && rule.admits(start.arc, start.length) {
                if !self.budget.push() {
                    return Outcome::GaveUp;
                }
                let node = self.arena.alloc(Node { parent: None, next: Link::new(None), arc: start.arc, depth: start.length });
                self.queue.push(R::key(self.view.length.least, total), node, self.last_in_first);
            }
        }
        self.resume(rule)
    }

    /// Expands nodes until one is a solution. `Impossible` means that the stage ended without one.
    pub(super) fn resume<R: Rule<'a>>(&mut self, rule: &mut R) -> Outcome {
        let outcome = if self.last_in_first { self.expand::<R, true>(rule) } else { self.expand::<R, false>(rule) };
        self.budget.hold(self.bytes() + rule.bytes());
        outcome
    }

    fn expand<R: Rule<'a>, const LAST_IN_FIRST: bool>(&mut self, rule: &mut R) -> Outcome {
        let View { sink, sink_length, length, .. } = self.view;
        // Pushes that may be made before the limits are looked at again; kept here to stay in a register.
        let (mut granted, mut left, mut pops) = (0, 0, 0);
        let outcome = 'search: loop {
            let Some(node) = self.queue.pop() else { break Outcome::Impossible };
            pops += 1;
            if node.arc == sink {
                if length.contains(node.depth - 1 + sink_length) {
                    break Outcome::Found(path_to(node));
                } else if R::ENDS_AT_SINK {
                    break Outcome::Impossible;
                }
                continue;
            }
            if !rule.expands(node) {
                continue;
            }
            let exits = self.exits.get(node.arc.index()).unwrap_or_else(|| self.find_exits::<R>(node.arc));
            self.trail.move_to(node);
            for Exit { arc, ahead } in exits {
                let (depth, total) = (node.depth + 1, node.depth + ahead);
                if (total > length.most) | self.trail.contains(arc) || !rule.admits(arc, depth) {
                    continue;
                }
                if left == 0 {
                    granted = self.renew_grant(granted, rule.bytes());
                    left = granted;
                    if granted == 0 {
                        break 'search Outcome::GaveUp;
                    }
                }
                left -= 1;
                let child = self.arena.alloc(Node { parent: Some(node), next: Link::new(None), arc, depth });
                self.queue.push(R::key(length.least, total), child, LAST_IN_FIRST);
            }
        };
        self.budget.spend(granted - left);
        self.budget.pops += pops;
        outcome
    }

    #[cold]
    fn renew_grant(&mut self, spent: u64, other_bytes: u64) -> u64 {
        self.budget.spend(spent);
        let room = self.budget.max_bytes().saturating_sub(self.bytes() + other_bytes) / NODE_BYTES;
        if room == 0 {
            self.budget.stop(Limit::Memory);
        }
        self.budget.grant().min(room)
    }

    fn bytes(&self) -> u64 {
        (self.budget.pushes() - self.pushes_before) * NODE_BYTES + self.queue.bytes()
    }

    #[inline(never)]
    fn find_exits<R: Rule<'a>>(&mut self, from: ArcId) -> [Exit; 2] {
        let mut exits = [Exit { arc: from, ahead: OUT_OF_REACH }; 2];
        for (exit, &arc) in exits.iter_mut().zip(self.view.graph.successors(from)) {
            if self.view.is_open(arc) {
                *exit = Exit { arc, ahead: self.view.graph.length(arc) + estimate::<R>(&self.view, arc) };
            }
        }
        self.exits.set(from.index(), exits);
        exits
    }

    /// An empty list that lives as long as the nodes.
    pub(super) fn new_list(&self) -> &'a List<'a> {
        self.arena.alloc(List::new())
    }

    /// Keys `first` and then the queue anew. Among equal keys they keep the order that they had.
    pub(super) fn rekey<R: Rule<'a>>(&mut self, first: &'a List<'a>) {
        let mut old = std::mem::replace(&mut self.queue, Queue::new(self.arena));
        while let Some(node) = first.pop_front().or_else(|| old.pop()) {
            let rest = if node.arc == self.view.sink { self.view.sink_length } else { 1 + estimate::<R>(&self.view, node.arc) };
            self.queue.push(R::key(self.view.length.least, node.depth + rest - 1), node, false);
        }
    }
}

#[inline]
fn estimate<'a, R: Rule<'a>>(view: &View<'_>, arc: ArcId) -> u32 {
    if R::ESTIMATES { view.estimate(arc).unwrap_or(OUT_OF_REACH) } else { 0 }
}

fn path_to(last: &Node<'_>) -> Vec<ArcId> {
    let mut path = Vec::with_capacity(last.depth as usize + 1);
    path.extend(std::iter::successors(Some(last), |node| node.parent).map(|node| node.arc));
    path.reverse();
    path
}
