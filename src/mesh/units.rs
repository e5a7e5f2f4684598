//! The units of a search's constants, budgets and tables.
//!
//! Lengths and steps are plain integers in the chip's own unit. On a layout, one waveguide can be
//! 100,000 steps long, so confusing steps with waveguides would cause a huge error. To prevent
//! that, every other quantity has its own type, and only [`Steps`](super::Steps) converts between
//! the types.

use super::arc::ArcId;

/// A number of waveguides, whatever their lengths.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Waveguides(pub(crate) u32);

impl Waveguides {
    pub(crate) const ONE: Self = Self(1);

    pub(crate) fn of(arcs: &[ArcId]) -> Self {
        Self(arcs.len() as u32)
    }

    #[inline]
    pub(crate) fn count(self) -> u64 {
        self.0.into()
    }

    /// A lower bound on the number of steps in this many waveguides. The bound holds on any chip,
    /// because every waveguide has at least one step.
    #[inline]
    pub(crate) fn fewest_steps(self) -> u32 {
        self.0
    }
}

/// A cost per typical waveguide. The cost of any other waveguide is scaled by its length.
#[derive(Clone, Copy)]
pub(crate) struct PerWaveguide(pub(crate) i64);

impl PerWaveguide {
    #[inline]
    pub(crate) fn times(self, waveguides: Waveguides) -> i64 {
        self.0 * i64::from(waveguides.0)
    }
}

/// The resolution of a search's tables, in steps. Lengths that are less than a grain apart may
/// share one entry. That keeps the tables as small on a layout as on a lattice.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Grain(pub(super) u32);

/// A length, rounded down to whole grains.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Grains(u32);

impl Grain {
    /// A grain of one step. With this grain, no two lengths share a table entry.
    pub(crate) const FINEST: Self = Self(1);

    #[inline]
    pub(crate) fn steps(self) -> u32 {
        self.0
    }

    /// Rounds `steps` down to whole grains.
    #[inline]
    pub(crate) fn measure(self, steps: u32) -> Grains {
        Grains(steps / self.0)
    }

    /// Whether two lengths that are `difference` steps apart may share a table entry.
    #[inline]
    pub(crate) fn blurs(self, difference: impl Into<i64>) -> bool {
        difference.into() < self.0.into()
    }

    pub(crate) fn divided_by(self, parts: u32) -> Self {
        Self(self.0.div_ceil(parts))
    }
}

impl Grains {
    /// The index of this length in a table that has one entry for each grain.
    #[inline]
    pub(crate) fn entry(self) -> u32 {
        self.0
    }
}
