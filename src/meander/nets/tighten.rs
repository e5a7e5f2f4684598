//! Pulling tight the nets that have one sink and no fixed length.

use super::negotiate::{Negotiation, Wire};
use super::tools::{State, Tools};
use crate::meander::connect::{Workspace, least_saving};
use crate::search::{Budget, PathAllowance, Span};

/// Pushes for one attempt to shorten a net through others, by its waveguides.
const TRIAL: PathAllowance = PathAllowance {
    base: 1500,
    per_waveguide: 30,
};
/// Pushes to shorten it in the free space, by its waveguides.
const REROUTE: PathAllowance = PathAllowance {
    base: 75_000,
    per_waveguide: 100,
};

/// In the end no net is longer than it need be with the others in place.
pub(super) fn tighten(
    routing: &mut Negotiation,
    space: &mut Workspace<'_>,
    tools: &mut Tools,
    effort: u32,
    budget: &mut Budget,
) {
    tighten_through_others(routing, space, tools, effort, budget);
    tighten_in_free_space(routing, space, tools, budget);
}

/// Goes on for as long as the whole gains now and then.
fn tighten_through_others(
    routing: &mut Negotiation,
    space: &mut Workspace<'_>,
    tools: &mut Tools,
    effort: u32,
    budget: &mut Budget,
) {
    let graph = space.graph;
    let least = least_saving(graph);
    let mut idle_rounds = 0;
    while idle_rounds < u64::from(effort) * budget.tuning.tighten_rounds && !budget.is_spent() {
        space.board.forget_history();
        let slack: Vec<_> = (0..routing.wires.len())
            .filter(|&net| routing.wires[net].excess(graph) > 0)
            .collect();
        idle_rounds += 1;
        let pushes = budget.pushes();
        for net in slack {
            // All of the excess at first; if the others will not have that, the least gain.
            let excess = routing.wires[net].excess(graph);
            let mut saves = |saving| try_to_save(routing, space, tools, net, saving, budget);
            if excess > 0 && (saves(excess) || excess > least && saves(least)) {
                idle_rounds = 0;
            }
        }
        // A round without a search would only repeat, and no limit would end that.
        if budget.pushes() == pushes {
            return;
        }
    }
}

/// Reroutes a line `saving` steps shorter, through other nets if need be, and keeps that if the
/// whole gains.
fn try_to_save(
    routing: &mut Negotiation,
    space: &mut Workspace<'_>,
    tools: &mut Tools,
    net: usize,
    saving: u32,
    budget: &mut Budget,
) -> bool {
    routing.begin_trial(net);
    let Wire::Line(line) = &mut routing.wires[net] else {
        unreachable!("only a line has an excess")
    };
    let span = line.link.steps;
    let steps = space.graph.steps.along(&line.path);
    line.link.steps = Span {
        most: steps - saving,
        ..span
    };
    budget.within(TRIAL.at(space.graph.steps.in_waveguides(steps)), |budget| {
        let Wire::Line(line) = &mut routing.wires[net] else {
            return;
        };
        let state = line.reroute(space, tools, budget);
        routing.set_state(space.board, net, state);
        while state != State::Broken && routing.take_turn(space, tools, budget) {}
    });
    let is_better = routing.end_trial(space);
    if let Wire::Line(line) = &mut routing.wires[net] {
        line.link.steps = span;
    }
    is_better
}

fn tighten_in_free_space(
    routing: &mut Negotiation,
    space: &mut Workspace<'_>,
    tools: &mut Tools,
    budget: &mut Budget,
) {
    let mut has_gained = true;
    while std::mem::take(&mut has_gained) {
        for wire in &mut routing.wires {
            if wire.excess(space.graph) > 0 && !budget.is_spent() {
                has_gained |= reroute_in_free_space(wire, space, tools, budget);
            }
        }
    }
}

fn reroute_in_free_space(
    wire: &mut Wire,
    space: &mut Workspace<'_>,
    tools: &mut Tools,
    budget: &mut Budget,
) -> bool {
    let old = wire.clone();
    old.lift(space.board);
    let steps = old.steps(space.graph);
    let pushes = REROUTE.at(space.graph.steps.in_waveguides(steps));
    let is_routed = budget.within(pushes, |budget| {
        wire.route_in_free_space(space, tools, budget)
    });
    let is_shorter = is_routed && wire.steps(space.graph) < steps;
    if !is_shorter {
        wire.lift(space.board);
        old.lay(space.board);
        *wire = old;
    }
    is_shorter
}
