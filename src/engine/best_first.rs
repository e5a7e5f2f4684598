//! The best-first loop, on which every published strategy runs.

use bumpalo::Bump;

use super::buffers::{ArcExit, LoopBuffers};
use super::connection::{Connection, Outcome};
use super::meter::PushMeter;
use super::node::{LinkedNode, Node};
use super::path::PartialPath;
use super::queue::{List, Queue, Sorted};
use super::rule::{Rule, Visit};
use super::trail::TrailSpace;
use crate::mesh::{ArcId, Grain};
use crate::problem::options::TieBreak;
use crate::search::Stamped;

/// The estimate for an arc from which the sink cannot be reached. It is greater than any real
/// length, but small enough that adding a length cannot overflow.
const OUT_OF_REACH: u32 = u32::MAX / 2;

impl Connection<'_> {
    /// Runs a best-first search in lmroute's arena, under the control of `rule`. The search counts
    /// its pushes, and keeps to the limits.
    ///
    /// The outcome is `Impossible` only if the search was complete. A search is incomplete if its
    /// width has cut off a path, or if a rule that does not [prune safely](Rule::PRUNES_SAFELY) has
    /// dropped a path.
    ///
    /// # Panics
    ///
    /// A rule must not start another search on the same connection.
    pub fn search<R: Rule>(&self, rule: &mut R) -> Outcome {
        let LoopBuffers {
            arena,
            exits,
            trail,
            extended,
        } = &mut *self.buffers.of_loop.borrow_mut();
        arena.reset();
        exits.reset(self.view.graph.arc_count());
        extended.clear();
        let budget = &mut self.budget.borrow_mut();
        let sorted = &mut Sorted::new();
        let mut frontier = Frontier {
            connection: self,
            meter: PushMeter::new(budget),
            arena,
            exits,
            trail,
            extended,
            set_aside: List::default(),
            is_complete: true,
        };
        frontier.search(Queue::new(arena, sorted), rule)
    }
}

/// The state of one best-first search, apart from its queue and its rule.
struct Frontier<'a> {
    connection: &'a Connection<'a>,
    meter: PushMeter<'a>,
    arena: &'a Bump,
    exits: &'a mut Stamped<[ArcExit; 2]>,
    trail: &'a mut TrailSpace,
    /// For each place on the trail, how many nodes have been extended there.
    extended: &'a mut Vec<u32>,
    /// The nodes that wait for the next phase.
    set_aside: List<'a>,
    /// Whether every path that has been dropped is known to lead to no solution.
    is_complete: bool,
}

/// Why a phase of the search ended.
enum PhaseEnd {
    /// The search has found a path, or has reached a limit.
    Finished(Outcome),
    QueueEmpty,
    /// The rule asked for the next phase.
    ByRule,
}

impl<'a> Frontier<'a> {
    /// Queues a node for each start, and runs one phase after another until the search ends.
    fn search<R: Rule>(&mut self, mut queue: Queue<'a, '_, R::Key>, rule: &mut R) -> Outcome {
        let view = &self.connection.view;
        let last_in_first = self.connection.options.tie_break == TieBreak::Last;
        for start in view.starts {
            let root = LinkedNode::new(None, start.arc, start.length);
            if let Some(key) = self.key_of(&root.node, rule) {
                if !self.meter.budget.push_at(start.arc) {
                    return Outcome::GaveUp;
                }
                queue.push(key, self.arena.alloc(root), last_in_first);
            }
        }
        loop {
            let end;
            (end, queue) = match (last_in_first, view.graph.steps.are_even()) {
                (true, true) => self.run_phase::<R, true, true>(queue, rule),
                (true, false) => self.run_phase::<R, true, false>(queue, rule),
                (false, true) => self.run_phase::<R, false, true>(queue, rule),
                (false, false) => self.run_phase::<R, false, false>(queue, rule),
            };
            match end {
                PhaseEnd::Finished(outcome) => return outcome,
                PhaseEnd::QueueEmpty if self.set_aside.is_empty() => break,
                // A phase may make no pushes, so the clock is checked between phases too.
                _ if !self.meter.budget.has_time() => return Outcome::GaveUp,
                _ => self.begin_phase(&mut queue, rule),
            }
        }
        if self.is_complete {
            Outcome::Impossible
        } else {
            Outcome::GaveUp
        }
    }

