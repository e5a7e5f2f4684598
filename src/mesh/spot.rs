//! Where a waveguide lies, in terms that hold on any chip.

use super::units::Waveguides;

/// Numbers that no pass through a coupler changes by more than 1.
/// They wrap round, which can only make two spots seem nearer.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Spot(pub(super) [i16; 8]);

impl Spot {
    /// No path between the two waveguides has fewer passes, in either direction.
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
