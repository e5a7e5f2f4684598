//! Exact directed distances to some arcs, by a backward breadth-first search.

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
        let mut level = 0..self.queue.len();
        self.queue.extend(
            far_ends
                .into_iter()
                .filter(|end| self.steps.insert(end.index(), 1)),
        );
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
        &self.queue
    }

    /// The least number of arcs after `arc`, the end included.
    #[inline]
    pub(crate) fn steps_from(&self, arc: ArcId) -> Option<u32> {
        self.steps.get(arc.index())
    }
}
