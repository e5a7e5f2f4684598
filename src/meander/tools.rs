//! The searches that a net can call on. Each owns its tables, and keeps them from problem to problem.

use super::connect::Connector;
use super::depth_first::DepthFirst;
use super::grow::Grower;
use super::outlets::Outlets;
use super::priced::PricedSearch;
use crate::mesh::Graph;
use crate::search::Distances;

#[derive(Default)]
pub(super) struct Tools {
    pub(super) connector: Connector,
    pub(super) depth_first: DepthFirst,
    pub(super) distances: Distances,
    pub(super) grower: Grower,
    pub(super) outlets: Outlets,
    pub(super) priced: PricedSearch,
}

impl Tools {
    pub(super) fn prepare(&mut self, graph: &Graph) {
        self.connector.prepare(graph);
        self.distances.prepare(graph);
    }
}
