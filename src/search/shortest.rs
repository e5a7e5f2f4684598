//! Finds the shortest legal path.
//!
//! A* finds a shortest walk, but a walk may turn around and come back along a waveguide that it has
//! already used. A legal path can use only one of that waveguide's two arcs. So the search splits
//! into two cases, bans one of the two arcs in each case, and runs A* again. The case with the
//! smallest lower bound is tried first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::agenda::{Agenda, Heap, Stacks};
use super::answer::Answer;
use super::budget::Budget;
use super::proof::Proof;
use super::stamped::Stamped;
use crate::mesh::{ArcId, Graph};

/// The goal of a shortest-path search, described by four functions that each take an arc.
pub(crate) struct Goal<E, C, S, M> {
    /// Whether a path may end at the arc.
    pub(crate) is_end: E,
    /// What the arc adds to a path, which must be at least 1. Usually this is the arc's steps.
    pub(crate) cost: C,
    /// A lower bound on the cost from the arc to any arc where a path may end.
    pub(crate) cost_from: S,
    /// Whether a path may use the arc.
    pub(crate) may_enter: M,
}

/// The type of a `Goal`'s tests.
pub(crate) trait ArcTest: Fn(ArcId) -> bool {}
impl<F: Fn(ArcId) -> bool> ArcTest for F {}

/// The type of a `Goal`'s costs.
pub(crate) trait ArcCost: Fn(ArcId) -> u32 {}
impl<F: Fn(ArcId) -> u32> ArcCost for F {}

/// A case of the search, which bans a set of arcs. The set is the arc `banned`, plus all arcs that
/// are banned in the parent case, `earlier`.
#[derive(Clone, Copy)]
struct BanCase {
    banned: ArcId,
    earlier: Option<usize>,
}

/// For each arc, the least number of steps found so far to reach it, and the index of its
/// predecessor.
type ArcLabels = Stamped<(u32, u32)>;

/// The search for a shortest legal path, with the buffers that it reuses.
#[derive(Default)]
pub(crate) struct ShortestPath {
    labels: ArcLabels,
    stacks: Stacks,
    heap: Heap,
    /// The waveguides of the walk that is being checked for repeats.
    used: Stamped<bool>,
    cases: Vec<BanCase>,
    /// The cases that have not been searched yet. Each entry holds a lower bound on the number of
    /// steps, and an index into `cases`. The index is `None` for the initial case, which bans no
    /// arcs.
    open: BinaryHeap<(Reverse<u32>, Option<usize>)>,
}

impl ShortestPath {
    pub(crate) fn prepare(&mut self, graph: &Graph) {
        self.labels.reset(graph.arc_count());
        self.used.reset(graph.arc_count() / 2);
    }

    /// Finds the legal path with the fewest steps from any arc in `starts` to `sink`, using only
    /// free arcs. Stores the result in `path`, including its first and last arcs.
    pub(crate) fn find(
        &mut self,
        graph: &Graph,
        starts: &[ArcId],
        sink: ArcId,
        is_free: impl Fn(ArcId) -> bool,
        budget: &mut Budget,
        path: &mut Vec<ArcId>,
    ) -> Answer {
        let bound = graph.lookahead.goal(sink);
        let goal = Goal {
            is_end: |arc| arc == sink,
            cost: |arc| graph.steps.of(arc),
            cost_from: |arc| bound.steps_from(arc),
            may_enter: |arc| arc == sink || is_free(arc),
        };
        self.find_any(graph, starts, &goal, budget, path)
    }

    /// Finds the legal path with the least cost from any arc in `starts` to any end arc of
    /// `goal`. Stores the result in `path`, including its first and last arcs.
    pub(crate) fn find_any(
        &mut self,
        graph: &Graph,
        starts: &[ArcId],
        goal: &Goal<impl ArcTest, impl ArcCost, impl ArcCost, impl ArcTest>,
        budget: &mut Budget,
        path: &mut Vec<ArcId>,
    ) -> Answer {
        self.cases.clear();
        self.open.clear();
        self.open.push((Reverse(0), None));
        let mut best: Option<Vec<ArcId>> = None;
        let steps = |path: &[ArcId]| path[1..].iter().copied().map(&goal.cost).sum::<u32>();
        while let Some((Reverse(bound), case)) = self.open.pop() {
            if best.as_ref().is_some_and(|best| steps(best) <= bound) {
                break;
            }
            match self.walk(graph, starts, goal, case, budget, path) {
                Answer::Found(()) => {}
                Answer::Refuted(_) => continue,
                Answer::Open => return Answer::Open,
            }
            if best.as_ref().is_some_and(|best| steps(best) <= steps(path)) {
                continue;
            }
            match self.outermost_clash(graph, path) {
                // If no arc is banned and the shortest walk is legal, that walk is the shortest
                // legal path.
                None if case.is_none() => return Answer::Found(()),
                None => best = Some(path.clone()),
                Some(clash) => self.split(case, clash, steps(path)),
            }
        }
        match best {
            Some(best) => {
                *path = best;
                Answer::Found(())
            }
            None => Answer::Refuted(Proof::CutOff),
        }
    }

