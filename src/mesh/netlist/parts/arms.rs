//! What a layout tells of the two arms of a unit.

/// Lengths are in µm.
#[derive(Clone, Copy)]
pub(super) struct Arms {
    pub(super) mean: Option<ArmLength>,
    /// How much longer one arm is than the other.
    pub(super) difference: f64,
}

/// Only lengths of the same sort can be compared.
#[derive(Clone, Copy)]
pub(super) enum ArmLength {
    /// The sum of the parts in a cell.
    Whole(f64),
    /// The straights of gdsfactory's MZI, whose settings do not tell the length of its bends.
    WithoutBends(f64),
}

impl Arms {
    pub(super) fn of_lengths(one: f64, other: f64) -> Self {
        Self {
            mean: Some(ArmLength::Whole((one + other) / 2.0)),
            difference: (one - other).abs(),
        }
    }
}

impl ArmLength {
    pub(super) fn micrometres(self) -> f64 {
        let (Self::Whole(length) | Self::WithoutBends(length)) = self;
        length
    }
}
