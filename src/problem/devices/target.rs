//! A length asked for in physical units.

use std::ops::RangeInclusive;

use serde::ser::{Serialize, SerializeMap, Serializer};

/// The tolerance of a target that states none.
const TOLERANCE: f64 = 0.05;
/// Keeps a length that is just on the edge of its tolerance from being rounded out of it.
const ROUNDING: f64 = 1e-9;

/// A delay or a free spectral range. The router takes the nearest length that fits, by the
/// problem's `coupler_pass`.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Target {
    /// What is asked for.
    pub quantity: Quantity,
    /// In picoseconds or gigahertz.
    pub value: f64,
    /// How far off the result may be, as a share of `value`; 0.05 unless set.
    pub tolerance: f64,
}

/// The numbers of a valid target are finite.
impl Eq for Target {}

/// What a [`Target`] is of.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quantity {
    /// A delay, a round trip or a difference of delays, in picoseconds.
    DelayPs,
    /// The free spectral range that goes with it, in gigahertz.
    FsrGhz,
}

impl Quantity {
    pub(crate) const BOTH: [Self; 2] = [Self::DelayPs, Self::FsrGhz];

    pub(crate) fn key(self) -> &'static str {
        ["delay_ps", "fsr_ghz"][self as usize]
    }

    pub(crate) fn unit(self) -> &'static str {
        ["ps", "GHz"][self as usize]
    }

    /// What `length` comes to if a pass takes `pass_ps`.
    pub(crate) fn of(self, length: i64, pass_ps: f64) -> f64 {
        let delay = length as f64 * pass_ps;
        if self == Self::DelayPs {
            delay
        } else {
            1000.0 / delay.abs()
        }
    }
}

impl Target {
    /// `value` of `quantity`, within 5%.
    pub fn new(quantity: Quantity, value: f64) -> Self {
        Self {
            quantity,
            value,
            tolerance: TOLERANCE,
        }
    }

    pub(crate) fn is_valid(self) -> bool {
        self.value.is_finite()
            && (0.0..1.0).contains(&self.tolerance)
            && (self.quantity == Quantity::DelayPs || self.value > 0.0)
    }

    fn length_at(self, factor: f64, pass_ps: f64) -> f64 {
        let value = self.value * factor;
        (if self.quantity == Quantity::DelayPs {
            value
        } else {
            1000.0 / value
        } / pass_ps)
            .clamp(-1e12, 1e12)
    }

    /// The whole length that comes nearest, give or take one.
    pub(crate) fn ideal(self, pass_ps: f64) -> i64 {
        self.length_at(1.0, pass_ps).round() as i64
    }

    /// The lengths within the tolerance. There may be none.
    pub(crate) fn lengths(self, pass_ps: f64) -> RangeInclusive<i64> {
        let [a, b] = [1.0 - self.tolerance, 1.0 + self.tolerance]
            .map(|factor| self.length_at(factor, pass_ps));
        (a.min(b) - ROUNDING).ceil() as i64..=(a.max(b) + ROUNDING).floor() as i64
    }

    /// How far off `length` is, in the target's own unit.
    pub(crate) fn error(self, length: i64, pass_ps: f64) -> f64 {
        (self.quantity.of(length, pass_ps) - self.value).abs()
    }
}

impl Serialize for Target {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry(self.quantity.key(), &self.value)?;
        map.serialize_entry("tolerance", &self.tolerance)?;
        map.end()
    }
}
