//! What is to be routed.

use std::fmt;

use serde::{Serialize, Serializer};

use super::device::Device;
use crate::mesh::{CouplerName, FaultState, Mesh, Pin};

/// The newest version of the problem and solution formats.
pub(crate) const FORMAT_VERSION: u32 = 1;
pub(crate) const MAX_LENGTH: u32 = 10_000_000;
/// The delays and losses that a coupler pass may have.
pub(crate) const PHYSICAL: std::ops::RangeInclusive<f64> = 0.0..=1e6;

/// A mesh, its faults and the nets to route on it. [`Instance::new`](crate::Instance::new) checks it.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Problem {
    version: u32,
    /// The name that its solution repeats.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub name: String,
    /// The chip.
    pub mesh: Mesh,
    /// Its broken couplers.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub faults: Vec<Fault>,
    /// The nets, with distinct names.
    pub nets: Vec<Net>,
    /// Interferometers and rings, which add nets of their own.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub devices: Vec<Device>,
    /// If given, the solution reports each sink's delay and loss.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub coupler_pass: Option<CouplerPass>,
}

/// What one pass through a coupler, with the waveguide after it, does to the light.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CouplerPass {
    /// The group delay in picoseconds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub delay_ps: Option<f64>,
    /// The loss in decibels.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub loss_db: Option<f64>,
}

/// A broken coupler.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Fault {
    /// Which one.
    pub coupler: CouplerName,
    /// What it still does.
    pub state: FaultState,
}

/// One source and the sinks that its light must reach.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Net {
    /// Unique within a problem.
    pub name: String,
    /// The first arc of every path.
    pub source: Pin,
    /// One or more.
    pub sinks: Vec<Sink>,
}

/// The end of one path.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Sink {
    /// The last arc of the path.
    pub pin: Pin,
    /// The path's length; `None` asks for as short as the router can.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub length: Option<Length>,
}

/// The lengths that a path may have, in waveguides between couplers, both ends included.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Length {
    /// The lower end.
    pub least: u32,
    /// The upper end.
    pub most: u32,
}

impl Problem {
    /// A problem without a name or faults.
    pub fn new(mesh: Mesh, nets: Vec<Net>) -> Self {
        Self {
            version: FORMAT_VERSION,
            name: String::new(),
            mesh,
            faults: Vec::new(),
            nets,
            devices: Vec::new(),
            coupler_pass: None,
        }
    }

    /// The problem as one line of JSON.
    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("a problem has only text keys")
    }
}

impl Fault {
    /// A coupler in a fault state.
    pub fn new(coupler: CouplerName, state: FaultState) -> Self {
        Self { coupler, state }
    }
}

impl Net {
    /// A net from `source` to `sinks`.
    pub fn new(name: impl Into<String>, source: Pin, sinks: Vec<Sink>) -> Self {
        Self { name: name.into(), source, sinks }
    }
}

impl Sink {
    /// A sink at `pin`.
    pub fn new(pin: Pin, length: Option<Length>) -> Self {
        Self { pin, length }
    }
}

impl Length {
    /// This length and no other.
    pub fn exact(length: u32) -> Self {
        Self { least: length, most: length }
    }

    /// Whether `length` is allowed.
    #[inline]
    pub fn contains(self, length: u32) -> bool {
        (self.least..=self.most).contains(&length)
    }
}

impl fmt::Display for Length {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.least == self.most { self.least.fmt(f) } else { write!(f, "{} to {}", self.least, self.most) }
    }
}

impl Serialize for Length {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.least == self.most {
            self.least.serialize(serializer)
        } else {
            [self.least, self.most].serialize(serializer)
        }
    }
}
