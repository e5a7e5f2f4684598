//! Targets: lengths that a problem gives in physical units.

use std::fmt;
use std::ops::RangeInclusive;

use serde::ser::{Serialize, SerializeMap, Serializer};

use crate::support::text::tidy;

/// The default tolerance of a target, as a share of its value.
const TOLERANCE: f64 = 0.05;
/// A small margin, in units of length. Without it, rounding errors could reject a length that is
/// exactly at the limit of the tolerance.
const ROUNDING: f64 = 1e-6;

/// A length that is requested in physical units: as a delay, as a free spectral range, or in
/// micrometres. To use a delay, the problem must set `coupler_pass`. To use micrometres, the chip
/// must be a layout. A device gets the routable length that is closest to its target.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Target {
    /// The quantity that `value` measures.
    pub quantity: Quantity,
    /// The wanted value, in picoseconds, gigahertz or micrometres.
    pub value: f64,
    /// How far off the result may be, as a share of `value`. The default is 0.05.
    pub tolerance: f64,
    /// An absolute error that is allowed in addition to `tolerance`. It has the same unit as
    /// `value`, and defaults to 0.
    pub margin: f64,
}

/// `Eq` is sound because a valid target contains no NaN.
impl Eq for Target {}

/// The physical quantity that a [`Target`] measures.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quantity {
    /// A delay, a round trip or a difference of delays, in picoseconds.
    DelayPs,
    /// A free spectral range, in gigahertz. It is the inverse of a round-trip time, or of a
    /// difference between two delays.
    FsrGhz,
    /// The length of the waveguides of a layout, in micrometres.
    LengthUm,
}

impl Quantity {
    pub(crate) const ALL: [Self; 3] = [Self::DelayPs, Self::FsrGhz, Self::LengthUm];

    /// The key under which a file gives a target of this quantity.
    pub(crate) fn key(self) -> &'static str {
        ["delay_ps", "fsr_ghz", "length_um"][self as usize]
    }

    pub(crate) fn unit(self) -> &'static str {
        ["ps", "GHz", "µm"][self as usize]
    }

    /// The underlying quantity that increases with length. For a free spectral range, this is the
    /// delay. Any other quantity is returned unchanged.
    pub(crate) fn base(self) -> Self {
        if self == Self::FsrGhz {
            Self::DelayPs
        } else {
            self
        }
    }

    /// Converts `amount` from [`Self::base`] to this quantity, for example from a delay to a free
    /// spectral range. The same call also converts in the opposite direction.
    pub(crate) fn of(self, amount: f64) -> f64 {
        if self == Self::FsrGhz {
            1000.0 / amount.abs()
        } else {
            amount
        }
    }
}

/// An allowed error: the value of the key `tolerance` or the key `match`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Tolerance {
    /// A share of the target.
    Share(f64),
    /// An amount in the target's unit.
    Amount(f64),
}

impl Tolerance {
    /// The allowed error in the target's unit, for a target of this `value`.
    pub(crate) fn around(self, value: f64) -> f64 {
        match self {
            Self::Share(share) => share * value.abs(),
            Self::Amount(amount) => amount,
        }
    }

    /// Writes this tolerance into `map` under `key`. An absolute tolerance is written with the unit
    /// of `quantity`.
    pub(crate) fn write<M: SerializeMap>(
        self,
        key: &str,
        quantity: Quantity,
        map: &mut M,
    ) -> Result<(), M::Error> {
        match self {
            Self::Share(share) => map.serialize_entry(key, &share),
            Self::Amount(amount) => {
                map.serialize_entry(key, &format!("{amount} {}", quantity.unit()))
            }
        }
    }
}

/// The linear map from a length to picoseconds or micrometres.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Scale {
    pub(crate) per_length: f64,
    pub(crate) offset: f64,
}

impl Scale {
    /// Converts `length` to picoseconds or micrometres.
    pub(crate) fn amount(self, length: i64) -> f64 {
        length as f64 * self.per_length + self.offset
    }

    /// Converts `amount` to a length, without rounding. The result is clamped to fit in an `i64`.
    fn length(self, amount: f64) -> f64 {
        ((amount - self.offset) / self.per_length).clamp(-1e12, 1e12)
    }
}

impl Target {
    /// A target of `value` in the unit of `quantity`, with a tolerance of 5%.
    pub fn new(quantity: Quantity, value: f64) -> Self {
        Self {
            quantity,
            value,
            tolerance: TOLERANCE,
            margin: 0.0,
        }
    }

    /// This target with `margin` as its only allowed error.
    pub(crate) fn within(self, margin: f64) -> Self {
        Self {
            tolerance: 0.0,
            margin,
            ..self
        }
    }

    /// The total allowed error, in the unit of `value`.
    fn leeway(self) -> f64 {
        self.value.abs() * self.tolerance + self.margin
    }

    /// Returns whether the target's numbers are finite and in range. For a free spectral range,
    /// even the lowest value within the tolerance must be greater than 0.
    pub(crate) fn is_valid(self) -> bool {
        self.value.is_finite()
            && (0.0..1.0).contains(&self.tolerance)
            && (0.0..f64::INFINITY).contains(&self.margin)
            && (self.quantity != Quantity::FsrGhz || self.value > self.leeway())
    }

    /// The integer length that comes nearest to the target. The result may be off by 1.
    pub(crate) fn ideal(self, scale: Scale) -> i64 {
        scale.length(self.quantity.of(self.value)).round() as i64
    }

    /// The range of lengths that meet the target within its tolerance. The range may be empty.
    pub(crate) fn lengths(self, scale: Scale) -> RangeInclusive<i64> {
        let ends = [self.value - self.leeway(), self.value + self.leeway()];
        let [a, b] = ends.map(|value| scale.length(self.quantity.of(value)));
        (a.min(b) - ROUNDING).ceil() as i64..=(a.max(b) + ROUNDING).floor() as i64
    }

    /// How far `length` is from the target, in the target's unit.
    pub(crate) fn error(self, length: i64, scale: Scale) -> f64 {
        (self.quantity.of(scale.amount(length)) - self.value).abs()
    }

    /// Writes the key `tolerance` into `map`.
    pub(crate) fn write_tolerance<M: SerializeMap>(self, map: &mut M) -> Result<(), M::Error> {
        let tolerance = if self.margin == 0.0 {
            Tolerance::Share(self.tolerance)
        } else {
            Tolerance::Amount(self.leeway())
        };
        tolerance.write("tolerance", self.quantity, map)
    }

    /// Writes the target's value and its tolerance into `map`.
    pub(crate) fn write<M: SerializeMap>(self, map: &mut M) -> Result<(), M::Error> {
        map.serialize_entry(self.quantity.key(), &self.value)?;
        self.write_tolerance(map)
    }
}

/// Prints a target as `15 GHz within 5%`, for example.
impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let unit = self.quantity.unit();
        write!(f, "{} {unit} within ", self.value)?;
        if self.margin == 0.0 {
            write!(f, "{}%", tidy(100.0 * self.tolerance))
        } else {
            write!(f, "{} {unit}", tidy(self.leeway()))
        }
    }
}

impl Serialize for Target {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        self.write(&mut map)?;
        map.end()
    }
}
