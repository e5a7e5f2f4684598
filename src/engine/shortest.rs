//! The shortest legal path.
//!
//! A* finds a shortest walk, which may turn round and come back along its own waveguide. A legal
//! path uses at most one of those two arcs, so the search splits in two, with one banned in each,
//! and the shorter case goes first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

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

#[derive(Default)]
pub(crate) struct ShortestPath {
    /// The steps to each arc, and the index of the arc before it.
    labels: Stamped<(u32, u32)>,
    /// Stacks of arcs by their key above the least of the starts.
    buckets: Vec<Vec<(ArcId, u32)>>,
    used: Stamped<bool>,
    cases: Vec<Case>,
    open: BinaryHeap<(Reverse<usize>, Option<usize>)>,
}

impl ShortestPath {
    pub(crate) fn prepare(&mut self, graph: &Graph) {
        self.labels.reset(graph.arc_count());
        self.used.reset(graph.arc_count() / 2);
    }

    /// Leaves in `path` a legal path of the fewest free arcs from one of `starts` to `sink`, both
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
        while let Some((Reverse(bound), case)) = self.open.pop() {
            if best.as_ref().is_some_and(|best| best.len() <= bound) {
                break;
            }
            match self.walk(graph, starts, goal, case, budget, path) {
                Answer::Found(()) if best.as_ref().is_none_or(|best| path.len() < best.len()) => {}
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
                            .push((Reverse(path.len()), Some(self.cases.len())));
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
        Goal {
            is_end,
            steps_from,
            may_enter,
        }: &Goal<impl Fn(ArcId) -> bool, impl Fn(ArcId) -> u32, impl Fn(ArcId) -> bool>,
        case: Option<usize>,
        budget: &mut Budget,
        path: &mut Vec<ArcId>,
    ) -> Answer {
        let Self {
            labels,
            buckets,
            cases,
            ..
        } = self;
        labels.reset(graph.arc_count());
        // An arc that is already labelled with no steps is never entered.
        for case in std::iter::successors(case, |&case| cases[case].earlier) {
            labels.set(cases[case].banned.index(), (0, 0));
        }
        let floor = starts.iter().map(|&arc| steps_from(arc)).min().unwrap_or(0);
        let mut level = 0;
        let mut used_levels = 0;
        let mut queue = |buckets: &mut Vec<Vec<_>>, arc: ArcId, steps: u32| {
            let key = (steps + steps_from(arc)).saturating_sub(floor) as usize;
            if key >= used_levels {
                buckets.resize_with(buckets.len().max(key + 1), Vec::new);
                buckets[used_levels..=key].iter_mut().for_each(Vec::clear);
                used_levels = key + 1;
            }
            buckets[key].push((arc, steps));
            (key, used_levels)
        };
        let mut levels = 0;
        for &arc in starts {
            labels.set(arc.index(), (0, arc.0));
            levels = queue(buckets, arc, 0).1;
        }
        while level < levels {
            let Some((arc, steps)) = buckets[level].pop() else {
                level += 1;
                continue;
            };
            budget.pops += 1;
            if labels
                .get(arc.index())
                .is_some_and(|(best, _)| best < steps)
            {
                continue;
            }
            if is_end(arc) {
                path.clear();
                let parent = |arc: &ArcId| {
                    labels
                        .get(arc.index())
                        .filter(|&(steps, _)| steps > 0)
                        .map(|(_, parent)| ArcId(parent))
                };
                path.extend(std::iter::successors(Some(arc), parent));
                path.reverse();
                return Answer::Found(());
            }
            for &next in graph.successors(arc).iter().rev() {
                if may_enter(next)
                    && labels
                        .get(next.index())
                        .is_none_or(|(best, _)| steps + 1 < best)
                {
                    if !budget.push_at(next) {
                        return Answer::Open;
                    }
                    labels.set(next.index(), (steps + 1, arc.0));
                    // The bound drops where its table ends, so a key can lie below the current one.
                    let key;
                    (key, levels) = queue(buckets, next, steps + 1);
                    level = level.min(key);
                }
            }
        }
        Answer::Refuted(Proof::CutOff)
    }
}
