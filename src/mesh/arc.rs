//! The numbers of arcs, the ways through a coupler, and the faults that block those ways.

use bitvec::vec::BitVec;

use crate::support::input::{keywords, serialize_as_text};

/// An arc of one [`Graph`](crate::Graph). The two arcs of a waveguide have neighbouring indices.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ArcId(pub(crate) u32);

impl ArcId {
    /// The arc's index, which is below [`Graph::arc_count`](crate::Graph::arc_count).
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The index of the arc's waveguide, which the opposite arc shares. It is below half of
    /// [`Graph::arc_count`](crate::Graph::arc_count).
    #[inline]
    pub fn waveguide(self) -> usize {
        (self.0 >> 1) as usize
    }

    /// The arc that runs the other way on the same waveguide.
    #[inline]
    #[must_use]
    pub fn opposite(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// The names of a coupler's four terminals, by number. Bit 1 of a number tells the end of the
/// coupler, in or out. Bit 0 tells the side, 0 or 1.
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
    /// The coupler is stuck in bar.
    Bar,
    /// The coupler is stuck in cross.
    Cross,
    /// The coupler passes no light.
    Dead,
}

impl FaultState {
    /// Whether light can still take `pass` through a coupler with this fault.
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

    /// The arcs that can feed `arc`. Light can run every pass backwards, so the predecessors follow
    /// from the successors of the opposite arc, and need no arrays of their own.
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
