//! A multicast tree that may be in pieces.
//!
//! Every arc carries its number of steps from the source, also while its piece is cut off. Joining
//! a piece to any arc at just the missing number of steps keeps all its sinks right, and cannot
//! close a loop. Among unequal waveguides a piece may be early or late by as much as its sinks allow,
//! and by less than its first arc, so that this still holds.

use crate::meander::connect::Board;
use crate::mesh::{ArcId, Graph, Spot};
use crate::problem::{NetPins, Paths, SinkPin};
use crate::search::{Ends, Span, inner};
use crate::support::hash::IntMap;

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
        // No branch has 0 steps, so a sink whose length is impossible stays loose.
        let span = |sink: &SinkPin| {
            Ends {
                from: pins.source,
                to: sink.arc,
            }
            .steps(graph, sink.length)
            .unwrap_or(Span::exactly(0))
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
    pub(super) fn span(&self, graph: &Graph, root: usize) -> Span {
        if self.is_sink(root) {
            return self.spans[root - 1];
        }
        let Node { arc, steps, .. } = self.nodes[root];
        let mut early = graph.steps.of(arc) - 1;
        let mut late = early;
        if early > 0 {
            for sink in self.sinks_below(root) {
                let span = self.spans[sink - 1];
                early = early.min(self.nodes[sink].steps.saturating_sub(span.least));
                late = late.min(span.most.saturating_sub(self.nodes[sink].steps));
            }
        }
        Span {
            least: steps - early,
            most: steps + late,
        }
    }

    /// `node`, and those above it in its piece.
    fn upward(&self, node: usize) -> impl Iterator<Item = usize> {
        let parent = |&node: &usize| {
            Some(self.nodes[node].parent as usize).filter(|&it| it < self.nodes.len())
        };
        std::iter::successors(Some(node), parent)
    }

    fn sinks_below(&self, root: usize) -> impl Iterator<Item = usize> {
        (1..=self.sink_count()).filter(move |&sink| self.upward(sink).last() == Some(root))
    }

    /// Gives the first node of a loose piece these `steps`, and moves the others with it.
    fn shift(&mut self, root: usize, steps: u32) {
        let before = self.nodes[root].steps;
        let mut piece = vec![root];
        piece.extend(self.sinks_below(root).flat_map(|sink| self.upward(sink)));
        piece.sort_unstable();
        piece.dedup();
        for node in piece {
            self.nodes[node].steps = self.nodes[node].steps - before + steps;
        }
    }

    /// The first nodes of the loose pieces.
    pub(super) fn roots(&self) -> impl Iterator<Item = usize> + '_ {
        (1..self.nodes.len()).filter(|&node| self.nodes[node].parent == NO_PARENT)
    }

    /// Those of all its arcs.
    #[inline]
    pub(super) fn steps(&self, graph: &Graph) -> u32 {
        if graph.steps.are_even() {
            return self.nodes.len() as u32;
        }
        self.nodes.iter().map(|node| graph.steps.of(node.arc)).sum()
    }

    /// No tree has fewer: its longest path, and the other pins.
    pub(super) fn least_steps(&self, graph: &Graph) -> u32 {
        let own = |pin: usize| graph.steps.of(self.nodes[pin].arc);
        let pins: u32 = (0..=self.sink_count()).map(own).sum();
        let by_way_of = |sink: usize| pins - own(sink) + self.spans[sink - 1].least;
        (1..=self.sink_count()).map(by_way_of).max().unwrap_or(0)
    }

    /// Joins `root` to `parent` by `arcs`.
    pub(super) fn join(&mut self, graph: &Graph, mut parent: usize, arcs: &[ArcId], root: usize) {
        for &arc in arcs {
            self.nodes.push(Node {
                arc,
                spot: graph.lookahead.spot(arc),
                steps: self.nodes[parent].steps + graph.steps.of(arc),
                parent: parent as u32,
            });
            parent = self.nodes.len() - 1;
        }
        let steps = self.nodes[parent].steps + graph.steps.of(self.nodes[root].arc);
        if self.is_sink(root) {
            self.nodes[root].steps = steps;
        } else if self.nodes[root].steps != steps {
            self.shift(root, steps);
        }
        self.nodes[root].parent = parent as u32;
    }

    /// Makes a forest of loose sinks the tree of `paths`.
    pub(super) fn adopt(&mut self, graph: &Graph, paths: &Paths) {
        let mut node_on = IntMap::default();
        for (sink, path) in paths.iter().enumerate() {
            let arcs = inner(path);
            let shared = arcs.partition_point(|arc| node_on.contains_key(arc));
            let fork = arcs[..shared].last().map_or(0, |arc| node_on[arc]);
            let first_new = self.nodes.len();
            self.join(graph, fork, &arcs[shared..], 1 + sink);
            node_on.extend((first_new..self.nodes.len()).map(|node| (self.nodes[node].arc, node)));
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
        let path_to = |sink| {
            let mut path: Vec<_> = self.upward(sink).map(|node| self.nodes[node].arc).collect();
            path.reverse();
            path
        };
        (1..=self.sink_count()).map(path_to).collect()
    }
}
