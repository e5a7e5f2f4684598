//! The nearest way off the chip, for drains and for pins that may be any port.

use crate::meander::context::Context;
use crate::mesh::{ArcId, Graph};
use crate::search::{Answer, Budget, Distances, Goal, ShortestPath};

/// Where a path may leave the chip.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum ChipExit {
    /// The path must leave by a port that has a name.
    NamedPort,
    /// The path may leave by any arc that leads nowhere: a named port, a blind port or an arc into
    /// a dead coupler.
    AnyOutlet,
}

/// The tables for finding the nearest outlet, which is an arc that leads nowhere.
#[derive(Default)]
pub(crate) struct Outlets {
    /// The number of steps from each arc to the nearest outlet, on the empty chip.
    distances: Distances,
    shortest: ShortestPath,
}

impl Outlets {
    /// Works out every arc's distance to the nearest outlet, in one sweep of the mesh.
    pub(crate) fn measure(&mut self, graph: &Graph) {
        let outlets = graph.arcs().filter(|&arc| graph.successors(arc).is_empty());
        self.distances
            .fill_to_any(graph, outlets, [], u32::MAX, |_| true);
    }

    pub(crate) fn steps_from(&self, arc: ArcId) -> Option<u32> {
        self.distances.steps_from(arc)
    }
}

impl Context {
    /// Finds a shortest path that starts at `from` and leaves the chip, using only free waveguides.
    /// The caller must first call `Outlets::measure`.
    pub(in crate::meander) fn leave_chip(
        &mut self,
        graph: &Graph,
        from: ArcId,
        exit: ChipExit,
        path: &mut Vec<ArcId>,
        budget: &mut Budget,
    ) -> Answer {
        let Outlets {
            distances,
            shortest,
        } = &mut self.outlets;
        let goal = Goal {
            is_end: |arc| {
                graph.successors(arc).is_empty()
                    && (exit == ChipExit::AnyOutlet || graph.leaves_by_named_port(arc))
            },
            cost: |arc| graph.steps.of(arc),
            cost_from: |arc| distances.steps_from(arc).unwrap_or(0),
            may_enter: |arc| self.board.is_free(arc) && distances.steps_from(arc).is_some(),
        };
        shortest.find_any(graph, &[from], &goal, budget, path)
    }
}
