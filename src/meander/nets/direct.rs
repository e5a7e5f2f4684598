//! Routing lines one after another, with no rip-up. A few lines on a nearly empty chip seldom meet,
//! so this is tried before negotiation.

use crate::meander::context::Context;
use crate::mesh::Graph;
use crate::problem::{NetPins, Paths};
use crate::search::{Budget, Ends, PathAllowance};

/// The pushes for a line with a required length. They grow with that length. A line that needs more
/// pushes is blocked by another line.
const EXACT_PUSHES: PathAllowance = PathAllowance::new(40, 4);
/// The pushes for a line without a required length. They grow with the total wire of all lines.
const OPEN_PUSHES: PathAllowance = PathAllowance::new(200, 20);

/// Returns a routing of `nets` if all are lines and one is found quickly. `wire` is a lower bound
/// on their wire.
pub(crate) fn route(
    context: &mut Context,
    graph: &Graph,
    nets: &[NetPins],
    wire: u64,
    budget: &mut Budget,
) -> Option<Vec<Paths>> {
    if !nets.iter().all(NetPins::is_line) {
        return None;
    }
    let lines = |is_open: bool| {
        (0..nets.len()).filter(move |&net| nets[net].sinks[0].length.is_none() == is_open)
    };
    // A line with a length takes the same wire wherever it runs. So the lines without a length choose
    // first, unless that leaves no room for the others.
    [true, false].into_iter().find_map(|open_first| {
        let order = lines(open_first).chain(lines(!open_first));
        route_in_order(context, graph, nets, order, wire, budget)
    })
}

fn route_in_order(
    context: &mut Context,
    graph: &Graph,
    nets: &[NetPins],
    order: impl Iterator<Item = usize>,
    wire: u64,
    budget: &mut Budget,
) -> Option<Vec<Paths>> {
    let pins = nets.iter().flat_map(NetPins::pins);
    context.board.clear(graph, nets.len(), pins);
    let mut routing = vec![Paths::new(); nets.len()];
    for net in order {
        let ends = Ends::of_line(&nets[net]);
        let length = nets[net].sinks[0].length;
        let pushes = match length {
            Some(length) => EXACT_PUSHES.at(graph.steps.in_waveguides(length.least)),
            None => OPEN_PUSHES.at(graph.steps.in_waveguides(wire)),
        };
        let mut path = Vec::new();
        let answer = budget.within(pushes, |budget| {
            context.connect(graph, net as u32, ends, length, &mut path, budget)
        });
        answer.found()?;
        routing[net] = vec![path];
    }
    Some(routing)
}
