//! Derives the coupler settings from the paths of a routing.

use serde::Serialize;

use super::meetings::meetings;
use super::routes::{Drain, RoutedNet};
use crate::mesh::{ArcId, ArcName, CouplerName, Graph};
use crate::problem::instance::Instance;
use crate::problem::losses::left_after;
use crate::support::input::keywords;

/// How to program one coupler.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CouplerSetting {
    /// The coupler to set.
    pub coupler: CouplerName,
    /// The coupler's state.
    pub state: CouplerState,
    /// The share of the power that crosses: 0 for bar, 1 for cross.
    pub ratio: f64,
    /// The phases of arms 0 and 1, in radians, if the coupler has heaters. These are phases of the
    /// field. For what to apply to a real heater, see [`Solution::drive`](crate::Solution::drive).
    #[serde(skip_serializing_if = "Option::is_none")]
    pub heaters: Option<[f64; 2]>,
    /// The arm with the heater, if the coupler has only one. The other arm has the phase 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub heated_arm: Option<u8>,
    /// Whether the coupler is set only to keep stray light out of the circuit.
    #[serde(rename = "idle", skip_serializing_if = "std::ops::Not::not")]
    pub is_idle: bool,
}

/// What a coupler does with its light.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum CouplerState {
    /// The light stays on the same side of the coupler. On a lattice, this keeps the light in the
    /// same cell.
    Bar,
    /// The light crosses to the other side of the coupler.
    Cross,
    /// The light is split between the two sides.
    Partial,
}

const STATES: [(&str, CouplerState); 3] = [
    ("bar", CouplerState::Bar),
    ("cross", CouplerState::Cross),
    ("partial", CouplerState::Partial),
];

keywords!(CouplerState, "coupler state", STATES);

impl CouplerState {
    /// The state of a coupler in which the share `ratio` of the power crosses.
    pub(crate) fn of(ratio: f64) -> Self {
        match ratio {
            0.0 => Self::Bar,
            1.0 => Self::Cross,
            _ => Self::Partial,
        }
    }
}

impl CouplerSetting {
    pub(super) fn new(coupler: CouplerName, state: CouplerState, ratio: f64) -> Self {
        Self {
            coupler,
            state,
            ratio,
            heaters: None,
            heated_arm: None,
            is_idle: false,
        }
    }
}

/// One pass of a path through a coupler.
struct PathPass {
    /// The coupler's sort key, which orders couplers by name.
    rank: u64,
    /// The arc by which the path enters the coupler.
    entry: ArcId,
    crosses: bool,
    /// The power that must be sent into the path at its source.
    demand: f64,
}

/// The setting of every coupler that `nets` and `drains` use, sorted by the couplers' names.
pub(crate) fn settings(
    instance: &Instance,
    nets: &[RoutedNet],
    drains: &[Drain],
) -> Vec<CouplerSetting> {
    let graph = instance.graph();
    let mut passes = Vec::with_capacity(nets.iter().flat_map(|net| &net.paths).map(Vec::len).sum());
    for net in nets {
        for (path, demand) in net.paths.iter().zip(demands_of(instance, net)) {
            add_passes(graph, path, demand, &mut passes);
        }
    }
    for drain in drains {
        add_passes(graph, &drain.path, 1.0, &mut passes);
    }
    passes.sort_unstable_by_key(|pass| pass.rank);
    let mut settings = Vec::with_capacity(passes.len());
    let by_coupler = passes.chunk_by(|a, b| a.rank == b.rank);
    settings.extend(by_coupler.filter_map(|passes| setting_for(graph, passes)));

    let mut meetings = meetings(instance, nets);
    // If nets meet at a coupler and a path also goes through that coupler, the path decides the
    // coupler's setting.
    for setting in &settings {
        if meetings.is_empty() {
            break;
        }
        meetings.remove(&setting.coupler);
    }
    if !meetings.is_empty() {
        for (coupler, ratio) in meetings {
            settings.push(CouplerSetting::new(coupler, CouplerState::of(ratio), ratio));
        }
        settings.sort_by_key(|setting| setting.coupler);
    }
    settings
}

fn add_passes(graph: &Graph, path: &[ArcName], demand: f64, passes: &mut Vec<PathPass>) {
    for pair in graph.path(path).unwrap_or_default().windows(2) {
        if let Some([_, cross]) = graph.exits(pair[0]) {
            passes.push(PathPass {
                rank: graph.naming.rank_ahead(pair[0]),
                entry: pair[0],
                crosses: cross == pair[1],
                demand,
            });
        }
    }
}

/// Computes one coupler's setting from all the `passes` through it, so that each pass gets the
/// power that it needs.
fn setting_for(graph: &Graph, passes: &[PathPass]) -> Option<CouplerSetting> {
    let mut powers = [0.0; 2];
    for pass in passes {
        powers[usize::from(pass.crosses)] += pass.demand;
    }
    let [bar, cross] = powers;
    let ratio = cross / (bar + cross);
    // A very uneven split can give a ratio that rounds to 1. The coupler's state must still be
    // partial, so test the two powers instead of the ratio.
    let state = if bar > 0.0 && cross > 0.0 {
        CouplerState::Partial
    } else {
        CouplerState::of(ratio)
    };
    let coupler = graph.naming.coupler_ahead(passes[0].entry)?;
    Some(CouplerSetting::new(coupler, state, ratio))
}

/// The power that must be sent into each path of `net` so that all its sinks receive equal power.
pub(super) fn demands_of(instance: &Instance, net: &RoutedNet) -> Vec<f64> {
    if net.paths.len() == 1 {
        return vec![1.0];
    }
    let on_mesh = |path: &Vec<ArcName>| instance.graph().path(path).unwrap_or_default();
    demands(instance, &Vec::from_iter(net.paths.iter().map(on_mesh)))
}

/// The power that must be sent into each of a net's `paths` so that all sinks receive equal power
/// despite the losses. The values are scaled so that the greatest is 1.
pub(crate) fn demands(instance: &Instance, paths: &[Vec<ArcId>]) -> Vec<f64> {
    let loss = |path: &Vec<_>| instance.loss_db_behind(path.get(1..)?);
    let losses: Vec<_> = paths.iter().map(|path| loss(path).unwrap_or(0.0)).collect();
    let greatest = losses.iter().copied().fold(0.0, f64::max);
    losses
        .iter()
        .map(|loss| left_after(greatest - loss).max(f64::MIN_POSITIVE))
        .collect()
}
