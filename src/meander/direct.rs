//! A few lines on a roomy chip seldom meet, so they are first tried one after another, with nothing to negotiate.

use super::connect::Connector;
use super::tuning::direct::*;
use super::workspace::Workspace;
use crate::problem::{NetPins, Paths};
use crate::search::{Budget, Ends};

/// A routing of `nets`, which need at least `wire`, if that is quickly found. It proves nothing otherwise.
pub(super) fn route(
    space: &mut Workspace<'_>,
    connector: &mut Connector,
    nets: &[NetPins],
    wire: u64,
    budget: &mut Budget,
) -> Option<Vec<Paths>> {
    let is_roomy = nets.len() <= MOST_LINES && wire * ROOM <= space.graph.capacity() as u64;
    if !is_roomy || nets.iter().any(|net| net.sinks.len() > 1) {
        return None;
    }
    // A line with a length takes the same wire wherever it runs, so those without one choose first if they can.
    [true, false].into_iter().find_map(|open_first| {
        space.board.clear(space.graph, nets.len(), nets.iter().flat_map(NetPins::pins));
        let mut routing = vec![Paths::new(); nets.len()];
        let lines = |is_open| (0..).zip(nets).filter(move |(_, net)| net.sinks[0].length.is_none() == is_open);
        for (number, net) in lines(open_first).chain(lines(!open_first)) {
            let (sink, mut path) = (net.sinks[0], Vec::new());
            let ends = Ends { from: net.source, to: sink.arc };
            let pushes = sink.length.map_or(OPEN_PUSHES.at(wire), |length| EXACT_PUSHES.at(length.least));
            budget
                .within(pushes, |budget| connector.connect(space, number, ends, sink.length, &mut path, budget))
                .ok()?;
            routing[number as usize] = vec![path];
        }
        Some(routing)
    })
}
