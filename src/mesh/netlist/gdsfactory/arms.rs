//! The lengths of the two arms inside a tunable unit, as far as they can be derived from a layout.

/// The lengths of a unit's two arms, in µm.
#[derive(Clone, Copy)]
pub(super) struct UnitArms {
    /// The mean length of the two arms, if it is known.
    pub(super) mean: Option<ArmLength>,
    /// How much longer one arm is than the other, if that is known.
    pub(super) difference: Option<f64>,
}

/// The length of an arm in µm. The variant says how the length was computed. Two lengths can be
/// compared only if they were computed in the same way.
#[derive(Clone, Copy)]
pub(super) enum ArmLength {
    /// The sum of the lengths of all parts on the arm.
    Whole(f64),
    /// The length of the straight pieces alone. The settings of gdsfactory's MZI do not give the
    /// length of its bends.
    WithoutBends(f64),
}

impl UnitArms {
    /// Two arms whose lengths differ by an unknown amount. This happens when a part such as a
    /// meander is in only one of the arms.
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
