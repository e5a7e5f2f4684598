//! What every tool works on, and what it is asked for.

use rand::rngs::Xoshiro256PlusPlus;

use super::board::Board;
use crate::mesh::{ArcId, Graph};
use crate::search::{Ends, Span};

/// The chip, who holds its waveguides, and the one source of chance. The tools own everything else.
pub(super) struct Workspace<'a> {
    pub(super) graph: &'a Graph,
    pub(super) board: &'a mut Board,
    pub(super) dice: &'a mut Xoshiro256PlusPlus,
}

impl Workspace<'_> {
    pub(super) fn reborrow(&mut self) -> Workspace<'_> {
        Workspace { graph: self.graph, board: self.board, dice: self.dice }
    }
}

/// Two arcs of a net that are to be joined. Neither is free, and they differ.
#[derive(Debug, Clone, Copy)]
pub(super) struct Link {
    pub(super) net: u32,
    pub(super) from: ArcId,
    pub(super) to: ArcId,
    pub(super) steps: Span,
}

impl Link {
    pub(super) fn ends(self) -> Ends {
        Ends { from: self.from, to: self.to }
    }

    /// The lookahead's distance between its ends.
    #[inline]
    pub(super) fn distance(self, graph: &Graph) -> u32 {
        graph.lookahead.least_steps(self.from, self.to)
    }
}

/// Where a net stands in negotiation.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum State {
    /// It does not reach every sink.
    Broken,
    /// It does, but is too short.
    Short,
    Done,
}
