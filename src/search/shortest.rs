//! The shortest legal path.
//!
//! A* finds a shortest walk, which may turn round and come back along its own waveguide. A legal
//! path uses at most one of that waveguide's two arcs. So the search splits into two cases, each of
//! which bans one of the arcs, and runs A* again. The case with the least lower bound goes first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::agenda::{Agenda, Heap, Stacks};
use super::answer::Answer;
use super::budget::Budget;
use super::proof::Proof;
use super::stamped::Stamped;
use crate::mesh::{ArcId, Graph};

/// What a search for a shortest path is looking for, as three functions of an arc.
pub(crate) struct Goal<E, S, M> {
    /// Whether a path may end at the arc.
    pub(crate) is_end: E,
    /// A lower bound on the steps from the arc to an end.
    pub(crate) steps_from: S,
    /// Whether a path may use the arc.
    pub(crate) may_enter: M,
}

/// A set of banned arcs: one new arc, plus all the arcs that the `earlier` case bans.
#[derive(Clone, Copy)]
struct BanCase {
    banned: ArcId,
    earlier: Option<usize>,
}

/// For each arc, the fewest steps to it so far, and the index of the arc before it.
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
    /// The cases still to search: a lower bound on the steps, and an index into `cases`. `None` is
    /// the first case, which bans nothing.
    open: BinaryHeap<(Reverse<u32>, Option<usize>)>,
}

impl ShortestPath {
    pub(crate) fn prepare(&mut self, graph: &Graph) {
        self.labels.reset(graph.arc_count());
        self.used.reset(graph.arc_count() / 2);
    }

    /// Finds a legal path with the fewest steps from any of `starts` to `sink`, through free arcs.
    /// Leaves it in `path`, with both ends included.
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
            steps_from: |arc| bound.steps_from(arc),
            may_enter: |arc| arc == sink || is_free(arc),
        };
        self.find_any(graph, starts, &goal, budget, path)
    }

    /// Finds a legal path with the fewest steps from any of `starts` to any end of `goal`. Leaves
    /// it in `path`, with both ends included.
    pub(crate) fn find_any(
        &mut self,
        graph: &Graph,
        starts: &[ArcId],
        goal: &Goal<impl Fn(ArcId) -> bool, impl Fn(ArcId) -> u32, impl Fn(ArcId) -> bool>,
        budget: &mut Budget,
        path: &mut Vec<ArcId>,
    ) -> Answer {
        self.cases.clear();
        self.open.clear();
        self.open.push((Reverse(0), None));
        let mut best: Option<Vec<ArcId>> = None;
        let steps = |path: &[ArcId]| graph.steps.along(path);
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

    /// The first arc of `walk` whose waveguide is used again later in the walk. At this arc, the
    /// walk enters a stretch that it later retraces.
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

    /// Queues two subcases of `case`. Each also bans one direction of the waveguide of `clash`. No
    /// walk in either subcase has fewer steps than `bound`.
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
        goal: &Goal<impl Fn(ArcId) -> bool, impl Fn(ArcId) -> u32, impl Fn(ArcId) -> bool>,
        case: Option<usize>,
        budget: &mut Budget,
        path: &mut Vec<ArcId>,
    ) -> Answer {
        let labels = &mut self.labels;
        labels.reset(graph.arc_count());
        // Label each banned arc with 0 steps. No way can improve on that, so A* never enters the
        // arc.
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
    goal: &Goal<impl Fn(ArcId) -> bool, impl Fn(ArcId) -> u32, impl Fn(ArcId) -> bool>,
    labels: &mut ArcLabels,
    agenda: &mut impl Agenda,
    budget: &mut Budget,
) -> Answer<ArcId> {
    let Goal {
        is_end,
        steps_from,
        may_enter,
    } = goal;
    // To keep the keys small, the least estimate of any start is subtracted from every key.
    let floor = starts.iter().map(|&arc| steps_from(arc)).min().unwrap_or(0);
    let key = |arc, steps: u32| (steps + steps_from(arc)).saturating_sub(floor);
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
            let steps = steps + graph.steps.of(next);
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
