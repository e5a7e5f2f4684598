//! Exact directed distances to one arc, by a backward breadth-first search.

use super::stamped::Stamped;
use crate::mesh::{ArcId, Graph};

#[derive(Default)]
pub(crate) struct Distances {
    steps: Stamped<u32>,
    queue: Vec<ArcId>,
}

impl Distances {
    pub(crate) fn prepare(&mut self, graph: &Graph) {
        self.steps.reset(graph.arc_count());
    }

    /// Finds every arc within `most` steps of `sink` by way of free arcs; the arc itself need not be free.
    /// Returns the arcs that it went through.
    pub(crate) fn fill(&mut self, graph: &Graph, sink: ArcId, most: u32, is_free: impl Fn(ArcId) -> bool) -> &[ArcId] {
        self.prepare(graph);
        self.steps.set(sink.index(), 0);
        self.queue.clear();
        self.queue.push(sink);
        let mut level = 0..1;
        for steps in 1..=most {
            for i in level.clone() {
                for feeder in graph.predecessors(self.queue[i]) {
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
        &self.queue
    }

    /// The least number of arcs after `arc`, the sink included.
    #[inline]
    pub(crate) fn steps_from(&self, arc: ArcId) -> Option<u32> {
        self.steps.get(arc.index())
    }
}
