//! Which routed nets stand in the way of a missing one.

use std::collections::BTreeSet;

use crate::hash::IntMap;
use crate::meander::Meander;
use crate::mesh::{ArcId, Graph};
use crate::options::Limits;
use crate::problem::{NetPins, Paths, SinkPin};
use crate::search::Budget;

/// The work allowed for one connection, beyond a share for each unit of its length.
const PUSHES: u64 = 20_000;
const PUSHES_PER_LENGTH: u64 = 20;
/// Many missing nets share this much, down to a tenth of the above for each.
const PUSHES_IN_ALL: u64 = 2_000_000;

/// For each net without paths, the nets that hold waveguides of the route it would take on an empty chip.
pub(super) fn of_missing_nets(
    graph: &Graph,
    nets: &[NetPins],
    paths: &[Paths],
    meander: &mut Meander,
) -> Vec<(usize, BTreeSet<usize>)> {
    let held =
        |(net, paths): (usize, &Paths)| paths.iter().flatten().map(|arc| (arc.waveguide(), net)).collect::<Vec<_>>();
    let holders: IntMap<usize, usize> = paths.iter().enumerate().flat_map(held).collect();
    let mut budget = Budget::start(&Limits { time: None, pushes: u64::MAX, ..Limits::default() });
    let mut path: Vec<ArcId> = Vec::new();
    meander.reserve(graph, nets.iter().flat_map(NetPins::pins));
    let missing = (0..nets.len()).filter(|&net| paths[net].is_empty());
    let share = (PUSHES_IN_ALL / missing.clone().count().max(1) as u64).clamp(PUSHES / 10, PUSHES);
    let mut blockers_of = |net: &NetPins| {
        let mut blockers = BTreeSet::new();
        for sink in net.sinks.iter().filter(|_| !holders.is_empty()) {
            let pushes = share + PUSHES_PER_LENGTH * sink.length.map_or(0, |length| u64::from(length.least));
            let mut connect = |length| {
                budget.within(pushes, |budget| {
                    meander.connect_alone(graph, net.source, SinkPin { length, ..*sink }, &mut path, budget)
                })
            };
            if connect(sink.length).or_else(|_| connect(None)).is_ok() {
                blockers.extend(path.iter().filter_map(|arc| holders.get(&arc.waveguide())));
            }
        }
        blockers
    };
    missing.map(|net| (net, blockers_of(&nets[net]))).collect()
}
