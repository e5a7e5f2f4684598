//! The nearest way off the chip, for drains and for pins that may be any port.

use super::board::Board;
use crate::mesh::{ArcId, Graph};
use crate::search::{Answer, Budget, Distances, Goal, ShortestPath};

/// Where a path may leave the chip.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Exit {
    NamedPort,
    /// Also a blind port or a dead coupler.
    AnyOutlet,
}

#[derive(Default)]
pub(crate) struct Outlets {
    /// To the nearest outlet on the empty chip.
    distances: Distances,
    shortest: ShortestPath,
}

impl Outlets {
    /// Works out the distances, which costs one sweep of the mesh.
    pub(crate) fn measure(&mut self, graph: &Graph) {
        let outlets = graph.arcs().filter(|&arc| graph.successors(arc).is_empty());
        self.distances
            .fill_to_any(graph, outlets, [], u32::MAX, |_| true);
    }

    pub(crate) fn steps_from(&self, arc: ArcId) -> Option<u32> {
        self.distances.steps_from(arc)
    }

    /// Finds a shortest path from `from` through the free waveguides to an `exit`.
    pub(crate) fn way_out(
        &mut self,
        graph: &Graph,
        board: &Board,
        from: ArcId,
        exit: Exit,
        path: &mut Vec<ArcId>,
        budget: &mut Budget,
    ) -> Answer {
        let Self {
            distances,
            shortest,
        } = self;
        let goal = Goal {
            is_end: |arc| {
                graph.successors(arc).is_empty()
                    && (exit == Exit::AnyOutlet || graph.is_way_out(arc))
            },
            steps_from: |arc| distances.steps_from(arc).unwrap_or(0),
            may_enter: |arc| board.is_free(arc) && distances.steps_from(arc).is_some(),
        };
        shortest.find_any(graph, &[from], &goal, budget, path)
    }
}
