//! The numbers of arcs, the ways through a coupler, and the faults that block those ways.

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

    /// The index of the arc's waveguide. An arc and its opposite arc have the same waveguide index.
    /// The index is less than half of [`Graph::arc_count`](crate::Graph::arc_count).
    #[inline]
    pub fn waveguide(self) -> usize {
        (self.0 >> 1) as usize
    }

    /// The first of the two arcs of the waveguide with this index.
    pub(crate) fn of_waveguide(index: usize) -> Self {
        Self((index as u32) << 1)
    }

    /// The arc that runs the other way on the same waveguide.
    #[inline]
    #[must_use]
    pub fn opposite(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// The names of a coupler's four terminals, indexed by terminal number. Bit 1 of the number selects
/// the end of the coupler, `in` or `out`. Bit 0 selects the side, 0 or 1.
pub(crate) const TERMINALS: [&str; 4] = ["in0", "in1", "out0", "out1"];

/// The two ways through a coupler.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Pass {
    Bar,
    Cross,
}

impl Pass {
    pub(crate) const BOTH: [Self; 2] = [Self::Bar, Self::Cross];

    /// The terminal at which light leaves the coupler, if the light enters at `terminal`.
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
