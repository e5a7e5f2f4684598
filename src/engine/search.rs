//! The course of one best-first search: its starts, its phases, and what its end proves.

use super::best_first::{Frontier, PhaseEnd, bytes_of};
use super::buffers::LoopBuffers;
use super::connection::{Connection, Outcome};
use super::exits::{any_is_narrowed, estimate};
use super::meter::PushMeter;
use super::node::{LinkedNode, Node};
use super::path::PartialPath;
use super::queue::{List, Queue, Sorted};
use super::rule::Rule;
use crate::problem::options::TieBreak;

/// How many waiting nodes get a new key between two checks of the clock and the memory.
const KEYS_PER_CHECK: usize = 1024;

impl Connection<'_> {
    /// Runs a best-first search in lmroute's arena, under the control of `rule`. The search counts
    /// its pushes, and keeps to the limits.
    ///
    /// The outcome is `Impossible` only if the search was complete. A search is incomplete if its
    /// width has cut off a path, or if its rule has dropped a path that reached the sink with the
    /// required length. Unless the rule [prunes safely](Rule::PRUNES_SAFELY), a search is also
    /// incomplete if the rule has dropped any path, or has given an estimate above
    /// [the connection's](Self::estimate).
    ///
    /// # Panics
    ///
    /// Panics if the rule starts another search on the same connection.
    pub fn search<R: Rule>(&self, rule: &mut R) -> Outcome {
        let Ok(mut buffers) = self.buffers.of_loop.try_borrow_mut() else {
            panic!("a rule must not start another search on its own connection");
        };
        let LoopBuffers {
            arena,
            exits,
            trail,
            extended,
        } = &mut *buffers;
        arena.reset();
        exits.reset(self.view.graph.arc_count());
        extended.clear();
        let budget = &mut self.budget.borrow_mut();
        let sorted = &mut Sorted::new();
        let length = self.view.graph.steps.in_grains(self.view.length.least);
        let mut queue = Queue::new(length, arena, sorted);
        let mut frontier = Frontier {
            connection: self,
            meter: PushMeter::new(budget),
            arena,
            extended,
            set_aside: List::default(),
            is_complete: true,
        };
        if !frontier.queue_starts(&mut queue, rule) {
            return Outcome::GaveUp;
        }
        loop {
            let pushes_before = frontier.meter.budget.pushes();
            let end;
            (end, queue) = frontier.run_phase(queue, exits, trail, rule);
            let has_run_dry = end == PhaseEnd::QueueEmpty && frontier.set_aside.is_empty();
            match end {
                PhaseEnd::Finished(outcome) => return outcome,
                // The estimates are checked only now, so that the check costs the loop nothing.
                _ if has_run_dry
                    && frontier.is_complete
                    && (R::PRUNES_SAFELY || !any_is_narrowed(&self.view, exits)) =>
                {
                    return Outcome::Impossible;
                }
                // A phase may make no pushes, so the clock is checked between phases too.
                _ if has_run_dry || !frontier.meter.budget.has_time() => return Outcome::GaveUp,
                _ => {}
            }
            let was_idle = frontier.meter.budget.pushes() == pushes_before;
            if !frontier.begin_phase(&mut queue, rule, was_idle) {
                return Outcome::GaveUp;
            }
        }
    }
}

impl<'a> Frontier<'a> {
    /// Queues a node for each start of the connection. Returns `false` if a limit is reached.
    fn queue_starts<R: Rule>(&mut self, queue: &mut Queue<'a, '_, R::Key>, rule: &mut R) -> bool {
        let last_in_first = self.connection.options.tie_break == TieBreak::Last;
        for start in self.connection.view.starts {
            let root = LinkedNode::new(None, start.arc, start.length);
            if let Some(key) = self.key_of(&root.node, rule) {
                if !self.meter.budget.push_at(start.arc) {
                    return false;
                }
                queue.push(key, self.arena.alloc(root), last_in_first);
            }
        }
        true
    }

    /// Queues every waiting node under a new key. Among equal keys, the nodes that were set aside
    /// come first, and then the nodes of the old queue in their old order. Returns `false` if a
    /// limit is reached.
    ///
    /// `was_idle` says that the last phase made no pushes. Each new key then counts as a push, so
    /// that a run of idle phases ends at the limit.
    fn begin_phase<R: Rule>(
        &mut self,
        queue: &mut Queue<'a, '_, R::Key>,
        rule: &mut R,
        was_idle: bool,
    ) -> bool {
        rule.next_phase();
        let waiting = std::mem::take(&mut self.set_aside);
        while let Some(linked) = queue.pop() {
            waiting.push(linked, false);
        }
        for (turn, linked) in std::iter::from_fn(|| waiting.pop_front()).enumerate() {
            let is_due = (turn + 1).is_multiple_of(KEYS_PER_CHECK);
            if (is_due && !self.meter.is_within_limits(bytes_of(queue, rule)))
                || (was_idle && !self.meter.push_without_node())
            {
                return false;
            }
            if let Some(key) = self.key_of(&linked.node, rule) {
                queue.push(key, linked, false);
            }
        }
        true
    }

    /// The key of the path that ends in `node`. Returns `None` if the path is too long, or if the
    /// rule drops it.
    #[inline]
    fn key_of<R: Rule>(&mut self, node: &Node<'a>, rule: &mut R) -> Option<R::Key> {
        let view = &self.connection.view;
        let path = PartialPath {
            arc: node.arc,
            length: view.length_at(node.arc, node.depth),
            estimate: estimate(view, node.arc, |arc| rule.estimate(self.connection, arc)),
            target: view.length.least,
            parent: node.parent,
            trail: None,
            view,
            grain: view.graph.steps.grain(),
        };
        if path.total() > view.length.most {
            let is_too_long = |estimate| path.length + estimate > view.length.most;
            self.is_complete &= R::PRUNES_SAFELY || view.estimate(path.arc).is_none_or(is_too_long);
            return None;
        }
        let key = rule.key(&path);
        self.is_complete &= key.is_some() || (R::PRUNES_SAFELY && !path.is_solution());
        key
    }
}
