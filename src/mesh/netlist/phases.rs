//! The parity of a graph's paths, found rather than assumed: one loop-back can break it.
//!
//! Every arc gets a phase, which a step along a spanning tree raises by one. The period is the
//! greatest common divisor of how far each other step is off. So every step raises the phase by
//! one, modulo the period.

use crate::mesh::arc::{ArcId, Csr};

#[derive(Debug)]
pub(in crate::mesh) struct Phases {
    /// For each arc: its class, which no step changes and which is never 0, and its phase.
    labels: Vec<(u32, i32)>,
    pub(in crate::mesh) period: u32,
}

impl Phases {
    pub(in crate::mesh) fn new(csr: &Csr) -> Self {
        let mut labels = vec![(0, 0i32); csr.arc_count()];
        let mut period = 0;
        let mut open = Vec::new();
        for start in (0..csr.arc_count() as u32).map(ArcId) {
            if labels[start.index()].0 == 0 {
                labels[start.index()].0 = start.0 + 1;
                open.push(start);
            }
            while let Some(arc) = open.pop() {
                let (class, phase) = labels[arc.index()];
                let after = csr.successors(arc).iter().map(|&next| (next, phase + 1));
                for (other, phase) in
                    after.chain(csr.predecessors(arc).map(|before| (before, phase - 1)))
                {
                    match &mut labels[other.index()] {
                        label @ (0, _) => {
                            *label = (class, phase);
                            open.push(other);
                        }
                        (_, known) => {
                            period = greatest_common_divisor(phase.abs_diff(*known), period)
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
        (from_class == to_class).then(|| (to - from).rem_euclid(self.period as i32) as u32)
    }
}

fn greatest_common_divisor(a: u32, b: u32) -> u32 {
    if b == 0 {
        a
    } else {
        greatest_common_divisor(b, a % b)
    }
}
