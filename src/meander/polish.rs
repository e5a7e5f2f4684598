//! Shortening a finished routing: trees share more trunk, and nets without a fixed length pull tight.

use super::negotiate::{Negotiation, Wire};
use super::tuning::circuit::{IDLE_ROUNDS, LAST_TRIAL, TRIAL};
use super::workspace::State;
use crate::search::{Budget, Span, steps_of};

/// The work is fixed by `effort`, and every step keeps the routing legal, so a limit only ends it early.
pub(super) fn polish(circuit: &mut Negotiation<'_>, effort: u32, budget: &mut Budget) {
    pull_lines_tight(circuit, effort, budget);
    let mut has_trees = false;
    for wire in &mut circuit.wires {
        if let Wire::Tree(tree) = wire {
            tree.shorten(&mut circuit.space, circuit.tools, effort, budget);
            has_trees = true;
        }
    }
    if has_trees {
        pull_lines_tight(circuit, effort, budget);
    }
}

fn pull_lines_tight(circuit: &mut Negotiation<'_>, effort: u32, budget: &mut Budget) {
    let (nets, period) = (0..circuit.wires.len(), circuit.space.graph.lookahead.period);
    let mut idle_rounds = 0;
    while idle_rounds < effort.saturating_mul(IDLE_ROUNDS) && !budget.is_spent() {
        circuit.space.board.forget_history();
        let slack: Vec<_> = nets.clone().filter(|&net| excess(circuit, net) > 0).collect();
        if slack.is_empty() {
            return;
        }
        idle_rounds += 1;
        for net in slack {
            // All of the excess at first; if the others will not have that, the least gain.
            let excess = excess(circuit, net);
            if excess > 0
                && (try_to_save(circuit, net, excess, budget)
                    || excess > period && try_to_save(circuit, net, period, budget))
            {
                idle_rounds = 0;
            }
        }
    }
    // The last word goes to the free space: no net stays longer than it need be with the others fixed.
    while nets.clone().filter(|&net| take_up_slack(circuit, net, budget)).count() > 0 {}
}

/// How many steps a line has beyond what its length and the lookahead demand.
fn excess(circuit: &Negotiation<'_>, net: usize) -> u32 {
    let Wire::Line(line) = &circuit.wires[net] else { return 0 };
    steps_of(&line.path).saturating_sub(line.link.steps.least.max(line.link.distance(circuit.space.graph)))
}

fn take_up_slack(circuit: &mut Negotiation<'_>, net: usize, budget: &mut Budget) -> bool {
    if excess(circuit, net) == 0 || budget.is_spent() {
        return false;
    }
    let old = circuit.wires[net].clone();
    let Wire::Line(line) = &mut circuit.wires[net] else { return false };
    old.lift(circuit.space.board);
    let pushes = LAST_TRIAL.at(line.path.len() as u64);
    let is_shorter = budget
        .within(pushes, |budget| line.route_in_free_space(&mut circuit.space, circuit.tools, budget))
        && line.path.len() < old.arc_count();
    if !is_shorter {
        circuit.roll_back(vec![(net, old)]);
    }
    is_shorter
}

/// Reroutes a line `saving` steps shorter, through other nets if need be, and keeps that if the whole gains.
fn try_to_save(circuit: &mut Negotiation<'_>, net: usize, saving: u32, budget: &mut Budget) -> bool {
    circuit.journal = Some(Vec::new());
    circuit.note(net);
    let Wire::Line(line) = &mut circuit.wires[net] else { return false };
    let (span, steps) = (line.link.steps, steps_of(&line.path));
    line.link.steps = Span { most: steps - saving, ..span };
    budget.within(TRIAL.at(steps), |budget| {
        let Wire::Line(line) = &mut circuit.wires[net] else { return };
        let state = line.reroute(&mut circuit.space, circuit.tools, budget);
        circuit.set_state(net, state);
        while state != State::Broken && circuit.take_turn(budget) {}
    });
    let journal = circuit.journal.take().unwrap_or_default();
    let gain: isize =
        journal.iter().map(|(net, old)| old.arc_count() as isize - circuit.wires[*net].arc_count() as isize).sum();
    let is_better = gain > 0 && journal.iter().all(|&(net, _)| circuit.is_net_done(net));
    if !is_better {
        circuit.roll_back(journal);
    } else if let Wire::Line(line) = &mut circuit.wires[net] {
        line.link.steps = span;
    }
    is_better
}
