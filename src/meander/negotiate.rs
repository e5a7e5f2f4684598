//! Negotiation: a net that is stuck takes waveguides from others, at a price that rises each time.

use std::collections::VecDeque;

use super::board::Board;
use super::line::Line;
use super::tools::Tools;
use super::tree::Tree;
use super::tuning::circuit::LOOKS_PER_ROUND;
use super::workspace::{State, Workspace};
use crate::mesh::Graph;
use crate::problem::{NetPins, Paths};
use crate::search::{Budget, inner};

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
            Self::Tree(tree) => tree.forest.nodes.len(),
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

pub(super) struct Negotiation<'a> {
    pub(super) space: Workspace<'a>,
    pub(super) tools: &'a mut Tools,
    pub(super) wires: Vec<Wire>,
    states: Vec<State>,
    broken: VecDeque<usize>,
    short: VecDeque<usize>,
    /// How often each net has had to be repaired.
    repairs: Vec<u32>,
    /// During a trial, the wires that it changed, as they were before.
    pub(super) journal: Option<Vec<(usize, Wire)>>,
}

impl<'a> Negotiation<'a> {
    pub(super) fn new(space: Workspace<'a>, tools: &'a mut Tools, nets: &[NetPins]) -> Self {
        let graph = space.graph;
        space.board.clear(space.graph, nets.len(), nets.iter().flat_map(NetPins::pins));
        space.board.forget_history();
        let wires: Vec<_> = (0..).zip(nets).map(|(net, pins)| Wire::new(graph, net, pins)).collect();
        // Trees, then the nets with the least freedom, choose first.
        let mut order: Vec<_> = (0..nets.len()).collect();
        order.sort_by_cached_key(|&net| match &wires[net] {
            Wire::Tree(_) => 0,
            Wire::Line(line) => 1 + line.slack(graph),
        });
        let states = vec![State::Broken; nets.len()];
        Self {
            space,
            tools,
            wires,
            states,
            broken: order.into(),
            short: VecDeque::new(),
            repairs: vec![0; nets.len()],
            journal: None,
        }
    }

    /// Puts each net that has paths in `routing` on them, in place of what it has.
    pub(super) fn adopt(&mut self, nets: &[NetPins], routing: Vec<Paths>) {
        let wire = |(net, mut paths): (usize, Paths)| {
            let mut wire = Wire::new(self.space.graph, net as u32, &nets[net]);
            match &mut wire {
                Wire::Line(line) => line.path = paths.swap_remove(0),
                Wire::Tree(tree) => tree.forest.adopt(self.space.graph, &paths),
            }
            (net, wire)
        };
        let waiting = std::mem::take(&mut self.broken);
        self.roll_back(routing.into_iter().enumerate().filter(|(_, paths)| !paths.is_empty()).map(wire).collect());
        self.broken = waiting.into_iter().filter(|&net| !self.is_net_done(net)).collect();
    }

    /// The nets, those that have been ripped up most often first.
    pub(super) fn most_contested(&self) -> Vec<usize> {
        let mut nets: Vec<_> = (0..self.wires.len()).collect();
        nets.sort_by_key(|&net| std::cmp::Reverse(self.repairs[net]));
        nets
    }

    /// Gives turns until every net is done, the budget is spent, or a net that is due has had `most_repairs`.
    /// `best` keeps the most nets done at once.
    pub(super) fn negotiate(&mut self, best: &mut [Paths], most_repairs: u32, budget: &mut Budget) -> bool {
        loop {
            for _ in 0..self.wires.len().div_ceil(LOOKS_PER_ROUND).max(1) {
                if self.broken.front().is_some_and(|&net| self.repairs[net] >= most_repairs) || !self.take_turn(budget)
                {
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
        let mut next_short = || std::iter::from_fn(|| self.short.pop_front()).find(|&net| states[net] == State::Short);
        let Some(net) = budget.push().then(|| self.broken.pop_front().or_else(&mut next_short)).flatten() else {
            return false;
        };
        self.note(net);
        self.repairs[net] += u32::from(self.states[net] == State::Broken);
        let (space, tools) = (&mut self.space, &mut *self.tools);
        let state = match &mut self.wires[net] {
            Wire::Line(line) if self.states[net] == State::Short => line.lengthen(space, tools, budget),
            Wire::Line(line) => line.repair(space, tools, budget),
            Wire::Tree(tree) => tree.repair(space, tools, self.states.len() > 1, budget),
        };
        self.set_state(net, state);
        true
    }

    /// Records what became of `net`, and breaks the nets that it ripped up.
    pub(super) fn set_state(&mut self, net: usize, state: State) {
        while let Some(victim) = self.space.board.ripped_up.pop() {
            if std::mem::replace(&mut self.states[victim as usize], State::Broken) != State::Broken {
                self.note(victim as usize);
                self.broken.push_back(victim as usize);
            }
        }
        self.states[net] = state;
        match state {
            State::Broken => self.broken.push_back(net),
            State::Short => self.short.push_back(net),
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
        journal.iter().for_each(|&(net, _)| self.wires[net].lift(self.space.board));
        for (net, wire) in journal {
            wire.lay(self.space.board);
            (self.wires[net], self.states[net]) = (wire, State::Done);
        }
        self.broken.clear();
        self.short.clear();
    }

    /// After a failed negotiation: drops the unfinished nets and tries each in the space that is left.
    pub(super) fn fill_in(&mut self, best: &mut [Paths], budget: &mut Budget) -> bool {
        let (space, tools) = (&mut self.space, &mut *self.tools);
        let unfinished: Vec<_> = (0..self.wires.len()).filter(|&net| self.states[net] != State::Done).collect();
        unfinished.iter().for_each(|&net| self.wires[net].lift(space.board));
        let share = budget.pushes_left() / unfinished.len().max(1) as u64;
        for net in unfinished {
            let is_routed = budget.within(share, |budget| match &mut self.wires[net] {
                Wire::Line(line) => line.route_in_free_space(space, tools, budget),
                Wire::Tree(tree) => tree.route_in_free_space(space, tools, budget),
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
