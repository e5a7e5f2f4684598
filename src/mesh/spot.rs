//! Positions of waveguides, in coordinates that work on any chip.

use super::units::Waveguides;

/// The position of a waveguide, as eight coordinates. A pass through a coupler changes each
/// coordinate by at most 1. A coordinate may overflow and wrap round, but that can only make two
/// spots seem closer than they are.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Spot(pub(super) [i16; 8]);

impl Spot {
    /// A lower bound on the number of coupler passes between `self` and `other`. It holds for paths
    /// in both directions.
    #[inline]
    pub(crate) fn spacing(self, other: Self) -> Waveguides {
        let gaps = self
            .0
            .into_iter()
            .zip(other.0)
            .map(|(a, b)| a.wrapping_sub(b).max(b.wrapping_sub(a)));
        Waveguides(gaps.fold(0, i16::max) as u32)
    }
}
