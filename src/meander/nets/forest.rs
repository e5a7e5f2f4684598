//! A multicast tree that may be broken into pieces.
//!
//! Every node stores its number of steps from the source, and keeps that number when its piece is
//! cut off. A loose piece is reconnected by a branch of exactly the length that makes the stored
//! numbers true again. So every sink in the piece keeps its length. The numbers rise along every
//! path, so the branch cannot close a loop.
//!
//! On a chip with unequal waveguides, the branch's length may have a small error. Every sink in the
//! piece must stay within its allowed range. The error must also be less than the length of the
//! piece's first arc, so that a loop is still impossible.

use crate::meander::connect::Board;
use crate::mesh::{ArcId, Graph, Spot};
use crate::problem::{NetPins, Paths, SinkPin};
use crate::search::{Ends, Span, inner};
use crate::support::hash::IntMap;

/// The index of the source's node.
const SOURCE: usize = 0;
const NO_PARENT: u32 = u32::MAX;

/// An arc of the tree.
#[derive(Clone, Copy)]
pub(super) struct TreeNode {
    pub(super) arc: ArcId,
    pub(super) spot: Spot,
    /// The number of steps from the source to this arc.
    pub(super) steps: u32,
    /// The index of the previous node on the path from the source. The value is `NO_PARENT` for the
    /// source, and for the root of a loose piece.
    pub(super) parent: u32,
}

/// A node from which a new branch could leave.
#[derive(Clone, Copy)]
pub(super) struct Fork {
    pub(super) node: u32,
    /// A lower bound on the number of steps in the branch.
    pub(super) least: u32,
}

#[derive(Clone, Default)]
pub(super) struct Forest {
    pub(super) net: u32,
    /// The nodes of all pieces. The source comes first, then the sinks in order, then all other
    /// nodes.
    pub(super) nodes: Vec<TreeNode>,
    /// For each sink, the allowed range for the number of steps in its path.
    spans: Vec<Span>,
    /// The forks from `list_forks` that have not been tried yet.
    pub(super) forks: Vec<Fork>,
    /// A buffer for a new branch, from its fork to the root of the piece that it joins.
    pub(super) branch: Vec<ArcId>,
    /// The number of children that each node keeps during `cut`. A node with no children is
    /// removed.
    children: Vec<u32>,
    /// The new index of each node, which `cut` uses to renumber the nodes.
    new_indices: Vec<u32>,
}

