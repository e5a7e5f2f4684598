//! A multicast tree that may be in pieces.
//!
//! Every arc carries its number of steps from the source, also while its piece is cut off. Joining
//! a piece to any arc at just the missing number of steps keeps all its sinks right, and cannot
//! close a loop.

use crate::connect::Board;
use crate::engine::{Ends, Span, inner};
use crate::mesh::{ArcId, Graph, Spot};
use crate::problem::{NetPins, Paths, SinkPin};

const NO_PARENT: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub(super) arc: ArcId,
    pub(super) spot: Spot,
    pub(super) steps: u32,
    pub(super) parent: u32,
}

#[derive(Clone, Default)]
pub(super) struct Forest {
    pub(super) net: u32,
    /// The source, then the sinks in their order, then the rest.
    pub(super) nodes: Vec<Node>,
    /// The steps that each sink may have.
    spans: Vec<Span>,
    /// For each node during a cut: how many children it keeps, then its new index.
    tally: Vec<u32>,
}

impl Forest {
    pub(super) fn new(graph: &Graph, net: u32, pins: &NetPins) -> Self {
        let span = |sink: &SinkPin| {
            Ends {
                from: pins.source,
                to: sink.arc,
            }
            .steps(graph, sink.length)
            .unwrap_or(Span::ANY)
        };
        let nodes = pins
            .pins()
            .map(|arc| Node {
                arc,
                spot: graph.lookahead.spot(arc),
                steps: 0,
                parent: NO_PARENT,
            })
            .collect();
        Self {
            net,
            nodes,
            spans: pins.sinks.iter().map(span).collect(),
            tally: Vec::new(),
        }
    }

    pub(super) fn sink_count(&self) -> usize {
        self.spans.len()
    }

    #[inline]
    pub(super) fn is_sink(&self, node: usize) -> bool {
        (1..=self.sink_count()).contains(&node)
    }

    /// The steps at which the first node of a loose piece must be reached.
    pub(super) fn span(&self, root: usize) -> Span {
        if self.is_sink(root) {
            self.spans[root - 1]
        } else {
            Span::exactly(self.nodes[root].steps)
        }
    }

    /// The first nodes of the loose pieces.
    pub(super) fn roots(&self) -> impl Iterator<Item = usize> + '_ {
        (1..self.nodes.len()).filter(|&node| self.nodes[node].parent == NO_PARENT)
    }

    /// No tree has fewer nodes: its longest path, and the other sinks.
    pub(super) fn least_nodes(&self) -> usize {
        self.spans
            .iter()
            .map(|span| span.least as usize)
            .max()
            .unwrap_or(0)
            + self.sink_count()
    }

    /// Joins `root` to `parent` by `arcs`.
    pub(super) fn join(&mut self, graph: &Graph, mut parent: usize, arcs: &[ArcId], root: usize) {
        for &arc in arcs {
            self.nodes.push(Node {
                arc,
                spot: graph.lookahead.spot(arc),
                steps: self.nodes[parent].steps + 1,
                parent: parent as u32,
            });
            parent = self.nodes.len() - 1;
        }
        self.nodes[root].steps = self.nodes[parent].steps + 1;
        self.nodes[root].parent = parent as u32;
    }

    /// Makes a forest of loose sinks the tree of `paths`.
    pub(super) fn adopt(&mut self, graph: &Graph, paths: &Paths) {
        for (sink, path) in paths.iter().enumerate() {
            let mut fork = 0;
            for arc in inner(path) {
                let Some(child) = self.nodes.iter().position(|node| node.arc == *arc) else {
                    break;
                };
                fork = child;
            }
            self.join(
                graph,
                fork,
                &inner(path)[self.nodes[fork].steps as usize..],
                1 + sink,
            );
        }
    }

    /// Removes the nodes that `is_cut` names, pins aside, and then all that lead to no sink. The
    /// arcs that lead into a loose piece go too, down to its first fork or to the last `stub`
    /// before it.
    pub(super) fn cut(
        &mut self,
        board: &mut Board,
        stub: u32,
        is_cut: impl Fn(&Node, &Board) -> bool,
    ) {
        let pins = 1 + self.sink_count();
        let Self {
            nodes, tally, net, ..
        } = self;
        tally.clear();
        tally.resize(nodes.len(), 0);
        let is_gone = |node: u32, nodes: &[Node]| {
            node == NO_PARENT || node as usize >= pins && is_cut(&nodes[node as usize], board)
        };
        for sink in 1..pins {
            let mut at = sink;
            while !is_gone(nodes[at].parent, nodes) {
                at = nodes[at].parent as usize;
                tally[at] += 1;
                if tally[at] > 1 {
                    break;
                }
            }
        }
        // From each fork or sink, a chain of single children that ends in the void is a stub.
        for foot in 1..nodes.len() {
            if foot >= pins && tally[foot] < 2 {
                continue;
            }
            let is_single = |node: &u32| *node != 0 && tally.get(*node as usize) == Some(&1);
            let above = |node: &u32| Some(nodes[*node as usize].parent).filter(is_single);
            let (len, top) = std::iter::successors(Some(foot as u32), above)
                .enumerate()
                .last()
                .unwrap_or_default();
            if tally
                .get(nodes[top as usize].parent as usize)
                .is_none_or(|&children| children == 0)
            {
                let mut at = foot;
                for height in 1..=len {
                    at = nodes[at].parent as usize;
                    tally[at] = u32::from(height <= stub as usize);
                }
            }
        }
        let mut kept = 0;
        for (index, node) in nodes.iter().enumerate() {
            let stays = index < pins || tally[index] > 0;
            tally[index] = if stays { kept } else { NO_PARENT };
            kept += u32::from(stays);
            if !stays {
                board.release(&[node.arc], *net);
            }
        }
        let mut indices = tally.iter();
        nodes.retain_mut(|node| {
            node.parent = tally
                .get(node.parent as usize)
                .copied()
                .unwrap_or(NO_PARENT);
            indices.next() != Some(&NO_PARENT)
        });
    }

    pub(super) fn lift(&self, board: &mut Board) {
        self.nodes
            .iter()
            .for_each(|node| board.release(&[node.arc], self.net));
    }

    pub(super) fn lay(&self, board: &mut Board) {
        self.nodes[1 + self.sink_count()..]
            .iter()
            .for_each(|node| board.take(&[node.arc], self.net));
    }

    /// Replaces the nodes, on the board too.
    pub(super) fn return_to(&mut self, nodes: &[Node], board: &mut Board) {
        self.lift(board);
        nodes.clone_into(&mut self.nodes);
        self.lay(board);
    }

    /// The path to each sink of a forest that is one tree.
    pub(super) fn paths(&self) -> Paths {
        let path_to = |sink: &Node| {
            let nodes =
                std::iter::successors(Some(sink), |node| self.nodes.get(node.parent as usize));
            let mut path: Vec<_> = nodes.map(|node| node.arc).collect();
            path.reverse();
            path
        };
        self.nodes[1..=self.sink_count()]
            .iter()
            .map(path_to)
            .collect()
    }
}
