//! Computes the parity of a graph's paths. The parity must be computed for each graph, because a
//! single waveguide that loops back can change it.
//!
//! Each arc gets a level, which is its steps from the root of a spanning tree. For an edge outside
//! the tree, the edge's steps may disagree with the difference between the levels of its two arcs.
//! The period is the greatest common divisor of all those disagreements. So, modulo the period, the
//! level rises along any path by that path's steps.

use crate::mesh::arc::ArcId;
use crate::mesh::csr::Csr;
use crate::mesh::steps::Steps;

/// The parity of a graph. For any two arcs, it gives the steps between them modulo the period.
#[derive(Debug)]
pub(in crate::mesh) struct Residues {
    labels: Vec<ArcLabel>,
    /// The steps of any two paths between the same arcs differ by a multiple of this period.
    pub(in crate::mesh) period: u32,
}

/// Where an arc lies in the spanning forest.
#[derive(Debug, Clone, Copy, Default)]
struct ArcLabel {
    /// The number of the spanning tree that contains the arc, or 0 if the search has not reached
    /// the arc yet. No path leads from one tree to another.
    tree: u32,
    /// The steps from the tree's root to the arc. Steps against the direction of the light count as
    /// negative.
    level: i32,
}

impl Residues {
    pub(in crate::mesh) fn new(csr: &Csr, steps: &Steps) -> Self {
        let mut labels = vec![ArcLabel::default(); csr.arc_count()];
        let mut period = 0;
        let mut open = Vec::new();
        for root in (0..csr.arc_count() as u32).map(ArcId) {
            if labels[root.index()].tree != 0 {
                continue;
            }
            let tree = root.0 + 1;
            labels[root.index()].tree = tree;
            open.push(root);
            while let Some(arc) = open.pop() {
                let level = labels[arc.index()].level;
                let after = |&next| (next, level + steps.of(next) as i32);
                let before = |feeder| (feeder, level - steps.of(arc) as i32);
                let successors = csr.successors(arc).iter().map(after);
                for (other, level) in successors.chain(csr.predecessors(arc).map(before)) {
                    let label = &mut labels[other.index()];
                    if label.tree == 0 {
                        *label = ArcLabel { tree, level };
                        open.push(other);
                    } else {
                        period = greatest_common_divisor(level.abs_diff(label.level), period);
                    }
                }
            }
        }
        // If all edges agree with the levels exactly, any period is valid, so 2 is used.
        Self {
            labels,
            period: if period == 0 { 2 } else { period },
        }
    }

    /// The steps from one arc to another modulo the period, or `None` if light never gets there.
    pub(in crate::mesh) fn residue(&self, from: ArcId, to: ArcId) -> Option<u32> {
        let (from, to) = (self.labels[from.index()], self.labels[to.index()]);
        let rise = i64::from(to.level) - i64::from(from.level);
        (from.tree == to.tree).then(|| rise.rem_euclid(self.period.into()) as u32)
    }
}

fn greatest_common_divisor(a: u32, b: u32) -> u32 {
    if b == 0 {
        a
    } else {
        greatest_common_divisor(b, a % b)
    }
}
