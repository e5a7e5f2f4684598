//! A corridor read backwards: the nodes that lead to each node.

use super::corridor::CorridorNode;

/// The predecessors of each node of a corridor, in CSR arrays.
pub(crate) struct Feeders {
    /// All steps of the corridor, grouped by the node that they lead to. In each group, bar comes
    /// before cross.
    feeds: Vec<Feed>,
    /// For each node, the index in `feeds` at which its group begins. One more entry marks the end
    /// of the last group.
    firsts: Vec<u32>,
}

/// A step that leads into a node of a corridor.
#[derive(Clone, Copy, Default)]
pub(crate) struct Feed {
    /// The node that the step comes from.
    pub(crate) from: u32,
    pub(super) is_cross: bool,
}

impl Feeders {
    pub(crate) fn new(nodes: &[CorridorNode]) -> Self {
        let mut firsts = vec![0; nodes.len() + 1];
        for &next in nodes.iter().flat_map(|node| &node.next).flatten() {
            firsts[next as usize + 1] += 1;
        }
        for node in 0..nodes.len() {
            firsts[node + 1] += firsts[node];
        }
        let mut feeds = vec![Feed::default(); firsts[nodes.len()] as usize];
        let mut free = firsts.clone();
        for is_cross in [false, true] {
            for (from, node) in (0..).zip(nodes) {
                if let Some(next) = node.next[usize::from(is_cross)] {
                    feeds[free[next as usize] as usize] = Feed { from, is_cross };
                    free[next as usize] += 1;
                }
            }
        }
        Self { feeds, firsts }
    }

    /// The steps that lead into `node`, with bar before cross.
    pub(crate) fn of(&self, node: u32) -> &[Feed] {
        &self.feeds[self.firsts[node as usize] as usize..self.firsts[node as usize + 1] as usize]
    }
}
