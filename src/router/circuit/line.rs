//! A net with one sink, during negotiation.

use super::negotiate::State;
use crate::Length;
use crate::dice::Dice;
use crate::mesh::{ArcId, Graph};
use crate::problem::SinkPin;
use crate::search::Budget;
use crate::search::meander::{Growth, Link, Meander, Span, aligned_steps, inner, steps_of};

/// A net with no more spare steps than this has few routes, so it is always routed whole and at its length.
const TIGHT: u32 = 6;

#[derive(Clone)]
pub(super) struct Line {
    pub(super) link: Link,
    length: Option<Length>,
    /// Empty until its first turn. Other nets may have taken some of it since the last.
    pub(super) path: Vec<ArcId>,
}

impl Line {
    pub(super) fn new(graph: &Graph, net: u32, source: ArcId, sink: SinkPin) -> Self {
        let steps = aligned_steps(graph, source, sink.arc, sink.length).ok().filter(|_| source != sink.arc);
        let link = Link { net, from: source, to: sink.arc, steps: steps.unwrap_or(Span::exactly(0)) };
        Self { link, length: sink.length, path: Vec::new() }
    }

    /// How many steps it may take beyond the lattice's distance.
    pub(super) fn slack(&self, graph: &Graph) -> u32 {
        self.link.steps.most.saturating_sub(graph.goal(self.link.to).steps_from(self.link.from))
    }

    fn state(&self) -> State {
        if self.link.steps.contains(steps_of(&self.path)) { State::Done } else { State::Hungry }
    }

    /// Reroutes the stretch that other nets took, and a random margin round it, as cheaply as it can.
    pub(super) fn mend(&mut self, graph: &Graph, meander: &mut Meander, budget: &mut Budget) -> State {
        let net = self.link.net;
        let is_lost = |arc: &ArcId| meander.board.net_on(*arc) != Some(net);
        let lost = inner(&self.path).iter().position(is_lost).zip(inner(&self.path).iter().rposition(is_lost));
        if let Some((first, last)) = lost.filter(|_| self.slack(graph) > TIGHT && !meander.dice.one_in(64)) {
            let mut margin = || {
                let widest = 4 << meander.dice.below(3);
                1 + meander.dice.below(widest)
            };
            let (before, after) = (first.saturating_sub(margin()), (last + 2 + margin()).min(self.path.len() - 1));
            if self.replace(graph, meander, (before, after), 0, budget) {
                return self.state();
            }
        }
        self.reroute(graph, meander, budget)
    }

    /// Routes the whole net anew: at its length if it has little room for detours, or else short.
    pub(super) fn reroute(&mut self, graph: &Graph, meander: &mut Meander, budget: &mut Budget) -> State {
        let Link { net, from, to, steps } = self.link;
        meander.board.release(inner(&self.path), net);
        self.path = if from == to { vec![from] } else { vec![from, to] };
        let detour = steps.least.saturating_sub(graph.goal(to).steps_from(from));
        let at_length = (1..=TIGHT).contains(&detour) && self.replace(graph, meander, (0, 1), steps.least, budget);
        if from == to || at_length || self.replace(graph, meander, (0, 1), 0, budget) {
            return self.state();
        }
        self.path.clear();
        State::Broken
    }

    /// Puts the cheapest way of at least `least` steps between two places on the path.
    /// If there is none, what lay between them is off the board.
    fn replace(
        &mut self,
        graph: &Graph,
        meander: &mut Meander,
        (before, after): (usize, usize),
        least: u32,
        budget: &mut Budget,
    ) -> bool {
        let Link { net, steps, .. } = self.link;
        meander.board.release(&self.path[before + 1..after], net);
        let most = steps.most - (steps_of(&self.path) - (after - before) as u32);
        let mut way = Vec::new();
        let found = meander.cheapest(
            graph,
            (net, &[(self.path[before], 0)], self.path[after]),
            Span { least, most },
            &mut way,
            budget,
        );
        if found {
            meander.board.take(inner(&way), net);
            self.path.splice(before..=after, way);
        }
        found
    }

    /// Grows into free space, and if there is none, into other nets.
    pub(super) fn feed(&mut self, graph: &Graph, meander: &mut Meander, budget: &mut Budget) -> State {
        let Link { net, steps, .. } = self.link;
        let before = steps_of(&self.path);
        // Small bites in turn keep one net from walling in the others.
        let bite = (steps.least.saturating_sub(before) / 8).max(12);
        let steps = Span { least: steps.least.min(before + bite), most: steps.most };
        let growth = Growth { net, steps, patience: 1, allowance: 0 };
        if meander.grow(graph, &mut self.path, growth, budget)
            || steps_of(&self.path) > before
            || meander.encroach(graph, &mut self.path, growth, budget)
        {
            return self.state();
        }
        self.reroute(graph, meander, budget)
    }

    /// Routes the net, which is off the board, without touching any other.
    pub(super) fn route_in_free_space(&mut self, graph: &Graph, meander: &mut Meander, budget: &mut Budget) -> bool {
        let Link { net, from, to, .. } = self.link;
        let is_routed = meander.connect(graph, (net, from, to), self.length, &mut self.path, budget).is_ok();
        if !is_routed {
            self.path.clear();
        }
        is_routed
    }
}
