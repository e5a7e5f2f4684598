//! The number of steps in each waveguide, and conversions between steps and other units.

use std::sync::Arc;

use super::arc::ArcId;
use super::csr::Csr;
use super::units::{Grain, Grains, PerWaveguide, Waveguides};

/// The upper limit for any single length, and also for the total length of a chip's waveguides. It
/// is low enough that a search can add a few lengths in a `u32` without overflow.
pub(crate) const MAX_LENGTH: u32 = 500_000_000;
/// The number of grains in a typical waveguide. A higher number distinguishes lengths more finely,
/// but makes the searches' tables larger.
const PARTS_TOLD_APART: u32 = 16;

/// The number of steps in each waveguide. A step is the unit in which searches measure paths. A
/// waveguide of length n has n steps, except that a port of length 0 has one step.
#[derive(Debug, Clone)]
pub(crate) struct Steps {
    /// The number of steps in each waveguide. The list is empty if every waveguide has exactly one
    /// step.
    each: Arc<[u32]>,
    /// For each waveguide, whether it has a length. A port has a length only on a layout.
    has_length: Arc<[bool]>,
    /// The mean length of a waveguide, ignoring the waveguides that have no length.
    typical: u32,
    /// The number of steps in the shortest waveguide that joins two couplers.
    pub(crate) shortest: u32,
    /// The number of steps in the longest waveguide that joins two couplers.
    pub(crate) longest: u32,
    /// The number of steps in the longest waveguide, which may be a port.
    pub(crate) longest_of_all: u32,
}

impl Steps {
    /// The `Steps` for a chip on which every waveguide has one step.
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

    /// Builds the table of steps from the `lengths` of the waveguides. Only a port may have length
    /// 0.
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

    /// Whether every waveguide between couplers has length 1, and every port has length 0.
    #[inline]
    pub(crate) fn are_even(&self) -> bool {
        self.each.is_empty()
    }

    /// The number of steps in one arc.
    #[inline]
    pub(crate) fn of(&self, arc: ArcId) -> u32 {
        self.each.get(arc.waveguide()).copied().unwrap_or(1)
    }

    /// Whether `port` has a length, so that its steps count towards the length of a path.
    #[inline]
    pub(crate) fn counts(&self, port: ArcId) -> bool {
        self.has_length.get(port.waveguide()) == Some(&true)
    }

    /// The total number of steps in `arcs`.
    #[inline]
    pub(crate) fn over(&self, arcs: &[ArcId]) -> u32 {
        if self.are_even() {
            arcs.len() as u32
        } else {
            arcs.iter().map(|&arc| self.of(arc)).sum()
        }
    }

    /// The total number of steps in `path`, not counting its first arc.
    #[inline]
    pub(crate) fn along(&self, path: &[ArcId]) -> u32 {
        self.over(&path[1..])
    }

    /// Converts a number of typical waveguides to steps. The constants in the searches are given in
    /// waveguides, so that they work with any unit of length.
    #[inline]
    pub(crate) fn for_waveguides(&self, Waveguides(count): Waveguides) -> u32 {
        count.saturating_mul(self.typical).min(MAX_LENGTH)
    }

    /// Converts `steps` to a number of typical waveguides, rounding down.
    #[inline]
    pub(crate) fn in_waveguides(&self, steps: impl Into<u64>) -> Waveguides {
        let steps = u32::try_from(steps.into()).unwrap_or(u32::MAX);
        Waveguides(if self.are_even() {
            steps
        } else {
            steps / self.typical
        })
    }

    /// The cost of the given number of `steps`, if a typical waveguide costs `rate`. If `steps` is
    /// negative, so is the cost.
    #[inline]
    pub(crate) fn cost(&self, steps: i64, PerWaveguide(rate): PerWaveguide) -> i64 {
        match self.typical {
            1 => rate * steps,
            typical => rate * steps / i64::from(typical),
        }
    }

    /// Whether the unit of length is so small that a grain is more than one step. If so, the
    /// searches may treat slightly different lengths as equal.
    pub(crate) fn are_fine(&self) -> bool {
        self.grain() != Grain::FINEST
    }

    /// The grain of this chip: a sixteenth of a typical waveguide, and at least one step.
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

    /// When lengths are listed for the user, they are rounded to a multiple of this number. The
    /// number is a power of ten, and is 1 if a grain is a single step.
    pub(crate) fn resolution(&self) -> u32 {
        if self.are_fine() {
            10u32.pow((self.typical / 2).ilog10())
        } else {
            1
        }
    }
}
