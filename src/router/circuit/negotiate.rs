//! Negotiation: a net that is stuck takes waveguides from others, at a price that rises each time.

use std::collections::VecDeque;

use super::line::Line;
use super::tree::Tree;
use crate::mesh::Graph;
use crate::problem::NetPins;
use crate::router::verdict::Paths;
use crate::search::Budget;
use crate::search::meander::{Board, Meander, inner};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum State {
    /// It does not reach every sink.
    Broken,
    /// It does, but is too short.
    Hungry,
    Done,
}

/// The route of one net, finished or not.
#[derive(Clone)]
pub(super) enum Wire {
    Line(Line),
    Tree(Tree),
}

impl Wire {
    fn new(graph: &Graph, net: u32, pins: &NetPins) -> Self {
        match pins.sinks[..] {
            [sink] => Self::Line(Line::new(graph, net, pins.source, sink)),
            _ => Self::Tree(Tree::new(graph, net, pins)),
        }
    }

    fn paths(&self) -> Paths {
        match self {
            Self::Line(line) => vec![line.path.clone()],
            Self::Tree(tree) => tree.forest.paths(),
        }
    }

    pub(super) fn arc_count(&self) -> usize {
        match self {
            Self::Line(line) => line.path.len(),
            Self::Tree(tree) => tree.forest.twigs.len(),
        }
    }

    pub(super) fn lift(&self, board: &mut Board) {
        match self {
            Self::Line(line) => board.release(inner(&line.path), line.link.net),
            Self::Tree(tree) => tree.forest.lift(board),
        }
    }

    pub(super) fn lay(&self, board: &mut Board) {
        match self {
            Self::Line(line) => board.take(inner(&line.path), line.link.net),
            Self::Tree(tree) => tree.forest.lay(board),
        }
    }
}

pub(super) struct Circuit<'a> {
    pub(super) graph: &'a Graph,
    pub(super) meander: &'a mut Meander,
    pub(super) wires: Vec<Wire>,
    states: Vec<State>,
    broken: VecDeque<usize>,
    hungry: VecDeque<usize>,
    /// During a trial, the wires that it changed, as they were before.
    pub(super) journal: Option<Vec<(usize, Wire)>>,
}

impl<'a> Circuit<'a> {
    pub(super) fn new(graph: &'a Graph, nets: &[NetPins], meander: &'a mut Meander) -> Self {
        meander.board.clear(nets.len(), nets.iter().flat_map(NetPins::pins));
        meander.board.forget_history();
        let wires: Vec<_> = (0..).zip(nets).map(|(net, pins)| Wire::new(graph, net, pins)).collect();
        // Trees, then the nets with the least freedom, choose first.
        let mut order: Vec<_> = (0..nets.len()).collect();
        order.sort_by_cached_key(|&net| match &wires[net] {
            Wire::Tree(_) => 0,
            Wire::Line(line) => 1 + line.slack(graph),
        });
        let states = vec![State::Broken; nets.len()];
        Self { graph, meander, wires, states, broken: order.into(), hungry: VecDeque::new(), journal: None }
    }

    /// Gives turns until every net is done or the budget is spent. `best` keeps the most nets done at once.
    pub(super) fn negotiate(&mut self, best: &mut [Paths], budget: &mut Budget) -> bool {
        loop {
            // Looking once for each round of turns keeps the copying linear in the work.
            for _ in 0..self.wires.len().div_ceil(4).max(1) {
                if !self.take_turn(budget) {
                    return self.remember(best);
                }
            }
            self.remember(best);
        }
    }

    pub(super) fn is_net_done(&self, net: usize) -> bool {
        self.states[net] == State::Done
    }

    /// Lets the next net act, broken ones first. `false` if none is waiting or the budget is spent.
    pub(super) fn take_turn(&mut self, budget: &mut Budget) -> bool {
        let states = &self.states;
        let mut next_hungry =
            || std::iter::from_fn(|| self.hungry.pop_front()).find(|&net| states[net] == State::Hungry);
        let Some(net) = budget.push().then(|| self.broken.pop_front().or_else(&mut next_hungry)).flatten() else {
            return false;
        };
        self.note(net);
        let (graph, meander) = (self.graph, &mut *self.meander);
        let state = match &mut self.wires[net] {
            Wire::Line(line) if self.states[net] == State::Hungry => line.feed(graph, meander, budget),
            Wire::Line(line) => line.mend(graph, meander, budget),
            Wire::Tree(tree) => tree.mend(graph, meander, self.states.len() > 1, budget),
        };
        self.set_state(net, state);
        true
    }

    /// Records what became of `net`, and breaks the nets that it evicted.
    pub(super) fn set_state(&mut self, net: usize, state: State) {
        while let Some(victim) = self.meander.board.evicted.pop() {
            if std::mem::replace(&mut self.states[victim as usize], State::Broken) != State::Broken {
                self.note(victim as usize);
                self.broken.push_back(victim as usize);
            }
        }
        self.states[net] = state;
        match state {
            State::Broken => self.broken.push_back(net),
            State::Hungry => self.hungry.push_back(net),
            State::Done => {}
        }
    }

    pub(super) fn note(&mut self, net: usize) {
        if let Some(journal) = self.journal.as_mut().filter(|journal| journal.iter().all(|&(noted, _)| noted != net)) {
            journal.push((net, self.wires[net].clone()));
        }
    }

    /// Returns to the routing from before a trial.
    pub(super) fn roll_back(&mut self, journal: Vec<(usize, Wire)>) {
        journal.iter().for_each(|&(net, _)| self.wires[net].lift(&mut self.meander.board));
        for (net, wire) in journal {
            wire.lay(&mut self.meander.board);
            (self.wires[net], self.states[net]) = (wire, State::Done);
        }
        self.broken.clear();
        self.hungry.clear();
    }

    /// After a failed negotiation: drops the unfinished nets and tries each in the space that is left.
    pub(super) fn fill_in(&mut self, best: &mut [Paths], budget: &mut Budget) -> bool {
        let (graph, meander) = (self.graph, &mut *self.meander);
        let unfinished: Vec<_> = (0..self.wires.len()).filter(|&net| self.states[net] != State::Done).collect();
        unfinished.iter().for_each(|&net| self.wires[net].lift(&mut meander.board));
        let share = budget.pushes_left() / unfinished.len().max(1) as u64;
        for net in unfinished {
            let is_routed = budget.within(share, |budget| match &mut self.wires[net] {
                Wire::Line(line) => line.route_in_free_space(graph, meander, budget),
                Wire::Tree(tree) => tree.route_in_free_space(graph, meander, budget),
            });
            if is_routed {
                self.states[net] = State::Done;
            }
        }
        self.broken.clear();
        self.remember(best)
    }

    /// Copies the finished nets to `best` if they are more than it has. Says whether that is all of them.
    fn remember(&self, best: &mut [Paths]) -> bool {
        let done = self.states.iter().filter(|&&state| state == State::Done).count();
        if done > best.iter().filter(|paths| !paths.is_empty()).count() {
            for ((paths, wire), &state) in best.iter_mut().zip(&self.wires).zip(&self.states) {
                *paths = if state == State::Done { wire.paths() } else { Paths::new() };
            }
        }
        done == best.len()
    }

    pub(super) fn all_paths(&self) -> Vec<Paths> {
        self.wires.iter().map(Wire::paths).collect()
    }
}
