//! Coupler settings, and the delay, loss and power that follow from them.

use std::collections::{BTreeMap, HashMap};

use crate::hash::IntMap;
use crate::mesh::{ArcName, CouplerName, Graph};
use crate::text::{csv, csv_cell};
use crate::{Arrival, CouplerSetting, CouplerState, Instance, RoutedNet, Solution};

/// The setting of every coupler that the verified `nets` use, in the order of their names.
pub(crate) fn settings(instance: &Instance, nets: &[RoutedNet]) -> Vec<CouplerSetting> {
    let graph = instance.graph();
    // The power that each coupler must send on to bar and to cross.
    let mut demands: IntMap<CouplerName, [f64; 2]> = IntMap::default();
    for net in nets {
        for (path, demand) in net.paths.iter().zip(demands_of(instance, net).0) {
            for pass in path.windows(2) {
                demands.entry(entered(graph, pass[0])).or_default()[usize::from(crosses(pass[0], pass[1]))] += demand;
            }
        }
    }
    let mut settings: BTreeMap<_, _> =
        meetings(instance, nets).into_iter().map(|(coupler, ratio)| (coupler, (state_of(ratio), ratio))).collect();
    for (coupler, [bar, cross]) in demands {
        let state = if bar > 0.0 && cross > 0.0 { CouplerState::Partial } else { state_of(cross / (bar + cross)) };
        settings.insert(coupler, (state, cross / (bar + cross)));
    }
    settings.into_iter().map(|(coupler, (state, ratio))| CouplerSetting { coupler, state, ratio }).collect()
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
pub(super) fn meetings(instance: &Instance, nets: &[RoutedNet]) -> IntMap<CouplerName, f64> {
    let (graph, lattice) = (instance.graph(), instance.graph().lattice());
    let sources: IntMap<_, _> = nets.iter().enumerate().map(|(net, routed)| (routed.paths[0][0], net)).collect();
    let mut handovers: IntMap<CouplerName, Vec<(bool, bool)>> = IntMap::default();
    for (net, &sink) in nets
        .iter()
        .enumerate()
        .flat_map(|(net, routed)| routed.paths.iter().filter_map(move |path| Some((net, path.last()?))))
    {
        let exits = graph.arc(sink).map_or(&[][..], |arc| graph.successors(arc)).iter().map(|&arc| graph.name(arc));
        for (exit, &other) in exits.filter_map(|exit| Some((exit, sources.get(&exit)?))) {
            handovers
                .entry(graph.coupler_name(lattice.head(sink)))
                .or_default()
                .push((crosses(sink, exit), other != net));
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
            if let Some((input, output)) = path(junction.inputs[0]).zip(path(junction.outputs[0])) {
                let input = input[input.len() - 1];
                ratios.insert(
                    entered(graph, input),
                    if crosses(input, output[0]) { junction.ratio } else { 1.0 - junction.ratio },
                );
            }
        }
    }
    ratios
}

pub(super) fn entered(graph: &Graph, arc: ArcName) -> CouplerName {
    graph.coupler_name(graph.lattice().head(arc))
}

fn crosses(from: ArcName, to: ArcName) -> bool {
    from.cell != to.cell
}

fn state_of(ratio: f64) -> CouplerState {
    match ratio {
        0.0 => CouplerState::Bar,
        1.0 => CouplerState::Cross,
        _ => CouplerState::Partial,
    }
}

/// The coupler settings of `solutions` as CSV, with the columns `problem`, `coupler`, `state` and `ratio`.
pub fn settings_csv<'a>(solutions: impl IntoIterator<Item = &'a Solution>) -> String {
    let rows = solutions.into_iter().flat_map(|solution| {
        solution.couplers.iter().map(|setting| {
            [
                csv_cell(&solution.name).into(),
                setting.coupler.to_string(),
                setting.state.to_string(),
                setting.ratio.to_string(),
            ]
        })
    });
    csv(std::iter::once(["problem", "coupler", "state", "ratio"].map(String::from)).chain(rows))
}
