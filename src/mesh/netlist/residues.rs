//! Computes the parity of a graph's paths. The parity must be computed for each graph, because a
//! single waveguide that loops back can change it.
//!
//! Each arc gets a level: its distance in steps from the root of a spanning tree. Along an edge of
//! the tree, the level rises by exactly the edge's number of steps. Along any other edge, the rise
//! may differ from the number of steps. The period is the greatest common divisor of all these
//! differences. So along any path, the rise in level equals the number of steps, modulo the period.

use crate::mesh::arc::ArcId;
use crate::mesh::csr::Csr;
use crate::mesh::steps::Steps;

/// The parity of a graph's paths. This table gives the number of steps between any two arcs, modulo
/// the period.
#[derive(Debug)]
pub(in crate::mesh) struct Residues {
    labels: Vec<ArcLabel>,
    /// The period. Any two paths between the same two arcs differ in their number of steps by a
    /// multiple of the period.
    pub(in crate::mesh) period: u32,
}

/// Where an arc lies in the spanning forest.
#[derive(Debug, Clone, Copy, Default)]
struct ArcLabel {
    /// The number of the spanning tree that contains the arc, or 0 if the search has not reached
    /// the arc yet. No path leads from one tree to another.
    tree: u32,
    /// The number of steps from the tree's root to the arc. A step against the direction of the
    /// light counts as -1.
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
        // If the level rises by exactly the number of steps along every edge, then any period is
        // valid. Use 2 in that case.
        Self {
            labels,
            period: if period == 0 { 2 } else { period },
        }
    }

    /// The number of steps from one arc to another, modulo the period. It is `None` if the arcs are
    /// in different spanning trees, so that no path joins them.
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
