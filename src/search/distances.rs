//! Exact directed distances to some arcs, by a backward search: breadth first, or where waveguides
//! differ in length, nearest first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::stamped::Stamped;
use crate::mesh::{ArcId, Graph};

#[derive(Default)]
pub(crate) struct Distances {
    steps: Stamped<u32>,
    queue: Vec<ArcId>,
    heap: BinaryHeap<Reverse<(u32, ArcId)>>,
}

impl Distances {
    pub(crate) fn prepare(&mut self, graph: &Graph) {
        self.steps.reset(graph.arc_count());
    }

    /// Finds every arc within `most` steps of `sink` by way of free arcs; the arc itself need not
    /// be free. Returns the arcs that it went through.
    pub(crate) fn fill(
        &mut self,
        graph: &Graph,
        sink: ArcId,
        most: u32,
        is_free: impl Fn(ArcId) -> bool,
    ) -> &[ArcId] {
        self.fill_to_any(graph, [sink], [], most, is_free)
    }

    /// The same to the nearest of `ends`, or of `far_ends`, which count one step more.
    pub(crate) fn fill_to_any(
        &mut self,
        graph: &Graph,
        ends: impl IntoIterator<Item = ArcId>,
        far_ends: impl IntoIterator<Item = ArcId>,
        most: u32,
        is_free: impl Fn(ArcId) -> bool,
    ) -> &[ArcId] {
        self.prepare(graph);
        self.queue.clear();
        self.queue.extend(
            ends.into_iter()
                .filter(|end| self.steps.insert(end.index(), 0)),
        );
        let ends = self.queue.len();
        self.queue.extend(
            far_ends
                .into_iter()
                .filter(|end| self.steps.insert(end.index(), 1)),
        );
        if graph.steps.are_even() {
            self.spread_by_levels(graph, ends, most, is_free);
        } else {
            self.spread_nearest_first(graph, most, is_free);
        }
        &self.queue
    }

    /// The first `ends` arcs of the queue have no steps, and the others one.
    #[inline]
    fn spread_by_levels(
        &mut self,
        graph: &Graph,
        ends: usize,
        most: u32,
        is_free: impl Fn(ArcId) -> bool,
    ) {
        let mut level = 0..ends;
        for steps in 1..=most {
            for place in level.clone() {
                for feeder in graph.predecessors(self.queue[place]) {
                    if self.steps.insert(feeder.index(), steps) && is_free(feeder) {
                        self.queue.push(feeder);
                    }
                }
            }
            level = level.end..self.queue.len();
            if level.is_empty() {
                break;
            }
        }
    }

    /// The arcs leave the heap by the steps that their feeders have, so the first to get to a
    /// feeder is the best.
    fn spread_nearest_first(&mut self, graph: &Graph, most: u32, is_free: impl Fn(ArcId) -> bool) {
        let entry = |steps: u32, arc| Reverse((steps + graph.steps.of(arc), arc));
        let of_end = |&end: &ArcId| Some(entry(self.steps.get(end.index())?, end));
        self.heap.clear();
        self.heap.extend(self.queue.iter().filter_map(of_end));
        while let Some(Reverse((steps, arc))) = self.heap.pop().filter(|it| it.0.0 <= most) {
            for feeder in graph.predecessors(arc) {
                if self.steps.insert(feeder.index(), steps) && is_free(feeder) {
                    self.queue.push(feeder);
                    self.heap.push(entry(steps, feeder));
                }
            }
        }
    }

    /// The least steps after `arc`, those of the end included.
    #[inline]
    pub(crate) fn steps_from(&self, arc: ArcId) -> Option<u32> {
        self.steps.get(arc.index())
    }
}
