//! Routes lines one after another, with no rip-up. This method is tried before negotiation, because
//! a few lines on a nearly empty chip rarely get in each other's way.

use crate::meander::context::Context;
use crate::mesh::Graph;
use crate::problem::{NetPins, Paths};
use crate::search::{Budget, Ends, PathAllowance};

/// The number of pushes allowed for a line with a required length. A longer line gets more. A line
/// that exceeds this limit is probably blocked by another line.
const EXACT_PUSHES: PathAllowance = PathAllowance::new(40, 4);
/// The number of pushes allowed for a line without a required length. The number grows with the
/// total wire length of all lines.
const OPEN_PUSHES: PathAllowance = PathAllowance::new(200, 20);

/// Tries to route `nets` quickly. Returns `None` if that fails, or if any net is not a line. `wire`
/// is a lower bound on the nets' wire length.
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
    // A line with a required length uses the same amount of wire on any route. So route the lines
    // without a required length first, while their shortest routes are still free. If that fails,
    // try the opposite order.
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
