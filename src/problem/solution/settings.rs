//! Coupler settings, and the delay, loss and power that follow from them.

use std::collections::HashMap;

use super::stray::{Fate, Programme};
use super::{Arrival, CouplerSetting, CouplerState, Drain, RoutedNet};
use crate::mesh::{ArcId, ArcName, CouplerName, Graph, Pass};
use crate::problem::instance::Instance;
use crate::problem::instance::nets::NetPins;
use crate::problem::instance::schematic::Anchor;
use crate::support::hash::{IntMap, IntSet};

/// The setting of every coupler that `nets` and `drains` use, in the order of their names.
pub(crate) fn settings(
    instance: &Instance,
    nets: &[RoutedNet],
    drains: &[Drain],
) -> Vec<CouplerSetting> {
    let graph = instance.graph();
    // Each pass: its coupler's rank, the arc that enters, and twice the number of its path, plus 1
    // if it crosses.
    let mut passes = Vec::with_capacity(nets.iter().flat_map(|net| &net.paths).map(Vec::len).sum());
    let demands: Vec<_> = nets
        .iter()
        .flat_map(|net| demands_of(instance, net))
        .chain(drains.iter().map(|_| 1.0))
        .collect();
    for (index, path) in (0u32..).zip(
        nets.iter()
            .flat_map(|net| &net.paths)
            .chain(drains.iter().map(|drain| &drain.path)),
    ) {
        for pair in graph.path(path).unwrap_or_default().windows(2) {
            if let Some([_, cross]) = graph.exits(pair[0]) {
                passes.push((
                    graph.layout.rank_ahead(pair[0]),
                    pair[0],
                    2 * index + u32::from(cross == pair[1]),
                ));
            }
        }
    }
    passes.sort_unstable_by_key(|&(rank, ..)| rank);
    let mut meetings = meetings(instance, nets);
    let setting = |passes: &[(u64, ArcId, u32)]| {
        let mut powers = [0.0; 2];
        passes
            .iter()
            .for_each(|&(.., way)| powers[way as usize % 2] += demands[way as usize / 2]);
        let [bar, cross] = powers;
        let coupler = graph.layout.coupler_ahead(passes[0].1)?;
        let ratio = cross / (bar + cross);
        if !meetings.is_empty() {
            meetings.remove(&coupler);
        }
        Some(CouplerSetting {
            coupler,
            state: if bar > 0.0 && cross > 0.0 {
                CouplerState::Partial
            } else {
                CouplerState::of(ratio)
            },
            ratio,
            heaters: None,
        })
    };
    let mut settings = Vec::with_capacity(passes.len());
    settings.extend(passes.chunk_by(|a, b| a.0 == b.0).filter_map(setting));
    if !meetings.is_empty() {
        settings.extend(meetings.into_iter().map(|(coupler, ratio)| CouplerSetting {
            coupler,
            state: CouplerState::of(ratio),
            ratio,
            heaters: None,
        }));
        settings.sort_by_key(|setting| setting.coupler);
    }
    settings
}

/// What reaches each sink of all `nets`, in their order, if the problem says what a pass does or
/// the chip is measured.
pub(crate) fn arrivals(instance: &Instance, nets: &[RoutedNet]) -> Vec<Arrival> {
    let graph = instance.graph();
    let ruler = instance.ruler;
    let has_physics = instance.problem().coupler_pass.is_some() || instance.losses.is_some();
    let mut arrivals = Vec::new();
    for (net, spec) in nets
        .iter()
        .zip(&instance.schematic.nets)
        .filter(|_| has_physics || ruler.is_measured())
    {
        // Each splitter counts for the nets that it feeds, so that the delays round a loop add up.
        let first = usize::from(spec.source.terminal().is_none());
        let passed = |path: &Vec<_>| graph.path(&path[first..]).unwrap_or_default();
        let losses: Vec<_> = net
            .paths
            .iter()
            .map(|path| instance.loss_db_behind(&passed(path)))
            .collect();
        let greatest = losses.iter().flatten().copied().fold(0.0, f64::max);
        let power = left_after(greatest) / demands_of(instance, net).iter().sum::<f64>();
        arrivals.extend(net.paths.iter().zip(losses).map(|(path, loss_db)| {
            let passes = (path.len() - first) as u32;
            let extra = ruler.extra_over(graph, &graph.path(path).unwrap_or_default());
            Arrival {
                net: net.name.clone(),
                pin: path[path.len() - 1],
                passes,
                length_um: ruler.length_um(extra),
                delay_ps: ruler.delay_ps(passes, extra),
                loss_db,
                power,
            }
        }));
    }
    arrivals
}

pub(crate) fn left_after(loss_db: f64) -> f64 {
    10f64.powf(-loss_db / 10.0)
}

fn demands_of(instance: &Instance, net: &RoutedNet) -> Vec<f64> {
    match &net.paths[..] {
        [_] => vec![1.0],
        paths => demands(
            instance,
            &Vec::from_iter(
                paths
                    .iter()
                    .map(|it| instance.graph().path(it).unwrap_or_default()),
            ),
        ),
    }
}

