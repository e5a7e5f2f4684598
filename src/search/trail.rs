//! "Is this waveguide on my path?" in constant time, however long the path.

use super::queue::Node;
use crate::mesh::{ArcId, Graph};

#[derive(Clone, Copy, Default)]
struct Step {
    /// The node's address, only ever compared.
    node: usize,
    waveguide: usize,
}

/// The path of the node being expanded, by depth, and the depth at which each waveguide was last put on it.
///
/// Moving to another node rewrites only the part below their common ancestor. Nothing is ever erased: a
/// waveguide is on the path if its depth is in range and the step at that depth names it.
#[derive(Default)]
pub(super) struct TrailSpace {
    steps: Vec<Step>,
    depths: Vec<u32>,
}

pub(super) struct Trail<'a> {
    steps: &'a mut [Step],
    depths: &'a mut [u32],
    root: u32,
    len: u32,
}

impl TrailSpace {
    pub(super) fn prepare(&mut self, graph: &Graph) {
        let waveguides = graph.arc_count() / 2;
        if self.depths.len() < waveguides {
            self.depths.resize(waveguides, 0);
            self.steps.resize(waveguides + 1, Step::default());
        }
    }

    pub(super) fn empty_trail(&mut self) -> Trail<'_> {
        Trail { steps: &mut self.steps, depths: &mut self.depths, root: 0, len: 0 }
    }
}

impl Trail<'_> {
    #[inline]
    pub(super) fn move_to(&mut self, last: &Node<'_>) {
        let mut node = last;
        loop {
            let step = Step { node: std::ptr::from_ref(node).addr(), waveguide: node.arc.waveguide() };
            self.steps[node.depth as usize] = step;
            self.depths[step.waveguide] = node.depth;
            let Some(parent) = node.parent else {
                self.root = node.depth;
                break;
            };
            if self.covers(parent.depth) & (self.steps[parent.depth as usize].node == std::ptr::from_ref(parent).addr()) {
                break;
            }
            node = parent;
        }
        self.len = last.depth + 1 - self.root;
    }

    #[inline]
    fn covers(&self, depth: u32) -> bool {
        depth.wrapping_sub(self.root) < self.len
    }

    #[inline]
    pub(super) fn contains(&self, arc: ArcId) -> bool {
        let depth = self.depths[arc.waveguide()];
        self.covers(depth) & (self.steps[depth as usize].waveguide == arc.waveguide())
    }
}
