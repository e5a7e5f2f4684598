//! Negotiation, also called rip-up and reroute. A net that is stuck takes waveguides from other
//! nets. A waveguide's price rises each time it is taken, until the nets find routes that avoid
//! each other.

use std::collections::VecDeque;

use super::state::NetState;
use super::wire::Wire;
use crate::meander::connect::Board;
use crate::meander::context::Context;
use crate::mesh::Graph;
use crate::problem::{NetPins, Paths};
use crate::search::{Budget, routed_count};

/// `Negotiation::size` adds this many waveguides to the wire length for each connection.
const CONNECTION_SIZE: u64 = 20;
/// How often per round negotiation checks for a better partial routing, and copies it. More
/// frequent copying would take longer than the routing itself.
const COPIES_PER_ROUND: usize = 4;

/// The state of a negotiation. Each net is done, too short, or broken. If other code uses the board
/// while a negotiation is paused, the negotiation cannot be resumed.
pub(crate) struct Negotiation {
    pub(super) wires: Vec<Wire>,
    states: Vec<NetState>,
    broken: VecDeque<usize>,
    short: VecDeque<usize>,
    /// How often each net has had to be repaired.
    repairs: Vec<u32>,
    /// The record for undoing a trial. For each net that the trial has changed, it holds the net's
    /// index and previous route.
    journal: Option<Vec<(usize, Wire)>>,
    /// Whether `fill_in` has ended the negotiation.
    is_given_up: bool,
}

impl Context {
    /// Completes `routing` by negotiation. A net that has no route yet rips up other nets only
    /// where necessary.
    pub(crate) fn complete(
        &mut self,
        graph: &Graph,
        nets: &[NetPins],
        mut routing: Vec<Paths>,
        budget: &mut Budget,
    ) -> Option<Vec<Paths>> {
        let mut negotiation = Negotiation::new(self, graph, nets, routing.clone());
        let is_done = negotiation.negotiate(self, graph, &mut routing, u32::MAX, budget);
        is_done.then_some(routing)
    }
}

impl Negotiation {
    /// The size of `nets`, in waveguides. A schedule uses this size to decide how many pushes a
    /// negotiation gets. `wire` is a lower bound on the nets' wire length.
    pub(crate) fn size(graph: &Graph, nets: &[NetPins], wire: u64) -> u64 {
        let connections: usize = nets.iter().map(|net| net.sinks.len()).sum();
        let wire = wire.min(graph.capacity() as u64);
        graph.steps.in_waveguides(wire).count() + CONNECTION_SIZE * connections as u64
    }

    /// Clears the board, and then puts the routes from `routing` on it. Nets that have no route yet
    /// are queued for routing.
    pub(crate) fn new(
        context: &mut Context,
        graph: &Graph,
        nets: &[NetPins],
        routing: Vec<Paths>,
    ) -> Self {
        let board = &mut context.board;
        board.clear(graph, nets.len(), nets.iter().flat_map(NetPins::pins));
        board.forget_history();
        let mut wires: Vec<_> = (0..)
            .zip(nets)
            .map(|(net, pins)| Wire::new(graph, net, pins))
            .collect();
        let mut states = vec![NetState::Broken; nets.len()];
        for (net, paths) in routing.into_iter().enumerate() {
            if !paths.is_empty() {
                wires[net].adopt(graph, paths);
                wires[net].lay(board);
                states[net] = NetState::Done;
            }
        }
        debug_assert!(
            board.ripped_up.is_empty(),
            "the routes that are given do not overlap"
        );
        // Trees are routed first. The lines follow, starting with those that have the least slack.
        let mut order: Vec<_> = (0..nets.len())
            .filter(|&net| states[net] == NetState::Broken)
            .collect();
        order.sort_by_cached_key(|&net| match &wires[net] {
            Wire::Tree(_) => None,
            Wire::Line(line) => Some(line.slack(graph)),
        });
        Self {
            wires,
            states,
            broken: order.into(),
            short: VecDeque::new(),
            repairs: vec![0; nets.len()],
            journal: None,
            is_given_up: false,
        }
    }

    /// All nets, sorted so that the nets that were ripped up most often come first.
    pub(crate) fn most_contested(&self) -> Vec<usize> {
        let mut nets: Vec<_> = (0..self.wires.len()).collect();
        nets.sort_by_key(|&net| std::cmp::Reverse(self.repairs[net]));
        nets
    }

    /// Repairs and grows the nets in turn, and returns whether all of them are done. Stops early if
    /// the budget is spent, or if the next broken net has reached the limit `most_repairs`. Stores
    /// in `best` the routing with the most finished nets so far.
    pub(crate) fn negotiate(
        &mut self,
        context: &mut Context,
        graph: &Graph,
        best: &mut [Paths],
        most_repairs: u32,
        budget: &mut Budget,
    ) -> bool {
        loop {
            for _ in 0..self.wires.len().div_ceil(COPIES_PER_ROUND).max(1) {
                let has_stalled = self
                    .broken
                    .front()
                    .is_some_and(|&net| self.repairs[net] >= most_repairs);
                if has_stalled || !self.take_turn(context, graph, budget) {
                    return self.remember(best);
                }
            }
            self.remember(best);
        }
    }

