//! The best-first loop, on which every published strategy runs.

use std::ops::ControlFlow::{self, Break, Continue};

use bumpalo::Bump;

use super::connection::{Connection, Outcome};
use super::exits::{ArcExit, find_exits};
use super::meter::{Batch, PushMeter};
use super::node::{LinkedNode, Node};
use super::path::PartialPath;
use super::queue::{List, Queue};
use super::rule::{Rule, Visit};
use super::trail::{Trail, TrailSpace};
use super::view::View;
use crate::mesh::Grain;
use crate::problem::options::TieBreak;
use crate::search::Stamped;

/// The state of a best-first search that lasts through all its phases, apart from its queue.
pub(super) struct Frontier<'a> {
    pub(super) connection: &'a Connection<'a>,
    pub(super) meter: PushMeter<'a>,
    pub(super) arena: &'a Bump,
    /// For each place on the trail, how many nodes have been extended there.
    pub(super) extended: &'a mut Vec<u32>,
    /// The nodes that wait for the next phase.
    pub(super) set_aside: List<'a>,
    /// Whether every path that has been dropped is known to lead to no solution.
    pub(super) is_complete: bool,
}

/// Why a phase of the search ended.
#[derive(PartialEq)]
pub(super) enum PhaseEnd {
    /// The search has found a path, or has reached a limit.
    Finished(Outcome),
    QueueEmpty,
    /// The rule asked for the next phase.
    ByRule,
}

/// One phase of a search. The type is compiled separately for each combination of its constants.
/// `LAST_IN_FIRST` selects the tie-break, and `IS_EVEN` means that all waveguides have length 1.
///
/// All methods are inlined into one function, in which this struct is a local variable. The
/// compiler then knows that writing a node cannot change the fields, and keeps them in registers.
struct PhaseLoop<'a, 's, 'p, R: Rule, const LAST_IN_FIRST: bool, const IS_EVEN: bool> {
    frontier: &'p mut Frontier<'a>,
    rule: &'p mut R,
    view: &'a View<'a>,
    arena: &'a Bump,
    queue: Queue<'a, 's, R::Key>,
    trail: Trail<'p>,
    batch: Batch,
    pops: u64,
}

impl<'a> Frontier<'a> {
    /// Runs the loop until the phase ends. Returns the queue too, for the next phase.
    pub(super) fn run_phase<'s, R: Rule>(
        &mut self,
        queue: Queue<'a, 's, R::Key>,
        exits: &mut Stamped<[ArcExit; 2]>,
        trail: &mut TrailSpace,
        rule: &mut R,
    ) -> (PhaseEnd, Queue<'a, 's, R::Key>) {
        let last_in_first = self.connection.options.tie_break == TieBreak::Last;
        let run = match (last_in_first, self.connection.view.graph.steps.are_even()) {
            (true, true) => PhaseLoop::<R, true, true>::run,
            (true, false) => PhaseLoop::<R, true, false>::run,
            (false, true) => PhaseLoop::<R, false, true>::run,
            (false, false) => PhaseLoop::<R, false, false>::run,
        };
        run(self, queue, exits, trail, rule)
    }

    /// Counts one more extended node at `place`, unless `width` nodes have been extended there
    /// already. Returns whether the node was counted.
    #[inline]
    fn has_room(&mut self, place: usize, width: u32) -> bool {
        if place >= self.extended.len() {
            self.extended.resize(place + 1, 0);
        }
        let has_room = self.extended[place] < width;
        self.extended[place] += u32::from(has_room);
        self.is_complete &= has_room;
        has_room
    }
}

