//! Negotiation: a net that is stuck takes waveguides from others, at a price that rises each time.

use std::collections::VecDeque;

use super::line::Line;
use super::tools::{State, Tools};
use super::tree::Tree;
use crate::meander::connect::{Board, Workspace};
use crate::mesh::Graph;
use crate::problem::{NetPins, Paths};
use crate::search::{Budget, inner, routed_count};

/// Pushes for the first negotiation, beside those for each waveguide. Most need a fraction.
const LEAST_WORK: u64 = 20_000;
/// A connection counts as this many waveguides beside its length.
const CONNECTION_SIZE: u64 = 20;
/// The best partial routing is copied this many times in a round of turns. More would cost more
/// than the turns.
const COPIES_PER_ROUND: usize = 4;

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

    /// Those of all its arcs.
    pub(super) fn steps(&self, graph: &Graph) -> u64 {
        match self {
            Self::Line(line) => graph.steps.over(&line.path).into(),
            Self::Tree(tree) => tree.forest.steps(graph).into(),
        }
    }

    pub(super) fn excess(&self, graph: &Graph) -> u32 {
        match self {
            Self::Line(line) => line.excess(graph),
            Self::Tree(_) => 0,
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

    /// Routes the net, which is off the board, without touching any other.
    pub(super) fn route_in_free_space(
        &mut self,
        space: &mut Workspace<'_>,
        tools: &mut Tools,
        budget: &mut Budget,
    ) -> bool {
        match self {
            Self::Line(line) => line.route_in_free_space(space, tools, budget),
            Self::Tree(tree) => tree.route_in_free_space(space, tools, budget),
        }
    }
}

/// Nets on the board, each done, too short or broken. It is of no more use once something else has
/// used the board.
pub(crate) struct Negotiation {
    pub(super) wires: Vec<Wire>,
    states: Vec<State>,
    broken: VecDeque<usize>,
    short: VecDeque<usize>,
    /// How often each net has had to be repaired.
    repairs: Vec<u32>,
    /// During a trial, the wires that it changed, as they were before.
    journal: Option<Vec<(usize, Wire)>>,
}

impl Negotiation {
    /// Pushes for the first negotiation of `nets`, which need `wire`.
    pub(crate) fn first_work(graph: &Graph, nets: &[NetPins], wire: u64, budget: &Budget) -> u64 {
        let connections: usize = nets.iter().map(|net| net.sinks.len()).sum();
        let wire = wire.min(graph.capacity() as u64);
        let size = graph.steps.in_waveguides(wire).count() + CONNECTION_SIZE * connections as u64;
        LEAST_WORK + budget.tuning.negotiation_work * size
    }

    /// Clears the board, and puts on it the nets that have paths in `routing`. The others are yet
    /// to be routed.
    pub(crate) fn new(
        Workspace { graph, board, .. }: &mut Workspace<'_>,
        nets: &[NetPins],
        routing: Vec<Paths>,
    ) -> Self {
        board.clear(graph, nets.len(), nets.iter().flat_map(NetPins::pins));
        board.forget_history();
        let mut wires: Vec<_> = (0..)
            .zip(nets)
            .map(|(net, pins)| Wire::new(graph, net, pins))
            .collect();
        let mut states = vec![State::Broken; nets.len()];
        for (net, mut paths) in routing
            .into_iter()
            .enumerate()
            .filter(|(_, paths)| !paths.is_empty())
        {
            match &mut wires[net] {
                Wire::Line(line) => line.path = paths.swap_remove(0),
                Wire::Tree(tree) => tree.forest.adopt(graph, &paths),
            }
            wires[net].lay(board);
            states[net] = State::Done;
        }
        debug_assert!(
            board.ripped_up.is_empty(),
            "the routes that are given do not overlap"
        );
        // Trees, then the nets with the least freedom, choose first.
        let mut order: Vec<_> = (0..nets.len())
            .filter(|&net| states[net] == State::Broken)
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
        }
    }

    /// The nets, those that have been ripped up most often first.
    pub(crate) fn most_contested(&self) -> Vec<usize> {
        let mut nets: Vec<_> = (0..self.wires.len()).collect();
        nets.sort_by_key(|&net| std::cmp::Reverse(self.repairs[net]));
        nets
    }

    /// Gives turns until every net is done, the budget is spent, or a net that is due has had
    /// `most_repairs`. `best` keeps the most nets that were done at once.
    /// Says whether that is all of them.
    pub(crate) fn negotiate(
        &mut self,
        space: &mut Workspace<'_>,
        tools: &mut Tools,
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
                if has_stalled || !self.take_turn(space, tools, budget) {
                    return self.remember(best);
                }
            }
            self.remember(best);
        }
    }

    /// Lets the next net act, broken ones first. `false` if none is waiting or the budget is spent.
    pub(super) fn take_turn(
        &mut self,
        space: &mut Workspace<'_>,
        tools: &mut Tools,
        budget: &mut Budget,
    ) -> bool {
        if !budget.push() {
            return false;
        }
        let Some(net) = self.broken.pop_front().or_else(|| self.next_short()) else {
            return false;
        };
        self.note(net);
        self.repairs[net] += u32::from(self.states[net] == State::Broken);
        let state = match &mut self.wires[net] {
            Wire::Line(line) if self.states[net] == State::Short => {
                line.lengthen(space, tools, budget)
            }
            Wire::Line(line) => line.repair(space, tools, budget),
            Wire::Tree(tree) => tree.repair(space, tools, self.states.len() > 1, budget),
        };
        self.set_state(space.board, net, state);
        true
    }

    /// A net in that queue may have been ripped up since.
    fn next_short(&mut self) -> Option<usize> {
        std::iter::from_fn(|| self.short.pop_front()).find(|&net| self.states[net] == State::Short)
    }

    /// Records what became of `net`, and breaks the nets that it ripped up.
    pub(super) fn set_state(&mut self, board: &mut Board, net: usize, state: State) {
        while let Some(victim) = board.ripped_up.pop() {
            if std::mem::replace(&mut self.states[victim as usize], State::Broken) != State::Broken
            {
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

    /// From a finished routing, begins a change to `net` that may be taken back.
    pub(super) fn begin_trial(&mut self, net: usize) {
        debug_assert!(self.is_finished());
        self.journal = Some(Vec::new());
        self.note(net);
    }

    fn note(&mut self, net: usize) {
        if let Some(journal) = self
            .journal
            .as_mut()
            .filter(|journal| journal.iter().all(|&(noted, _)| noted != net))
        {
            journal.push((net, self.wires[net].clone()));
        }
    }

    /// Keeps the change if every net is done again and there is less wire, and says whether it did.
    pub(super) fn end_trial(&mut self, Workspace { graph, board, .. }: &mut Workspace<'_>) -> bool {
        let journal = self.journal.take().unwrap_or_default();
        let before: u64 = journal.iter().map(|(_, old)| old.steps(graph)).sum();
        let after: u64 = journal
            .iter()
            .map(|&(net, _)| self.wires[net].steps(graph))
            .sum();
        if after < before
            && journal
                .iter()
                .all(|&(net, _)| self.states[net] == State::Done)
        {
            return true;
        }
        journal
            .iter()
            .for_each(|&(net, _)| self.wires[net].lift(board));
        for (net, wire) in journal {
            wire.lay(board);
            self.wires[net] = wire;
            self.states[net] = State::Done;
        }
        self.broken.clear();
        self.short.clear();
        false
    }

    /// After a failed negotiation: drops the unfinished nets and tries each in the space that is
    /// left.
    pub(crate) fn fill_in(
        &mut self,
        space: &mut Workspace<'_>,
        tools: &mut Tools,
        best: &mut [Paths],
        budget: &mut Budget,
    ) -> bool {
        let unfinished: Vec<_> = (0..self.wires.len())
            .filter(|&net| self.states[net] != State::Done)
            .collect();
        unfinished
            .iter()
            .for_each(|&net| self.wires[net].lift(space.board));
        let share = budget.allotment() / unfinished.len().max(1) as u64;
        for net in unfinished {
            if budget.within(share, |budget| {
                self.wires[net].route_in_free_space(space, tools, budget)
            }) {
                self.states[net] = State::Done;
            }
        }
        self.broken.clear();
        self.remember(best)
    }

    /// Copies the finished nets to `best` if they are more than it has.
    /// Says whether that is all of them.
    fn remember(&self, best: &mut [Paths]) -> bool {
        let done = self
            .states
            .iter()
            .filter(|&&state| state == State::Done)
            .count();
        if done > routed_count(best) {
            for ((paths, wire), &state) in best.iter_mut().zip(&self.wires).zip(&self.states) {
                *paths = if state == State::Done {
                    wire.paths()
                } else {
                    Paths::new()
                };
            }
        }
        done == best.len()
    }

    pub(crate) fn is_finished(&self) -> bool {
        self.states.iter().all(|&state| state == State::Done)
    }

    pub(super) fn has_slack(&self, graph: &Graph) -> bool {
        self.wires.iter().any(|wire| wire.excess(graph) > 0)
    }

    pub(super) fn steps(&self, graph: &Graph) -> u64 {
        self.wires.iter().map(|wire| wire.steps(graph)).sum()
    }

    pub(super) fn all_paths(&self) -> Vec<Paths> {
        self.wires.iter().map(Wire::paths).collect()
    }
}
