//! The one best-first loop behind every published strategy.

use bumpalo::Bump;

use super::buffers::{Exit, Tables, Visits};
use super::connection::{Connection, Outcome, View};
use super::queue::{Link, List, NODE_BYTES, Node, Queue};
use super::trail::TrailSpace;
use crate::mesh::{ArcId, Grain, Grains, Waveguides};
use crate::problem::Limit;
use crate::problem::options::TieBreak;
use crate::search::Budget;
use crate::search::Stamped;

/// Above every length, yet safe to add one to.
const OUT_OF_REACH: u32 = u32::MAX / 2;

/// A partial path that is about to be queued by [`Connection::best_first`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Candidate {
    /// Its last arc.
    pub arc: ArcId,
    /// Its length from the net's source, that arc included: the paper's g.
    pub length: u32,
    /// A lower bound on the length that must follow: h.
    pub estimate: u32,
    /// The length that is asked for, or the lower end of a range: L.
    pub target: u32,
}

impl Candidate {
    /// g + h
    #[inline]
    pub(crate) fn total(self) -> u32 {
        self.length + self.estimate
    }
}

/// What sets one strategy, or one phase of it, apart.
pub(crate) trait Rule<'a> {
    /// Whether h is the estimate, or else 0.
    const ESTIMATES: bool = true;
    /// Whether the first arrival at the sink ends the phase, whatever its length.
    const ENDS_AT_SINK: bool = false;

    /// The least key is taken first.
    fn key(&self, candidate: Candidate) -> u32;

    /// Whether an arrival at `arc` is queued. Its depth is in grains.
    fn admits(&mut self, _arc: ArcId, _depth: Grains) -> bool {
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

/// The open nodes of one search.
pub(crate) struct Frontier<'a> {
    view: View<'a>,
    meter: Meter<'a>,
    arena: &'a Bump,
    exits: &'a mut Stamped<[Exit; 2]>,
    trail: &'a mut TrailSpace,
    queue: Queue<'a>,
    last_in_first: bool,
}

impl<'a> Frontier<'a> {
    pub(crate) fn new(connection: &'a mut Connection<'_>) -> Self {
        Self::with_visits(connection).0
    }

    /// A frontier, and the tables for a rule that remembers where it has been.
    pub(crate) fn with_visits(connection: &'a mut Connection<'_>) -> (Self, &'a mut Visits) {
        let Connection {
            view,
            options,
            budget,
            tables,
        } = connection;
        let Tables {
            arena,
            exits,
            trail,
            visits,
        } = tables;
        arena.reset();
        exits.reset(view.graph.arc_count());
        let frontier = Self {
            view: *view,
            meter: Meter {
                pushes_before: budget.pushes(),
                budget,
            },
            arena,
            exits,
            trail,
            queue: Queue::new(arena),
            last_in_first: options.tie_break == TieBreak::Last,
        };
        (frontier, visits)
    }

    /// Queues the starts and runs `rule` on them.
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
                let node = self.arena.alloc(Node {
                    parent: None,
                    next: Link::new(None),
                    arc: start.arc,
                    depth: start.length,
                });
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

