//! The job of `schedule::connection`: finding any path for a link, or proving that there is none.

use std::mem;

use super::link::Link;
use super::priced::PricedRequest;
use crate::meander::context::Context;
use crate::meander::schedule;
use crate::meander::turns::Job;
use crate::mesh::{ArcId, Graph, Waveguides};
use crate::search::{Answer, Budget, Proof, inner};

/// A first growth gives up after this many sweeps without progress. More sweeps route fuller meshes
/// without a flow network, but delay the proofs.
const FIRST_PATIENCE: u32 = 2;
/// The pushes for working out how long a path could be, after the required length has been found to
/// exceed the whole chip. The result is reported to the user.
const CLOSER_BOUND_PUSHES: u64 = 200_000;

/// A link that is being joined. The board stays unchanged unless a path is found.
pub(in crate::meander) struct Joining<'a> {
    context: &'a mut Context,
    pub(in crate::meander) graph: &'a Graph,
    link: Link,
    path: &'a mut Vec<ArcId>,
    /// Whether `path` holds the shortest path, which is too short and can be grown.
    is_too_short: bool,
    /// The path that growth has reached so far. It is empty until growth has been tried.
    grown: Vec<ArcId>,
}

impl Context {
    /// Finds any path for `link`, and leaves it on the board and in `path`. The parity must allow
    /// both the least and the greatest number of steps in the link's span.
    pub(super) fn join(
        &mut self,
        graph: &Graph,
        link: Link,
        path: &mut Vec<ArcId>,
        budget: &mut Budget,
    ) -> Answer {
        let mut job = Joining::new(self, graph, link, path);
        let answer = Answer::from(schedule::connection(&mut job, budget));
        debug_assert!(!answer.is_found() || link.is_joined_by(graph, &self.board, path));
        answer
    }

    /// Finds the shortest path and grows it to the link's steps, with no attempt at a proof. Says
    /// whether that succeeded; if so, the path is on the board.
    pub(in crate::meander) fn route_and_grow(
        &mut self,
        graph: &Graph,
        link: Link,
        path: &mut Vec<ArcId>,
        budget: &mut Budget,
    ) -> bool {
        match self.join_shortest(graph, link, path, budget) {
            Answer::Open => !budget.is_spent() && self.grow_from(graph, link, path, 1, budget),
            answer => answer.is_found(),
        }
    }

    /// Finds the shortest path, and puts it on the board if its steps are within the link's span. A
    /// path that is too short is left in `path`, and the answer is open.
    pub(super) fn join_shortest(
        &mut self,
        graph: &Graph,
        link: Link,
        path: &mut Vec<ArcId>,
        budget: &mut Budget,
    ) -> Answer {
        let is_free = |arc| self.board.is_free(arc);
        let search = &mut self.shortest;
        match search.find(graph, &[link.from], link.to, is_free, budget, path) {
            Answer::Found(()) if graph.steps.along(path) > link.steps.most => {
                let shortest = graph.path_length(path);
                Answer::Refuted(Proof::TooShort { shortest })
            }
            Answer::Found(()) if graph.steps.along(path) < link.steps.least => Answer::Open,
            Answer::Found(()) => {
                self.board.take(inner(path), link.net);
                Answer::Found(())
            }
            other => other,
        }
    }
}

impl<'a> Joining<'a> {
    #[inline]
    pub(in crate::meander) fn new(
        context: &'a mut Context,
        graph: &'a Graph,
        link: Link,
        path: &'a mut Vec<ArcId>,
    ) -> Self {
        Self {
            context,
            graph,
            link,
            path,
            is_too_short: false,
            grown: Vec::new(),
        }
    }
}

impl Job for Joining<'_> {}

/// What the schedule's conditions ask about the link.
impl Joining<'_> {
    /// About how many waveguides the path needs.
    #[inline]
    pub(in crate::meander) fn size(&self) -> Waveguides {
        self.link.size(self.graph)
    }

    /// Whether the longest allowed path exceeds the distance between the link's ends by at most
    /// `slack` waveguides.
    #[inline]
    pub(in crate::meander) fn is_within(&self, slack: u64) -> bool {
        let distance = self.link.distance(self.graph);
        let spare_steps = self.link.steps.most.checked_sub(distance);
        spare_steps.is_some_and(|steps| self.graph.steps.in_waveguides(steps).count() <= slack)
    }
}

