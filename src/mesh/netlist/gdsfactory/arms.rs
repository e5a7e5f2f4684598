//! What a layout tells of the two arms of a unit.

/// Lengths are in µm.
#[derive(Clone, Copy)]
pub(super) struct Arms {
    pub(super) mean: Option<ArmLength>,
    /// How much longer one arm is than the other, if that is known.
    pub(super) difference: Option<f64>,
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
    /// One arm holds a part of unknown length, such as a meander, that the other lacks.
    pub(super) const UNLIKE: Self = Self {
        mean: None,
        difference: None,
    };

    pub(super) fn of_lengths(one: f64, other: f64) -> Self {
        Self {
            mean: Some(ArmLength::Whole((one + other) / 2.0)),
            difference: Some((one - other).abs()),
        }
    }
}

impl ArmLength {
    pub(super) fn micrometres(self) -> f64 {
        let (Self::Whole(length) | Self::WithoutBends(length)) = self;
        length
    }
}
