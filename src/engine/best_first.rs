//! The best-first loop, on which every published strategy runs.

use bumpalo::Bump;

use super::buffers::{ArcExit, SearchBuffers, Visits};
use super::connection::{Connection, Outcome, View};
use super::meter::PushMeter;
use super::node::Node;
use super::queue::{List, Queue};
use super::rule::{Candidate, Rule};
use super::trail::TrailSpace;
use crate::mesh::{ArcId, Grain};
use crate::problem::options::TieBreak;
use crate::search::Stamped;

/// The estimate for an arc from which the sink cannot be reached. It is above every length, but
/// adding a length to it cannot overflow.
const OUT_OF_REACH: u32 = u32::MAX / 2;

/// One best-first search: its queue of partial paths, and all that it needs to extend them.
pub(crate) struct Frontier<'a> {
    view: View<'a>,
    meter: PushMeter<'a>,
    arena: &'a Bump,
    exits: &'a mut Stamped<[ArcExit; 2]>,
    trail: &'a mut TrailSpace,
    queue: Queue<'a>,
    /// Whether the node queued last goes first among nodes with equal keys.
    last_in_first: bool,
}

impl<'a> Frontier<'a> {
    /// Begins a search for `connection` with an empty queue. This frees the nodes of the previous
    /// search.
    pub(crate) fn new(connection: &'a mut Connection<'_>) -> Self {
        let (frontier, _) = Self::with_visits(connection);
        frontier
    }

    /// Begins a search for `connection`, and also lends out the tables in which a rule can remember
    /// the arcs that it has visited.
    pub(crate) fn with_visits(connection: &'a mut Connection<'_>) -> (Self, &'a mut Visits) {
        let Connection {
            view,
            options,
            budget,
            buffers,
        } = connection;
        let SearchBuffers {
            arena,
            exits,
            trail,
            visits,
        } = buffers;
        arena.reset();
        exits.reset(view.graph.arc_count());
        let frontier = Self {
            view: *view,
            meter: PushMeter::new(budget),
            arena,
            exits,
            trail,
            queue: Queue::new(arena),
            last_in_first: options.tie_break == TieBreak::Last,
        };
        (frontier, visits)
    }