    /// Expands nodes until one is a solution. `Impossible` means that the phase ended without one.
    pub(crate) fn resume<R: Rule<'a>>(&mut self, rule: &mut R) -> Outcome {
        match (self.last_in_first, self.view.graph.steps.are_even()) {
            (true, true) => self.expand::<R, true, true>(rule),
            (true, false) => self.expand::<R, true, false>(rule),
            (false, true) => self.expand::<R, false, true>(rule),
            (false, false) => self.expand::<R, false, false>(rule),
        }
    }

    #[inline(never)]
    fn expand<R: Rule<'a>, const LAST_IN_FIRST: bool, const IS_EVEN: bool>(
        &mut self,
        rule: &mut R,
    ) -> Outcome {
        // The loop's state is kept in locals, where no store to a node can be thought to change it.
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
        let mut granted = 0;
        let mut left = 0;
        let mut pops = 0;
        let outcome = loop {
            let Some(node) = queue.pop() else {
                break Outcome::Impossible;
            };
            pops += 1;
            // The sink never gets exits, so the common case does not have to ask for it.
            let [first, second] = match self.exits.get_ref(node.arc.index()) {
                Some(exits) => exits,
                None if node.arc != self.view.sink => self
                    .exits
                    .put(node.arc.index(), find_exits::<R>(&self.view, node.arc)),
                None if self.view.length.contains(self.view.length_of(node)) => {
                    break Outcome::Found(path_to(node, steps.in_waveguides(node.depth)));
                }
                None if R::ENDS_AT_SINK => break Outcome::Impossible,
                None => continue,
            };
            let least_depth = node.depth + 1;
            // Up to half of all nodes are leaves, which need not know their path.
            if !rule.expands(node) || least_depth > first.deepest.max(second.deepest) {
                continue;
            }
            let place = if IS_EVEN {
                node.depth as usize
            } else {
                trail.place_of(node)
            };
            trail.move_to(node, place);
            // Written out twice: as a loop or a closure it costs a quarter more.
            macro_rules! offer {
                ($exit:ident) => {
                    let own_steps = if IS_EVEN { 1 } else { steps.of($exit.arc) };
                    let depth = node.depth + own_steps;
                    if least_depth <= $exit.deepest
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
                        let child = arena.alloc(Node {
                            parent: Some(node),
                            next: Link::new(None),
                            arc: $exit.arc,
                            depth,
                        });
                        let own = if $exit.arc == sink {
                            sink_length
                        } else {
                            own_steps
                        };
                        let candidate = Candidate {
                            arc: $exit.arc,
                            length: node.depth + own,
                            estimate: $exit.ahead - own,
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

    /// An empty list that lives as long as the nodes.
    pub(crate) fn new_list(&self) -> &'a List<'a> {
        self.arena.alloc(List::new())
    }

    /// Keys `first` and then the queue anew. Among equal keys they keep the order that they had.
    pub(crate) fn rekey<R: Rule<'a>>(&mut self, rule: &R, first: &'a List<'a>) {
        let mut old = std::mem::replace(&mut self.queue, Queue::new(self.arena));
        while let Some(node) = first.pop_front().or_else(|| old.pop()) {
            let key = rule.key(self.candidate::<R>(node.arc, self.view.length_of(node)));
            let key = self.view.graph.steps.in_grains(key);
            self.queue.push(key, node, false);
        }
    }
}

/// Hands out pushes in batches, so that the loop counts in a register and looks at the limits only
/// now and then.
struct Meter<'a> {
    budget: &'a mut Budget,
    pushes_before: u64,
}

impl Meter<'_> {
    fn node_bytes(&self) -> u64 {
        (self.budget.pushes() - self.pushes_before) * NODE_BYTES
    }

    /// Grants the next batch, which begins at `arc`.
    #[cold]
    fn renew(&mut self, spent: u64, other_bytes: u64, arena: &Bump, arc: ArcId) -> u64 {
        self.budget.spend(spent);
        let room = self
            .budget
            .max_bytes()
            .saturating_sub(self.node_bytes() + other_bytes)
            / NODE_BYTES;
        if room == 0 || !can_grow(arena) {
            self.budget.stop(Limit::Memory);
        }
        let granted = self.budget.grant().min(room);
        if granted > 0 {
            self.budget.locate(arc);
        }
        granted
    }

    fn settle(&mut self, spent: u64, pops: u64, other_bytes: u64) {
        self.budget.spend(spent);
        self.budget.pops += pops;
        self.budget.hold(self.node_bytes() + other_bytes);
    }
}

/// Whether the system has room for the arena's next chunk, if that is large and due. The arena
/// panics if it has not.
fn can_grow(arena: &Bump) -> bool {
    const MARGIN: usize = 1 << 20;
    let is_due = arena.chunk_capacity() < MARGIN / 4 && arena.allocated_bytes() > MARGIN;
    !is_due
        || std::hint::black_box(&mut Vec::<u8>::new())
            .try_reserve_exact(arena.allocated_bytes() + 4 * MARGIN)
            .is_ok()
}

#[inline(never)]
fn find_exits<'a, R: Rule<'a>>(view: &View<'_>, from: ArcId) -> [Exit; 2] {
    let mut exits = [Exit::default(); 2];
    for (exit, &arc) in exits.iter_mut().zip(view.graph.successors(from)) {
        if view.is_open(arc) {
            let ahead = view.graph.length(arc) + estimate::<R>(view, arc);
            *exit = Exit {
                arc,
                ahead,
                deepest: (view.length.most + 1).saturating_sub(ahead),
            };
        }
    }
    exits
}

#[inline]
fn estimate<'a, R: Rule<'a>>(view: &View<'_>, arc: ArcId) -> u32 {
    if R::ESTIMATES {
        view.estimate(arc).unwrap_or(OUT_OF_REACH)
    } else {
        0
    }
}

fn path_to(last: &Node<'_>, likely_size: Waveguides) -> Vec<ArcId> {
    let mut path = Vec::with_capacity(likely_size.count() as usize + 1);
    path.extend(std::iter::successors(Some(last), |node| node.parent).map(|node| node.arc));
    path.reverse();
    path
}
