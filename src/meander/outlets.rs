//! The nearest way off the chip, for drains and for pins that may be any port.

use super::board::Board;
use crate::mesh::{ArcId, Graph};
use crate::search::{Budget, Goal, Shortest, ShortestPath, Stamped};

#[derive(Default)]
pub(super) struct Outlets {
    /// The steps from each arc to the nearest outlet on the empty chip.
    steps: Stamped<u32>,
    shortest: ShortestPath,
}

impl Outlets {
    /// Works out the distances, which costs one sweep of the mesh.
    pub(super) fn survey(&mut self, graph: &Graph) {
        self.steps.reset(graph.arc_count());
        let mut level: Vec<_> = graph.arcs().filter(|&arc| graph.successors(arc).is_empty()).collect();
        level.iter().for_each(|arc| self.steps.set(arc.index(), 0));
        for steps in 1.. {
            let feeders = level.iter().flat_map(|&arc| graph.predecessors(arc));
            level = feeders.filter(|feeder| self.steps.insert(feeder.index(), steps)).collect();
            if level.is_empty() {
                break;
            }
        }
    }

    pub(super) fn steps_from(&self, arc: ArcId) -> Option<u32> {
        self.steps.get(arc.index())
    }

    /// Finds a shortest path from `from` through the free waveguides to a named port or, for a drain, to any outlet.
    pub(super) fn way_out(
        &mut self,
        graph: &Graph,
        board: &Board,
        from: ArcId,
        is_drain: bool,
        path: &mut Vec<ArcId>,
        budget: &mut Budget,
    ) -> Shortest {
        let Self { steps, shortest } = self;
        let is_end = |arc| graph.successors(arc).is_empty() && (is_drain || graph.is_way_out(arc));
        let may_enter = |arc: ArcId| board.is_free(arc) && steps.get(arc.index()).is_some();
        let goal = Goal { is_end, steps_from: |arc: ArcId| steps.get(arc.index()).unwrap_or(0), may_enter };
        shortest.find_any(graph, &[from], &goal, budget, path)
    }
}
