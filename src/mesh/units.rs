//! The units of a search's constants, budgets and tables.
//!
//! A length in the chip's own unit is a plain integer, and so are steps. On a layout a waveguide
//! has some 100,000 of those, so a figure that means anything else has a type of its own. Only
//! [`Steps`](super::Steps) converts between the two.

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

    /// So many waveguides have at least these steps on any chip, since each has one or more.
    #[inline]
    pub(crate) fn fewest_steps(self) -> u32 {
        self.0
    }
}

/// What a typical waveguide costs. A longer one costs more, in proportion.
#[derive(Clone, Copy)]
pub(crate) struct PerWaveguide(pub(crate) i64);

impl PerWaveguide {
    #[inline]
    pub(crate) fn times(self, waveguides: Waveguides) -> i64 {
        self.0 * i64::from(waveguides.0)
    }
}

/// Lengths that are less than a grain apart may share one entry of a search's tables. That keeps the
/// tables as small on a layout as on a lattice.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Grain(pub(super) u32);

/// A length, rounded down to whole grains.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Grains(u32);

impl Grain {
    /// Tells all lengths apart.
    pub(crate) const FINEST: Self = Self(1);

    #[inline]
    pub(crate) fn steps(self) -> u32 {
        self.0
    }

    #[inline]
    pub(crate) fn measure(self, steps: u32) -> Grains {
        Grains(steps / self.0)
    }

    /// Whether two lengths that are so many steps apart may share an entry.
    #[inline]
    pub(crate) fn blurs(self, difference: impl Into<i64>) -> bool {
        difference.into() < self.0.into()
    }

    pub(crate) fn divided_by(self, parts: u32) -> Self {
        Self(self.0.div_ceil(parts))
    }
}

impl Grains {
    /// The number of the table's entry for this length.
    #[inline]
    pub(crate) fn entry(self) -> u32 {
        self.0
    }
}
