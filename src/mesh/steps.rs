//! The steps of each waveguide, and the conversions between steps and other units.

use std::sync::Arc;

use super::arc::ArcId;
use super::csr::Csr;
use super::units::{Grain, Grains, PerWaveguide, Waveguides};

/// The limit on any length, and on the sum of all lengths of a chip. The limit is low enough for a
/// search to add a few lengths in a `u32` without overflow.
pub(crate) const MAX_LENGTH: u32 = 500_000_000;
/// The number of grains in a typical waveguide. A higher number distinguishes lengths more finely,
/// but makes the searches' tables larger.
const PARTS_TOLD_APART: u32 = 16;

/// The steps of each waveguide. Searches measure paths in steps. A waveguide's number of steps
/// equals its length, but a port without a length has one step.
#[derive(Debug, Clone)]
pub(crate) struct Steps {
    /// The steps of each waveguide. The list is empty if every waveguide has one step.
    each: Arc<[u32]>,
    /// For each waveguide, whether it has a length. A port has a length only on a layout.
    has_length: Arc<[bool]>,
    /// The mean length of the waveguides that have a length.
    typical: u32,
    /// The steps of the shortest waveguide between couplers.
    pub(crate) shortest: u32,
    /// The steps of the longest waveguide between couplers.
    pub(crate) longest: u32,
    /// The steps of the longest waveguide, ports included.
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

    /// Builds the steps from `lengths`, which gives the length of each waveguide. Only a port may
    /// have the length 0.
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

    /// The steps of one arc.
    #[inline]
    pub(crate) fn of(&self, arc: ArcId) -> u32 {
        self.each.get(arc.waveguide()).copied().unwrap_or(1)
    }

    /// Whether `port` has a length, so that its steps count towards the length of a path.
    #[inline]
    pub(crate) fn counts(&self, port: ArcId) -> bool {
        self.has_length.get(port.waveguide()) == Some(&true)
    }

    /// The sum of the steps of all `arcs`.
    #[inline]
    pub(crate) fn over(&self, arcs: &[ArcId]) -> u32 {
        if self.are_even() {
            arcs.len() as u32
        } else {
            arcs.iter().map(|&arc| self.of(arc)).sum()
        }
    }

    /// The steps of a path. The first arc does not count.
    #[inline]
    pub(crate) fn along(&self, path: &[ArcId]) -> u32 {
        self.over(&path[1..])
    }

    /// Converts a number of typical waveguides to steps. The searches' constants count waveguides,
    /// so that they work in any unit of length.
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

    /// The cost of `steps`, given a cost of `rate` per typical waveguide. Negative steps give a
    /// negative cost.
    #[inline]
    pub(crate) fn cost(&self, steps: i64, PerWaveguide(rate): PerWaveguide) -> i64 {
        match self.typical {
            1 => rate * steps,
            typical => rate * steps / i64::from(typical),
        }
    }

    /// Whether the unit of length is so fine that a grain has more than one step. Searches then
    /// cannot tell all lengths apart.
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

    /// The power of ten to which lengths are rounded when they are listed for the user. It is 1
    /// unless a grain has more than one step.
    pub(crate) fn resolution(&self) -> u32 {
        if self.are_fine() {
            10u32.pow((self.typical / 2).ilog10())
        } else {
            1
        }
    }
}
