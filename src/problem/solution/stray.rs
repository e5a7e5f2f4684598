//! Follows stray light. Stray light is the spare light that leaves a splitting coupler without
//! being carried by any net.

use super::meetings::{handovers, splitter_settings};
use super::routes::RoutedNet;
use super::settings::{CouplerSetting, CouplerState};
use crate::mesh::{ArcId, CouplerName, FaultState, Graph, Pass};
use crate::problem::instance::Instance;
use crate::support::hash::{IntMap, IntSet};

/// Where stray light ends up.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum StrayEnd {
    /// The light leaves by a port, or ends at a dead coupler.
    Drained,
    /// The light re-enters the circuit: it reaches a waveguide that a net uses, or a coupler that
    /// splits light.
    Returns,
    /// The light reaches this coupler, which is not set.
    Undecided(CouplerName),
}

/// The information that is needed to follow stray light through a programmed chip: the couplers'
/// states, and the waveguides that the nets use.
pub(crate) struct Programme<'a> {
    pub(crate) graph: &'a Graph,
    pub(crate) states: IntMap<CouplerName, CouplerState>,
    /// The waveguides that the nets use.
    pub(crate) used: IntSet<usize>,
}

impl Programme<'_> {
    /// Follows light from `start`, and returns the light's path and where it ends up. If `idle` is
    /// given, it is used as the state of every coupler that is not set.
    pub(crate) fn follow(&self, start: ArcId, idle: Option<Pass>) -> (Vec<ArcId>, StrayEnd) {
        let graph = self.graph;
        let mut path = vec![start];
        loop {
            let arc = path[path.len() - 1];
            if self.used.contains(&arc.waveguide()) || path.len() > graph.arc_count() {
                return (path, StrayEnd::Returns);
            }
            let Some(coupler) = graph.naming.coupler_ahead(arc) else {
                return (path, StrayEnd::Drained);
            };
            let pass = match (graph.fault_ahead(arc), self.states.get(&coupler), idle) {
                (Some(FaultState::Dead), ..) => return (path, StrayEnd::Drained),
                (Some(FaultState::Bar), ..) | (None, Some(CouplerState::Bar), _) => Pass::Bar,
                (Some(FaultState::Cross), ..) | (None, Some(CouplerState::Cross), _) => Pass::Cross,
                (None, Some(CouplerState::Partial), _) => return (path, StrayEnd::Returns),
                (None, None, Some(idle)) => idle,
                (None, None, None) => return (path, StrayEnd::Undecided(coupler)),
            };
            path.extend(
                graph
                    .naming
                    .exits(graph.name(arc))
                    .and_then(|exits| graph.arc(exits[pass as usize])),
            );
        }
    }

    /// Finds the condition under which light from any of `exits` re-enters the circuit, and returns
    /// the condition as text for a warning. The text is empty if the light always re-enters.
    /// Returns `None` if the light never re-enters.
    fn return_condition(&self, exits: &[ArcId]) -> Option<&'static str> {
        let cases = [
            (None, ""),
            (Some(Pass::Bar), " if the idle couplers are in bar"),
            (Some(Pass::Cross), " if the idle couplers are in cross"),
        ];
        let returns = |idle| {
            exits
                .iter()
                .any(|&exit| matches!(self.follow(exit, idle), (_, StrayEnd::Returns)))
        };
        let (_, words) = cases.into_iter().find(|&(idle, _)| returns(idle))?;
        Some(words)
    }
}

/// Returns a warning for each coupler whose spare light re-enters the circuit. Only devices that
/// the user has wired by hand are checked. The schematic's splitters are skipped, because they have
/// drains.
pub(crate) fn stray_light(
    instance: &Instance,
    nets: &[RoutedNet],
    settings: &[CouplerSetting],
) -> Vec<String> {
    let graph = instance.graph();
    let mut by_hand: Vec<_> = handovers(graph, nets)
        .into_iter()
        .filter(|&(_, ratio)| CouplerState::of(ratio) == CouplerState::Partial)
        .collect();
    let splitters: IntSet<_> = splitter_settings(instance, nets)
        .into_iter()
        .flatten()
        .map(|(coupler, _)| coupler)
        .collect();
    by_hand.retain(|(coupler, _)| !splitters.contains(coupler));
    if by_hand.is_empty() {
        return Vec::new();
    }
    by_hand.sort_by_key(|&(coupler, _)| coupler);
    let arcs: IntSet<_> = nets
        .iter()
        .flat_map(|net| net.paths.iter().flatten())
        .filter_map(|&arc| graph.arc(arc))
        .collect();
    let states = settings
        .iter()
        .map(|setting| (setting.coupler, setting.state))
        .collect();
    let programme = Programme {
        graph,
        states,
        used: arcs.iter().map(|arc| arc.waveguide()).collect(),
    };
    let warning = |(coupler, _): (CouplerName, f64)| {
        let mut spare = Vec::new();
        for entry in graph.naming.entries(coupler)? {
            if arcs.contains(&entry) {
                spare.extend_from_slice(graph.successors(entry));
            }
        }
        spare.retain(|exit| !programme.used.contains(&exit.waveguide()));
        let when = programme.return_condition(&spare)?;
        let cure = "make it a splitter, and it is drained";
        Some(format!(
            "the spare light of coupler {coupler} re-enters the circuit{when}; {cure}"
        ))
    };
    by_hand.into_iter().filter_map(warning).collect()
}
