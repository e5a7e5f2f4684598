//! The variables of one path.

use super::anchors::{Choices, literal_of};
use super::corridor::CorridorNode;
use super::count::Count;
use super::formula::{Formula, Lit};
use crate::mesh::{ArcId, Graph};
use crate::support::hash::IntMap;

/// For each coupler, the literal that holds if the coupler is in the cross state. The map is
/// indexed by `Graph::coupler_key`.
pub(super) type States = IntMap<ArcId, Lit>;

/// A path's corridor, and the variables that describe the path in the formula.
pub(crate) struct PathEncoding {
    pub(crate) net: usize,
    pub(crate) nodes: Vec<CorridorNode>,
    /// The variable of the first node. The other nodes have the variables after it, in order.
    first: i32,
    pub(super) starts: Choices,
    pub(super) ends: Choices,
    /// Separate variables for the coupler states, used only if this path belongs to a tree. Other
    /// paths share one set of states. A tree's paths cannot do so, because they may leave the same
    /// coupler in different directions.
    pub(super) own_states: Option<States>,
    pub(crate) length: Count,
    /// The path's length in binary, the lowest bit first. It is empty unless a counter tracks the
    /// length.
    pub(super) total: Vec<Lit>,
}

impl PathEncoding {
    /// Creates a variable for each of `nodes`. `ends` holds the candidates for the path's first arc
    /// and for its last arc. `is_branch` is true if the path belongs to a tree.
    pub(super) fn new(
        formula: &mut Formula,
        net: usize,
        nodes: Vec<CorridorNode>,
        ends: [Choices; 2],
        is_branch: bool,
    ) -> Self {
        let first = formula.variables + 1;
        formula.variables += nodes.len() as i32;
        let [starts, ends] = ends;
        Self {
            net,
            nodes,
            first,
            starts,
            ends,
            own_states: is_branch.then(States::default),
            length: Count::constant(0),
            total: Vec::new(),
        }
    }

    /// The literal that holds if the path runs through `node`.
    pub(crate) fn is_on(&self, node: u32) -> Lit {
        Lit(self.first + node as i32)
    }

    /// A literal that tells whether the path starts at `node`. The literal is meaningful only if
    /// the path runs through `node`.
    pub(crate) fn starts_at(&self, node: &CorridorNode) -> Lit {
        if node.is_start {
            literal_of(&self.starts, node.arc)
        } else {
            Lit::FALSE
        }
    }

    /// The literal that holds if the path ends on the arc of `node`.
    pub(crate) fn ends_at(&self, node: &CorridorNode) -> Lit {
        literal_of(&self.ends, node.arc)
    }

    /// A literal that is true if the path uses the cross state at the coupler that follows `node`.
    pub(crate) fn crosses(&self, graph: &Graph, shared: &States, node: &CorridorNode) -> Lit {
        let states = self.own_states.as_ref().unwrap_or(shared);
        graph
            .coupler_key(node.arc)
            .and_then(|key| states.get(&key).copied())
            .unwrap_or(Lit::FALSE)
    }

    /// Reads the path's arcs from a model. `holds` tells which literals are true.
    pub(super) fn arcs(
        &self,
        graph: &Graph,
        shared: &States,
        holds: impl Fn(Lit) -> bool,
    ) -> Vec<ArcId> {
        let start = self.nodes.iter().find(|node| holds(self.starts_at(node)));
        let next = |node: &&CorridorNode| {
            let next = node.next[usize::from(holds(self.crosses(graph, shared, node)))]?;
            (!holds(self.ends_at(node))).then(|| &self.nodes[next as usize])
        };
        std::iter::successors(start, next)
            .map(|node| node.arc)
            .collect()
    }
}
