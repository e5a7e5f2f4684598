//! Finds the couplers at which light passes from one net to another.
//!
//! Such a coupler is either a splitter of the schematic or a *handover*. A handover arises when the
//! user wires a device by hand, by putting one net's sink and another net's source at the same
//! coupler.

use std::collections::HashMap;

use super::routes::RoutedNet;
use crate::mesh::{ArcId, CouplerName, Graph};
use crate::problem::instance::Instance;
use crate::problem::instance::nets::NetPins;
use crate::problem::instance::schematic::Anchor;
use crate::support::hash::IntMap;

/// Each coupler at which light passes between nets, with the share of the power that crosses it.
pub(crate) fn meetings(instance: &Instance, nets: &[RoutedNet]) -> IntMap<CouplerName, f64> {
    let mut ratios = handovers(instance.graph(), nets);
    ratios.extend(splitter_settings(instance, nets).into_iter().flatten());
    ratios
}

/// For one coupler, a count of the passes that carry light from a sink to a source.
#[derive(Default)]
struct Handover {
    ways: usize,
    crossing_ways: usize,
    /// Whether one of the passes leads from one net to a different net.
    joins_two_nets: bool,
}

/// Finds each coupler that carries light from one net's sink to another net's source, and computes
/// the coupler's ratio. If a coupler has several such passes, the ratio divides the power evenly
/// between them.
pub(crate) fn handovers(graph: &Graph, nets: &[RoutedNet]) -> IntMap<CouplerName, f64> {
    if nets.len() < 2 {
        return IntMap::default();
    }
    let sources: IntMap<ArcId, _> = nets
        .iter()
        .enumerate()
        .filter_map(|(net, routed)| Some((graph.arc(routed.paths[0][0])?, net)))
        .collect();
    let mut handovers: IntMap<CouplerName, Handover> = IntMap::default();
    for (net, routed) in nets.iter().enumerate() {
        for sink in routed
            .paths
            .iter()
            .filter_map(|path| graph.arc(*path.last()?))
        {
            for exit in graph.successors(sink) {
                if let Some(&other) = sources.get(exit)
                    && let Some(coupler) = graph.naming.coupler_ahead(sink)
                    && let Some([_, cross]) = graph.exits(sink)
                {
                    let handover = handovers.entry(coupler).or_default();
                    handover.ways += 1;
                    handover.crossing_ways += usize::from(cross == *exit);
                    handover.joins_two_nets |= other != net;
                }
            }
        }
    }
    // Skip a coupler that only leads a net back to its own source, as in a ring without a bus. The
    // user must set such a coupler.
    handovers.retain(|_, handover| handover.joins_two_nets);
    let share = |handover: Handover| handover.crossing_ways as f64 / handover.ways as f64;
    handovers
        .into_iter()
        .map(|(coupler, handover)| (coupler, share(handover)))
        .collect()
}

/// For each splitter, its coupler and the share of the power that crosses that coupler. An entry is
/// `None` if no path of `nets` reaches the splitter.
pub(crate) fn splitter_settings(
    instance: &Instance,
    nets: &[RoutedNet],
) -> Vec<Option<(CouplerName, f64)>> {
    let schematic = &instance.schematic;
    if schematic.splitters.is_empty() {
        return Vec::new();
    }
    let graph = instance.graph();
    let by_name: HashMap<_, _> = nets.iter().map(|net| (&net.name, &net.paths)).collect();
    let on_mesh = |net: &NetPins<Anchor>| {
        let paths = by_name.get(&net.name).copied().into_iter().flatten();
        paths.filter_map(|path| graph.path(path)).collect()
    };
    let nets = schematic.nets[..schematic.net_count()].iter();
    let entries = schematic.terminal_entries(&Vec::from_iter(nets.map(on_mesh)));
    let splitters = schematic.splitters.iter().zip(entries);
    splitters
        .map(|(splitter, entries)| splitter_setting(graph, splitter.shares, entries))
        .collect()
}

/// Finds a splitter's coupler, and the ratio at which the coupler divides the power according to
/// `shares`. For each terminal that a net uses, `entries` gives the arc that enters the splitter
/// there.
fn splitter_setting(
    graph: &Graph,
    shares: [f64; 2],
    entries: [Option<ArcId>; 4],
) -> Option<(CouplerName, f64)> {
    let coupler = graph
        .naming
        .coupler_ahead(entries.into_iter().flatten().next()?)?;
    let [in0, out0] =
        [0, 2].map(|number| entries[number].or_else(|| graph.twin(entries[number + 1]?)));
    // Whether light from `in0` to `out0` crosses the coupler.
    let is_twisted = in0
        .zip(out0)
        .is_some_and(|(in0, out0)| graph.is_cross(in0, out0.opposite()));
    Some((coupler, shares[usize::from(!is_twisted)]))
}
