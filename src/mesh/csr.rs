//! The edges of the graph, in compressed sparse row (CSR) form.
//!
//! One flat array holds the successors of all arcs, and a second array tells where each arc's
//! successors start. So expanding an arc reads two offsets and at most two targets.

use bitvec::vec::BitVec;

use super::arc::{ArcId, FaultState, Pass};

/// The successors of every arc in compressed sparse rows, and a flag for each port.
#[derive(Debug, Clone)]
pub(super) struct Csr {
    /// The successors of arc `a` are `targets[offsets[a]..offsets[a + 1]]`.
    offsets: Vec<u32>,
    /// The successors of all arcs, one row after another. In a row, bar comes before cross.
    targets: Vec<ArcId>,
    /// For each waveguide, whether it is a port.
    pub(super) is_port: BitVec,
}

impl Csr {
    /// Empty arrays with the capacity for the given number of waveguides.
    pub(super) fn with_room(waveguides: usize) -> Self {
        let mut offsets = Vec::with_capacity(2 * waveguides + 1);
        offsets.push(0);
        Self {
            offsets,
            targets: Vec::with_capacity(4 * waveguides),
            is_port: BitVec::repeat(false, waveguides),
        }
    }

    /// Adds the next waveguide. For each of its two arcs, `arcs` holds the bar and cross exits, or
    /// `None` if the arc leaves the chip.
    #[inline]
    pub(super) fn push(&mut self, arcs: [Option<[ArcId; 2]>; 2]) {
        let waveguide = self.arc_count() / 2;
        for exits in arcs {
            match exits {
                Some(exits) => self.targets.extend_from_slice(&exits),
                None => self.is_port.set(waveguide, true),
            }
            self.offsets.push(self.targets.len() as u32);
        }
    }

    /// Returns a copy in which every successor that is blocked by a fault has been removed.
    /// `faults` must be sorted by arc, and must list every arc that enters a broken coupler.
    pub(super) fn with_faults(&self, faults: &[(ArcId, FaultState)]) -> Self {
        let mut offsets = self.offsets.clone();
        let mut targets = Vec::with_capacity(self.targets.len());
        // The old targets before this index have been copied or dropped.
        let mut done = 0;
        for (index, &(arc, state)) in faults.iter().enumerate() {
            let row_start = self.offsets[arc.index()] as usize;
            targets.extend_from_slice(&self.targets[done..row_start]);
            for (&exit, pass) in self.successors(arc).iter().zip(Pass::BOTH) {
                if state.allows(pass) {
                    targets.push(exit);
                }
            }
            done = self.offsets[arc.index() + 1] as usize;

            // All rows from here to the next fault move towards the start of the array. The
            // distance is the number of targets that have been dropped so far.
            let dropped = (done - targets.len()) as u32;
            let next_fault = faults
                .get(index + 1)
                .map_or(self.arc_count(), |(next, _)| next.index());
            for offset in &mut offsets[arc.index() + 1..=next_fault] {
                *offset -= dropped;
            }
        }
        targets.extend_from_slice(&self.targets[done..]);
        Self {
            offsets,
            targets,
            is_port: self.is_port.clone(),
        }
    }

    #[inline]
    pub(super) fn successors(&self, arc: ArcId) -> &[ArcId] {
        let range = &self.offsets[arc.index()..arc.index() + 2];
        &self.targets[range[0] as usize..range[1] as usize]
    }

    /// The arcs that can feed `arc`. Light can pass through a coupler in either direction, so the
    /// predecessors are computed from the successors of the opposite arc.
    #[inline]
    pub(super) fn predecessors(&self, arc: ArcId) -> impl Iterator<Item = ArcId> + '_ {
        self.successors(arc.opposite())
            .iter()
            .map(|arc| arc.opposite())
    }

    #[inline]
    pub(super) fn arc_count(&self) -> usize {
        self.offsets.len() - 1
    }
}
