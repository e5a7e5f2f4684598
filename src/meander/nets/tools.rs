//! The searches that a net can call on.
//! Each owns its tables, and keeps them from problem to problem.

use crate::meander::connect::{Connector, DepthFirst, Grower, Outlets, PricedSearch};
use crate::mesh::Graph;
use crate::search::Distances;

/// Where a net stands after its turn.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum State {
    /// It does not reach every sink.
    Broken,
    /// It does, but is too short.
    Short,
    Done,
}

#[derive(Default)]
pub(crate) struct Tools {
    pub(crate) connector: Connector,
    pub(super) depth_first: DepthFirst,
    pub(super) distances: Distances,
    pub(super) grower: Grower,
    pub(crate) outlets: Outlets,
    pub(super) priced: PricedSearch,
}

impl Tools {
    pub(crate) fn prepare(&mut self, graph: &Graph) {
        self.connector.prepare(graph);
        self.distances.prepare(graph);
    }
}