    /// The key of the path that ends in `node`. Returns `None` if the path is too long, or if the
    /// rule drops it.
    #[inline]
    fn key_of<R: Rule>(&mut self, node: &Node<'a>, rule: &mut R) -> Option<R::Key> {
        let view = &self.connection.view;
        let path = PartialPath {
            arc: node.arc,
            length: view.length_at(node.arc, node.depth),
            estimate: estimate(self.connection, node.arc, rule),
            target: view.length.least,
            parent: node.parent,
            trail: None,
            view,
            grain: view.graph.steps.grain(),
        };
        if path.total() > view.length.most {
            return None;
        }
        let key = rule.key(&path);
        self.is_complete &= key.is_some() || R::PRUNES_SAFELY;
        key
    }

    /// Queues every waiting node under a new key. Among equal keys, the nodes that were set aside
    /// come first, and then the nodes of the old queue in their old order.
    fn begin_phase<R: Rule>(&mut self, queue: &mut Queue<'a, '_, R::Key>, rule: &mut R) {
        rule.next_phase();
        let waiting = std::mem::take(&mut self.set_aside);
        while let Some(linked) = queue.pop() {
            waiting.push(linked, false);
        }
        while let Some(linked) = waiting.pop_front() {
            if let Some(key) = self.key_of(&linked.node, rule) {
                queue.push(key, linked, false);
            }
        }
    }

