//! The shortest legal path.
//!
//! A* finds a shortest walk, which may turn round and come back along its own waveguide. A legal
//! path uses at most one of those two arcs, so the search splits in two, with one banned in each,
//! and the shorter case goes first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::agenda::{Agenda, Heap, Stacks};
use super::answer::Answer;
use super::budget::Budget;
use super::proof::Proof;
use super::stamped::Stamped;
use crate::mesh::{ArcId, Graph};

/// Where a search may go and end, with a lower bound on the steps that are left.
pub(crate) struct Goal<E, S, M> {
    pub(crate) is_end: E,
    pub(crate) steps_from: S,
    pub(crate) may_enter: M,
}

/// One more banned arc on top of an earlier case.
#[derive(Clone, Copy)]
struct Case {
    banned: ArcId,
    earlier: Option<usize>,
}

/// The steps to each arc, and the index of the arc before it.
type Labels = Stamped<(u32, u32)>;

#[derive(Default)]
pub(crate) struct ShortestPath {
    labels: Labels,
    stacks: Stacks,
    heap: Heap,
    used: Stamped<bool>,
    cases: Vec<Case>,
    open: BinaryHeap<(Reverse<u32>, Option<usize>)>,
}

impl ShortestPath {
    pub(crate) fn prepare(&mut self, graph: &Graph) {
        self.labels.reset(graph.arc_count());
        self.used.reset(graph.arc_count() / 2);
    }

    /// Leaves in `path` a legal path of free arcs, with the fewest steps, from one of `starts` to `sink`, both
    /// included.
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

    /// The same to the nearest of several ends.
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
                Answer::Found(()) if best.as_ref().is_none_or(|best| steps(path) < steps(best)) => {
                }
                Answer::Open => return Answer::Open,
                _ => continue,
            }
            self.used.reset(graph.arc_count() / 2);
            // Read backwards, the last clash is the outermost: the mouth of the blind alley.
            match path
                .iter()
                .rev()
                .filter(|arc| !self.used.insert(arc.waveguide(), true))
                .last()
            {
                None if case.is_none() => return Answer::Found(()),
                None => best = Some(path.clone()),
                Some(&clash) => {
                    for banned in [clash, clash.opposite()] {
                        self.open
                            .push((Reverse(steps(path)), Some(self.cases.len())));
                        self.cases.push(Case {
                            banned,
                            earlier: case,
                        });
                    }
                }
            }
        }
        best.map_or(Answer::Refuted(Proof::CutOff), |best| {
            *path = best;
            Answer::Found(())
        })
    }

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
        // An arc that is already labelled with no steps is never entered.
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

/// Labels arcs until it gets to an end, which is what it finds.
#[inline]
fn a_star(
    graph: &Graph,
    starts: &[ArcId],
    goal: &Goal<impl Fn(ArcId) -> bool, impl Fn(ArcId) -> u32, impl Fn(ArcId) -> bool>,
    labels: &mut Labels,
    agenda: &mut impl Agenda,
    budget: &mut Budget,
) -> Answer<ArcId> {
    let Goal {
        is_end,
        steps_from,
        may_enter,
    } = goal;
    let floor = starts.iter().map(|&arc| steps_from(arc)).min().unwrap_or(0);
    let key = |arc, steps: u32| (steps + steps_from(arc)).saturating_sub(floor);
    agenda.clear();
    for &arc in starts {
        labels.set(arc.index(), (0, arc.0));
        agenda.push(key(arc, 0), arc, 0);
    }
    while let Some((arc, steps)) = agenda.pop() {
        budget.pops += 1;
        let least = |labels: &Labels, arc: ArcId| labels.get(arc.index()).map(|(least, _)| least);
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
