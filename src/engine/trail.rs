//! "Is this waveguide on my path?" in constant time, however long the path.

use super::queue::Node;
use crate::mesh::{ArcId, Graph};

#[derive(Clone, Copy, Default)]
struct Step {
    /// The node's address, only ever compared.
    node: usize,
    waveguide: usize,
}

/// The path of the node being expanded, by depth, and the depth at which each waveguide was last
/// put on it.
///
/// Moving to another node rewrites only the part below their common ancestor. Nothing is ever
/// erased: a waveguide is on the path if its depth is in range and the step at that depth names it.
#[derive(Default)]
pub(super) struct TrailSpace {
    steps: Vec<Step>,
    depths: Vec<u32>,
}

pub(super) struct Trail<'a> {
    steps: &'a mut [Step],
    depths: &'a mut [u32],
    root: usize,
    end: usize,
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
        Trail {
            steps: &mut self.steps,
            depths: &mut self.depths,
            root: 0,
            end: 0,
        }
    }
}

impl Trail<'_> {
    /// The number of arcs before `last`, for where a node's depth does not tell.
    pub(super) fn place_of(&self, last: &Node<'_>) -> usize {
        let mut node = last;
        let mut after = 0;
        loop {
            let place = self.depths[node.arc.waveguide()] as usize;
            if self.has_at(place, node) {
                return place + after;
            }
            let Some(parent) = node.parent else {
                return after;
            };
            node = parent;
            after += 1;
        }
    }

    #[inline]
    fn has_at(&self, depth: usize, node: &Node<'_>) -> bool {
        self.steps[depth].node == std::ptr::from_ref(node).addr() && depth < self.end
    }

    /// Each node's `place` must be one above its parent's.
    #[inline]
    pub(super) fn move_to(&mut self, last: &Node<'_>, place: usize) {
        let mut node = last;
        let mut depth = place;
        // Most moves are this short. Rewriting a step does no harm, and costs less than a
        // mispredicted test.
        for _ in 0..2 {
            let Some(parent) = node.parent else { break };
            self.write(depth, node);
            node = parent;
            depth -= 1;
        }
        loop {
            self.write(depth, node);
            let Some(parent) = node.parent else {
                // What an earlier start left above this one is no part of the path.
                self.steps[self.root.min(depth)..depth].fill(Step {
                    node: 0,
                    waveguide: usize::MAX,
                });
                self.root = depth;
                break;
            };
            node = parent;
            depth -= 1;
            if self.has_at(depth, node) {
                break;
            }
        }
        self.end = place + 1;
    }

    #[inline]
    fn write(&mut self, depth: usize, node: &Node<'_>) {
        self.steps[depth] = Step {
            node: std::ptr::from_ref(node).addr(),
            waveguide: node.arc.waveguide(),
        };
        self.depths[node.arc.waveguide()] = depth as u32;
    }

    #[inline]
    pub(super) fn contains(&self, arc: ArcId) -> bool {
        let depth = self.depths[arc.waveguide()] as usize;
        self.steps[depth].waveguide == arc.waveguide() && depth < self.end
    }
}