/// For equal power at the sinks: the power that each path must set out with, the greatest being 1.
pub(crate) fn demands(instance: &Instance, paths: &[Vec<ArcId>]) -> Vec<f64> {
    let loss = |path: &Vec<_>| instance.loss_db_behind(path.get(1..)?);
    let losses: Vec<_> = paths.iter().map(|path| loss(path).unwrap_or(0.0)).collect();
    let greatest = losses.iter().copied().fold(0.0, f64::max);
    losses
        .iter()
        .map(|loss| left_after(greatest - loss).max(f64::MIN_POSITIVE))
        .collect()
}

/// The couplers at which nets hand their light on to other nets, with the share that crosses there.
pub(crate) fn meetings(instance: &Instance, nets: &[RoutedNet]) -> IntMap<CouplerName, f64> {
    let mut ratios = handovers(instance.graph(), nets);
    ratios.extend(splitter_settings(instance, nets).into_iter().flatten());
    ratios
}

/// The same by the pins alone.
pub(crate) fn handovers(graph: &Graph, nets: &[RoutedNet]) -> IntMap<CouplerName, f64> {
    if nets.len() < 2 {
        return IntMap::default();
    }
    let sources: IntMap<ArcId, _> = nets
        .iter()
        .enumerate()
        .filter_map(|(net, routed)| Some((graph.arc(routed.paths[0][0])?, net)))
        .collect();
    let mut handovers: IntMap<CouplerName, Vec<(bool, bool)>> = IntMap::default();
    for (net, routed) in nets.iter().enumerate() {
        for &sink in routed.paths.iter().filter_map(|path| path.last()) {
            let exits = graph.arc(sink).map_or(&[][..], |arc| graph.successors(arc));
            for (exit, &other) in exits
                .iter()
                .filter_map(|exit| Some((graph.name(*exit), sources.get(exit)?)))
            {
                if let Some((coupler, crosses)) = way_through(graph, sink, exit) {
                    handovers
                        .entry(coupler)
                        .or_default()
                        .push((crosses, other != net));
                }
            }
        }
    }
    // Devices wired by hand split evenly. A ring with no bus meets nothing, and its coupler is the
    // user's to set.
    handovers.retain(|_, ways| ways.iter().any(|&(_, is_other_net)| is_other_net));
    let share = |ways: Vec<(bool, bool)>| {
        ways.iter().filter(|way| way.0).count() as f64 / ways.len() as f64
    };
    handovers
        .into_iter()
        .map(|(coupler, ways)| (coupler, share(ways)))
        .collect()
}

/// The coupler of each splitter that `nets` reach, with the share that crosses there.
pub(crate) fn splitter_settings(
    instance: &Instance,
    nets: &[RoutedNet],
) -> Vec<Option<(CouplerName, f64)>> {
    let graph = instance.graph();
    let schematic = &instance.schematic;
    let by_name: HashMap<_, _> = nets
        .iter()
        .filter(|_| instance.fixed.is_none())
        .map(|net| (&net.name, &net.paths))
        .collect();
    let on_mesh = |net: &NetPins<Anchor>| {
        let paths = by_name.get(&net.name).copied().into_iter().flatten();
        paths.filter_map(|path| graph.path(path)).collect()
    };
    let nets = schematic.nets[..schematic.net_count()].iter();
    let entries = schematic.terminal_entries(&Vec::from_iter(nets.map(on_mesh)));
    let setting = |(shares, entries): ([f64; 2], [Option<ArcId>; 4])| {
        let coupler = graph
            .layout
            .coupler_ahead(entries.into_iter().flatten().next()?)?;
        let [in0, out0] =
            [0, 2].map(|number| entries[number].or_else(|| graph.twin(entries[number + 1]?)));
        let is_twisted = in0.zip(out0).is_some_and(|(in0, out0)| {
            graph
                .exits(in0)
                .is_some_and(|[_, cross]| cross == out0.opposite())
        });
        Some((coupler, shares[usize::from(!is_twisted)]))
    };
    schematic
        .splitters
        .iter()
        .map(|splitter| splitter.shares)
        .zip(entries)
        .map(setting)
        .collect()
}

/// A warning for each coupler of a device wired by hand whose spare light comes back into the
/// circuit.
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
        let lit = graph
            .layout
            .entries(coupler)?
            .into_iter()
            .filter(|entry| arcs.contains(entry));
        let spare: Vec<_> = lit
            .flat_map(|entry| graph.successors(entry))
            .filter(|exit| !programme.used.contains(&exit.waveguide()))
            .collect();
        let cases = [
            (None, ""),
            (Some(Pass::Bar), " if the idle couplers are in bar"),
            (Some(Pass::Cross), " if the idle couplers are in cross"),
        ];
        let (_, when) = cases.into_iter().find(|&(idle, _)| {
            spare
                .iter()
                .any(|&&exit| programme.follow(exit, idle).1 == Fate::Returns)
        })?;
        Some(format!(
            "the spare light of coupler {coupler} re-enters the circuit{when}; make it a splitter, and it is drained"
        ))
    };
    by_hand.into_iter().filter_map(warning).collect()
}

/// The coupler that `from` enters, and whether light must cross it to get to `to`.
#[inline]
fn way_through(graph: &Graph, from: ArcName, to: ArcName) -> Option<(CouplerName, bool)> {
    let from = graph.arc(from)?;
    Some((
        graph.layout.coupler_ahead(from)?,
        graph.exits(from)?[1] == graph.arc(to)?,
    ))
}