impl Forest {
    pub(super) fn new(graph: &Graph, net: u32, pins: &NetPins) -> Self {
        // A sink whose length is impossible gets a span of 0 steps. No branch is that short, so the
        // sink stays loose.
        let span = |sink: &SinkPin| {
            let steps = Ends::new(pins.source, sink.arc).steps(graph, sink.length);
            steps.unwrap_or(Span::exactly(0))
        };
        let nodes = pins
            .pins()
            .map(|arc| TreeNode {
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
            ..Self::default()
        }
    }

    pub(super) fn sink_count(&self) -> usize {
        self.spans.len()
    }

    #[inline]
    pub(super) fn is_sink(&self, node: usize) -> bool {
        (1..=self.sink_count()).contains(&node)
    }

    /// The allowed range for the number of steps from the source to `root`. `root` is the first
    /// node of a loose piece.
    pub(super) fn span(&self, graph: &Graph, root: usize) -> Span {
        if self.is_sink(root) {
            return self.spans[root - 1];
        }
        let TreeNode { arc, steps, .. } = self.nodes[root];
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

    /// The nodes from `node` up to the root of its piece.
    fn upward(&self, node: usize) -> impl Iterator<Item = usize> {
        let parent = |&node: &usize| {
            Some(self.nodes[node].parent as usize).filter(|&it| it < self.nodes.len())
        };
        std::iter::successors(Some(node), parent)
    }

    fn sinks_below(&self, root: usize) -> impl Iterator<Item = usize> {
        (1..=self.sink_count()).filter(move |&sink| self.upward(sink).last() == Some(root))
    }

    /// Sets the step count of `root` to `steps`, and shifts the counts of the other nodes in the
    /// same piece by the same amount.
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

    /// The sum of the steps of all arcs in all pieces.
    #[inline]
    pub(super) fn steps(&self, graph: &Graph) -> u32 {
        if graph.steps.are_even() {
            return self.nodes.len() as u32;
        }
        self.nodes.iter().map(|node| graph.steps.of(node.arc)).sum()
    }

    /// A lower bound on the number of steps in any tree for this net. A tree must contain at least
    /// the path to its farthest sink, and the arcs of all its other pins.
    pub(super) fn least_steps(&self, graph: &Graph) -> u32 {
        let own = |pin: usize| graph.steps.of(self.nodes[pin].arc);
        let pins: u32 = (0..=self.sink_count()).map(own).sum();
        let by_way_of = |sink: usize| pins - own(sink) + self.spans[sink - 1].least;
        (1..=self.sink_count()).map(by_way_of).max().unwrap_or(0)
    }

    /// Fills `forks` with the nodes at which a new branch to `root` could start. The branch's
    /// number of steps must not exceed `most_steps`, and the whole path to `root` must fit the
    /// root's span. `distance` gives a lower bound on the number of steps from an arc to the root.
    pub(super) fn list_forks(
        &mut self,
        graph: &Graph,
        root: usize,
        most_steps: u32,
        distance: impl Fn(ArcId) -> Option<u32>,
    ) {
        let TreeNode { arc, spot, .. } = self.nodes[root];
        let span = self.span(graph, root);
        // A branch has at least the steps of the root's own arc. This minimum stops the root from
        // being listed as a fork.
        let shortest = graph.steps.of(arc);
        self.forks.clear();
        for (index, node) in self.nodes.iter().enumerate() {
            let missing = span.least.saturating_sub(node.steps);
            let most = most_steps.min(span.most.saturating_sub(node.steps));
            if missing.max(shortest) <= most
                && node.spot.spacing(spot).fewest_steps() <= most
                && !self.is_sink(index)
                && let Some(distance) = distance(node.arc)
                && distance <= most
            {
                self.forks.push(Fork {
                    node: index as u32,
                    least: distance.max(missing),
                });
            }
        }
    }

    /// Removes and returns the fork in `forks` that has the lowest bound on its branch's length.
    pub(super) fn take_cheapest_fork(&mut self) -> Option<Fork> {
        let forks = self.forks.iter().enumerate();
        let (place, _) = forks.min_by_key(|(_, fork)| fork.least)?;
        Some(self.forks.swap_remove(place))
    }

    /// Joins the piece at `root` to the node `fork` by the path in `branch`.
    pub(super) fn join_by_branch(&mut self, graph: &Graph, fork: usize, root: usize) {
        let branch = std::mem::take(&mut self.branch);
        self.join(graph, fork, inner(&branch), root);
        self.branch = branch;
    }

    /// Connects the loose piece at `root` to the node `parent`. Each arc in `arcs` becomes a new
    /// node between `parent` and `root`.
    pub(super) fn join(&mut self, graph: &Graph, mut parent: usize, arcs: &[ArcId], root: usize) {
        for &arc in arcs {
            self.nodes.push(TreeNode {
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

    /// Builds the tree that `paths` form. Before the call, every sink must be loose.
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

    /// Removes every node for which `is_cut` is true, unless the node is a pin. Then removes the
    /// nodes that no longer lead to a sink.
    ///
    /// Each loose piece keeps a stub of the old branch that led to its first fork or sink. `stub`
    /// is the greatest number of arcs in a stub.
    pub(super) fn cut(
        &mut self,
        board: &mut Board,
        stub: u32,
        is_cut: impl Fn(&TreeNode, &Board) -> bool,
    ) {
        self.count_children(|node| is_cut(node, board));
        self.trim_stubs(stub as usize);
        self.remove_childless(board);
    }

    fn pin_count(&self) -> usize {
        1 + self.sink_count()
    }

    /// Counts each node's children that still lead to a sink. A child does not count if every path
    /// from it to a sink includes a node for which `is_cut` is true.
    fn count_children(&mut self, is_cut: impl Fn(&TreeNode) -> bool) {
        let pins = self.pin_count();
        self.children.clear();
        self.children.resize(self.nodes.len(), 0);
        for sink in 1..pins {
            let mut at = self.nodes[sink].parent as usize;
            while let Some(node) = self.nodes.get(at)
                && (at < pins || !is_cut(node))
            {
                self.children[at] += 1;
                // The nodes above a fork were already counted when the fork's first child was
                // reached.
                if self.children[at] > 1 {
                    break;
                }
                at = node.parent as usize;
            }
        }
    }

    /// Shortens the stub of each loose piece to at most `stub` nodes. A stub is the chain of nodes
    /// that leads to the piece's first fork or sink.
    fn trim_stubs(&mut self, stub: usize) {
        let pins = self.pin_count();
        let Self {
            nodes, children, ..
        } = self;
        let parent = |node: usize| nodes[node].parent as usize;
        for foot in 1..nodes.len() {
            let is_fork_or_sink = foot < pins || children[foot] > 1;
            if !is_fork_or_sink {
                continue;
            }
            let mut chain_len = 0;
            let mut above = parent(foot);
            while above != SOURCE && children.get(above) == Some(&1) {
                chain_len += 1;
                above = parent(above);
            }
            let is_loose = children.get(above).is_none_or(|&count| count == 0);
            if is_loose {
                let mut at = foot;
                for height in 1..=chain_len {
                    at = parent(at);
                    if height > stub {
                        children[at] = 0;
                    }
                }
            }
        }
    }

    /// Removes the nodes without children, except pins, and frees their arcs on the board.
    fn remove_childless(&mut self, board: &mut Board) {
        let pins = self.pin_count();
        let mut kept = 0;
        self.new_indices.clear();
        for index in 0..self.nodes.len() {
            let node = self.nodes[index];
            if index < pins || self.children[index] > 0 {
                self.new_indices.push(kept as u32);
                self.nodes[kept] = node;
                kept += 1;
            } else {
                self.new_indices.push(NO_PARENT);
                board.release(&[node.arc], self.net);
            }
        }
        self.nodes.truncate(kept);
        for node in &mut self.nodes {
            let parent = self.new_indices.get(node.parent as usize);
            node.parent = parent.copied().unwrap_or(NO_PARENT);
        }
    }

    /// Takes all pieces off the board.
    pub(super) fn lift(&self, board: &mut Board) {
        for node in &self.nodes {
            board.release(&[node.arc], self.net);
        }
    }

    /// Puts all pieces on the board. The pins are reserved there already.
    pub(super) fn lay(&self, board: &mut Board) {
        for node in &self.nodes[self.pin_count()..] {
            board.take(&[node.arc], self.net);
        }
    }

    /// Restores the tree from `nodes`, which is an earlier copy of its nodes, and updates the board
    /// to match.
    pub(super) fn return_to(&mut self, nodes: &[TreeNode], board: &mut Board) {
        self.lift(board);
        nodes.clone_into(&mut self.nodes);
        self.lay(board);
    }

    /// The path from the source to each sink. The forest must have no loose piece.
    pub(super) fn paths(&self) -> Paths {
        let path_to = |sink| {
            let mut path: Vec<_> = self.upward(sink).map(|node| self.nodes[node].arc).collect();
            path.reverse();
            path
        };
        (1..=self.sink_count()).map(path_to).collect()
    }
}
