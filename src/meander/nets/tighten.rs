//! Shortening the lines that have no fixed length.

use super::negotiate::Negotiation;
use super::state::NetState;
use super::wire::Wire;
use crate::meander::connect::least_saving;
use crate::meander::context::Context;
use crate::mesh::Graph;
use crate::search::{Budget, PathAllowance, Span};

/// The number of pushes allowed for one attempt to shorten a line by taking waveguides from other
/// nets. A longer line gets more.
const TRIAL: PathAllowance = PathAllowance::new(1500, 30);
/// The number of pushes allowed for rerouting a line through free waveguides. A longer line gets
/// more.
const REROUTE: PathAllowance = PathAllowance::new(75_000, 100);

/// Shortens the lines. The first phase lets a line take waveguides from other nets, and the second
/// phase uses only free waveguides. Afterwards no line can be shortened without moving another net,
/// unless that line's search ran out of pushes.
pub(super) fn tighten(
    routing: &mut Negotiation,
    context: &mut Context,
    graph: &Graph,
    effort: u32,
    budget: &mut Budget,
) {
    tighten_through_others(routing, context, graph, effort, budget);
    tighten_in_free_space(routing, context, graph, budget);
}

/// Tries to shorten each line by letting it take waveguides from other nets. Stops when several
/// rounds in a row save no wire.
fn tighten_through_others(
    routing: &mut Negotiation,
    context: &mut Context,
    graph: &Graph,
    effort: u32,
    budget: &mut Budget,
) {
    let least = least_saving(graph);
    let mut idle_rounds = 0;
    while idle_rounds < u64::from(effort) * budget.tuning.tighten_rounds && !budget.is_spent() {
        context.board.forget_history();
        let slack: Vec<_> = (0..routing.wires.len())
            .filter(|&net| routing.wires[net].excess(graph) > 0)
            .collect();
        idle_rounds += 1;
        let pushes = budget.pushes();
        for net in slack {
            // First try to save all of the excess. If that fails, try the smallest saving.
            let excess = routing.wires[net].excess(graph);
            let mut saves = |saving| try_to_save(routing, context, graph, net, saving, budget);
            if excess > 0 && (saves(excess) || excess > least && saves(least)) {
                idle_rounds = 0;
            }
        }
        // Stop if the round used no pushes. Rounds that use no pushes never reach the budget's
        // limit, so they could repeat forever.
        if budget.pushes() == pushes {
            return;
        }
    }
}

/// Tries to reroute a line so that its number of steps drops by at least `saving`. The line may
/// take waveguides from other nets. Keeps the change only if the total wire length decreases, and
/// returns whether the change was kept.
fn try_to_save(
    routing: &mut Negotiation,
    context: &mut Context,
    graph: &Graph,
    net: usize,
    saving: u32,
    budget: &mut Budget,
) -> bool {
    routing.begin_trial(net);
    let Wire::Line(line) = &mut routing.wires[net] else {
        unreachable!("only a line has an excess")
    };
    let span = line.link.steps;
    let steps = graph.steps.along(&line.path);
    line.link.steps = Span {
        most: steps - saving,
        ..span
    };
    budget.within(TRIAL.at(graph.steps.in_waveguides(steps)), |budget| {
        let Wire::Line(line) = &mut routing.wires[net] else {
            return;
        };
        let state = line.reroute(context, graph, budget);
        routing.set_state(&mut context.board, net, state);
        while state != NetState::Broken && routing.take_turn(context, graph, budget) {}
    });
    let is_better = routing.end_trial(&mut context.board, graph);
    if let Wire::Line(line) = &mut routing.wires[net] {
        line.link.steps = span;
    }
    is_better
}

/// Reroutes each line in the free space, until none of them gets shorter.
fn tighten_in_free_space(
    routing: &mut Negotiation,
    context: &mut Context,
    graph: &Graph,
    budget: &mut Budget,
) {
    let mut has_gained = true;
    while std::mem::take(&mut has_gained) {
        for wire in &mut routing.wires {
            if wire.excess(graph) > 0 && !budget.is_spent() {
                has_gained |= reroute_in_free_space(wire, context, graph, budget);
            }
        }
    }
}

fn reroute_in_free_space(
    wire: &mut Wire,
    context: &mut Context,
    graph: &Graph,
    budget: &mut Budget,
) -> bool {
    let old = wire.clone();
    old.lift(&mut context.board);
    let steps = old.steps(graph);
    let pushes = REROUTE.at(graph.steps.in_waveguides(steps));
    let is_routed = budget.within(pushes, |budget| {
        wire.route_in_free_space(context, graph, budget)
    });
    let is_shorter = is_routed && wire.steps(graph) < steps;
    if !is_shorter {
        wire.lift(&mut context.board);
        old.lay(&mut context.board);
        *wire = old;
    }
    is_shorter
}
