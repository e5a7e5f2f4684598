//! A few lines on a roomy chip seldom meet, so they are first tried one after another, with nothing
//! to negotiate.

use crate::meander::connect::{Connector, Workspace};
use crate::mesh::Graph;
use crate::problem::options::Tuning;
use crate::problem::{NetPins, Paths};
use crate::search::{Budget, Ends, PathAllowance};

/// With more lines it mostly fails, and its work is lost.
const MOST_LINES: usize = 8;
/// Pushes for a line with a length, by that length. If it needs more, another line is in its way.
const EXACT_PUSHES: PathAllowance = PathAllowance {
    base: 40,
    per_waveguide: 4,
};
/// Pushes for one without, by the wire of all.
const OPEN_PUSHES: PathAllowance = PathAllowance {
    base: 200,
    per_waveguide: 20,
};

/// `nets` need at least `wire`.
pub(crate) fn suits(graph: &Graph, nets: &[NetPins], wire: u64, tuning: &Tuning) -> bool {
    nets.len() <= MOST_LINES
        && wire * tuning.direct_room <= graph.capacity() as u64
        && nets.iter().all(|net| net.sinks.len() == 1)
}

/// A routing, if that is quickly found.
pub(crate) fn route(
    space: &mut Workspace<'_>,
    connector: &mut Connector,
    nets: &[NetPins],
    wire: u64,
    budget: &mut Budget,
) -> Option<Vec<Paths>> {
    // A line with a length takes the same wire wherever it runs, so those without one choose first
    // if they can.
    [true, false].into_iter().find_map(|open_first| {
        space
            .board
            .clear(space.graph, nets.len(), nets.iter().flat_map(NetPins::pins));
        let mut routing = vec![Paths::new(); nets.len()];
        let lines = |is_open| {
            (0..)
                .zip(nets)
                .filter(move |(_, net)| net.sinks[0].length.is_none() == is_open)
        };
        for (number, net) in lines(open_first).chain(lines(!open_first)) {
            let sink = net.sinks[0];
            let ends = Ends {
                from: net.source,
                to: sink.arc,
            };
            let steps = &space.graph.steps;
            let pushes = match sink.length {
                Some(length) => EXACT_PUSHES.at(steps.in_waveguides(length.least)),
                None => OPEN_PUSHES.at(steps.in_waveguides(wire)),
            };
            let mut path = Vec::new();
            budget
                .within(pushes, |budget| {
                    connector.connect(space, number, ends, sink.length, &mut path, budget)
                })
                .found()?;
            routing[number as usize] = vec![path];
        }
        Some(routing)
    })
}
