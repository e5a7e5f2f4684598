//! Computes the exact distance from every arc to the nearest of a set of end arcs, by searching
//! backwards. It uses breadth-first search, or Dijkstra's algorithm if the waveguides differ in
//! length.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::stamped::Stamped;
use crate::mesh::{ArcId, Graph};

/// The distances that the latest `fill` found, and the buffers for finding them.
#[derive(Default)]
pub(crate) struct Distances {
    steps: Stamped<u32>,
    /// The search's queue. It holds the end arcs first, followed by the free arcs in the order in
    /// which they were reached.
    queue: Vec<ArcId>,
    heap: BinaryHeap<Reverse<(u32, ArcId)>>,
}

impl Distances {
    pub(crate) fn prepare(&mut self, graph: &Graph) {
        self.steps.reset(graph.arc_count());
    }

    /// Computes the distance to `sink` from every arc that is at most `most` steps away. Every arc
    /// of a walk except the first must be free. Returns the sink, and the free arcs that the search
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

    /// Computes each arc's distance to the nearest end arc, up to a distance of `most` steps. The
    /// arcs in `ends` have distance 0, and the arcs in `far_ends` have distance 1. Every arc of a
    /// walk except the first must be free. Returns the end arcs, and the free arcs that the search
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
            self.spread_nearest_first(graph, most, |arc| graph.steps.of(arc), is_free);
        }
        &self.queue
    }

    /// Computes the least cost from each arc to any of `ends`, up to a cost of `most`. Each arc of
    /// a walk except the first adds its `cost`. Returns the arcs that were reached.
    pub(crate) fn fill_by_cost(
        &mut self,
        graph: &Graph,
        ends: impl IntoIterator<Item = ArcId>,
        most: u32,
        cost: impl Fn(ArcId) -> u32,
    ) -> &[ArcId] {
        self.prepare(graph);
        self.queue.clear();
        self.add_ends(ends, 0);
        self.spread_nearest_first(graph, most, cost, |_| true);
        &self.queue
    }

    /// The arcs that the latest search reached, the nearest first.
    pub(crate) fn reached(&self) -> &[ArcId] {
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

    /// Runs a breadth-first search. The queue must start with `near_ends` arcs at distance 0. All
    /// other arcs in the queue must be at distance 1.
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

    /// Runs Dijkstra's algorithm. An arc's key in the heap is its distance plus its own cost, and
    /// this key becomes the distance of the arc's predecessors. Keys are popped in ascending order,
    /// so the first distance assigned to an arc is final.
    fn spread_nearest_first(
        &mut self,
        graph: &Graph,
        most: u32,
        cost: impl Fn(ArcId) -> u32,
        is_free: impl Fn(ArcId) -> bool,
    ) {
        let entry = |steps: u32, arc| Reverse((steps + cost(arc), arc));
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

    /// The least number of steps from `arc` to an end arc. The count excludes `arc` and includes
    /// the end arc. Returns `None` if the search did not reach `arc`.
    #[inline]
    pub(crate) fn steps_from(&self, arc: ArcId) -> Option<u32> {
        self.steps.get(arc.index())
    }
}
