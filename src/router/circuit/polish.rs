//! Shortening a finished routing: trees share more trunk, and nets without a fixed length pull tight.

use super::negotiate::{Circuit, State, Wire};
use crate::search::Budget;
use crate::search::meander::{Span, steps_of};

/// What one attempt to shorten a net may cost, beyond a share for each of its steps.
const TRIAL_PUSHES: u64 = 1500;

impl Circuit<'_> {
    /// The work is fixed by `effort`, and every step keeps the routing legal, so a limit only ends it early.
    pub(super) fn polish(&mut self, effort: u32, budget: &mut Budget) {
        self.pull_lines_tight(effort, budget);
        let mut has_trees = false;
        for wire in &mut self.wires {
            if let Wire::Tree(tree) = wire {
                tree.shorten(self.graph, self.meander, effort, budget);
                has_trees = true;
            }
        }
        if has_trees {
            self.pull_lines_tight(effort, budget);
        }
    }

    fn pull_lines_tight(&mut self, effort: u32, budget: &mut Budget) {
        let mut idle_rounds = 0;
        while idle_rounds < effort.saturating_mul(2) && !budget.is_spent() {
            self.meander.board.forget_history();
            let slack: Vec<_> = (0..self.wires.len()).filter(|&net| self.excess(net) > 0).collect();
            if slack.is_empty() {
                return;
            }
            idle_rounds += 1;
            for net in slack {
                // All of the excess at first; if the others will not have that, the least gain.
                let (excess, period) = (self.excess(net), self.graph.lattice().period());
                if excess > 0
                    && (self.try_to_save(net, excess, budget)
                        || excess > period && self.try_to_save(net, period, budget))
                {
                    idle_rounds = 0;
                }
            }
        }
        // The last word goes to the free space: no net stays longer than it need be with the others fixed.
        while (0..self.wires.len()).filter(|&net| self.take_up_slack(net, budget)).count() > 0 {}
    }

    /// How many steps a line has beyond what its length and the lattice demand.
    fn excess(&self, net: usize) -> u32 {
        let Wire::Line(line) = &self.wires[net] else { return 0 };
        let least = line.link.steps.least.max(self.graph.goal(line.link.to).steps_from(line.link.from));
        steps_of(&line.path).saturating_sub(least)
    }

    fn take_up_slack(&mut self, net: usize, budget: &mut Budget) -> bool {
        if self.excess(net) == 0 || budget.is_spent() {
            return false;
        }
        let old = self.wires[net].clone();
        let Wire::Line(line) = &mut self.wires[net] else { return false };
        old.lift(&mut self.meander.board);
        let pushes = 50 * TRIAL_PUSHES + 100 * line.path.len() as u64;
        let is_shorter = budget.within(pushes, |budget| line.route_in_free_space(self.graph, self.meander, budget))
            && line.path.len() < old.arc_count();
        if !is_shorter {
            self.roll_back(vec![(net, old)]);
        }
        is_shorter
    }

    /// Reroutes a line `saving` steps shorter, through other nets if need be, and keeps that if the whole gains.
    fn try_to_save(&mut self, net: usize, saving: u32, budget: &mut Budget) -> bool {
        self.journal = Some(Vec::new());
        self.note(net);
        let Wire::Line(line) = &mut self.wires[net] else { return false };
        let (span, steps) = (line.link.steps, steps_of(&line.path));
        line.link.steps = Span { most: steps - saving, ..span };
        budget.within(TRIAL_PUSHES + 30 * u64::from(steps), |budget| {
            let Wire::Line(line) = &mut self.wires[net] else { return };
            let state = line.reroute(self.graph, self.meander, budget);
            self.set_state(net, state);
            while state != State::Broken && self.take_turn(budget) {}
        });
        let journal = self.journal.take().unwrap_or_default();
        let gain: isize =
            journal.iter().map(|(net, old)| old.arc_count() as isize - self.wires[*net].arc_count() as isize).sum();
        let is_better = gain > 0 && journal.iter().all(|&(net, _)| self.is_net_done(net));
        if !is_better {
            self.roll_back(journal);
        } else if let Wire::Line(line) = &mut self.wires[net] {
            line.link.steps = span;
        }
        is_better
    }
}
