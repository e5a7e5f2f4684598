//! The job for `schedule::connection`. The goal is to find any path for a link, or to prove that no
//! path exists.

use std::mem;

use super::link::Link;
use super::priced::PricedRequest;
use crate::meander::context::Context;
use crate::meander::schedule;
use crate::meander::turns::Job;
use crate::mesh::{ArcId, Graph, Waveguides};
use crate::search::{Answer, Budget, Proof, inner};

/// The first attempt at growth gives up after this many sweeps without progress. With more sweeps,
/// growth would succeed on fuller meshes without building a flow network, but proofs would start
/// later.
const FIRST_PATIENCE: u32 = 2;
/// The number of pushes allowed for computing the capacity bound, when a required length is already
/// known to be too long. The bound tells the user how long a path can be.
const CLOSER_BOUND_PUSHES: u64 = 200_000;

/// A link that is being joined. The board stays unchanged unless a path is found.
pub(in crate::meander) struct Joining<'a> {
    context: &'a mut Context,
    pub(in crate::meander) graph: &'a Graph,
    link: Link,
    path: &'a mut Vec<ArcId>,
    /// Whether `path` holds a shortest path that is below the required length, and so can be grown.
    is_too_short: bool,
    /// The partly grown path. It is empty until growth has been tried.
    grown: Vec<ArcId>,
}

impl Context {
    /// Finds any path for `link`, puts it on the board, and writes it to `path`. The minimum and
    /// the maximum of the link's span must both have the correct parity.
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

    /// Finds the shortest path, and grows it until its number of steps is within the link's span.
    /// Does not try to prove anything. Returns whether it succeeded, in which case the path is on
    /// the board.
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

    /// Finds the shortest path, and puts it on the board if its number of steps is within the
    /// link's span. If the path is too short, it is only written to `path`, and the answer is open.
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

/// The conditions that the schedule checks to decide which stages to run.
impl Joining<'_> {
    /// The approximate number of waveguides that the path needs.
    #[inline]
    pub(in crate::meander) fn size(&self) -> Waveguides {
        self.link.size(self.graph)
    }

    /// Whether the greatest allowed length exceeds the distance between the link's ends by at most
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
    /// Runs a depth-first search that is guided by the lookahead. `nodes` limits the number of
    /// search nodes.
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

    /// Finds the shortest path. Also refutes a required length that is greater than the total
    /// length of the chip's waveguides.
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

    /// First grows a new path that starts with the correct parity. If that fails, resumes the path
    /// that `grow` abandoned. Each of these two steps has a limit of `pushes`.
    pub(in crate::meander) fn grow_again(&mut self, pushes: u64, budget: &mut Budget) -> Answer {
        let with_parity = budget.within(pushes, |budget| self.grow_with_parity(budget));
        with_parity.or_else(|| budget.within(pushes, |budget| self.grow_on(budget)))
    }

    /// Measures the distances through the free waveguides, and then runs a depth-first search that
    /// is guided by those distances. `nodes` limits the number of search nodes.
    pub(in crate::meander) fn depth_first(&mut self, nodes: u64, budget: &mut Budget) -> Answer {
        let Self { graph, link, .. } = *self;
        let context = &mut *self.context;
        context.measure_distances(graph, link.to, link.steps.most, budget);
        match context.probe_aimed(graph, link, nodes, budget) {
            Answer::Found(()) => self.take_probed_path(),
            other => other,
        }
    }

    /// Computes the capacity bound, and then runs a branch-and-bound search with a limit of
    /// `pushes`. The search tries to grow each candidate path that it finds, because the path may
    /// be only slightly too short.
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

    /// Continues to grow the path that `grow` abandoned. Stops when the path is long enough, or
    /// when the budget is spent.
    fn grow_on(&mut self, budget: &mut Budget) -> Answer {
        let Self { graph, link, .. } = *self;
        let Self { context, grown, .. } = self;
        let is_grown = !grown.is_empty() && context.grow_from(graph, link, grown, u32::MAX, budget);
        if is_grown {
            mem::swap(self.path, &mut self.grown);
        }
        Answer::found_if(is_grown)
    }

    /// Finds a path that already has the correct parity, and grows that path. This step runs only
    /// on a chip whose period is 1. On such a chip, changing a path's parity may need a distant
    /// loop-back, which local edits cannot reach.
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

    /// Sets up the branch-and-bound search, and refutes the required length if it exceeds the
    /// capacity bound.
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
