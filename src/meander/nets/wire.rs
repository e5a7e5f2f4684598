//! The route of one net during negotiation, whether the net is a line or a tree.

use super::line::Line;
use super::tree::Tree;
use crate::meander::connect::Board;
use crate::meander::context::Context;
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
    pub(super) fn new(graph: &Graph, net: u32, pins: &NetPins) -> Self {
        match pins.sinks[..] {
            [sink] => Self::Line(Line::new(graph, net, pins.source, sink)),
            _ => Self::Tree(Tree::new(graph, net, pins)),
        }
    }

    /// Makes `paths` the net's finished route. The net must not have a route yet.
    pub(super) fn adopt(&mut self, graph: &Graph, mut paths: Paths) {
        match self {
            Self::Line(line) => line.path = paths.swap_remove(0),
            Self::Tree(tree) => tree.forest.adopt(graph, &paths),
        }
    }

    pub(super) fn paths(&self) -> Paths {
        match self {
            Self::Line(line) => vec![line.path.clone()],
            Self::Tree(tree) => tree.forest.paths(),
        }
    }

    /// The sum of the steps of all arcs in the route.
    pub(super) fn steps(&self, graph: &Graph) -> u64 {
        match self {
            Self::Line(line) => graph.steps.over(&line.path).into(),
            Self::Tree(tree) => tree.forest.steps(graph).into(),
        }
    }

    /// The number of steps that tightening might save. For a tree the number is 0, because trees
    /// are annealed rather than tightened.
    pub(super) fn excess(&self, graph: &Graph) -> u32 {
        match self {
            Self::Line(line) => line.excess(graph),
            Self::Tree(_) => 0,
        }
    }

    /// Takes the route off the board.
    pub(super) fn lift(&self, board: &mut Board) {
        match self {
            Self::Line(line) => board.release(inner(&line.path), line.link.net),
            Self::Tree(tree) => tree.forest.lift(board),
        }
    }

    /// Puts the route on the board.
    pub(super) fn lay(&self, board: &mut Board) {
        match self {
            Self::Line(line) => board.take(inner(&line.path), line.link.net),
            Self::Tree(tree) => tree.forest.lay(board),
        }
    }

    /// Routes a net that is off the board, without ripping up any other. Says whether it succeeded.
    pub(super) fn route_in_free_space(
        &mut self,
        context: &mut Context,
        graph: &Graph,
        budget: &mut Budget,
    ) -> bool {
        match self {
            Self::Line(line) => line.route_in_free_space(context, graph, budget),
            Self::Tree(tree) => tree.route_in_free_space(context, graph, budget),
        }
    }
}

impl Context {
    /// Routes a net through the free waveguides, and leaves the board as it was. Meanwhile, the
    /// board knows the net by `number`.
    pub(crate) fn route_in_free_space(
        &mut self,
        graph: &Graph,
        number: u32,
        pins: &NetPins,
        budget: &mut Budget,
    ) -> Option<Paths> {
        let mut wire = Wire::new(graph, number, pins);
        let is_routed = wire.route_in_free_space(self, graph, budget);
        wire.lift(&mut self.board);
        is_routed.then(|| wire.paths())
    }
}