    /// The best-first loop, which runs one phase. It returns the queue for the next phase.
    ///
    /// The loop is compiled separately for each combination of the two constants. `LAST_IN_FIRST`
    /// selects the tie-break, and `IS_EVEN` means that all waveguides have length 1.
    #[inline(never)]
    fn run_phase<'s, R: Rule, const LAST_IN_FIRST: bool, const IS_EVEN: bool>(
        &mut self,
        queue: Queue<'a, 's, R::Key>,
        rule: &mut R,
    ) -> (PhaseEnd, Queue<'a, 's, R::Key>) {
        // Copy the loop's state into local variables. The compiler then knows that writing a node
        // cannot change these variables, so it can keep them in registers.
        let view = &self.connection.view;
        let target = view.length.least;
        let arena = self.arena;
        let sink = view.sink;
        let sink_length = view.sink_length;
        let steps = &view.graph.steps;
        let grain = if IS_EVEN {
            Grain::FINEST
        } else {
            steps.grain()
        };
        let mut queue = queue;
        let mut trail = self.trail.empty_trail();
        // The meter grants pushes in batches. `granted` is the size of the current batch, and
        // `left` is how many of its pushes are unused.
        let mut granted = 0;
        let mut left = 0;
        let mut pops = 0;
        let end = loop {
            let Some(linked) = queue.pop() else {
                break PhaseEnd::QueueEmpty;
            };
            let node = &linked.node;
            pops += 1;
            // The sink's exits are never cached, so a node at the sink always misses the cache. The
            // test for the sink is therefore needed only after a miss.
            let ([first, second], length) = match self.exits.get_ref(node.arc.index()) {
                Some(exits) => (exits, node.depth),
                None if node.arc != sink => {
                    let exits = find_exits(self.connection, node.arc, rule);
                    (self.exits.put(node.arc.index(), exits), node.depth)
                }
                None => match view.length_at(sink, node.depth) {
                    length if view.length.contains(length) => {
                        let path = node.path(steps.in_waveguides(length));
                        break PhaseEnd::Finished(Outcome::Found(path));
                    }
                    length => (&[ArcExit::CLOSED; 2], length),
                },
            };
            match rule.visit(node.arc, length) {
                Visit::Extend => {}
                Visit::Drop => {
                    self.is_complete &= R::PRUNES_SAFELY;
                    continue;
                }
                Visit::SetAside => {
                    self.set_aside.push(linked, false);
                    continue;
                }
                Visit::EndPhase => {
                    if node.arc != sink {
                        self.set_aside.push(linked, false);
                    }
                    break PhaseEnd::ByRule;
                }
            }
            // Up to half of all nodes have no usable exit. Drop those nodes now, to avoid the cost
            // of moving the trail.
            if node.depth >= first.depth_limit.max(second.depth_limit) {
                continue;
            }
            // Where every waveguide has the length 1, a node's depth serves as its place on the
            // trail.
            let place = if IS_EVEN {
                node.depth as usize
            } else {
                trail.place_of(node)
            };
            if let Some(width) = rule.width()
                && !has_room(self.extended, place, width)
            {
                self.is_complete = false;
                continue;
            }
            trail.move_to(node, place);
            // Queues the child node for one exit, if the path may take that exit. This is a macro
            // because handling the two exits with a loop or a closure takes 25% more time.
            macro_rules! offer {
                ($exit:ident) => {
                    if node.depth < $exit.depth_limit && !trail.contains($exit.arc) {
                        let own_steps = if IS_EVEN { 1 } else { steps.of($exit.arc) };
                        let own_length = if $exit.arc == sink {
                            sink_length
                        } else {
                            own_steps
                        };
                        let path = PartialPath {
                            arc: $exit.arc,
                            length: node.depth + own_length,
                            estimate: $exit.ahead - own_length,
                            target,
                            parent: Some(node),
                            trail: Some(&trail),
                            view,
                            grain,
                        };
                        if let Some(key) = rule.key(&path) {
                            if left == 0 {
                                let bytes = queue.bytes() + rule.bytes();
                                granted = self.meter.renew(granted, bytes, arena, $exit.arc);
                                left = granted;
                                if granted == 0 {
                                    break PhaseEnd::Finished(Outcome::GaveUp);
                                }
                            }
                            left -= 1;
                            let depth = node.depth + own_steps;
                            let child = LinkedNode::new(Some(node), $exit.arc, depth);
                            queue.push(key, arena.alloc(child), LAST_IN_FIRST);
                        } else {
                            self.is_complete &= R::PRUNES_SAFELY;
                        }
                    }
                };
            }
            offer!(first);
            offer!(second);
        };
        self.meter
            .settle(granted - left, pops, queue.bytes() + rule.bytes());
        (end, queue)
    }
}

/// Counts one more extended node at `place`, unless `width` nodes have been extended there already.
/// Returns whether the node was counted.
#[inline]
fn has_room(extended: &mut Vec<u32>, place: usize, width: u32) -> bool {
    if place >= extended.len() {
        extended.resize(place + 1, 0);
    }
    let has_room = extended[place] < width;
    extended[place] += u32::from(has_room);
    has_room
}

/// Computes the two exits of the arc `from`. An exit is closed if it does not exist or is not free.
#[inline(never)]
fn find_exits<R: Rule>(connection: &Connection<'_>, from: ArcId, rule: &mut R) -> [ArcExit; 2] {
    let view = &connection.view;
    let mut exits = [ArcExit::CLOSED; 2];
    for (exit, arc) in exits.iter_mut().zip(view.open_successors(from)) {
        if let Some(arc) = arc {
            let own_length = view.length_at(arc, view.graph.steps.of(arc));
            let ahead = own_length + estimate(connection, arc, rule);
            *exit = ArcExit {
                arc,
                ahead,
                depth_limit: (view.length.most + 1).saturating_sub(ahead),
            };
        }
    }
    exits
}

/// The rule's estimate from `arc` to the sink.
#[inline]
fn estimate<R: Rule>(connection: &Connection<'_>, arc: ArcId, rule: &mut R) -> u32 {
    if arc == connection.view.sink {
        return 0;
    }
    let estimate = rule.estimate(connection, arc);
    estimate.map_or(OUT_OF_REACH, |estimate| estimate.min(OUT_OF_REACH))
}
