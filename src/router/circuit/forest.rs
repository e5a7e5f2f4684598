//! A multicast tree that may be in pieces.
//!
//! Every arc carries its number of steps from the source, also while its piece is cut off. Joining a piece to any
//! arc at just the missing number of steps keeps all its sinks right, and cannot close a loop.

use crate::mesh::{ArcId, Graph, Spot};
use crate::problem::NetPins;
use crate::router::verdict::Paths;
use crate::search::meander::{Board, Span, aligned_steps};

pub(super) const NO_PARENT: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub(super) struct Twig {
    pub(super) arc: ArcId,
    pub(super) spot: Spot,
    pub(super) steps: u32,
    pub(super) parent: u32,
}

#[derive(Clone, Default)]
pub(super) struct Forest {
    pub(super) net: u32,
    /// The source, then the sinks in their order, then the rest.
    pub(super) twigs: Vec<Twig>,
    /// The steps that each sink may have.
    spans: Vec<Span>,
    /// For each twig during a cut: how many children it keeps, then its new index.
    tally: Vec<u32>,
}

impl Forest {
    pub(super) fn new(graph: &Graph, net: u32, pins: &NetPins) -> Self {
        let span = |sink: &crate::problem::SinkPin| {
            aligned_steps(graph, pins.source, sink.arc, sink.length).unwrap_or(Span::ANY)
        };
        let twigs = pins.pins().map(|arc| Twig { arc, spot: graph.spot(arc), steps: 0, parent: NO_PARENT }).collect();
        Self { net, twigs, spans: pins.sinks.iter().map(span).collect(), tally: Vec::new() }
    }

    pub(super) fn sink_count(&self) -> usize {
        self.spans.len()
    }

    #[inline]
    pub(super) fn is_sink(&self, twig: usize) -> bool {
        (1..=self.sink_count()).contains(&twig)
    }

    /// The steps at which the first twig of a loose piece must be reached.
    pub(super) fn span(&self, root: usize) -> Span {
        if self.is_sink(root) { self.spans[root - 1] } else { Span::exactly(self.twigs[root].steps) }
    }

    /// The first twigs of the loose pieces.
    pub(super) fn roots(&self) -> impl Iterator<Item = usize> + '_ {
        (1..self.twigs.len()).filter(|&twig| self.twigs[twig].parent == NO_PARENT)
    }

    /// No tree has fewer twigs: its longest path, and the other sinks.
    pub(super) fn least_twigs(&self) -> usize {
        self.spans.iter().map(|span| span.least as usize).max().unwrap_or(0) + self.sink_count()
    }

    /// Joins `root` to `parent` by `arcs`.
    pub(super) fn join(&mut self, graph: &Graph, mut parent: usize, arcs: impl Iterator<Item = ArcId>, root: usize) {
        for arc in arcs {
            self.twigs.push(Twig {
                arc,
                spot: graph.spot(arc),
                steps: self.twigs[parent].steps + 1,
                parent: parent as u32,
            });
            parent = self.twigs.len() - 1;
        }
        (self.twigs[root].steps, self.twigs[root].parent) = (self.twigs[parent].steps + 1, parent as u32);
    }

    /// Removes the twigs that `is_cut` names, pins aside, and then all that lead to no sink. The arcs that lead
    /// into a loose piece go too, down to its first fork or to the last `stem` before it.
    pub(super) fn cut(&mut self, board: &mut Board, stem: u32, is_cut: impl Fn(&Twig, &Board) -> bool) {
        let (pins, Self { twigs, tally, net, .. }) = (1 + self.sink_count(), self);
        tally.clear();
        tally.resize(twigs.len(), 0);
        let is_gone = |twig: u32, twigs: &[Twig]| {
            twig == NO_PARENT || twig as usize >= pins && is_cut(&twigs[twig as usize], board)
        };
        for sink in 1..pins {
            let mut at = sink;
            while !is_gone(twigs[at].parent, twigs) {
                at = twigs[at].parent as usize;
                tally[at] += 1;
                if tally[at] > 1 {
                    break;
                }
            }
        }
        // From each fork or sink, a chain of single children that ends in the void is a stem.
        for foot in 1..twigs.len() {
            if foot >= pins && tally[foot] < 2 {
                continue;
            }
            let is_single = |twig: &u32| *twig != 0 && tally.get(*twig as usize) == Some(&1);
            let above = |twig: &u32| Some(twigs[*twig as usize].parent).filter(is_single);
            let (len, top) = std::iter::successors(Some(foot as u32), above).enumerate().last().unwrap_or_default();
            if tally.get(twigs[top as usize].parent as usize).is_none_or(|&children| children == 0) {
                let mut at = foot;
                for height in 1..=len {
                    at = twigs[at].parent as usize;
                    tally[at] = u32::from(height <= stem as usize);
                }
            }
        }
        let mut kept = 0;
        for (index, twig) in twigs.iter().enumerate() {
            let stays = index < pins || tally[index] > 0;
            tally[index] = if stays { kept } else { NO_PARENT };
            kept += u32::from(stays);
            if !stays {
                board.release(&[twig.arc], *net);
            }
        }
        let mut indices = tally.iter();
        twigs.retain_mut(|twig| {
            twig.parent = tally.get(twig.parent as usize).copied().unwrap_or(NO_PARENT);
            indices.next() != Some(&NO_PARENT)
        });
    }

    pub(super) fn lift(&self, board: &mut Board) {
        self.twigs.iter().for_each(|twig| board.release(&[twig.arc], self.net));
    }

    pub(super) fn lay(&self, board: &mut Board) {
        self.twigs[1 + self.sink_count()..].iter().for_each(|twig| board.take(&[twig.arc], self.net));
    }

    /// The path to each sink of a forest that is one tree.
    pub(super) fn paths(&self) -> Paths {
        let path_to = |sink: &Twig| {
            let twigs = std::iter::successors(Some(sink), |twig| self.twigs.get(twig.parent as usize));
            let mut path: Vec<_> = twigs.map(|twig| twig.arc).collect();
            path.reverse();
            path
        };
        self.twigs[1..=self.sink_count()].iter().map(path_to).collect()
    }
}
