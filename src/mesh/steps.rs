//! What each waveguide adds to a path, where they are not all equal.

use std::sync::Arc;

use super::arc::{ArcId, Csr};
use super::units::{Grain, Grains, PerWaveguide, Waveguides};

/// No length is greater, nor all of a chip's together. A search may add up a few such in a `u32`.
pub(crate) const MAX_LENGTH: u32 = 500_000_000;
/// Lengths that differ by less than one part in this many of a typical waveguide are nearly equal.
const PARTS_TOLD_APART: u32 = 16;

/// Searches count steps. A waveguide has as many as it is long, and a port without a length has
/// one.
#[derive(Debug, Clone)]
pub(crate) struct Steps {
    /// For each waveguide. It is empty if each has one.
    each: Arc<[u32]>,
    /// For each waveguide, whether it has a length. Of the ports, only the leads of a layout do.
    has_length: Arc<[bool]>,
    /// The mean of the waveguides that have a length.
    typical: u32,
    /// Of those between couplers.
    pub(crate) shortest: u32,
    pub(crate) longest: u32,
    /// Ports included.
    pub(crate) longest_of_all: u32,
}

impl Steps {
    pub(super) fn even() -> Self {
        Self {
            each: Arc::default(),
            has_length: Arc::default(),
            typical: 1,
            shortest: 1,
            longest: 1,
            longest_of_all: 1,
        }
    }

    /// From the length of each waveguide. Only that of a port may be 0.
    pub(super) fn of_lengths(csr: &Csr, lengths: &[u32]) -> Self {
        let inner = || csr.is_port.iter_zeros().map(|waveguide| lengths[waveguide]);
        let counted = || lengths.iter().copied().filter(|&length| length > 0);
        let total: u32 = counted().sum();
        let count = counted().count() as u32;
        debug_assert!(total <= MAX_LENGTH);
        Self {
            each: lengths.iter().map(|&length| length.max(1)).collect(),
            has_length: lengths.iter().map(|&length| length > 0).collect(),
            typical: (total + count / 2).checked_div(count).unwrap_or(1),
            shortest: inner().min().unwrap_or(1),
            longest: inner().max().unwrap_or(1),
            longest_of_all: counted().max().unwrap_or(1),
        }
    }

    /// Whether every waveguide between couplers has the length 1, and every port 0.
    #[inline]
    pub(crate) fn are_even(&self) -> bool {
        self.each.is_empty()
    }

    #[inline]
    pub(crate) fn of(&self, arc: ArcId) -> u32 {
        self.each.get(arc.waveguide()).copied().unwrap_or(1)
    }

    /// Whether the step of `port` is part of a path's length.
    #[inline]
    pub(crate) fn counts(&self, port: ArcId) -> bool {
        self.has_length.get(port.waveguide()) == Some(&true)
    }

    #[inline]
    pub(crate) fn over(&self, arcs: &[ArcId]) -> u32 {
        if self.are_even() {
            arcs.len() as u32
        } else {
            arcs.iter().map(|&arc| self.of(arc)).sum()
        }
    }

    /// The steps of a path: those of its arcs after the first.
    #[inline]
    pub(crate) fn along(&self, path: &[ArcId]) -> u32 {
        self.over(&path[1..])
    }

    /// The steps of so many typical waveguides. The searches' constants count waveguides, so that
    /// the unit of length makes no difference.
    #[inline]
    pub(crate) fn for_waveguides(&self, Waveguides(count): Waveguides) -> u32 {
        count.saturating_mul(self.typical).min(MAX_LENGTH)
    }

    /// About how many waveguides have so many `steps`.
    #[inline]
    pub(crate) fn in_waveguides(&self, steps: impl Into<u64>) -> Waveguides {
        let steps = u32::try_from(steps.into()).unwrap_or(u32::MAX);
        Waveguides(if self.are_even() {
            steps
        } else {
            steps / self.typical
        })
    }

    /// What so many `steps` cost. Fewer than none are a gain.
    #[inline]
    pub(crate) fn cost(&self, steps: i64, PerWaveguide(rate): PerWaveguide) -> i64 {
        match self.typical {
            1 => rate * steps,
            typical => rate * steps / i64::from(typical),
        }
    }

    /// Whether a typical waveguide has so many steps that searches cannot tell all lengths apart.
    pub(crate) fn are_fine(&self) -> bool {
        self.grain() != Grain::FINEST
    }

    #[inline]
    pub(crate) fn grain(&self) -> Grain {
        Grain((self.typical / PARTS_TOLD_APART).max(1))
    }

    #[inline]
    pub(crate) fn in_grains(&self, steps: u32) -> Grains {
        if self.are_even() {
            Grain::FINEST.measure(steps)
        } else {
            self.grain().measure(steps)
        }
    }

    /// A list of lengths gives each to the nearest multiple of this. It is 1 unless the steps are
    /// fine.
    pub(crate) fn resolution(&self) -> u32 {
        if self.are_fine() {
            10u32.pow((self.typical / 2).ilog10())
        } else {
            1
        }
    }
}
