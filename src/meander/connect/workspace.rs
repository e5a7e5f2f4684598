//! What every tool works on, and what it is asked for.

use rand::rngs::Xoshiro256PlusPlus;

use super::board::Board;
use crate::mesh::{ArcId, Graph, Waveguides};
use crate::search::{Ends, Span, inner};

/// The chip, who holds its waveguides, and the one source of chance. The tools own everything else.
pub(crate) struct Workspace<'a> {
    pub(crate) graph: &'a Graph,
    pub(crate) board: &'a mut Board,
    pub(crate) rng: &'a mut Xoshiro256PlusPlus,
}

/// Two arcs of a net that are to be joined. Neither is free, and they differ.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Link {
    pub(crate) net: u32,
    pub(crate) from: ArcId,
    pub(crate) to: ArcId,
    pub(crate) steps: Span,
}

impl Link {
    pub(crate) fn ends(self) -> Ends {
        Ends {
            from: self.from,
            to: self.to,
        }
    }

    /// Whether `path` runs from end to end in the steps allowed, and the board has it as the net's.
    pub(super) fn is_joined_by(self, space: &Workspace<'_>, path: &[ArcId]) -> bool {
        [path[0], path[path.len() - 1]] == [self.from, self.to]
            && self.steps.contains(space.graph.steps.along(path))
            && path
                .windows(2)
                .all(|step| space.graph.successors(step[0]).contains(&step[1]))
            && inner(path)
                .iter()
                .all(|&arc| space.board.net_on(arc) == Some(self.net))
    }

    /// About how many waveguides its path needs.
    #[inline]
    pub(crate) fn size(self, graph: &Graph) -> Waveguides {
        graph.steps.in_waveguides(self.steps.least)
    }

    /// The lookahead's distance between its ends.
    #[inline]
    pub(crate) fn distance(self, graph: &Graph) -> u32 {
        graph.lookahead.least_steps(self.from, self.to)
    }
}
