//! What a search for one connection is asked to find.

use super::board::Board;
use crate::mesh::{ArcId, Graph, Waveguides};
use crate::search::{Ends, Span, inner};

/// A request to join two different arcs of one net, by a path whose number of steps lies in a given
/// range. The net must already hold both arcs on the board.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Link {
    pub(crate) net: u32,
    pub(crate) from: ArcId,
    pub(crate) to: ArcId,
    pub(crate) steps: Span,
}

impl Link {
    pub(crate) fn new(net: u32, Ends { from, to }: Ends, steps: Span) -> Self {
        Self {
            net,
            from,
            to,
            steps,
        }
    }

    pub(crate) fn ends(self) -> Ends {
        Ends::new(self.from, self.to)
    }

    /// The link for the same paths in the opposite direction.
    pub(super) fn reversed(self, graph: &Graph) -> Self {
        // A path's steps include its last arc but not its first, and the two arcs change places.
        let [first, last] = [graph.steps.of(self.from), graph.steps.of(self.to)];
        let turned = |steps: u32| (steps + first).saturating_sub(last);
        Self {
            net: self.net,
            from: self.to.opposite(),
            to: self.from.opposite(),
            steps: Span {
                least: turned(self.steps.least),
                most: turned(self.steps.most),
            },
        }
    }

    /// Whether `path` joins the link's ends, has an allowed number of steps, and is recorded on the
    /// board for the link's net.
    pub(super) fn is_joined_by(self, graph: &Graph, board: &Board, path: &[ArcId]) -> bool {
        [path[0], path[path.len() - 1]] == [self.from, self.to]
            && self.steps.contains(graph.steps.along(path))
            && path
                .windows(2)
                .all(|step| graph.successors(step[0]).contains(&step[1]))
            && inner(path)
                .iter()
                .all(|&arc| board.net_on(arc) == Some(self.net))
    }

    /// The approximate number of waveguides that the link's path needs.
    #[inline]
    pub(crate) fn size(self, graph: &Graph) -> Waveguides {
        graph.steps.in_waveguides(self.steps.least)
    }

    /// The lookahead's lower bound on the number of steps between the link's ends.
    #[inline]
    pub(crate) fn distance(self, graph: &Graph) -> u32 {
        graph.lookahead.least_steps(self.from, self.to)
    }
}
