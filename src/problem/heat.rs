//! How a chip's shifters respond to electrical power, and the drive of one shifter.

use std::fmt;
use std::ops::RangeInclusive;
use std::sync::Arc;

use serde::{Serialize, Serializer};

use super::origin::RowOrigin;
use crate::mesh::{ArcName, CouplerName};

/// The valid range of a share of crosstalk.
pub(crate) const SHARES: RangeInclusive<f64> = 0.0..=1.0;
/// The valid range of a power in milliwatts.
pub(crate) const POWERS: RangeInclusive<f64> = 1e-6..=1e6;
pub(super) const ARM_CURE: &str = "a coupler has the arms 0 and 1; write one of those";
pub(super) const SHIFTER_CURE: &str =
    "name one shifter: a heater by its coupler and its arm, or a waveguide's shifter by its arc";

/// How the shifters of a real chip respond to drive. A shifter's phase is its offset, less its own
/// drive, less the heat that reaches it from other shifters.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Heat {
    /// The share of each shifter's drive that reaches other shifters.
    pub crosstalk: Crosstalk,
    /// The shifters that have been measured. Any other shifter has the offset 0.
    #[serde(skip_serializing_if = "<[_]>::is_empty", serialize_with = "as_list")]
    pub offsets: Arc<[ShifterOffset]>,
    /// The power in milliwatts that drives a shifter by π, unless `offsets` gives another.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pi_mw: Option<f64>,
    /// The greatest drive that any shifter may get, in radians.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub most_rad: Option<f64>,
    /// The greatest power that any shifter may get, in milliwatts.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub most_mw: Option<f64>,
}

/// The share of a shifter's drive that reaches other shifters.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Crosstalk {
    /// The same share reaches each of a shifter's neighbours.
    Share(f64),
    /// Measured shares. Between two shifters that are not listed, there is no crosstalk.
    Pairs(#[serde(serialize_with = "as_list")] Arc<[CrosstalkPair]>),
}

/// The measured crosstalk from one shifter to another. It holds in that direction only.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CrosstalkPair {
    /// The shifter that is driven.
    pub from: Shifter,
    /// The shifter that is warmed.
    pub to: Shifter,
    /// The radians by which the phase of `to` falls for each radian of drive on `from`.
    pub share: f64,
    #[serde(skip)]
    pub(super) origin: RowOrigin,
}

/// What a calibration has measured for one shifter.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ShifterOffset {
    /// The shifter that was measured.
    #[serde(flatten)]
    pub shifter: Shifter,
    /// The shifter's phase while nothing on the chip is driven, in radians. If it has not been
    /// measured, it counts as 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rad: Option<f64>,
    /// The power in milliwatts that drives this shifter by π.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pi_mw: Option<f64>,
    #[serde(skip)]
    pub(super) origin: RowOrigin,
}

/// One phase shifter of a chip.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Shifter {
    /// The heater on one arm of a coupler.
    Heater {
        /// The coupler.
        coupler: CouplerName,
        /// The arm, 0 or 1.
        arm: u8,
    },
    /// The shifter on a waveguide or on a lead.
    Waveguide {
        /// Either arc of the waveguide.
        arc: ArcName,
    },
}

/// How hard to drive one shifter.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Drive {
    /// The shifter to drive.
    #[serde(flatten)]
    pub shifter: Shifter,
    /// The radians by which the drive lengthens the shifter's own light path. It is never negative.
    pub rad: f64,
    /// The electrical power in milliwatts, if the problem gives the power for π.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mw: Option<f64>,
}

fn as_list<T: Serialize, S: Serializer>(items: &[T], serializer: S) -> Result<S::Ok, S::Error> {
    items.serialize(serializer)
}

impl Default for Crosstalk {
    fn default() -> Self {
        Self::Share(0.0)
    }
}

impl CrosstalkPair {
    /// The crosstalk by which a drive on `from` lowers the phase of `to`.
    pub fn new(from: Shifter, to: Shifter, share: f64) -> Self {
        Self {
            from,
            to,
            share,
            origin: RowOrigin::default(),
        }
    }
}

impl ShifterOffset {
    /// A shifter and its offset in radians.
    pub fn new(shifter: Shifter, rad: f64) -> Self {
        Self {
            shifter,
            rad: Some(rad),
            pi_mw: None,
            origin: RowOrigin::default(),
        }
    }
}

impl fmt::Display for Shifter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Heater { coupler, arm } => write!(f, "heater {arm} of coupler {coupler}"),
            Self::Waveguide { arc } => write!(f, "the shifter on {arc}"),
        }
    }
}
