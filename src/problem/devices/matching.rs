//! The `match` of a device: how far apart its sizes may be, if one target stands for all of them.

use super::target::{Quantity, Scale, Target, Tolerance};

/// The default `match` of a device.
const USUAL: Tolerance = Tolerance::Share(0.02);
/// A margin in the target's unit, so that rounding cannot reject two sizes that are exactly a
/// `match` apart.
const ROUNDING: f64 = 1e-9;

/// The rule that any two sizes of a device must be close, measured in the unit of the device's
/// target. If the target is a frequency, long sizes may differ in length by more than short sizes
/// may.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Match {
    pub(crate) quantity: Quantity,
    /// The greatest difference that is allowed.
    pub(crate) within: f64,
    /// The `match`, if the problem gives it.
    pub(crate) stated: Option<Tolerance>,
    scale: Scale,
}

impl Match {
    pub(crate) fn new(target: Target, stated: Option<Tolerance>, scale: Scale) -> Self {
        Self {
            quantity: target.quantity,
            within: stated.unwrap_or(USUAL).around(target.value),
            stated,
            scale,
        }
    }

    /// The rule that the device would have if its target were moved to exactly this `length`.
    pub(crate) fn for_target_at(self, length: i64) -> Self {
        let target = Target::new(self.quantity, self.value(length));
        Self::new(target, self.stated, self.scale)
    }

    /// Converts `length` to the unit of the target.
    pub(crate) fn value(self, length: i64) -> f64 {
        self.quantity.of(self.scale.amount(length))
    }

    /// Whether two sizes with these lengths match. If they do, any two lengths between them match
    /// too.
    pub(crate) fn allows(self, one: i64, other: i64) -> bool {
        // A frequency is infinite at length 0, so lengths of opposite signs never match in
        // frequency.
        let is_unbounded = self.quantity == Quantity::FsrGhz && one.signum() != other.signum();
        let difference = (self.value(one) - self.value(other)).abs();
        one == other || !is_unbounded && difference <= self.within + ROUNDING
    }

    /// The length nearest to `end`, between `length` and `end`, that still matches `length`.
    pub(crate) fn reach(self, length: i64, end: i64) -> i64 {
        if self.allows(length, end) {
            return end;
        }
        let mut matching = length;
        let mut too_far = end;
        while matching.abs_diff(too_far) > 1 {
            let middle = matching.midpoint(too_far);
            if self.allows(length, middle) {
                matching = middle;
            } else {
                too_far = middle;
            }
        }
        matching
    }
}
