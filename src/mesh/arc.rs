//! Arcs by number, the ways through a coupler, and the CSR arrays that hold both.

use bitvec::vec::BitVec;

use crate::support::input::{keywords, serialize_as_text};

/// An arc of one [`Graph`](crate::Graph). The two arcs of a waveguide have neighbouring indices.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ArcId(pub(crate) u32);

impl ArcId {
    /// An index below [`Graph::arc_count`](crate::Graph::arc_count).
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// An index below half of [`Graph::arc_count`](crate::Graph::arc_count), shared with the
    /// opposite arc.
    #[inline]
    pub fn waveguide(self) -> usize {
        (self.0 >> 1) as usize
    }

    /// The same waveguide, the other way.
    #[inline]
    #[must_use]
    pub fn opposite(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// A coupler's terminals by number. Bit 1 of the number is the end, and bit 0 the side.
pub(crate) const TERMINALS: [&str; 4] = ["in0", "in1", "out0", "out1"];

/// The two ways through a coupler.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Pass {
    Bar,
    Cross,
}

impl Pass {
    pub(crate) const BOTH: [Self; 2] = [Self::Bar, Self::Cross];

    /// The terminal by which light that entered at `terminal` leaves.
    pub(super) fn exit(self, terminal: usize) -> usize {
        terminal ^ (2 + self as usize)
    }
}

/// What a broken coupler still does.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FaultState {
    /// Stuck in bar.
    Bar,
    /// Stuck in cross.
    Cross,
    /// Passes nothing.
    Dead,
}

impl FaultState {
    pub(crate) fn allows(self, pass: Pass) -> bool {
        matches!(
            (self, pass),
            (Self::Bar, Pass::Bar) | (Self::Cross, Pass::Cross)
        )
    }
}

const FAULT_STATES: [(&str, FaultState); 3] = [
    ("bar", FaultState::Bar),
    ("cross", FaultState::Cross),
    ("dead", FaultState::Dead),
];

keywords!(FaultState, "fault state", FAULT_STATES);
serialize_as_text!(FaultState);

/// The successors of every arc in compressed sparse rows, and which waveguides are ports.
#[derive(Debug, Clone)]
pub(super) struct Csr {
    offsets: Vec<u32>,
    targets: Vec<ArcId>,
    pub(super) is_port: BitVec,
}

impl Csr {
    pub(super) fn with_room(waveguides: usize) -> Self {
        let mut offsets = Vec::with_capacity(2 * waveguides + 1);
        offsets.push(0);
        Self {
            offsets,
            targets: Vec::with_capacity(4 * waveguides),
            is_port: BitVec::repeat(false, waveguides),
        }
    }

    /// Adds the next waveguide: the bar and cross exits of each of its arcs, or `None` for one that
    /// leaves the chip.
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

    /// A copy without the successors that faults block. `faults` lists each arc that enters a
    /// broken coupler, sorted by arc.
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

            // The rows up to the next fault move forward by the number of targets dropped so far.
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

    /// Couplers are reciprocal, so no second set of arrays is needed.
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