    /// Returns the first arc of `walk` whose waveguide is used again later in the walk. This arc is
    /// the start of a section that the walk travels in both directions.
    fn outermost_clash(&mut self, graph: &Graph, walk: &[ArcId]) -> Option<ArcId> {
        self.used.reset(graph.arc_count() / 2);
        let mut clash = None;
        for &arc in walk.iter().rev() {
            if !self.used.insert(arc.waveguide(), true) {
                clash = Some(arc);
            }
        }
        clash
    }

    /// Splits `case` into two subcases, and queues them. One subcase adds a ban on the arc `clash`,
    /// and the other adds a ban on the opposite arc. `bound` is a lower bound on the number of
    /// steps in both subcases.
    fn split(&mut self, case: Option<usize>, clash: ArcId, bound: u32) {
        for banned in [clash, clash.opposite()] {
            self.open.push((Reverse(bound), Some(self.cases.len())));
            self.cases.push(BanCase {
                banned,
                earlier: case,
            });
        }
    }

    /// Finds the shortest walk that avoids the banned arcs of `case`, and stores it in `path`.
    fn walk(
        &mut self,
        graph: &Graph,
        starts: &[ArcId],
        goal: &Goal<impl ArcTest, impl ArcCost, impl ArcCost, impl ArcTest>,
        case: Option<usize>,
        budget: &mut Budget,
        path: &mut Vec<ArcId>,
    ) -> Answer {
        let labels = &mut self.labels;
        labels.reset(graph.arc_count());
        // Label each banned arc as reached in 0 steps. No walk can beat that label, so A* never
        // enters the arc.
        for case in std::iter::successors(case, |&case| self.cases[case].earlier) {
            labels.set(self.cases[case].banned.index(), (0, 0));
        }
        let end = if graph.steps.are_even() {
            a_star(graph, starts, goal, labels, &mut self.stacks, budget)
        } else {
            a_star(graph, starts, goal, labels, &mut self.heap, budget)
        };
        end.map(|end| {
            let parent = |arc: &ArcId| {
                labels
                    .get(arc.index())
                    .filter(|&(steps, _)| steps > 0)
                    .map(|(_, parent)| ArcId(parent))
            };
            path.clear();
            path.extend(std::iter::successors(Some(end), parent));
            path.reverse();
        })
    }
}

/// Runs A* from `starts`, and returns the first end that it reaches. The walk to that end can be
/// read backwards from `labels`.
#[inline]
fn a_star(
    graph: &Graph,
    starts: &[ArcId],
    goal: &Goal<impl ArcTest, impl ArcCost, impl ArcCost, impl ArcTest>,
    labels: &mut ArcLabels,
    agenda: &mut impl Agenda,
    budget: &mut Budget,
) -> Answer<ArcId> {
    let Goal {
        is_end,
        cost,
        cost_from,
        may_enter,
    } = goal;
    // To keep the keys small, find the least estimate among the start arcs, and subtract it from
    // every key.
    let floor = starts.iter().map(|&arc| cost_from(arc)).min().unwrap_or(0);
    let key = |arc, steps: u32| (steps + cost_from(arc)).saturating_sub(floor);
    agenda.clear();
    for &arc in starts {
        labels.set(arc.index(), (0, arc.0));
        agenda.push(key(arc, 0), arc, 0);
    }
    while let Some((arc, steps)) = agenda.pop() {
        budget.pops += 1;
        let least =
            |labels: &ArcLabels, arc: ArcId| labels.get(arc.index()).map(|(least, _)| least);
        if least(labels, arc).is_some_and(|least| least < steps) {
            continue;
        }
        if is_end(arc) {
            return Answer::Found(arc);
        }
        for &next in graph.successors(arc).iter().rev() {
            let steps = steps + cost(next);
            if may_enter(next) && least(labels, next).is_none_or(|least| steps < least) {
                if !budget.push_at(next) {
                    return Answer::Open;
                }
                labels.set(next.index(), (steps, arc.0));
                agenda.push(key(next, steps), next, steps);
            }
        }
    }
    Answer::Refuted(Proof::CutOff)
}