/// The stages.
impl Joining<'_> {
    /// Searches depth first under the lookahead, for at most `nodes`.
    #[inline]
    pub(in crate::meander) fn probe(&mut self, nodes: u64, budget: &mut Budget) -> Answer {
        let Self { graph, link, .. } = *self;
        match self.context.probe(graph, link, nodes, 0, budget) {
            Answer::Found(()) => self.take_probed_path(),
            // A search for the shortest path may give a simpler reason for the refutation.
            refuted @ Answer::Refuted(_) => self
                .context
                .join_shortest(graph, link, self.path, budget)
                .or_else(|| refuted),
            Answer::Open => Answer::Open,
        }
    }

    /// Finds the shortest path. It also refutes a length that exceeds all waveguides of the chip.
    pub(in crate::meander) fn shortest(&mut self, budget: &mut Budget) -> Answer {
        let Self { graph, link, .. } = *self;
        let answer = self.context.join_shortest(graph, link, self.path, budget);
        self.is_too_short = answer.is_open() && !budget.is_spent();
        let at_most = graph.capacity() as u32;
        if !self.is_too_short || link.ends().length(graph, link.steps.least) <= at_most {
            return answer;
        }
        // The length is refuted already. A little more work only makes the bound more useful.
        let closer = budget.within(CLOSER_BOUND_PUSHES, |budget| self.capacity_bound(budget));
        closer.or_else(|| Answer::Refuted(Proof::TooLong { at_most }))
    }

    /// Grows the shortest path by local edits, and gives up soon.
    pub(in crate::meander) fn grow(&mut self, budget: &mut Budget) -> Answer {
        let Self { graph, link, .. } = *self;
        if !mem::take(&mut self.is_too_short) {
            return Answer::Open;
        }
        let context = &mut *self.context;
        let is_grown = context.grow_from(graph, link, self.path, FIRST_PATIENCE, budget);
        if !is_grown {
            self.grown.clone_from(self.path);
        }
        Answer::found_if(is_grown)
    }

    /// Grows a new path that has the right parity, and then goes on with the first growth. Each of
    /// the two gets `pushes`.
    pub(in crate::meander) fn grow_again(&mut self, pushes: u64, budget: &mut Budget) -> Answer {
        let with_parity = budget.within(pushes, |budget| self.grow_with_parity(budget));
        with_parity.or_else(|| budget.within(pushes, |budget| self.grow_on(budget)))
    }

    /// Searches depth first under the true distances, for at most `nodes`.
    pub(in crate::meander) fn depth_first(&mut self, nodes: u64, budget: &mut Budget) -> Answer {
        let Self { graph, link, .. } = *self;
        let context = &mut *self.context;
        context.measure_distances(graph, link.to, link.steps.most, budget);
        match context.probe_aimed(graph, link, nodes, budget) {
            Answer::Found(()) => self.take_probed_path(),
            other => other,
        }
    }

    /// Works out the capacity bound, and then runs branch and bound for `pushes`. Each path that
    /// the search meets is grown, in case the path is only a little too short.
    pub(in crate::meander) fn branch_and_bound(
        &mut self,
        pushes: u64,
        budget: &mut Budget,
    ) -> Answer {
        let Self { graph, link, .. } = *self;
        let bound = self.capacity_bound(budget);
        if bound.is_refuted() || budget.is_spent() {
            return bound;
        }
        self.is_too_short = false;
        let Self { context, path, .. } = self;
        budget.within(pushes, |budget| {
            loop {
                let search = &mut context.branch_and_bound;
                let candidate = search.next(graph, link, &mut context.rng, path, budget);
                if !candidate.is_found() || context.grow_from(graph, link, path, 1, budget) {
                    return candidate;
                }
            }
        })
    }
}

impl Joining<'_> {
    #[inline]
    fn take_probed_path(&mut self) -> Answer {
        self.context.depth_first.copy_path(self.link, self.path);
        Answer::Found(())
    }

    /// Goes on with the path that `grow` gave up on, until the budget is spent.
    fn grow_on(&mut self, budget: &mut Budget) -> Answer {
        let Self { graph, link, .. } = *self;
        let Self { context, grown, .. } = self;
        let is_grown = !grown.is_empty() && context.grow_from(graph, link, grown, u32::MAX, budget);
        if is_grown {
            mem::swap(self.path, &mut self.grown);
        }
        Answer::found_if(is_grown)
    }

    /// Grows a path that starts out with the right parity. On some chips only a distant loop-back
    /// changes the parity of a path, and no local edit reaches it.
    fn grow_with_parity(&mut self, budget: &mut Budget) -> Answer {
        let Self { graph, link, .. } = *self;
        let request = PricedRequest {
            net: link.net,
            starts: &[(link.from, 0)],
            to: link.to,
            steps: link.steps,
            may_rip_up: false,
        };
        self.is_too_short = false;
        let Self { context, path, .. } = self;
        Answer::found_if(
            graph.lookahead.period == 1
                && context.cheapest_seed(graph, request, path, budget)
                && context.grow_from(graph, link, path, FIRST_PATIENCE, budget),
        )
    }

    /// Refutes a length that exceeds the capacity bound. It also sets up the branch and bound.
    fn capacity_bound(&mut self, budget: &mut Budget) -> Answer {
        let Self { graph, link, .. } = *self;
        let least = link.steps.least;
        let is_free = |arc| self.context.board.is_free(arc);
        let search = &mut self.context.branch_and_bound;
        match search.start(graph, link.ends(), is_free, budget) {
            Answer::Found(most) if most < least => {
                let short_by = (least - most).next_multiple_of(graph.lookahead.period);
                let at_most = link.ends().length(graph, least.saturating_sub(short_by));
                Answer::Refuted(Proof::TooLong { at_most })
            }
            other => other.of_a_part(),
        }
    }
}
