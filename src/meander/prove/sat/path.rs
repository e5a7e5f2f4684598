//! The variables of one path.

use super::anchors::{Choices, literal_of};
use super::corridor::Node;
use super::count::Count;
use super::formula::{Formula, Lit};
use crate::mesh::{ArcId, Graph};
use crate::support::hash::IntMap;

/// For each coupler, by its key, the literal that holds if it is in cross.
pub(super) type States = IntMap<ArcId, Lit>;

pub(crate) struct PathEncoding {
    pub(crate) net: usize,
    pub(crate) nodes: Vec<Node>,
    /// The variable of the first node; those of the others follow.
    first: i32,
    pub(super) starts: Choices,
    pub(super) ends: Choices,
    /// The paths of a tree part at couplers, so each has states of its own.
    /// All other paths share theirs.
    pub(super) own_states: Option<States>,
    pub(crate) length: Count,
    /// The same in bits, lowest first, if a counter follows it.
    pub(super) total: Vec<Lit>,
}

impl PathEncoding {
    /// Makes a variable for each of `nodes`.
    /// `ends` has the choices of the first arc, and of the last.
    pub(super) fn new(
        formula: &mut Formula,
        net: usize,
        nodes: Vec<Node>,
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

    /// Holds if the path runs through `node`.
    pub(crate) fn is_on(&self, node: u32) -> Lit {
        Lit(self.first + node as i32)
    }

    /// Holds if the path starts at `node`, given that it runs through it.
    pub(crate) fn starts_at(&self, node: &Node) -> Lit {
        if node.is_start {
            literal_of(&self.starts, node.arc)
        } else {
            Lit::FALSE
        }
    }

    /// Holds if the path ends on the arc of `node`.
    pub(crate) fn ends_at(&self, node: &Node) -> Lit {
        literal_of(&self.ends, node.arc)
    }

    /// Holds if the path crosses the coupler ahead of `node`.
    pub(crate) fn crosses(&self, graph: &Graph, shared: &States, node: &Node) -> Lit {
        let states = self.own_states.as_ref().unwrap_or(shared);
        graph
            .coupler_key(node.arc)
            .and_then(|key| states.get(&key).copied())
            .unwrap_or(Lit::FALSE)
    }

    /// The path that a model stands for.
    pub(super) fn arcs(
        &self,
        graph: &Graph,
        shared: &States,
        holds: impl Fn(Lit) -> bool,
    ) -> Vec<ArcId> {
        let start = self.nodes.iter().find(|node| holds(self.starts_at(node)));
        let next = |node: &&Node| {
            let next = node.next[usize::from(holds(self.crosses(graph, shared, node)))]?;
            (!holds(self.ends_at(node))).then(|| &self.nodes[next as usize])
        };
        std::iter::successors(start, next)
            .map(|node| node.arc)
            .collect()
    }
}
