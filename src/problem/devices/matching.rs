//! A device's `match` rule. If several sizes of a device share one target, the rule limits how much
//! they may differ from each other.

use super::target::{Quantity, Scale, Target, Tolerance};

/// The default `match` of a device.
const USUAL: Tolerance = Tolerance::Share(0.02);
/// A small margin, in the target's unit. Without it, rounding errors could reject two sizes that
/// differ by exactly the allowed amount.
const ROUNDING: f64 = 1e-9;

/// The rule that any two sizes of a device must be close to each other. The difference is measured
/// in the unit of the device's target. So if the target is a frequency, the allowed difference in
/// length is greater for long sizes than for short ones.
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

    /// Returns the rule that would apply if the device's target were exactly `length`.
    pub(crate) fn for_target_at(self, length: i64) -> Self {
        let target = Target::new(self.quantity, self.value(length));
        Self::new(target, self.stated, self.scale)
    }

    /// Converts `length` to the unit of the target.
    pub(crate) fn value(self, length: i64) -> f64 {
        self.quantity.of(self.scale.amount(length))
    }

    /// Returns whether the lengths `one` and `other` are close enough to match. If they are, then
    /// any two lengths that lie between `one` and `other` also match.
    pub(crate) fn allows(self, one: i64, other: i64) -> bool {
        // The free spectral range is infinite at length 0. So if the target is a frequency, a
        // positive length never matches a negative one.
        let is_unbounded = self.quantity == Quantity::FsrGhz && one.signum() != other.signum();
        let difference = (self.value(one) - self.value(other)).abs();
        one == other || !is_unbounded && difference <= self.within + ROUNDING
    }

    /// Goes from `length` towards `end`, and returns the furthest value that still matches
    /// `length`. The result never goes beyond `end`.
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
