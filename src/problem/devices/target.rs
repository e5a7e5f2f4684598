//! A length asked for in physical units.

use std::fmt;
use std::ops::RangeInclusive;

use serde::ser::{Serialize, SerializeMap, Serializer};

use crate::support::text::tidy;

/// The tolerance of a target that states none.
const TOLERANCE: f64 = 0.05;
/// Keeps a length that is just on the edge of its tolerance from being rounded out of it.
const ROUNDING: f64 = 1e-6;

/// A delay or a free spectral range, by the problem's `coupler_pass`, or on a layout a length in
/// micrometres. A device gets the nearest length that fits.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Target {
    /// What is asked for.
    pub quantity: Quantity,
    /// In picoseconds, gigahertz or micrometres.
    pub value: f64,
    /// How far off the result may be, as a share of `value`; 0.05 unless set.
    pub tolerance: f64,
    /// How much further off it may be, in the unit of `value`; 0 unless set.
    pub margin: f64,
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
    /// The length of the waveguides of a layout, in micrometres.
    LengthUm,
}

impl Quantity {
    pub(crate) const ALL: [Self; 3] = [Self::DelayPs, Self::FsrGhz, Self::LengthUm];

    pub(crate) fn key(self) -> &'static str {
        ["delay_ps", "fsr_ghz", "length_um"][self as usize]
    }

    pub(crate) fn unit(self) -> &'static str {
        ["ps", "GHz", "µm"][self as usize]
    }

    /// The quantity that grows with the length, and from which this one follows.
    pub(crate) fn base(self) -> Self {
        if self == Self::FsrGhz {
            Self::DelayPs
        } else {
            self
        }
    }

    /// Its value where its base has `amount`, or the other way round.
    pub(crate) fn of(self, amount: f64) -> f64 {
        if self == Self::FsrGhz {
            1000.0 / amount.abs()
        } else {
            amount
        }
    }
}

/// How far something may be off, as a `tolerance` or a `match` is written.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Tolerance {
    /// A share of the target.
    Share(f64),
    /// An amount in the target's unit.
    Amount(f64),
}

impl Tolerance {
    /// The amount that it comes to for a target of this `value`.
    pub(crate) fn around(self, value: f64) -> f64 {
        match self {
            Self::Share(share) => share * value.abs(),
            Self::Amount(amount) => amount,
        }
    }

    /// Adds it under `key`, for a target of `quantity`.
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

/// How an amount of a target's base quantity follows from a length.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Scale {
    pub(crate) per_length: f64,
    pub(crate) offset: f64,
}

impl Scale {
    pub(crate) fn amount(self, length: i64) -> f64 {
        length as f64 * self.per_length + self.offset
    }

    fn length(self, amount: f64) -> f64 {
        ((amount - self.offset) / self.per_length).clamp(-1e12, 1e12)
    }
}

impl Target {
    /// `value` of `quantity`, within 5%.
    pub fn new(quantity: Quantity, value: f64) -> Self {
        Self {
            quantity,
            value,
            tolerance: TOLERANCE,
            margin: 0.0,
        }
    }

    /// The same value, with this `margin` and no more.
    pub(crate) fn within(self, margin: f64) -> Self {
        Self {
            tolerance: 0.0,
            margin,
            ..self
        }
    }

    /// How far off the result may be in all.
    fn leeway(self) -> f64 {
        self.value.abs() * self.tolerance + self.margin
    }

    pub(crate) fn is_valid(self) -> bool {
        self.value.is_finite()
            && (0.0..1.0).contains(&self.tolerance)
            && (0.0..f64::INFINITY).contains(&self.margin)
            && (self.quantity != Quantity::FsrGhz || self.value > self.leeway())
    }

    /// The whole length that comes nearest, give or take one.
    pub(crate) fn ideal(self, scale: Scale) -> i64 {
        scale.length(self.quantity.of(self.value)).round() as i64
    }

    /// The lengths within the tolerance. There may be none.
    pub(crate) fn lengths(self, scale: Scale) -> RangeInclusive<i64> {
        let ends = [self.value - self.leeway(), self.value + self.leeway()];
        let [a, b] = ends.map(|value| scale.length(self.quantity.of(value)));
        (a.min(b) - ROUNDING).ceil() as i64..=(a.max(b) + ROUNDING).floor() as i64
    }

    /// How far off `length` is, in the target's own unit.
    pub(crate) fn error(self, length: i64, scale: Scale) -> f64 {
        (self.quantity.of(scale.amount(length)) - self.value).abs()
    }

    /// Adds the key `tolerance`.
    pub(crate) fn write_tolerance<M: SerializeMap>(self, map: &mut M) -> Result<(), M::Error> {
        let tolerance = if self.margin == 0.0 {
            Tolerance::Share(self.tolerance)
        } else {
            Tolerance::Amount(self.leeway())
        };
        tolerance.write("tolerance", self.quantity, map)
    }

    /// Adds its keys.
    pub(crate) fn write<M: SerializeMap>(self, map: &mut M) -> Result<(), M::Error> {
        map.serialize_entry(self.quantity.key(), &self.value)?;
        self.write_tolerance(map)
    }
}

/// Such as `15 GHz within 5%`.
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
