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

/// The estimate for an arc from which the sink cannot be reached. It is greater than any real
/// length, but small enough that adding a length cannot overflow.
const OUT_OF_REACH: u32 = u32::MAX / 2;

/// The state of one best-first search: the queue of partial paths, and the data that is needed to
/// extend them.
pub(crate) struct Frontier<'a> {
    view: View<'a>,
    meter: PushMeter<'a>,
    arena: &'a Bump,
    exits: &'a mut Stamped<[ArcExit; 2]>,
    trail: &'a mut TrailSpace,
    queue: Queue<'a>,
    /// Whether a tie between equal keys is won by the node that was queued last.
    last_in_first: bool,
}

impl<'a> Frontier<'a> {
    /// Begins a search for `connection` with an empty queue. This frees the nodes of the previous
    /// search.
    pub(crate) fn new(connection: &'a mut Connection<'_>) -> Self {
        let (frontier, _) = Self::with_visits(connection);
        frontier
    }

    /// Begins a search for `connection`. Also returns the tables in which a rule can record the
    /// visited arcs.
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

    /// Queues a node for each `Start` of the connection, and then runs the search loop with `rule`.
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

    /// Runs the search loop with `rule`, starting from the nodes that are already in the queue.
    ///
    /// The outcome is `Impossible` if the queue becomes empty, or if the rule stops the search at
    /// the sink with a wrong length. Only the caller knows whether this proves that no path exists.
    pub(crate) fn resume<R: Rule<'a>>(&mut self, rule: &mut R) -> Outcome {
        match (self.last_in_first, self.view.graph.steps.are_even()) {
            (true, true) => self.expand::<R, true, true>(rule),
            (true, false) => self.expand::<R, true, false>(rule),
            (false, true) => self.expand::<R, false, true>(rule),
            (false, false) => self.expand::<R, false, false>(rule),
        }
    }

    /// The best-first loop. It is compiled separately for each combination of the two constants.
    /// `LAST_IN_FIRST` selects the tie-break, and `IS_EVEN` means that all waveguides have
    /// length 1.
    #[inline(never)]
    fn expand<R: Rule<'a>, const LAST_IN_FIRST: bool, const IS_EVEN: bool>(
        &mut self,
        rule: &mut R,
    ) -> Outcome {
        // Copy the loop's state into local variables. The compiler then knows that writing a node
        // cannot change these variables, so it can keep them in registers.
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
            // The sink's exits are never cached, so a node at the sink always misses the cache. The
            // test for the sink is therefore needed only after a miss.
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
            // Up to half of all nodes have no usable exit. Drop those nodes now, to avoid the cost
            // of moving the trail.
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
            // Queues the child node for one exit, if the path may take that exit. This is a macro
            // because handling the two exits with a loop or a closure takes 25% more time.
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

    /// Creates an empty list in the arena. A rule can use the list to keep nodes for later.
    pub(crate) fn new_list(&self) -> &'a List<'a> {
        self.arena.alloc(List::new())
    }

    /// Rebuilds the queue with the keys of `rule`. It first queues the nodes in `set_aside`, and
    /// then the nodes of the old queue. Nodes whose new keys are equal stay in that order.
    pub(crate) fn rekey<R: Rule<'a>>(&mut self, rule: &R, set_aside: &'a List<'a>) {
        let mut old = std::mem::replace(&mut self.queue, Queue::new(self.arena));
        while let Some(node) = set_aside.pop_front().or_else(|| old.pop()) {
            let key = rule.key(self.candidate::<R>(node.arc, self.view.length_of(node)));
            let key = self.view.graph.steps.in_grains(key);
            self.queue.push(key, node, false);
        }
    }
}

/// Computes the two exits of the arc `from`. If an exit does not exist or is not free, its depth
/// limit is 0.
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
