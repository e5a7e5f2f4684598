//! Where light goes that no net carries.

use crate::mesh::{ArcId, CouplerName, FaultState, Graph, Pass};
use crate::support::hash::{IntMap, IntSet};

use super::CouplerState;

/// How the way of stray light ends.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fate {
    /// At a port or a dead coupler.
    Drained,
    /// On a net's waveguide or in a coupler that splits.
    Returns,
    /// At a coupler that is not set.
    Undecided(CouplerName),
}

/// A programmed chip.
pub(crate) struct Programme<'a> {
    pub(crate) graph: &'a Graph,
    pub(crate) states: IntMap<CouplerName, CouplerState>,
    /// The waveguides of the nets.
    pub(crate) used: IntSet<usize>,
}

impl Programme<'_> {
    /// Follows light from `start`, with the couplers that are not set in the state `idle` if there
    /// is one. It cannot run in a circle without coming back to the coupler that it left.
    pub(crate) fn follow(&self, start: ArcId, idle: Option<Pass>) -> (Vec<ArcId>, Fate) {
        let graph = self.graph;
        let mut path = vec![start];
        loop {
            let arc = path[path.len() - 1];
            if self.used.contains(&arc.waveguide()) || path.len() > graph.arc_count() {
                return (path, Fate::Returns);
            }
            let Some(coupler) = graph.layout.coupler_ahead(arc) else {
                return (path, Fate::Drained);
            };
            let pass = match (graph.fault_ahead(arc), self.states.get(&coupler), idle) {
                (Some(FaultState::Dead), ..) => return (path, Fate::Drained),
                (Some(FaultState::Bar), ..) | (None, Some(CouplerState::Bar), _) => Pass::Bar,
                (Some(FaultState::Cross), ..) | (None, Some(CouplerState::Cross), _) => Pass::Cross,
                (None, Some(CouplerState::Partial), _) => return (path, Fate::Returns),
                (None, None, Some(idle)) => idle,
                (None, None, None) => return (path, Fate::Undecided(coupler)),
            };
            path.extend(
                graph
                    .layout
                    .exits(graph.name(arc))
                    .and_then(|exits| graph.arc(exits[pass as usize])),
            );
        }
    }
}
