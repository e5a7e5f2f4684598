//! Exact distances from every arc to a set of ends, by a backward search. The search is breadth
//! first, or Dijkstra's if waveguides differ in length.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::stamped::Stamped;
use crate::mesh::{ArcId, Graph};

/// The distances that the latest `fill` found, and the buffers for finding them.
#[derive(Default)]
pub(crate) struct Distances {
    steps: Stamped<u32>,
    /// The ends, and then the free arcs in the order in which the search reached them.
    queue: Vec<ArcId>,
    heap: BinaryHeap<Reverse<(u32, ArcId)>>,
}

impl Distances {
    pub(crate) fn prepare(&mut self, graph: &Graph) {
        self.steps.reset(graph.arc_count());
    }

    /// Finds the distance to `sink` from every arc within `most` steps of it. A walk may begin on
    /// any arc, but its later arcs must be free. Returns the sink and the free arcs that were
    /// reached.
    pub(crate) fn fill(
        &mut self,
        graph: &Graph,
        sink: ArcId,
        most: u32,
        is_free: impl Fn(ArcId) -> bool,
    ) -> &[ArcId] {
        self.fill_to_any(graph, [sink], [], most, is_free)
    }

    /// Finds each arc's distance to the nearest end, up to a distance of `most` steps. Reaching an
    /// arc of `far_ends` costs one step more than reaching an arc of `ends`. A walk may begin on
    /// any arc, but its later arcs must be free. Returns the ends and the free arcs that were
    /// reached.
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
        self.add_ends(ends, 0);
        let near_ends = self.queue.len();
        self.add_ends(far_ends, 1);
        if graph.steps.are_even() {
            self.spread_by_levels(graph, near_ends, most, is_free);
        } else {
            self.spread_nearest_first(graph, most, is_free);
        }
        &self.queue
    }

    /// Queues each of `ends` that has no distance yet, with the distance `steps`.
    #[inline]
    fn add_ends(&mut self, ends: impl IntoIterator<Item = ArcId>, steps: u32) {
        for end in ends {
            if self.steps.insert(end.index(), steps) {
                self.queue.push(end);
            }
        }
    }

    /// Searches breadth first. On entry, the first `near_ends` arcs of the queue have distance 0,
    /// and the other arcs have distance 1.
    #[inline]
    fn spread_by_levels(
        &mut self,
        graph: &Graph,
        near_ends: usize,
        most: u32,
        is_free: impl Fn(ArcId) -> bool,
    ) {
        let mut level = 0..near_ends;
        for steps in 1..=most {
            for place in level.clone() {
                for predecessor in graph.predecessors(self.queue[place]) {
                    if self.steps.insert(predecessor.index(), steps) && is_free(predecessor) {
                        self.queue.push(predecessor);
                    }
                }
            }
            level = level.end..self.queue.len();
            if level.is_empty() {
                break;
            }
        }
    }

    /// Searches by Dijkstra's method. An arc's key in the heap is its distance plus its own steps,
    /// which is the distance of its predecessors. So the first distance that an arc gets is final.
    fn spread_nearest_first(&mut self, graph: &Graph, most: u32, is_free: impl Fn(ArcId) -> bool) {
        let entry = |steps: u32, arc| Reverse((steps + graph.steps.of(arc), arc));
        let of_end = |&end: &ArcId| Some(entry(self.steps.get(end.index())?, end));
        self.heap.clear();
        self.heap.extend(self.queue.iter().filter_map(of_end));
        while let Some(Reverse((steps, arc))) = self.heap.pop()
            && steps <= most
        {
            for predecessor in graph.predecessors(arc) {
                if self.steps.insert(predecessor.index(), steps) && is_free(predecessor) {
                    self.queue.push(predecessor);
                    self.heap.push(entry(steps, predecessor));
                }
            }
        }
    }

    /// The fewest steps after `arc` to an end, the end's own steps included. Returns `None` if the
    /// search did not reach `arc`.
    #[inline]
    pub(crate) fn steps_from(&self, arc: ArcId) -> Option<u32> {
        self.steps.get(arc.index())
    }
}
