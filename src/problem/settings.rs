//! Coupler settings, and the delay, loss and power that follow from them.

use std::collections::HashMap;

use super::instance::Instance;
use super::solution::{Arrival, CouplerSetting, CouplerState, RoutedNet};
use crate::hash::IntMap;
use crate::mesh::{ArcId, ArcName, CouplerName, Graph};

/// The setting of every coupler that the verified `nets` use, in the order of their names.
pub(crate) fn settings(instance: &Instance, nets: &[RoutedNet]) -> Vec<CouplerSetting> {
    let graph = instance.graph();
    // Each pass: its coupler's rank, the arc that enters, and twice the number of its path, plus 1 if it crosses.
    let mut passes = Vec::with_capacity(nets.iter().flat_map(|net| &net.paths).map(Vec::len).sum());
    let demands: Vec<_> = nets.iter().flat_map(|net| demands_of(instance, net).0).collect();
    for (index, path) in (0u32..).zip(nets.iter().flat_map(|net| &net.paths)) {
        for pair in graph.path(path).unwrap_or_default().windows(2) {
            if let Some([_, cross]) = graph.exits(pair[0]) {
                passes.push((graph.layout.rank_ahead(pair[0]), pair[0], 2 * index + u32::from(cross == pair[1])));
            }
        }
    }
    passes.sort_unstable_by_key(|&(rank, ..)| rank);
    let mut meetings = meetings(instance, nets);
    let setting = |passes: &[(u64, ArcId, u32)]| {
        let mut powers = [0.0; 2];
        passes.iter().for_each(|&(.., way)| powers[way as usize % 2] += demands[way as usize / 2]);
        let ([bar, cross], coupler) = (powers, graph.layout.coupler_ahead(passes[0].1)?);
        let ratio = cross / (bar + cross);
        if !meetings.is_empty() {
            meetings.remove(&coupler);
        }
        Some(CouplerSetting {
            coupler,
            state: if bar > 0.0 && cross > 0.0 { CouplerState::Partial } else { state_of(ratio) },
            ratio,
        })
    };
    let mut settings = Vec::with_capacity(passes.len());
    settings.extend(passes.chunk_by(|a, b| a.0 == b.0).filter_map(setting));
    if !meetings.is_empty() {
        settings.extend(meetings.into_iter().map(|(coupler, ratio)| CouplerSetting {
            coupler,
            state: state_of(ratio),
            ratio,
        }));
        settings.sort_by_key(|setting| setting.coupler);
    }
    settings
}

/// What reaches each sink, if the problem says what a pass does.
pub(crate) fn arrivals(instance: &Instance, nets: &[RoutedNet]) -> Vec<Arrival> {
    let Some(pass) = instance.problem().coupler_pass else { return Vec::new() };
    let mut arrivals = Vec::new();
    for net in nets {
        let (demands, unit) = demands_of(instance, net);
        let power = unit / demands.iter().sum::<f64>();
        arrivals.extend(net.paths.iter().map(|path| {
            let passes = path.len() as u32 - 1;
            let [delay_ps, loss_db] =
                [pass.delay_ps, pass.loss_db].map(|each| each.map(|each| each * f64::from(passes)));
            Arrival { net: net.name.clone(), pin: path[path.len() - 1], passes, delay_ps, loss_db, power }
        }));
    }
    arrivals
}

/// For equal power at the sinks: the power that each path must set out with, and what then arrives.
fn demands_of(instance: &Instance, net: &RoutedNet) -> (Vec<f64>, f64) {
    let loss_db = instance.problem().coupler_pass.and_then(|pass| pass.loss_db).unwrap_or(0.0);
    let left_after = |passes: usize| 10f64.powf(-loss_db * passes as f64 / 10.0);
    let longest = net.paths.iter().map(Vec::len).max().unwrap_or(1);
    (
        net.paths.iter().map(|path| left_after(longest - path.len()).max(f64::MIN_POSITIVE)).collect(),
        left_after(longest - 1),
    )
}

/// The couplers at which nets hand their light on to other nets, with the share that crosses there.
pub(crate) fn meetings(instance: &Instance, nets: &[RoutedNet]) -> IntMap<CouplerName, f64> {
    let graph = instance.graph();
    let sources: IntMap<ArcId, _> =
        nets.iter().enumerate().filter_map(|(net, routed)| Some((graph.arc(routed.paths[0][0])?, net))).collect();
    let mut handovers: IntMap<CouplerName, Vec<(bool, bool)>> = IntMap::default();
    for (net, routed) in nets.iter().enumerate() {
        for &sink in routed.paths.iter().filter_map(|path| path.last()) {
            let exits = graph.arc(sink).map_or(&[][..], |arc| graph.successors(arc));
            for (exit, &other) in exits.iter().filter_map(|exit| Some((graph.name(*exit), sources.get(exit)?))) {
                if let Some((coupler, crosses)) = way_through(graph, sink, exit) {
                    handovers.entry(coupler).or_default().push((crosses, other != net));
                }
            }
        }
    }
    // Devices wired by hand split evenly. A ring with no bus meets nothing, and its coupler is the user's to set.
    handovers.retain(|_, ways| ways.iter().any(|&(_, is_other_net)| is_other_net));
    let share = |ways: Vec<(bool, bool)>| ways.iter().filter(|way| way.0).count() as f64 / ways.len() as f64;
    let mut ratios: IntMap<_, _> = handovers.into_iter().map(|(coupler, ways)| (coupler, share(ways))).collect();

    let by_name: HashMap<_, _> = nets.iter().map(|net| (&net.name, &net.paths[0])).collect();
    for device in &instance.devices {
        for junction in &device.junctions {
            let path = |leg: usize| by_name.get(&device.legs[leg].name);
            let ends = path(junction.inputs[0]).zip(path(junction.outputs[0]));
            if let Some((coupler, crosses)) =
                ends.and_then(|(input, output)| way_through(graph, *input.last()?, output[0]))
            {
                ratios.insert(coupler, if crosses { junction.ratio } else { 1.0 - junction.ratio });
            }
        }
    }
    ratios
}

/// The coupler that `from` enters, and whether light must cross it to get to `to`.
#[inline]
fn way_through(graph: &Graph, from: ArcName, to: ArcName) -> Option<(CouplerName, bool)> {
    let from = graph.arc(from)?;
    Some((graph.layout.coupler_ahead(from)?, graph.exits(from)?[1] == graph.arc(to)?))
}

fn state_of(ratio: f64) -> CouplerState {
    match ratio {
        0.0 => CouplerState::Bar,
        1.0 => CouplerState::Cross,
        _ => CouplerState::Partial,
    }
}