    /// Gives the next net its turn; broken nets come before short ones. Returns `false` if no net
    /// is waiting, or if the budget is spent.
    pub(super) fn take_turn(
        &mut self,
        context: &mut Context,
        graph: &Graph,
        budget: &mut Budget,
    ) -> bool {
        if !budget.push() {
            return false;
        }
        let Some(net) = self.broken.pop_front().or_else(|| self.next_short()) else {
            return false;
        };
        self.note(net);
        self.repairs[net] += u32::from(self.states[net] == NetState::Broken);
        let state = match &mut self.wires[net] {
            Wire::Line(line) if self.states[net] == NetState::Short => {
                line.lengthen(context, graph, budget)
            }
            Wire::Line(line) => line.repair(context, graph, budget),
            Wire::Tree(tree) => tree.repair(context, graph, self.states.len() > 1, budget),
        };
        self.set_state(&mut context.board, net, state);
        true
    }

    /// Takes the next net from the queue of nets that are too short. Skips any net that has become
    /// broken while it was in the queue.
    fn next_short(&mut self) -> Option<usize> {
        std::iter::from_fn(|| self.short.pop_front())
            .find(|&net| self.states[net] == NetState::Short)
    }

    /// Records the new state of `net`, and marks the nets that it ripped up as broken.
    pub(super) fn set_state(&mut self, board: &mut Board, net: usize, state: NetState) {
        while let Some(victim) = board.ripped_up.pop() {
            let victim = victim as usize;
            if self.states[victim] != NetState::Broken {
                self.states[victim] = NetState::Broken;
                self.note(victim);
                self.broken.push_back(victim);
            }
        }
        self.states[net] = state;
        match state {
            NetState::Broken => self.broken.push_back(net),
            NetState::Short => self.short.push_back(net),
            NetState::Done => {}
        }
    }

    /// Begins a trial: a change to `net` that can be undone. Every net must be done.
    pub(super) fn begin_trial(&mut self, net: usize) {
        debug_assert!(self.is_finished());
        self.journal = Some(Vec::new());
        self.note(net);
    }

    /// Saves the route of `net`, so that the current trial can be undone. Does nothing if there is
    /// no trial, or if the route is already saved.
    fn note(&mut self, net: usize) {
        if let Some(journal) = &mut self.journal
            && journal.iter().all(|&(noted, _)| noted != net)
        {
            journal.push((net, self.wires[net].clone()));
        }
    }

    /// Ends a trial. Its changes are kept if every net is done again and the total wire is less,
    /// and are undone otherwise. Says whether they were kept.
    pub(super) fn end_trial(&mut self, board: &mut Board, graph: &Graph) -> bool {
        let journal = self.journal.take().unwrap_or_default();
        let changed = || journal.iter().map(|&(net, _)| net);
        let before: u64 = journal.iter().map(|(_, old)| old.steps(graph)).sum();
        let after: u64 = changed().map(|net| self.wires[net].steps(graph)).sum();
        if after < before && changed().all(|net| self.states[net] == NetState::Done) {
            return true;
        }
        for net in changed() {
            self.wires[net].lift(board);
        }
        for (net, wire) in journal {
            wire.lay(board);
            self.wires[net] = wire;
            self.states[net] = NetState::Done;
        }
        self.broken.clear();
        self.short.clear();
        false
    }

    /// Ends the negotiation. Takes the unfinished nets off the board, and tries to route each of
    /// them through the remaining free waveguides. Returns whether all nets are then finished.
    /// Stores in `best` the routing with the most finished nets so far.
    pub(crate) fn fill_in(
        &mut self,
        context: &mut Context,
        graph: &Graph,
        best: &mut [Paths],
        budget: &mut Budget,
    ) -> bool {
        let unfinished: Vec<_> = (0..self.wires.len())
            .filter(|&net| self.states[net] != NetState::Done)
            .collect();
        for &net in &unfinished {
            self.wires[net].lift(&mut context.board);
        }
        let share = budget.allotment() / unfinished.len().max(1) as u64;
        for net in unfinished {
            if budget.within(share, |budget| {
                self.wires[net].route_in_free_space(context, graph, budget)
            }) {
                self.states[net] = NetState::Done;
            }
        }
        self.broken.clear();
        self.is_given_up = true;
        self.remember(best)
    }

    /// Copies the routes of the finished nets to `best`, if more nets are finished now than in
    /// `best`. Returns whether all nets are finished.
    fn remember(&self, best: &mut [Paths]) -> bool {
        let done = self
            .states
            .iter()
            .filter(|&&state| state == NetState::Done)
            .count();
        if done > routed_count(best) {
            for ((paths, wire), &state) in best.iter_mut().zip(&self.wires).zip(&self.states) {
                *paths = if state == NetState::Done {
                    wire.paths()
                } else {
                    Paths::new()
                };
            }
        }
        done == best.len()
    }

    pub(crate) fn is_finished(&self) -> bool {
        self.states.iter().all(|&state| state == NetState::Done)
    }

    pub(crate) fn is_given_up(&self) -> bool {
        self.is_given_up
    }

    pub(super) fn all_paths(&self) -> Vec<Paths> {
        self.wires.iter().map(Wire::paths).collect()
    }
}