impl<'a, 's, 'p, R: Rule, const LAST_IN_FIRST: bool, const IS_EVEN: bool>
    PhaseLoop<'a, 's, 'p, R, LAST_IN_FIRST, IS_EVEN>
{
    #[inline(never)]
    fn run(
        frontier: &'p mut Frontier<'a>,
        queue: Queue<'a, 's, R::Key>,
        exits: &mut Stamped<[ArcExit; 2]>,
        trail: &'p mut TrailSpace,
        rule: &'p mut R,
    ) -> (PhaseEnd, Queue<'a, 's, R::Key>) {
        let mut phase = Self {
            view: &frontier.connection.view,
            arena: frontier.arena,
            frontier,
            rule,
            queue,
            trail: trail.empty_trail(),
            batch: Batch::default(),
            pops: 0,
        };
        let end = loop {
            if let Break(end) = phase.take_next(exits) {
                break end;
            }
        };
        let bytes = bytes_of(&phase.queue, phase.rule);
        phase.frontier.meter.settle(phase.batch, phase.pops, bytes);
        (end, phase.queue)
    }

    /// Takes the node with the least key from the queue, and does with it what the rule says.
    #[inline(always)]
    fn take_next(&mut self, cache: &mut Stamped<[ArcExit; 2]>) -> ControlFlow<PhaseEnd> {
        let Some(linked) = self.queue.pop() else {
            return Break(PhaseEnd::QueueEmpty);
        };
        self.pops += 1;
        let node = &linked.node;
        let view = self.view;
        // The sink's exits are never cached, so a node at the sink always misses the cache. The
        // test for the sink is therefore needed only after a miss.
        let (exits, length) = match cache.get_ref(node.arc.index()) {
            Some(exits) => (exits, node.depth),
            None if node.arc != view.sink => {
                let connection = self.frontier.connection;
                let rule = &mut *self.rule;
                let exits = find_exits(view, node.arc, move |arc| rule.estimate(connection, arc));
                (cache.put(node.arc.index(), exits), node.depth)
            }
            None => {
                let length = view.length_at(node.arc, node.depth);
                if view.length.contains(length) {
                    let path = node.path(view.graph.steps.in_waveguides(length));
                    return Break(PhaseEnd::Finished(Outcome::Found(path)));
                }
                (&[ArcExit::CLOSED; 2], length)
            }
        };
        match self.rule.visit(node.arc, length) {
            Visit::Extend => self.extend(node, exits)?,
            Visit::Drop => self.frontier.is_complete &= R::PRUNES_SAFELY,
            Visit::SetAside => self.frontier.set_aside.push(linked, false),
            Visit::EndPhase => {
                if node.arc != view.sink {
                    self.frontier.set_aside.push(linked, false);
                }
                return Break(PhaseEnd::ByRule);
            }
            Visit::GiveUp => return Break(PhaseEnd::Finished(Outcome::GaveUp)),
        }
        Continue(())
    }

    /// Queues a child of `node` for each of the `exits` that its path may take.
    #[inline(always)]
    fn extend(&mut self, node: &'a Node<'a>, exits: &[ArcExit; 2]) -> ControlFlow<PhaseEnd> {
        let [first, second] = exits;
        // Up to half of all nodes have no usable exit. Drop those nodes now, to avoid the cost of
        // moving the trail.
        if node.depth >= first.depth_limit.max(second.depth_limit) {
            return Continue(());
        }
        // Where every waveguide has the length 1, a node's depth serves as its place on the trail.
        let place = if IS_EVEN {
            node.depth as usize
        } else {
            self.trail.place_of(node)
        };
        if let Some(width) = self.rule.width()
            && !self.frontier.has_room(place, width)
        {
            return Continue(());
        }
        self.trail.move_to(node, place);
        // A loop over the two exits would take 25% more time.
        self.offer(node, first)?;
        self.offer(node, second)
    }

    /// Queues the child of `node` for one `exit`, if the path may take that exit.
    #[inline(always)]
    fn offer(&mut self, node: &'a Node<'a>, exit: &ArcExit) -> ControlFlow<PhaseEnd> {
        if node.depth >= exit.depth_limit || self.trail.contains(exit.arc) {
            return Continue(());
        }
        let view = self.view;
        let (own_steps, grain) = if IS_EVEN {
            (1, Grain::FINEST)
        } else {
            (view.graph.steps.of(exit.arc), view.graph.steps.grain())
        };
        let own_length = if exit.arc == view.sink {
            view.sink_length
        } else {
            own_steps
        };
        let path = PartialPath {
            arc: exit.arc,
            length: node.depth + own_length,
            estimate: exit.ahead - own_length,
            target: view.length.least,
            parent: Some(node),
            trail: Some(&self.trail),
            view,
            grain,
        };
        let Some(key) = self.rule.key(&path) else {
            self.frontier.is_complete &= R::PRUNES_SAFELY && !path.is_solution();
            return Continue(());
        };
        if self.batch.left == 0 {
            let bytes = bytes_of(&self.queue, self.rule);
            self.batch = self
                .frontier
                .meter
                .renew(self.batch, bytes, self.arena, exit.arc);
            if self.batch.left == 0 {
                return Break(PhaseEnd::Finished(Outcome::GaveUp));
            }
        }
        self.batch.left -= 1;
        let child = LinkedNode::new(Some(node), exit.arc, node.depth + own_steps);
        self.queue.push(key, self.arena.alloc(child), LAST_IN_FIRST);
        Continue(())
    }
}

/// The bytes that a search takes, apart from its nodes.
#[inline(always)]
pub(super) fn bytes_of<R: Rule>(queue: &Queue<'_, '_, R::Key>, rule: &R) -> u64 {
    queue.bytes().saturating_add(rule.bytes())
}