    /// Queues the connection's starts, and runs the loop under `rule`.
    pub(crate) fn search<R: Rule<'a>>(&mut self, rule: &mut R) -> Outcome {
        let steps = &self.view.graph.steps;
        for start in self.view.starts {
            let candidate = self.candidate::<R>(start.arc, start.length);
            if candidate.total() <= self.view.length.most
                && rule.admits(start.arc, steps.in_grains(start.length))
            {
                if !self.meter.budget.push_at(start.arc) {
                    return Outcome::GaveUp;
                }
                let node = self.arena.alloc(Node::new(None, start.arc, start.length));
                let key = steps.in_grains(rule.key(candidate));
                self.queue.push(key, node, self.last_in_first);
            }
        }
        self.resume(rule)
    }

    fn candidate<R: Rule<'a>>(&self, arc: ArcId, length: u32) -> Candidate {
        Candidate {
            arc,
            length,
            estimate: estimate::<R>(&self.view, arc),
            target: self.view.length.least,
        }
    }

    /// Runs the loop under `rule` on the nodes that are queued now.
    ///
    /// The outcome is `Impossible` if the queue runs empty, or if the rule ends the loop at the
    /// sink. Only the caller knows whether that is a proof.
    pub(crate) fn resume<R: Rule<'a>>(&mut self, rule: &mut R) -> Outcome {
        match (self.last_in_first, self.view.graph.steps.are_even()) {
            (true, true) => self.expand::<R, true, true>(rule),
            (true, false) => self.expand::<R, true, false>(rule),
            (false, true) => self.expand::<R, false, true>(rule),
            (false, false) => self.expand::<R, false, false>(rule),
        }
    }

    /// The best-first loop. It is compiled separately for each tie-break, and for graphs whose
    /// waveguides all have the length 1 (`IS_EVEN`).
    #[inline(never)]
    fn expand<R: Rule<'a>, const LAST_IN_FIRST: bool, const IS_EVEN: bool>(
        &mut self,
        rule: &mut R,
    ) -> Outcome {
        // The loop's state is copied into locals. The compiler then knows that writing a node
        // cannot change that state, and keeps it in registers.
        let target = self.view.length.least;
        let arena = self.arena;
        let sink = self.view.sink;
        let sink_length = self.view.sink_length;
        let steps = &self.view.graph.steps;
        let grain = if IS_EVEN {
            Grain::FINEST
        } else {
            steps.grain()
        };
        let mut queue = self.queue;
        let mut trail = self.trail.empty_trail();
        // The meter grants pushes in batches. `granted` is the size of the current batch, and
        // `left` is how many of its pushes are unused.
        let mut granted = 0;
        let mut left = 0;
        let mut pops = 0;
        let outcome = loop {
            let Some(node) = queue.pop() else {
                break Outcome::Impossible;
            };
            pops += 1;
            // The sink's exits are never cached, so only a cache miss has to test for the sink.
            let [first, second] = match self.exits.get_ref(node.arc.index()) {
                Some(exits) => exits,
                None if node.arc != self.view.sink => self
                    .exits
                    .put(node.arc.index(), find_exits::<R>(&self.view, node.arc)),
                None if self.view.length.contains(self.view.length_of(node)) => {
                    break Outcome::Found(node.path(steps.in_waveguides(node.depth)));
                }
                None if R::ENDS_AT_SINK => break Outcome::Impossible,
                None => continue,
            };
            // Up to half of all nodes have no usable exit. They are dropped before the trail is
            // moved.
            if !rule.expands(node) || node.depth >= first.depth_limit.max(second.depth_limit) {
                continue;
            }
            // Where every waveguide has the length 1, a node's depth serves as its place on the
            // trail.
            let place = if IS_EVEN {
                node.depth as usize
            } else {
                trail.place_of(node)
            };
            trail.move_to(node, place);
            // Queues the child that takes one exit, if the path may go there. This is a macro
            // because a loop or a closure over the two exits costs a quarter more time.
            macro_rules! offer {
                ($exit:ident) => {
                    let own_steps = if IS_EVEN { 1 } else { steps.of($exit.arc) };
                    let depth = node.depth + own_steps;
                    if node.depth < $exit.depth_limit
                        && !trail.contains($exit.arc)
                        && rule.admits($exit.arc, grain.measure(depth))
                    {
                        if left == 0 {
                            granted = self.meter.renew(
                                granted,
                                queue.bytes() + rule.bytes(),
                                arena,
                                $exit.arc,
                            );
                            left = granted;
                            if granted == 0 {
                                break Outcome::GaveUp;
                            }
                        }
                        left -= 1;
                        let child = arena.alloc(Node::new(Some(node), $exit.arc, depth));
                        let own_length = if $exit.arc == sink {
                            sink_length
                        } else {
                            own_steps
                        };
                        let candidate = Candidate {
                            arc: $exit.arc,
                            length: node.depth + own_length,
                            estimate: $exit.ahead - own_length,
                            target,
                        };
                        let key = grain.measure(rule.key(candidate));
                        queue.push(key, child, LAST_IN_FIRST);
                    }
                };
            }
            offer!(first);
            offer!(second);
        };
        self.queue = queue;
        self.meter
            .settle(granted - left, pops, queue.bytes() + rule.bytes());
        outcome
    }

    /// A new, empty list in the arena, in which a rule can set nodes aside.
    pub(crate) fn new_list(&self) -> &'a List<'a> {
        self.arena.alloc(List::new())
    }

    /// Rebuilds the queue with the keys of `rule`. The nodes in `set_aside` are queued first, and
    /// then the nodes of the old queue. Nodes with equal new keys stay in that order.
    pub(crate) fn rekey<R: Rule<'a>>(&mut self, rule: &R, set_aside: &'a List<'a>) {
        let mut old = std::mem::replace(&mut self.queue, Queue::new(self.arena));
        while let Some(node) = set_aside.pop_front().or_else(|| old.pop()) {
            let key = rule.key(self.candidate::<R>(node.arc, self.view.length_of(node)));
            let key = self.view.graph.steps.in_grains(key);
            self.queue.push(key, node, false);
        }
    }
}

/// Works out the two exits of the arc `from`. An exit that is missing or taken gets a depth limit
/// of 0.
#[inline(never)]
fn find_exits<'a, R: Rule<'a>>(view: &View<'_>, from: ArcId) -> [ArcExit; 2] {
    let mut exits = [ArcExit::default(); 2];
    for (exit, &arc) in exits.iter_mut().zip(view.graph.successors(from)) {
        if view.is_open(arc) {
            let ahead = view.graph.length(arc) + estimate::<R>(view, arc);
            *exit = ArcExit {
                arc,
                ahead,
                depth_limit: (view.length.most + 1).saturating_sub(ahead),
            };
        }
    }
    exits
}

/// The estimate from `arc` to the sink, or 0 if the rule `R` uses no estimates.
#[inline]
fn estimate<'a, R: Rule<'a>>(view: &View<'_>, arc: ArcId) -> u32 {
    if R::ESTIMATES {
        view.estimate(arc).unwrap_or(OUT_OF_REACH)
    } else {
        0
    }
}
