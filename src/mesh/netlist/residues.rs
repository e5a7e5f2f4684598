//! The parity of a graph's paths, found rather than assumed: one loop-back can break it.
//!
//! Every arc gets a level, which rises by its steps along a spanning tree. The period is the
//! greatest common divisor of how far each other way is off. So every path raises the level by its
//! steps, modulo the period.

use crate::mesh::arc::{ArcId, Csr};
use crate::mesh::steps::Steps;

#[derive(Debug)]
pub(in crate::mesh) struct Residues {
    /// For each arc: its class, which no step changes and which is never 0, and its level.
    labels: Vec<(u32, i32)>,
    pub(in crate::mesh) period: u32,
}

impl Residues {
    pub(in crate::mesh) fn new(csr: &Csr, steps: &Steps) -> Self {
        let mut labels = vec![(0, 0i32); csr.arc_count()];
        let mut period = 0;
        let mut open = Vec::new();
        for start in (0..csr.arc_count() as u32).map(ArcId) {
            if labels[start.index()].0 == 0 {
                labels[start.index()].0 = start.0 + 1;
                open.push(start);
            }
            while let Some(arc) = open.pop() {
                let (class, level) = labels[arc.index()];
                let after = |&next| (next, level + steps.of(next) as i32);
                let before = |feeder| (feeder, level - steps.of(arc) as i32);
                let successors = csr.successors(arc).iter().map(after);
                for (other, level) in successors.chain(csr.predecessors(arc).map(before)) {
                    match &mut labels[other.index()] {
                        label @ (0, _) => {
                            *label = (class, level);
                            open.push(other);
                        }
                        (_, known) => {
                            period = greatest_common_divisor(level.abs_diff(*known), period)
                        }
                    }
                }
            }
        }
        // If no step is off, any period is true.
        Self {
            labels,
            period: if period == 0 { 2 } else { period },
        }
    }

    /// The steps from one arc to another modulo the period, or `None` if light never gets there.
    pub(in crate::mesh) fn residue(&self, from: ArcId, to: ArcId) -> Option<u32> {
        let (from_class, from) = self.labels[from.index()];
        let (to_class, to) = self.labels[to.index()];
        let rise = i64::from(to) - i64::from(from);
        (from_class == to_class).then(|| rise.rem_euclid(self.period.into()) as u32)
    }
}

fn greatest_common_divisor(a: u32, b: u32) -> u32 {
    if b == 0 {
        a
    } else {
        greatest_common_divisor(b, a % b)
    }
}
